"""Each regressor on the steps ahead."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from archcli.data.background import usable_count
from archcli.data.calendars.dummies import (
    CLOSURES,
    calendar_dummy,
    date_term,
    dummy_name,
    event_dummy,
)
from archcli.data.calendars.schedule import schedule_notes
from archcli.data.calendars.timeline import period_numbers
from archcli.data.cells.headings import squeezed
from archcli.data.expressions import evaluated, has_heading, parsed, terms_of, tree_of, why_undefined
from archcli.data.phrases import abridged, counted, shown
from archcli.data.preparation.slow import SlowVariable
from archcli.data.preparation.slow_sources import USUAL_LAGS, needs_series, slow_columns
from archcli.data.steps import Steps
from archcli.errors import InputError
from archcli.spec.schema import Regressor, slow_lags


@dataclass(frozen=True, eq=False)
class Future:
    stamps: Sequence[str] | None
    x: np.ndarray  # zero in the columns of the series' own lags, which the model fills
    notes: tuple[str, ...] = ()


class FutureValues:
    def __init__(self, steps: Steps):
        self.steps, self.table, self.horizon, self.notes = steps, steps.table, steps.horizon, steps.notes
        self.read: set[int] = set()  # the table's columns that gave a value

    def future(
        self,
        regressors: tuple[Regressor, ...],
        own_lags: tuple[int, ...],
        known: Mapping[str, Sequence[float]],
        closed: Sequence[str] = (),
    ) -> Future:
        x = np.zeros((self.horizon, len(regressors)))
        for i, (regressor, own_lag) in enumerate(zip(regressors, own_lags)):
            if not (own_lag or regressor.period):
                x[:, i] = self._regressor(regressor, known)
        if slow := slow_lags(regressors):
            x[:, -len(slow) :] = self._slow(slow, known)
        if self.table is not None and not regressors and self.table.dates is None:
            raise InputError("the model has no regressors, so it cannot use --future. Remove it.")
        if unread := self._unread():
            self.notes.append(
                f"The {'columns' if unread[1:] else 'column'} {abridged(unread)} of --future "
                f"{'are' if unread[1:] else 'is'} not used: no regressor takes its values from there."
            )
        stamps = self.steps.stamps(closed)
        return Future(stamps, x, tuple(dict.fromkeys(self.notes)))

    def _slow(self, lags: list[Regressor], known: Mapping[str, Sequence[float]]) -> np.ndarray:
        """After a sample, those of step 1 throughout. Else the file's, or zeros."""
        name, period = shown(lags[0].name), lags[0].period
        if lags[0].record not in known:
            if self.table is None:
                self.notes.append(f"{name} is held at zero, so tau is exp(m). --future gives it values.")
                return np.zeros(len(lags))
            return self._slow_from_file(lags[0], len(lags) - 1)
        numbers, dates, place = known[lags[0].record], self.steps.dates, 0
        if period in USUAL_LAGS and dates is not None and self.steps.timeline.last:
            number = period_numbers(dates[:1], period)[0]
            place = numbers.index(number) if number in numbers else len(numbers)
        elif len(numbers) > 1:
            self.notes.append(
                "Step 1 is taken to lie in the last row's period. If it starts a new one, add its row to the "
                "data, with no return."
            )
        if not all(len(known.get(x.record, ())) > place for x in lags):
            raise InputError(
                f"step 1 needs {name} in the period ({period}) before its own, and the data end without it. "
                "Add that value, or end the sample earlier with --to."
            )
        if self.horizon > 1:
            self.notes.append(f"Later values of {name} are not known, so every step keeps the tau of step 1.")
        return np.array([known[x.record][place] for x in lags])

    def _slow_from_file(self, x: Regressor, count: int) -> np.ndarray:
        table, name = self.table, shown(x.name)
        assert table is not None
        if len(table) < self.horizon or needs_series(x.name, table):
            raise InputError(f"--future needs {counted(self.horizon, 'row')} in a column {name}. Add them.")
        periods = (variable := SlowVariable(x, table)).periods(np.zeros(0))
        self.read.update(slow_columns(x, table))
        self.notes += [*variable.notes, f"Before --future starts, {name} is taken to be at its mean there."]
        lags = np.nan_to_num(periods.lags(count), nan=np.nanmean(periods.values))
        return lags[periods.places[: self.horizon]]

    def _unread(self) -> list[str]:
        if (table := self.table) is None:
            return []
        others = (i for i in range(len(table.columns)) if i not in self.read and i not in table.labels)
        return [shown(table.name(i)) for i in others if not table.is_counter(i)]

    def _regressor(self, regressor: Regressor, known: Mapping[str, Sequence[float]]) -> np.ndarray:
        """An expression is worked out from its terms, unless the file gives it under its own name."""
        is_plain = regressor.label in known or self._is_given_whole(regressor)
        suffix = f" in {regressor.label}"
        saved = {re.sub(r"\(-\d+\)$", "", x.removesuffix(suffix)) for x in known if x.endswith(suffix)}

        def is_known(name: str) -> bool:
            return name in saved if saved else self.table is not None and self.table.find(name) is not None

        tree = None if is_plain else tree_of(regressor, None, is_known)
        if tree is None:
            return self._values(regressor, known.get(regressor.label))
        terms = terms_of(tree, regressor.label)
        columns = {term: self._values(term, known.get(term.record)) for term in terms.values()}
        values, _ = evaluated(tree, {leaf: columns[term] for leaf, term in terms.items()}, self.horizon)
        if (undefined := np.isnan(values)).any():
            raise InputError(
                f"the regressor {shown(regressor.label)} gives no number at step {undefined.argmax() + 1}, "
                f"{why_undefined(regressor.expression or regressor.label)}. Correct it in --future."
            )
        return values

    def _is_given_whole(self, regressor: Regressor) -> bool:
        """For `vix=log(vix)`, a column vix is the term."""
        leaves = parsed(regressor.expression).leaves() if regressor.expression else []
        if squeezed(regressor.name) in (squeezed(leaf.name) for leaf in leaves):
            return False
        return has_heading(self.table, regressor.key) or has_heading(self.table, regressor.label)

    def _values(self, regressor: Regressor, known: Sequence[float] | None) -> np.ndarray:
        if regressor.within and regressor.name.startswith("@"):
            return self._event(regressor) if regressor.is_event else self._date_term(regressor, known)
        given = self.table is not None and any(
            self.table.find(name) is not None for name in (regressor.name, regressor.key, regressor.label)
        )
        dummy = dummy_name(regressor)
        is_built = regressor.is_event or (dummy and known is None)
        if self.table is not None and not given:
            source = "its dates" if regressor.is_event else "the calendar" if is_built else "the data"
            self.notes.append(
                f"--future has no column {shown(regressor.name)}, so the values of {shown(regressor.label)} "
                f"come from {source}."
            )
        if regressor.is_event and not given:
            return self._event(regressor)
        if dummy and is_built and not given:
            return self._dummy(dummy, regressor.lag)
        return self._column(regressor, np.array([] if known is None else known[: self.horizon], float))

    def _event(self, regressor: Regressor) -> np.ndarray:
        if self.steps.past is None:
            times = self.steps.timeline.number + 1 - regressor.lag + np.arange(self.horizon)
        else:
            times = self.steps.around(regressor.name, regressor.lag)[1 : self.horizon + 1]
        return event_dummy(regressor, times)[0]

    def _date_term(self, term: Regressor, known: Sequence[float] | None) -> np.ndarray:
        if term.name == "@trend":
            first = known[0] if known else self.steps.timeline.number - term.lag
            return first + np.arange(self.horizon, dtype=float)
        return date_term(term.name, self.steps.around(term.name, term.lag)[1 : self.horizon + 1])

    def _dummy(self, name: str, lag: int) -> np.ndarray:
        dates = self.steps.around(name, lag)
        values = calendar_dummy(name, dates, self.steps.timeline)[: self.horizon]
        no_holidays = not self.steps.calendar.name and self.steps.calendar.holidays is None
        if (
            name in CLOSURES
            and not name.startswith("weekend")
            and no_holidays
            and self.steps.given < self.horizon
        ):
            self.notes.append("No holidays are assumed ahead. Name a calendar, such as NYSE, to have them.")
        elif name == "pre_holiday" and self.steps.given <= self.horizon:
            self.notes += schedule_notes(self.steps.timeline, self.steps.calendar, dates[-1:])
        return values

    def _column(self, regressor: Regressor, values: np.ndarray) -> np.ndarray:
        table, lag, from_data = self.table, regressor.lag, values
        if table is not None:
            direct = [
                found for found in map(table.find, (regressor.key, regressor.label)) if found is not None
            ]
            if direct:
                values = table.numbers(direct[0])
                self.read.add(direct[0])
            elif (position := table.find(regressor.name)) is not None:
                if len(values) < min(lag, self.horizon):
                    raise InputError(
                        f"the first values of {shown(regressor.label)} lie before {table.origin} starts. "
                        f"Give it a column {shown(regressor.key)}, with one value a step."
                    )
                values = np.concatenate((values[:lag], table.numbers(position)))
                if lag < self.horizon:
                    self.read.add(position)
                else:
                    self.notes.append(
                        f"The values of {shown(regressor.label)} come from the data, given its lag."
                    )
        if (have := usable_count(regressor, values)) < self.horizon:
            steps = (
                f"step {self.horizon}" if have + 1 == self.horizon else f"steps {have + 1} to {self.horizon}"
            )
            rows = counted(self.horizon - (lag if have >= lag else 0), "row")
            name = regressor.name if have >= lag else regressor.key
            what = shown(regressor.label) + f" in {shown(regressor.within)}" * bool(regressor.within)
            other = ""
            if regressor.within and lag and have >= lag:
                other = (
                    f", or lower --horizon to {have}. If it is the series itself, "
                    f"write the term with y(-{lag}) in --mean-equation or --equation, which forecast it"
                )
            raise InputError(
                f"future values of the regressor {what} are needed for {steps}. "
                f"Give --future a file with {rows} in a column {shown(name)}{other}."
            )
        if values is from_data and 0 < lag < self.horizon:
            self.notes.append(
                f"After step {lag}, {shown(regressor.label)} takes values that the data hold for dates after "
                "the origin. Unless they were known in advance, this could not have been worked out then."
            )
        return values[: self.horizon]
