"""What a sample leaves out, in words."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from archcli.data.calendars.timeline import DAY_NAMES, MONTHS_IN, WEEKDAYS, Timeline
from archcli.data.phrases import counted, shown
from archcli.data.preparation.regressors import Design
from archcli.data.preparation.rows import report_gaps
from archcli.data.preparation.series import Series
from archcli.data.table import Table
from archcli.spec.schema import DataSpec

_LONGEST_CLOSURE = 20  # days; markets close for less, even at the lunar new year
_LOST_PERIOD = 1.75  # times the usual step; holidays stretch a week by less


def idle_notes(
    table: Table, every: list[Series], rows: np.ndarray, kept: np.ndarray, spec: DataSpec
) -> list[str]:
    """On the rows between the sample's trading rows."""
    differenced = any(series.transform != "none" for series in every)
    inside = rows[max(kept[0] - differenced, 0) : kept[-1] + 1]
    if len(inside) == inside[-1] + 1 - inside[0]:
        return []
    idle = np.ones(inside[-1] + 1 - inside[0], bool)
    idle[inside - inside[0]] = False
    names = " or ".join(shown(series.name) for series in every)
    if not differenced:
        spans = any(each.term.lag for series in every if series.computed for each in series.computed.inputs)
        outcome = "such rows were dropped" + ", and a lag spans those that lack its own column" * spans
    elif len(every) > 1:
        outcome = "the series were aligned on their common rows before returns were taken"
    else:
        outcome = "such rows count as days without trading, which the next return spans"
    what = f"column {names}" if len(every) < 4 else "one series or more"
    return report_gaps(table, inside[0] + np.flatnonzero(idle), what, outcome, spec)


class Input(NamedTuple):
    """What a row needs besides its return."""

    kind: str
    label: str
    values: np.ndarray  # on the trading rows
    lag: int = 0  # its longest


def regressor_inputs(design: Design) -> list[Input]:
    background = design.background
    return [
        Input("regressor", x.label, values, max((term.lag for term in background.terms_of(x)), default=0))
        for x, values in zip(background.regressors, design.x.T)
        if not x.period
    ]


def slow_notes(
    table: Table, design: Design, rows: np.ndarray, kept: np.ndarray, start: int, stop: int
) -> list[str]:
    """On the rows at either end that lack the lags of a slow variable."""
    regressors, notes = design.background.regressors, []
    if not (slow := [i for i, x in enumerate(regressors) if x.period]):
        return []
    x, is_asked = regressors[slow[-1]], ~np.isnan(design.y) & (rows >= start) & (rows < stop)
    before, after = (
        int((is_asked[part] & np.isnan(design.x[part][:, slow]).any(axis=1)).sum())
        for part in (slice(kept[0]), slice(kept[-1] + 1, None))
    )
    if before:
        notes.append(
            f"The first {x.lag} periods ({x.period}) of {shown(x.name)} only supply lags, so the sample "
            f"starts at {table.mention(rows[kept[:1]])}, without {counted(before, 'earlier observation')}."
        )
    if after:
        notes.append(
            f"{shown(x.name)} ends before the series, so the sample stops at "
            f"{table.mention(rows[kept[-1:]])}, without {counted(after, 'later observation')}."
        )
    return notes


def measure_input(design: Design) -> Input:
    return Input("measure", design.series.name, design.y)


def _named(inputs: Sequence[Input]) -> str:
    kinds = dict.fromkeys(each.kind for each in inputs)
    names = (" or ".join(shown(each.label) for each in inputs if each.kind == kind) for kind in kinds)
    return " or ".join(f"the {kind} {each}" for kind, each in zip(kinds, names))


def shortened_notes(
    table: Table,
    design: Design,
    inputs: Sequence[Input],
    rows: np.ndarray,
    kept: np.ndarray,
    used: int,
    start: int,
    stop: int,
) -> list[str]:
    """On the rows at either end that have a return, and are lost for want of an input. A lag's own few
    are no loss."""
    if not inputs:
        return []
    has_return = ~np.isnan(design.y) & (rows >= start) & (rows < stop)
    total = int(has_return.sum())
    has_return[kept[0] : kept[-1] + 1] = False
    if not (lacking := [x for x in inputs if np.isnan(x.values[has_return]).sum() > x.lag]):
        return []
    first, last = (table.mention(rows[[end]]) for end in (kept[0], kept[-1]))
    return [
        f"T{_named(lacking)[1:]} has values only from {first} to {last}, "
        f"so the sample has {used:,} of the {total:,} observations."
    ]


def incomplete_notes(
    table: Table,
    inputs: Sequence[Input],
    rows: np.ndarray,
    kept: np.ndarray,
    complete: np.ndarray,
    spec: DataSpec,
) -> list[str]:
    """On those inside the sample."""
    if len(kept) == kept[-1] - kept[0] + 1:
        return []
    lacking = kept[0] + np.flatnonzero(~complete[kept[0] : kept[-1]])
    names = _named([each for each in inputs if np.isnan(each.values[lacking]).any()])
    return report_gaps(table, rows[lacking], names, "such rows were dropped", spec)


def calendar_notes(timeline: Timeline, dates: np.ndarray | None) -> list[str]:
    """Long gaps, and signs that daily dates are not what they seem."""
    if dates is None or timeline.frequency not in ("daily", "weekly", *MONTHS_IN) or len(dates) < 2:
        return []
    notes = []
    steps = np.diff(dates.view(np.int64))
    is_daily = timeline.frequency == "daily"
    if gaps := int(np.sum(steps > (_LONGEST_CLOSURE if is_daily else _LOST_PERIOD * np.median(steps)))):
        at, others = steps.argmax(), f" It is the longest of {gaps} such gaps." * (gaps > 1)
        notes.append(
            f"There is no observation between {dates[at]} and {dates[at + 1]}; the gap counts as one step."
            + others
        )
    if not is_daily:
        return notes
    if timeline.week.count("1") == 5 and timeline.week != WEEKDAYS:
        idle = " or ".join(day.title() for day, trades in zip(DAY_NAMES, timeline.week) if trades == "0")
        notes.append(
            f"The dates hardly ever fall on a {idle}, so those days are taken for the weekend. "
            "If the market trades from Monday to Friday, a time zone or a day count has shifted the dates."
        )
    return notes
