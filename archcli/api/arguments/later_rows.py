"""Where the filter of a saved model starts on new data: from its state, from earlier rows, or afresh."""

import math
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from archcli.api.arguments.columns import with_columns
from archcli.api.arguments.samples import sample_from, source_from
from archcli.data import (
    Sample,
    SavedState,
    Table,
    Tail,
    asked_range,
    prepared_table,
    read_bytes,
    read_table,
    row_names,
    with_measures,
)
from archcli.data.calendars.schedule import steps_between
from archcli.data.calendars.timeline import MONTHS_IN, infer_timeline
from archcli.data.cells.headings import squeezed
from archcli.data.cells.periods import period
from archcli.data.columns import Closes
from archcli.data.periods import saved_periods
from archcli.data.phrases import counted
from archcli.data.preparation.finer_rows import NOTHING_BEFORE, Before
from archcli.data.read import read_calendar
from archcli.data.sample import LAST_ROWS
from archcli.errors import InputError
from archcli.estimation.saved import (
    estimation_record,
    is_changed_by_flags,
    recorded,
    saved_last_stamp,
    saved_names,
    saved_timeline,
    saved_typical_x,
    saved_values_ahead,
)
from archcli.models.build import build_model, data_needs, model_of
from archcli.spec.schema import Spec, slow_lags

_FEW = LAST_ROWS  # so few rows cannot give a presample
_LONGEST_CLOSURE = 7  # trading days; a return is not taken across a longer gap
_RHYTHM = 5  # rows, from which their dates show a frequency
_UNNAMED = {"y", "column1", "column2"}


def _table_of(data: Any, spec: Spec) -> Table:
    """Day and month are in the saved order, if they can be."""
    source, order = source_from(data, spec), (spec.fit or {}).get("date_order")
    if order and not spec.data.date_format and not hasattr(source, "read"):
        if isinstance(source, str | os.PathLike) and not os.path.isfile(source):  # a pipe gives its rows once
            source = read_bytes(source)[0]
        with suppress(InputError):
            return read_table(source, replace(spec.data, date_format=str(order)))
    return read_table(source, spec.data)


def _saved_close(spec: Spec, key: str, kind: Callable[[Any], Any]) -> Any:
    """Of a model that was saved with a measure from finer rows; else None."""
    if "close" not in (spec.fit or {}).get("last_rows", ()):
        return None
    return recorded(spec, "last_rows", lambda rows: kind(rows["close"][key]))


def _before(table: Table, spec: Spec) -> Before:
    """With the saved model's last price only if these rows start in its next period."""
    timeline, rows = saved_timeline(spec), _saved_close(spec, "usual_rows", float)
    if rows is None or table.dates is None or not timeline.last:
        return NOTHING_BEFORE
    first, calendar = table.dates[0].astype("M8[D]"), read_calendar(spec.calendar)
    holidays = int(timeline.frequency not in ("weekly", *MONTHS_IN))
    is_next = first > np.datetime64(timeline.last) and steps_between(timeline, calendar, first, 3) <= holidays
    return Before(_saved_close(spec, "level", float) if is_next else math.nan, rows)


class LaterRows:
    """`spec` is a saved model with nothing to estimate. It has `seen` the first rows of the table."""

    def __init__(self, data: Any, spec: Spec):
        self.timeline = saved_timeline(spec)
        self.timeline.check()
        table = prepared_table(_table_of(data, spec), spec.data, self.timeline)
        needs = data_needs(spec)
        others = row_names(needs.regressors, table)
        table, reading = with_measures(table, spec.data, needs.measures, others, before=_before(table, spec))
        spec = replace(spec, data=reading) if spec.data.columns else spec
        if table.headings == ("",) and not spec.is_set_by_flag("data.column"):  # bare numbers
            spec = with_columns(spec, ())
        self.spec, self.is_asked = spec, spec.data.continues  # None leaves it to the data
        self.dates = table.dates if self.timeline.last else None  # if they can be set beside the saved ones
        self.seen = 0 if self.is_asked else self.timeline.number
        if self.dates is not None:
            end = np.datetime64(self.timeline.last)
            self.seen = int(np.searchsorted(self.dates.astype(end.dtype), end, "right"))
        self.table = (
            replace(table, offset=self.timeline.number) if self.is_asked and table.dates is None else table
        )
        self.start, self.stop, self.notes = asked_range(self.table, spec.data)
        self.last_stamp = saved_last_stamp(spec)
        self.first, self.has_its_rhythm = self._first_row(), self._check_frequency()

    def _first_row(self) -> int | None:
        """Of the estimation sample, if the table reaches back to it."""
        stamp = str(estimation_record(self.spec)["from"])
        if not self.timeline.last:
            return int(stamp) - 1 if stamp.isdecimal() and self.table.dates is None else None
        if self.dates is None or not (span := period(stamp)):
            return None
        before, through = np.searchsorted(self.dates.astype("M8[us]"), span).tolist()
        return before if through else None

    def _check_frequency(self) -> bool:
        saved = self.timeline.frequency
        if self.dates is None or len(self.dates) < _RHYTHM:
            return True
        days = self.dates.astype("M8[D]")
        own = infer_timeline(days).frequency if (days[1:] > days[:-1]).all() else "intraday"
        if own == saved or "irregular" in (own, saved):
            return True
        self.notes.append(
            f"The model was saved on {saved} data, and these are {own}, so its parameters do not suit them; "
            "--refit estimates them again."
        )
        return False

    def sample(self) -> Sample:
        if self.is_asked and self.seen >= self.stop:
            raise InputError(
                f"no row comes after the saved sample, which ends at {self.last_stamp}. Leave out --continue."
            )
        sample = self._following() or self._overlapping()
        if sample.saved and sample.saved.rows < sample.nobs:
            self._check_join(sample.window(sample.saved.rows, sample.nobs))
        if history := int(np.searchsorted(sample.numbers, self.start, "right")):
            later = sample.window(history, sample.nobs)
            is_adjusted = later.numbers[0] > self.start + 1 or later.numbers[-1] < self.stop
            sample = replace(later, history=sample.window(0, history), adjusted=bool(is_adjusted))
            self.notes.append(
                f"The history before --from ({counted(history, 'observation')}) was filtered, and is left "
                "out of the likelihood and the output."
            )
        return replace(sample, notes=tuple(dict.fromkeys((*sample.notes, *self.notes))))

    def _following(self) -> Sample | None:
        """The rows after the saved sample, if the table has too few of the earlier ones to start from."""
        # The lags of a slow variable reach back years, which only the saved model then has.
        few = math.inf if slow_lags(data_needs(self.spec).regressors) else _FEW
        is_next = self.dates is not None and self.first is None and self.seen < min(few, self.stop)
        if not (self.is_asked or (is_next and self.has_its_rhythm and self.is_asked is None)):
            return None
        self._check_last_period()
        seen = None
        with suppress(InputError):  # they may be too few to give a return
            seen = self._rows(0, self.seen) if self.seen else None
        if seen and self._ends_as_saved(seen) is False:
            self.notes.append(
                f"The rows up to {self.last_stamp} differ from those that the saved model has seen."
            )
            if not self.is_asked:
                return None
        sample = self._rows(0, tail=self._tail())
        if not (self.is_asked or (self._has_its_names(sample) and self._has_state_for(sample))):
            return None
        self.notes.append(f"The filter goes on from the saved state, at {self.last_stamp}.")
        if seen:
            self.notes[-1] += " The rows up to then are left out."
        if self.timeline.last and self.table.dates is None:
            self.notes.append("These rows have no dates, so a model that is saved from them has none either.")
        return self._with_state(sample, 0, recorded(self.spec, "state", dict))

    def _check_last_period(self) -> None:
        """New rows of the saved model's last day or week must neither be lost nor count as one more."""
        closes, time = self.table.columns[0], _saved_close(self.spec, "time", np.datetime64)
        if isinstance(closes, Closes) and time and (closes.times[self.table.rows[: self.seen]] > time).any():
            raise self._inside("day")
        frequency = self.spec.data.frequency
        if not frequency or self.dates is None or self.seen == len(self.dates):
            return
        from archcli.data.preparation.tables.periods import PERIODS, period_ends

        ends = period_ends(np.array([np.datetime64(self.timeline.last), self.dates[self.seen]]), frequency)
        if ends[0] == ends[1]:
            raise self._inside(PERIODS[frequency])

    def _inside(self, period: str) -> InputError:
        return InputError(
            f"the saved model ends at {self.last_stamp}, inside a {period} that these rows complete. "
            f"Give the whole file, and next time save at the end of a {period}."
        )

    def _overlapping(self) -> Sample:
        """From a presample; and from the saved state where the rows reach it."""
        try:
            sample = self._rows(self.first if self.first is not None and 0 < self.start >= self.first else 0)
        except InputError:  # a fault among the earlier rows need not stop those that were asked for
            if self.dates is not None and len(self.table) == self.seen < _FEW:
                raise InputError(
                    f"the saved model has seen these rows: it ends at {self.last_stamp}. "
                    "Give later ones, or leave out the data."
                ) from None
            if self.dates is not None and len(self.table) < _RHYTHM:
                raise self._too_few() from None
            sample = sample_from(self.table, self.spec)
        rows = int(np.searchsorted(sample.numbers, self.seen, "right"))
        agrees = self._ends_as_saved(sample.window(0, rows)) if rows and self.is_asked is None else False
        is_whole = self.first is not None and (self.dates is not None or agrees is not False)
        is_same = self.dates is not None and rows < _FEW if agrees is None else agrees
        if is_same and not is_changed_by_flags(self.spec) and self._has_state_for(sample):
            sample = self._with_state(sample, rows, None if is_whole else recorded(self.spec, "state", dict))
        if sample.nobs < 2 and not sample.saved:
            raise self._too_few()
        history = int(np.searchsorted(sample.numbers, self.start, "right"))
        if history < _FEW and (history or not is_whole):
            note = f"The filter starts afresh at {sample.first_stamp}, so its first variances are rough"
            if sample.saved and not is_whole:
                note += f"; from {self.last_stamp} on it has the saved state"
            elif not history:
                note += " and look ahead"
                note += ". If the rows follow on from the saved sample, add --continue" * (
                    self.seen < self.stop or self.dates is None
                )
            self.notes.append(f"{note}.")
        return sample

    def _too_few(self) -> InputError:
        return InputError(
            "these rows are too few to start afresh, and their dates, values or column names do not follow "
            f"on from the saved sample, which ends at {self.last_stamp}. Give the whole file or, if they are "
            "new rows of that series, add --continue."
        )

    def _check_join(self, later: Sample) -> None:
        """Of the saved sample and the rows that go on from it."""
        row = int(later.numbers[0]) - 1
        if self._gap_before(row):
            self.notes.append(
                f"The dates leave a gap: after {self.last_stamp} the next observation that can be used is at "
                f"{later.first_stamp}, which is taken as one step. Unless the market was closed, give every "
                f"row from {self.last_stamp} on."
            )
        saved = self._last_rows("levels", -1)
        if saved is not None and self.seen and row >= self.seen:
            own = np.array([each[self.seen - 1] for each in later.background.levels])
            is_price = np.array([each.transform != "none" for each in later.variables])
            if (is_price & (abs(own - saved) > 1e-4 * abs(saved))).any():
                self.notes.append(
                    f"The price at {self.last_stamp} is not the saved one, so the next return is taken from "
                    "this file's. That is right if all earlier prices were restated. If only that one was "
                    "corrected, give the whole file."
                )

    def _rows(self, start: int, stop: int | None = None, tail: Tail | None = None) -> Sample:
        """Of the table. Without a `stop`, they end at --to and reach those that --from asks for."""

        def stamp(row: int) -> str:
            return str(row + 1 + self.table.offset if self.table.dates is None else self.table.dates[row])

        reading = replace(self.spec.data, first=stamp(start) if start else None)
        if stop:
            return sample_from(
                self.table.take(np.arange(stop)), replace(self.spec, data=replace(reading, last=None))
            )
        sample = sample_from(self.table, replace(self.spec, data=reading), tail)
        if sample.numbers[-1] <= self.start:
            raise InputError(
                f"no observation of {self.table.origin} is left from --from on. Choose an earlier one."
            )
        return sample

    def _has_state_for(self, sample: Sample) -> bool:
        """A flag may have added a term that the saved model knows nothing of."""
        with suppress(InputError):
            return bool(self._with_state(sample, 0, recorded(self.spec, "state", dict)))
        return False

    def _with_state(self, sample: Sample, rows: int, record: dict | None) -> Sample:
        model = model_of(self.spec, sample)
        if record is not None:
            recorded(self.spec, "state", model.state_from)
        typical = sample.typical_x
        if record is not None and len(typical):
            typical = saved_typical_x(self.spec, len(model.regressors))
        return replace(sample, saved=SavedState(rows, record, typical))

    def _last_rows(self, key: str, *shape: int) -> np.ndarray | None:
        """Release 0.1 saved none."""
        if "last_rows" not in (self.spec.fit or {}):
            return None
        return recorded(self.spec, "last_rows", lambda rows: np.array(rows[key], float).reshape(shape))

    def _tail(self) -> Tail:
        spec, model = self.spec, build_model(self.spec)
        levels, observed = (
            self._last_rows("levels", model.width),
            self._last_rows("observed", model.width, -1),
        )
        longest = _LONGEST_CLOSURE if self.timeline.frequency == "daily" else 0
        known = saved_values_ahead(spec)
        if levels is None or self._gap_before(self.seen) > longest:
            levels = np.full(model.width, math.nan)
        else:
            known |= recorded(
                spec,
                "last_rows",
                lambda rows: {k: list(map(float, v)) for k, v in rows.get("inputs", {}).items()},
            )
        if observed is not None:
            known |= recorded(spec, "last_rows", lambda rows: dict(rows["dummies"]))
        if not model.is_multivariate:
            returns = recorded(spec, "state", lambda state: list(map(float, state.get("return", []))))
            own = zip(model.regressors, recorded(spec, "own_lags", list))
            known |= {x.label: returns[-lag:] for x, lag in own if lag}
        earlier = np.empty((0, model.width)) if observed is None else observed.T
        is_slow = slow_lags(model.regressors)
        periods = recorded(spec, "last_rows", lambda rows: saved_periods(rows["periods"])) if is_slow else {}
        return Tail(self.seen, self.timeline, levels.tolist(), earlier, known, periods)

    def _gap_before(self, row: int) -> int:
        """How many observations the calendar has between the saved sample and this row."""
        if self.dates is None:
            return 0
        return steps_between(
            self.timeline, read_calendar(self.spec.calendar), self.dates[row], _LONGEST_CLOSURE + 1
        )

    def _has_its_names(self, sample: Sample) -> bool:
        pairs = ({squeezed(one), squeezed(other)} for one, other in zip(sample.names, saved_names(self.spec)))
        return all(len(pair) == 1 or pair & _UNNAMED for pair in pairs)

    def _ends_as_saved(self, sample: Sample) -> bool | None:
        """Whether these are the rows that led to the saved state. None if the model kept none to tell by."""
        if sample.last_stamp != self.last_stamp and self.dates is None:
            return False
        if (saved := self._last_rows("observed", sample.observed.shape[1], -1)) is None:
            return None if self._has_its_names(sample) and sample.last_stamp == self.last_stamp else False
        count = min(sample.nobs, saved.shape[1])
        # Restated prices are rounded anew.
        return bool(
            (
                abs(sample.observed.T[:, -count:] - saved[:, -count:])
                <= 1e-2 * abs(saved).mean(1, keepdims=True)
            ).all()
        )
