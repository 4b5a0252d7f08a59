"""From a command's typed keywords to Typer's parameters."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any, get_args

import typer

from archcli.keywords import expanded
from archcli.options.types import Flag


def _for_typer(flag: Flag) -> Any:
    """Values stay text, so that the library words their errors alike for flags, specs and Python."""
    *names, last = flag.usage.split()
    if last.startswith("-"):
        return Annotated[bool | None, typer.Option(*names, last, help=flag.help, rich_help_panel=flag.panel)]
    if not names:
        return Annotated[str | None, typer.Argument(metavar=last, help=flag.help)]
    option = typer.Option(*names, metavar=last, help=flag.help, rich_help_panel=flag.panel)
    return Annotated[list[str] | None, option] if flag.is_repeatable else Annotated[str | None, option]


def with_flags(command: Callable[..., int]) -> Callable[..., int]:
    """The command with just those of its keywords that have a flag."""

    @wraps(command)
    def typed(**options: Any) -> int:
        return command(**options)

    parameters = [
        each.replace(annotation=_for_typer(flag))
        for each in expanded(command).parameters.values()
        for flag in get_args(each.annotation)
        if isinstance(flag, Flag)
    ]
    typed.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    typed.__annotations__ = {each.name: each.annotation for each in parameters}
    return typed
