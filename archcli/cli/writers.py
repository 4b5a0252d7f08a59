"""The methods of a result that write the files which flags name."""

from collections.abc import Callable, Iterable

from archcli.errors import InputError

_METHODS = {"save": "save", "series": "write_series", "report_": "write_report"}


def writers(result: object, asked: Iterable[str]) -> dict[str, Callable[[str], None]]:
    """Refuses before any file is written if the result lacks one of them."""
    found = {name: getattr(result, _METHODS[name], None) for name in asked if name in _METHODS}
    for name, write in found.items():
        if write is None:
            raise InputError(
                f"--{name.rstrip('_')} serves one model of one series, which this is not. Leave it out."
            )
    return found  # type: ignore[return-value]
