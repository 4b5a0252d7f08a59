"""The markets whose highs and lows a table holds, and the log of each one's range variance."""

import re
from collections.abc import Sequence
from itertools import chain, count

import numpy as np

from archcli.data.cells.headings import squeezed
from archcli.data.phrases import abridged, counted, shown
from archcli.data.preparation.proxies import range_variance, source_columns
from archcli.data.preparation.rows import asked_range
from archcli.data.preparation.tables.conversion import BY_NAME, Converted
from archcli.data.table import Table
from archcli.errors import InputError, suggest
from archcli.spec.schema import DataSpec
from archcli.spec.second_files import stem_of

Market = dict[str, int]  # the position of its high, its low, and any open and close
_PRICES = {"low": "low", "open": "open", "last": "close", "close": "close"}  # by word; a later one wins


def _bare(rest: str) -> str:
    """What is left of a heading, without the punctuation that joined it to the word."""
    rest = rest.replace("()", "").strip(" ._-:,")
    return rest.strip(" (),'") if re.fullmatch(r"\([^()]*\)", rest) else rest


def markets_in(table: Table) -> dict[str, Market]:
    """Each has columns whose names differ only in those words, as `AAPL_High` and `AAPL_Low` do."""
    # In a join, a plain `high` is also known by the name of its file.
    full = {to: alias for alias, to in table.aliases.items() if squeezed(to) in ("high", "pxhigh")}
    places = {name.casefold(): position for position, name in enumerate(table.names)}
    places |= {
        by.casefold(): places[to.casefold()] for by, to in table.aliases.items() if to in table.headings
    }
    found: dict[str, Market] = {}
    for position, heading in enumerate(table.names):
        heading = full.get(heading, heading)
        for word in re.finditer("(?i)high", heading):
            before, after = heading[: word.start()], heading[word.end() :]
            others = ((price, f"{before}{each}{after}".casefold()) for each, price in _PRICES.items())
            market = {"high": position} | {price: places[name] for price, name in others if name in places}
            if "low" in market:
                name = _bare(re.sub(r"(?i)\bpx_$", "", before) + after) or stem_of(table.origin.strip("'"))
                names = chain([name], (f"{name} {number}" for number in count(2)))
                found[next(each for each in names if each not in found)] = market
                break
    return found


def chosen_markets(table: Table, wanted: Sequence[str]) -> dict[str, Market]:
    """Those that --column names, in its order, or else all."""
    if not (markets := markets_in(table)):
        raise InputError(
            f"--range needs highs and lows, and {table.origin} has none. "
            "Name the columns high and low, or such as AAPL_High and AAPL_Low."
        )
    by_word, chosen = {squeezed(name): name for name in markets}, {}
    for text in wanted:
        if (name := text if text in markets else by_word.get(squeezed(text))) is None:
            hint = suggest(text, markets, f"Choose from: {abridged(list(markets), most=20)}.")
            raise InputError(f"with --range, --column names a market, and there is no {shown(text)}. {hint}")
        if name in chosen:
            raise InputError(f"{shown(name)} is chosen twice. Give each --column once.")
        chosen[name] = markets[name]
    return chosen or markets


def log_range(
    table: Table, spec: DataSpec, kind: str, name: str, market: Market
) -> tuple[np.ndarray, list[str]]:
    """On each row, missing where the range is zero; and a note on those."""
    prices = source_columns(kind)
    if lacking := [price for price in prices if price not in market]:
        raise InputError(
            f"--range {kind} needs the {' and the '.join(lacking)} of {shown(name)}, beside its high and "
            "low. Add that, or use --range parkinson."
        )
    for price in prices:  # a week's high is the highest of its days, whatever the column is called
        if isinstance(column := table.columns[market[price]], Converted):
            column.method = column.method or BY_NAME.get(price, "last")
    variances = range_variance(table, kind, [market[price] for price in prices])
    start, stop, _ = asked_range(table, spec)
    flat = start + np.flatnonzero(variances[start:stop] <= 0)
    logs = np.log(np.where(variances > 0, variances, np.nan))
    if not len(flat):
        return logs, []
    facts = f"of {shown(name)} equals its low in {counted(len(flat), 'row')} ({table.mention(flat)})"
    if spec.missing == "error" or np.isnan(logs[start:stop]).all():
        fix = "Give --missing drop" if spec.missing == "error" else "Leave that market out with --column"
        raise InputError(f"the high {facts}, and a range of zero has no log. {fix}.")
    return logs, [f"The high {facts}. A range of zero has no log, so it counts as missing."]
