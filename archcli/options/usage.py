"""Which of a call's options had no effect, and why.

An option counts as used unless the call finds it `ignored`. Those in `_UNTIL_USED` start the other way
round, since the code that would say so is the code that did not run.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

from archcli.errors import listed
from archcli.options.types import flag

NOTHING_RANDOM = "since nothing is simulated"
_NOT_ESTIMATED = "since nothing is estimated"
_UNTIL_USED = {
    **dict.fromkeys(("max_iterations", "bounds"), _NOT_ESTIMATED),
    "initial": "since it names no parameter that is estimated",
    "constraints": f"beyond checking the given values, {_NOT_ESTIMATED}",
    "estimation_method": f"beyond the meaning of the given values, {_NOT_ESTIMATED}",
    "covariance": "since no standard error is computed for this result",
    "calendar": "since no date or dummy of this result depends on trading days",
    "refit": "since no spec gives values to estimate again",
    "continue_": "since this command does not go on from a saved state",
    **dict.fromkeys(("delimiter", "encoding"), "since the data are no text file"),
    **dict.fromkeys(("skip", "header"), "since the data are no text file or workbook"),
    "sheet": "since the data are no workbook",
    "whole_periods": "since no file of a join is dated by the starts of weeks or months",
    "convert": "since no column that it names is used at another frequency",
    "decimal": "since the data hold no numbers as text",
    "date_format": "since no column is read as dates",
}


class Usage:
    """`given` maps each option to the keyword that it was given by, and `idle` to why it has no effect."""

    def __init__(self, given: Mapping[str, str], idle: Mapping[str, str] = _UNTIL_USED):
        self.given, self.idle = given, {name: idle[name] for name in given if name in idle}

    def copy(self) -> "Usage":
        return Usage(self.given, self.idle)

    def notes(self) -> list[str]:
        flags: dict[str, list[str]] = {}
        for name, keyword in self.given.items():
            if name in self.idle:
                flags.setdefault(self.idle[name], []).append(flag(keyword))
        return [
            f"{listed(each)} {'have' if each[1:] else 'has'} no effect{',' * why.startswith('since')} {why}."
            for why, each in flags.items()
        ]


_current: ContextVar[Usage | None] = ContextVar("usage", default=None)


def current() -> Usage | None:
    """That of the call in progress."""
    return _current.get()


@contextmanager
def recording(usage: Usage) -> Iterator[None]:
    token = _current.set(usage)
    try:
        yield
    finally:
        _current.reset(token)


def handed_over() -> Usage:
    """The record so far, for work that goes on with it elsewhere and gives the notes itself."""
    usage = current() or Usage({})
    copy = usage.copy()
    usage.idle.clear()
    return copy


def is_given(*names: str) -> bool:
    """Whether any of these options is."""
    return (usage := current()) is not None and not usage.given.keys().isdisjoint(names)


def used(*names: str) -> None:
    if (usage := current()) and usage.idle:
        for name in names:
            usage.idle.pop(name, None)


def ignored(why: str, *names: str) -> None:
    """`why` follows the words "has no effect"."""
    if usage := current():
        usage.idle |= {name: why for name in names if name in usage.given}
