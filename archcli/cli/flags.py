"""From a command's typed keywords to Typer's parameters."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any, get_args

import typer

from archcli.cli.streams import tell
from archcli.keywords import expanded
from archcli.options.repeats import Repeated, added_up, notes_on_last
from archcli.options.types import Flag


def _for_typer(flag: Flag) -> Any:
    """Values stay text, so that the library words their errors alike for flags, specs and Python."""
    *names, last = flag.usage.split()
    if last.startswith("-"):
        return Annotated[bool | None, typer.Option(*names, last, help=flag.help, rich_help_panel=flag.panel)]
    if not names:
        return Annotated[str | None, typer.Argument(metavar=last, help=flag.help)]
    option = typer.Option(*names, metavar=last, help=flag.help, rich_help_panel=flag.panel)
    return Annotated[list[str] | None, option]


def _as_one(flag: Flag, values: list[str], notes: list[str]) -> Any:
    """From each time that the flag was given."""
    if flag.is_repeatable:
        return values
    if flag.by_series and values[1:]:
        return Repeated(values)
    if flag.is_list and values[1:]:
        return added_up(values)
    notes += notes_on_last(flag.usage.split()[0], values)
    return values[-1]


def with_flags(command: Callable[..., int]) -> Callable[..., int]:
    """The command with just those of its keywords that have a flag."""
    keywords = expanded(command).parameters
    flags = {
        name: flag
        for name, each in keywords.items()
        for flag in get_args(each.annotation)
        if isinstance(flag, Flag)
    }

    @wraps(command)
    def typed(**options: Any) -> int:
        notes: list[str] = []
        for name, values in options.items():
            if isinstance(values, list) and values:
                options[name] = _as_one(flags[name], values, notes)
        code = command(**options)
        for note in [] if options.get("quiet") else notes:
            tell(f"Note: {note}")
        return code

    parameters = [keywords[name].replace(annotation=_for_typer(flag)) for name, flag in flags.items()]
    typed.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    typed.__annotations__ = {each.name: each.annotation for each in parameters}
    return typed
