"""Which column is the series, and how it becomes returns."""

import numpy as np

from archcli.data.phrases import listed, shown
from archcli.data.table import Table, squeezed
from archcli.errors import InputError
from archcli.spec.schema import DataSpec

_RETURNS = {
    "return",
    "returns",
    "ret",
    "rets",
    "r",
    "logret",
    "logreturn",
    "logreturns",
    "rendement",
    "rendite",
}
_ADJUSTED = {"adjclose", "adjustedclose", "closeadj", "adjclosing", "adjustedprice", "adjprice"}
_CLOSES = {"close", "closing", "closelast", "closeprice", "closingprice", "pxlast", "lastprice", "last"}
_PRICES = {"price", "prices"}


def _words(name: str) -> list[str]:
    return "".join(letter if letter.isalnum() else " " for letter in name.casefold()).split()


def is_return_name(name: str) -> bool:
    return squeezed(name) in _RETURNS or bool({"return", "returns", "ret"} & set(_words(name)))


def is_price_name(name: str) -> bool:
    if squeezed(name) in _ADJUSTED | _CLOSES | _PRICES:
        return True
    words = set(_words(name))
    derived = {
        "change",
        "chg",
        "diff",
        "log",
        "ln",
        "dlog",
        "pct",
        "growth",
        "return",
        "returns",
        "ret",
        "r",
        "d",
    }
    return bool(words & {"close", "price"}) and not words & derived and "%" not in name


def _default_position(table: Table) -> int:
    numeric = table.numeric_positions()
    if len(numeric) == 1:
        return numeric[0]
    if not numeric:
        others = [i for i in range(len(table.columns)) if i not in table.labels]
        if len(others) == 1:
            table.numbers(others[0])  # names the cell at fault
        raise InputError(
            f"{table.origin} has no column of numbers. Check the file, or give --delimiter or --decimal."
        )
    for fits in (
        lambda name: squeezed(name) in _RETURNS,
        is_return_name,
        lambda name: squeezed(name) in _ADJUSTED or (is_price_name(name) and _words(name)[-1] == "adjusted"),
        lambda name: squeezed(name) in _CLOSES or (is_price_name(name) and _words(name)[-1] == "close"),
        lambda name: squeezed(name) in _PRICES,
    ):
        if found := [i for i in numeric if fits(table.headings[i])]:
            if len(found) == 1:
                return found[0]
            break
    names = listed([shown(table.name(i)) for i in numeric], most=20)
    raise InputError(f"{table.origin} has several columns of numbers: {names}. Choose one with --column.")


def series_positions(table: Table, spec: DataSpec) -> list[int]:
    positions = [table.position(name) for name in spec.columns] or [_default_position(table)]
    for position in positions:
        name = shown(table.name(position))
        if position in table.labels:
            raise InputError(
                f"column {name} holds the dates or groups. Choose another --column, or give --date none."
            )
        if positions.count(position) > 1:
            raise InputError(f"column {name} is chosen twice. Give each --column once.")
    return positions


def resolve_transform(name: str, spec: DataSpec) -> tuple[str, float]:
    transform = spec.transform
    if transform == "auto":
        transform = "log-returns" if is_price_name(name) else "none"
    return transform, float(
        spec.scale if spec.scale is not None else 100 if transform.endswith("returns") else 1
    )


def label_of(name: str, transform: str, scale: float) -> str:
    function = {"log-returns": "DLOG", "simple-returns": "@PCH", "diff": "D"}.get(transform)
    inner = f"{function}({name.upper()})" if function else name.upper()
    return inner if scale == 1 else f"{scale:.15g}*{inner}"


def transformed(levels: np.ndarray, transform: str, scale: float) -> np.ndarray:
    """As long as `levels`, with NaN where a return cannot be taken."""
    with np.errstate(all="ignore"):
        if transform == "none":
            return levels if scale == 1 else levels * scale
        changes = np.diff(levels, prepend=np.nan)
        if transform != "diff":
            changes[1:] /= levels[:-1]
        return scale * (np.log1p(changes) if transform == "log-returns" else changes)


def level_warning(name: str, y: np.ndarray, low: float) -> tuple[str, ...]:
    """Prices are positive, and move little from one row to the next next to their range."""
    if low <= 0 or len(y) < 10:
        return ()
    with np.errstate(all="ignore"):
        if not np.diff(y).var() < 0.2 * y.var():
            return ()
    return (
        f"Column {shown(name)} looks like a price level, not a return, and was used as it is. "
        "Give --transform log-returns, or --transform none to keep it.",
    )


def constant_error(name: str, transform: str, value: float) -> InputError:
    what = f"column {shown(name)}" if transform == "none" else f"the change in column {shown(name)}"
    return InputError(
        f"{what} is constant (always {value:g}), so it has no variance to model. Check --column."
    )
