"""Where the filter of a saved model starts on new data: from its state, from earlier rows, or afresh."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from archcli.api.samples import sample_from, source_from
from archcli.data import Sample, SavedState, Tail, asked_range, read_table
from archcli.data.calendars.schedule import steps_between
from archcli.data.calendars.timeline import infer_timeline
from archcli.data.cells.headings import squeezed
from archcli.data.cells.periods import period
from archcli.data.read import read_calendar
from archcli.errors import InputError
from archcli.estimation.saved import (
    estimation_record,
    is_changed_by_flags,
    recorded,
    saved_names,
    saved_timeline,
    saved_values_ahead,
)
from archcli.models.build import build_model, model_of
from archcli.spec.schema import Spec

_FEW = 30  # rows; so few that the model has seen already cannot give a presample, and are left out
_LONGEST_CLOSURE = 7  # trading days; a return is not taken across a longer gap
_RHYTHM = 5  # rows, from which their dates show a frequency
_UNNAMED = {"y", "column1", "column2"}


class LaterRows:
    """`spec` is a saved model with nothing to estimate."""

    def __init__(self, data: Any, spec: Spec):
        self.spec, self.table = spec, read_table(source_from(data, spec), spec.data)
        self.timeline, dates = saved_timeline(spec), self.table.dates
        self.timeline.check()
        self.start, self.stop, self.range_notes = asked_range(self.table, spec.data)
        self.last_stamp = recorded(spec, "sample", lambda rows: str(rows["to"]))
        self.is_dated = dates is not None and bool(self.timeline.last)
        self.seen = 0 if spec.data.continues else self.timeline.number  # rows of the table
        self.first = self._first_row()
        self.other_frequency = ""
        if self.is_dated:
            assert dates is not None
            end, days = np.datetime64(self.timeline.last), dates.astype("M8[D]")
            self.seen = int(np.searchsorted(dates.astype(end.dtype), end, "right"))
            if len(dates) >= _RHYTHM and (days[1:] > days[:-1]).all():
                own = infer_timeline(days).frequency
                self.other_frequency = own * (
                    "irregular" not in (own, saved := self.timeline.frequency) and own != saved
                )

    def _first_row(self) -> int | None:
        """Of the estimation sample, if the table reaches back to it."""
        stamp, dates = str(estimation_record(self.spec)["from"]), self.table.dates
        if not self.timeline.last:
            return int(stamp) - 1 if stamp.isdecimal() and dates is None else None
        if dates is None or not (span := period(stamp)):
            return None
        before, through = np.searchsorted(dates.astype("M8[us]"), span).tolist()
        return before if through else None

    def sample(self) -> Sample:
        if self.spec.data.continues and self.seen >= self.stop:
            raise InputError(
                f"no row comes after the saved sample, which ends at {self.last_stamp}. Leave out --continue."
            )
        follows = self.is_dated and self.first is None and self.seen < min(_FEW, self.stop)
        found = self._following() if self.spec.data.continues or follows else None
        sample = found or self._overlapping()
        if history := int(np.searchsorted(sample.numbers, self.start, "right")):
            later = sample.window(history, sample.nobs)
            is_adjusted = later.numbers[0] > self.start + 1 or later.numbers[-1] < self.stop
            note = (
                f"The {history:,} observations before --from were filtered as history, "
                "and are left out of the likelihood and the output."
            )
            sample = replace(
                later,
                history=sample.window(0, history),
                adjusted=bool(is_adjusted),
                notes=(*later.notes, note),
            )
        notes = [*self.range_notes, *sample.notes]
        if self.other_frequency:
            notes.append(
                f"The model was saved on {self.timeline.frequency} data, and these are "
                f"{self.other_frequency}, so its parameters do not suit them; --refit estimates them again."
            )
        return replace(sample, notes=tuple(dict.fromkeys(notes)))

    def _from_row(self, row: int, tail: Tail | None = None) -> Sample:
        """Never without the rows that --from asks for."""
        dates, first = self.table.dates, None
        if row:
            first = str(row + 1) if dates is None else str(dates[row])
        sample = sample_from(self.table, replace(self.spec, data=replace(self.spec.data, first=first)), tail)
        return sample if sample.numbers[-1] > self.start else sample_from(self.table, self.spec)

    def _with_state(self, sample: Sample, rows: int) -> Sample:
        model = model_of(self.spec, sample)
        recorded(self.spec, "state", model.state_from)
        typical = recorded(
            self.spec, "regressor_means", lambda means: np.array(means, float).reshape(len(model.regressors))
        )
        return replace(sample, saved=SavedState(rows, recorded(self.spec, "state", dict), typical))

    def _last_rows(self, key: str, *shape: int) -> np.ndarray | None:
        """Release 0.1 saved none."""
        if "last_rows" not in (self.spec.fit or {}):
            return None
        return recorded(self.spec, "last_rows", lambda rows: np.array(rows[key], float).reshape(shape))

    def _tail(self, gap: int) -> Tail:
        spec, model = self.spec, build_model(self.spec)
        levels, observed = (
            self._last_rows("levels", model.width),
            self._last_rows("observed", -1, model.width),
        )
        if levels is None or gap > _LONGEST_CLOSURE * (self.timeline.frequency == "daily"):
            levels = np.full(model.width, math.nan)
        returns = recorded(spec, "state", lambda state: list(map(float, state.get("return", []))))
        own = zip(model.regressors, recorded(spec, "own_lags", list))
        known = saved_values_ahead(spec) | {x.label: returns[-lag:] for x, lag in own if lag}
        earlier = np.empty((0, model.width)) if observed is None else observed
        return Tail(self.seen, self.timeline, levels.tolist(), earlier, known)

    def _gap_before(self, row: int) -> int:
        """How many observations the calendar has between the saved sample and this row."""
        if not self.is_dated:
            return 0
        assert self.table.dates is not None
        calendar = read_calendar(self.spec.calendar)
        return steps_between(self.timeline, calendar, self.table.dates[row], _LONGEST_CLOSURE + 1)

    def _following(self) -> Sample | None:
        """From the saved state. None if the rows are of something else."""
        is_asked = self.spec.data.continues
        if self.other_frequency and not is_asked:
            return None
        try:
            sample = self._with_state(self._from_row(0, self._tail(self._gap_before(self.seen))), 0)
        except InputError:
            if is_asked or len(self.table) < _FEW:
                raise
            return None
        if not (is_asked or self._has_its_names(sample)):
            return None
        notes = [f"The filter goes on from the saved state, at {self.last_stamp}."]
        if self.seen > (sample.variables[0].transform != "none"):
            notes[0] += " The rows up to then are left out."
        if self._gap_before(sample.numbers[0] - 1):
            notes.append(
                f"The dates leave a gap: after {self.last_stamp} the next return is at {sample.first_stamp}, "
                "which is taken as one step. Unless the market was closed, give the rows from "
                f"{self.last_stamp} on."
            )
        return replace(sample, notes=(*sample.notes, *notes))

    def _has_its_names(self, sample: Sample) -> bool:
        pairs = ({squeezed(one), squeezed(other)} for one, other in zip(sample.names, saved_names(self.spec)))
        return all(len(pair) == 1 or pair & _UNNAMED for pair in pairs)

    def _overlapping(self) -> Sample:
        """From the presample; and from the saved state where the rows reach it."""
        first = self.first if self.first is not None and 0 < self.start >= self.first else 0
        try:
            sample = self._from_row(first)
        except InputError:  # a fault among the earlier rows
            if self.is_dated and len(self.table) == self.seen < _FEW:
                raise InputError(
                    f"the saved model has seen these rows: it ends at {self.last_stamp}. "
                    "Give later ones, or leave out the data."
                ) from None
            sample = sample_from(self.table, self.spec)
        rows = int(np.searchsorted(sample.numbers, self.seen, "right"))
        if rows and self._ends_as_saved(sample.window(0, rows)):
            with suppress(InputError):
                sample = self._with_state(sample, rows)
        # Of a model that saved no rows to compare, the count of them is all the evidence.
        is_as_long = sample.last_stamp == self.last_stamp and self._last_rows("levels", -1) is None
        is_its_own = self.is_dated or sample.saved or is_as_long
        if (self.first is not None and is_its_own) or sample.numbers[0] <= self.start - _FEW:
            return sample
        note = f"The filter starts afresh at {sample.first_stamp}, so its first variances are rough"
        if sample.saved:
            note += f"; from {self.last_stamp} on it has the saved state."
        elif self.seen < self.stop or not self.is_dated:
            note += " and look ahead. If the rows follow on from the saved sample, add --continue."
        else:
            note += " and look ahead."
        return replace(sample, notes=(*sample.notes, note))

    def _ends_as_saved(self, sample: Sample) -> bool:
        """Whether these are the rows that led to the saved state."""
        if sample.last_stamp != self.last_stamp or is_changed_by_flags(self.spec):
            return False
        last = self._last_rows("observed", -1, sample.observed.shape[1])
        if last is None:
            return self.is_dated and sample.nobs < _FEW and self._has_its_names(sample)
        # Restated prices are rounded anew.
        return bool((abs(sample.observed[-1] - last[-1]) <= 1e-3 * abs(sample.observed).mean(axis=0)).all())
