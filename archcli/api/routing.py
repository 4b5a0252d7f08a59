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


def _is_system(call: str, source: Any, options: dict[str, Any]) -> bool:
    """Several columns also make a system of `starch`, and of an ARCH test that names no family."""
    specs = [spec_from(each, {}) for each in several(source) if each is not None]
    families = [spec.variance.family for spec in specs] or [None]
    families = families if options.get("family") is None else comma_list(options["family"])
    columns = next((options[key] for key in ("column", "columns") if options.get(key) is not None), None)
    columns = several(columns) if columns is not None else specs[0].data.columns if specs else ()
    if len(columns) > 1 and [str(name).lower() for name in families] == ["starch"]:
        options["family"] = "latent-factor"
        return True
    is_plain_test = call == "test_arch" and len(columns) > 1 and families == [None]
    return is_plain_test or any(is_multivariate(str(name)) for name in families)


def routed(call: Call) -> Call:
    """`archcli.api.many.run` gets the call itself; `archcli.api.multivariate` has a twin of each name."""
    position = list(inspect.signature(call).parameters).index("spec")

    @wraps(call)
    def route(*arguments: Any, **options: Any) -> Any:
        if any(options.get(name) for name in _MANY):
            return import_module("archcli.api.many").run(call, *arguments, **options)
        spec = arguments[position] if len(arguments) > position else options.get("spec")
        if _is_system(call.__name__, spec, options):
            twin = import_module(f"archcli.api.multivariate.{call.__name__}")
            return getattr(twin, call.__name__)(*arguments, **options)
        return call(*arguments, **options)

    return cast(Call, route)
