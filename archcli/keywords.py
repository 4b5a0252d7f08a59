"""Keywords that many functions share, declared once as a TypedDict and still shown by name."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar, Unpack, get_args, get_origin

Function = TypeVar("Function", bound=Callable[..., Any])


def expanded(function: Callable[..., Any]) -> inspect.Signature:
    """Its signature, with `**options: Unpack[Options]` as one keyword for each key: None, unless required."""
    signature = inspect.signature(function)
    *named, rest = signature.parameters.values()
    if rest.kind is not rest.VAR_KEYWORD or get_origin(rest.annotation) is not Unpack:
        raise TypeError(f"{function.__name__} must end in **options: Unpack[...]")
    (options,) = get_args(rest.annotation)
    keywords = [
        inspect.Parameter(
            name,
            rest.KEYWORD_ONLY,
            default=rest.empty if name in options.__required_keys__ else None,
            annotation=annotation,
        )
        for name, annotation in options.__annotations__.items()
    ]
    return signature.replace(parameters=[*named, *keywords])


def named_keywords(function: Function) -> Function:
    """Type checkers read `Unpack`, but `help` and notebooks read the signature, so this expands it.

    Calls are unchanged: `options` holds only what the caller passed. Annotations must not be strings.
    """
    signature = function.__signature__ = expanded(function)  # type: ignore[attr-defined]
    hints = {name: each.annotation for name, each in signature.parameters.items()}
    hints["return"] = signature.return_annotation
    function.__annotations__ = {name: hint for name, hint in hints.items() if hint is not signature.empty}
    return function
