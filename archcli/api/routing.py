"""Sends a call on many series, or on a multivariate family, to the module that serves it."""

import inspect
from collections.abc import Callable
from functools import wraps
from importlib import import_module
from typing import Any, TypeVar, cast

from archcli.api.inputs import spec_from
from archcli.models.registry import is_multivariate
from archcli.spec.values import comma_list, several

Call = TypeVar("Call", bound=Callable[..., Any])
_MANY = ("all_columns", "by")


def _families(spec: Any, family: Any) -> list[str]:
    if family is not None:
        return [str(name) for name in comma_list(family)]
    return [spec_from(each, {}).variance.family or "" for each in several(spec) if each is not None]


def routed(call: Call) -> Call:
    """`archcli.api.many.run` gets the call itself; `archcli.api.multivariate` has a twin of each name."""
    position = list(inspect.signature(call).parameters).index("spec")

    @wraps(call)
    def route(*arguments: Any, **options: Any) -> Any:
        if any(options.get(name) for name in _MANY):
            return import_module("archcli.api.many").run(call, *arguments, **options)
        spec = arguments[position] if len(arguments) > position else options.get("spec")
        if any(map(is_multivariate, _families(spec, options.get("family")))):
            twin = import_module(f"archcli.api.multivariate.{call.__name__}")
            return getattr(twin, call.__name__)(*arguments, **options)
        return call(*arguments, **options)

    return cast(Call, route)
