"""What a sample leaves out, in words."""

import numpy as np

from archcli.data.calendars.timeline import DAY_NAMES, WEEKDAYS, Timeline
from archcli.data.phrases import counted, shown
from archcli.data.preparation.regressors import Design
from archcli.data.preparation.series import Series
from archcli.data.table import Table
from archcli.errors import InputError
from archcli.spec.schema import DataSpec, Regressor

_LONGEST_CLOSURE = 20  # days; markets close for less, even at the lunar new year


def report_gaps(table: Table, rows: np.ndarray, what: str, outcome: str, spec: DataSpec) -> list[str]:
    """A note on the rows inside the sample that lack a value, or an error if the user asked for one."""
    if not len(rows):
        return []
    facts = f"is missing in {counted(len(rows), 'row')} inside the sample ({table.mention(rows)})"
    if spec.missing == "error":
        raise InputError(f"{what} {facts}, first on {table.where(rows[0])}. Fill in, or give --missing drop.")
    return [f"{what[0].upper()}{what[1:]} {facts}; {outcome}."]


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


def shortened_notes(
    table: Table, design: Design, rows: np.ndarray, kept: np.ndarray, used: int, start: int, stop: int
) -> list[str]:
    """On the rows at either end that have a return, and are lost for want of a regressor. A lag's own few
    are no loss."""
    has_return = ~np.isnan(design.y) & (rows >= start) & (rows < stop)
    total, regressors = int(has_return.sum()), design.background.regressors
    has_return[kept[0] : kept[-1] + 1] = False
    lost = (np.isnan(design.x) & has_return[:, None]).sum(axis=0).tolist()

    def longest(regressor: Regressor) -> int:
        return max((term.lag for term in design.background.terms_of(regressor)), default=0)

    if not (names := [shown(each.label) for each, count in zip(regressors, lost) if count > longest(each)]):
        return []
    first, last = (table.mention(rows[[end]]) for end in (kept[0], kept[-1]))
    return [
        f"The regressor {' or '.join(names)} has values only from {first} to {last}, "
        f"so the sample has {used:,} of the {total:,} observations."
    ]


def calendar_notes(timeline: Timeline, dates: np.ndarray | None) -> list[str]:
    """Signs that daily dates are not what they seem."""
    if dates is None or timeline.frequency != "daily" or len(dates) < 2:
        return []
    notes = []
    steps = np.diff(dates.view(np.int64))
    if steps.max() > _LONGEST_CLOSURE:
        at = steps.argmax()
        notes.append(
            f"There is no observation between {dates[at]} and {dates[at + 1]}; the gap counts as one step."
        )
    if timeline.week.count("1") == 5 and timeline.week != WEEKDAYS:
        idle = " or ".join(day.title() for day, trades in zip(DAY_NAMES, timeline.week) if trades == "0")
        notes.append(
            f"The dates hardly ever fall on a {idle}, so those days are taken for the weekend. "
            "If the market trades from Monday to Friday, a time zone or a day count has shifted the dates."
        )
    return notes
