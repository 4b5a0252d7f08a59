"""A backtest's design from its arguments, and its run."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.linalg import LinAlgError

from archcli.api.arguments.samples import table_of
from archcli.data import Sample, edge_row, is_realized
from archcli.data.cells.periods import required_period
from archcli.errors import InputError
from archcli.estimation.problem import Problem
from archcli.estimation.saved import estimation_record, has_converged, saved_timeline
from archcli.forecasting.forecast import forecast_from
from archcli.forecasting.origin import after_fit
from archcli.forecasting.pareto import exceedances
from archcli.forecasting.request import MOST_HORIZON, Request
from archcli.options.usage import ignored
from archcli.report.notes import saved_fit_notes
from archcli.report.studies.backtest import track_records
from archcli.spec import values
from archcli.spec.schema import Spec
from archcli.spec.values import argument, comma_list, whole
from archcli.studies.backtest.assembly import roll
from archcli.studies.backtest.matrices import LOSSES
from archcli.studies.backtest.resampling import Bootstrap
from archcli.studies.backtest.rolling import Roller, rows_needed
from archcli.studies.backtest.selection import Contest
from archcli.studies.backtest.track import Design, Track
from archcli.studies.monitor import Monitor
from archcli.studies.workers import Workers

_WINDOW, _MOST_ROWS = 1000, 1_000_000_000
_KINDS = ("expanding", "moving")


def design_from(
    nobs: int, window: Any, expanding: bool, refit_every: Any, horizon: Any, request: Request
) -> Design:
    """The window is 1,000 rows by default, or half of a shorter sample."""
    if (kind := str(window).lower()) in _KINDS:
        if expanding and kind == "moving":
            raise InputError("--window moving contradicts --expanding. Leave one out.")
        window, expanding = None, kind == "expanding"
    return Design(
        min(_WINDOW, max(nobs // 2, 2))
        if window is None
        else argument("window", whole(2, _MOST_ROWS), window),
        bool(expanding),
        argument("refit_every", whole(1, _MOST_ROWS), refit_every),
        argument("horizon", whole(1, MOST_HORIZON), horizon),
        request.cumulative,
        request.var,
        request.method,
        request.tail if request.method == "evt" else None,
    )


def contest_from(loss: Any, resamples: Any, seed: int, matrices: bool) -> Contest:
    bootstrap = Bootstrap(argument("bootstrap", whole(20, 1_000_000), resamples), seed)
    name = argument("loss", values.choice("qlike", "mse", "matrix-qlike", "frobenius"), loss).replace(
        "-", "_"
    )
    if name in LOSSES and not matrices:
        raise InputError(f"--loss {loss} judges the covariance matrix of several series. Add --matrices.")
    return Contest(name, bootstrap)


def starting_at(
    start: Any,
    specs: Sequence[Spec],
    samples: Sequence[Sample],
    design: Design,
    window: Any,
    notes: list[str],
) -> tuple[int, Design]:
    """The observation number of the first forecast, and the design whose first window lies before it."""
    asked, sample = argument("start", values.text, start), samples[0]
    first = edge_row(asked, "--start", table_of(sample), notes) + 1
    if first > (shortest := min(samples, key=lambda each: each.numbers[-1])).numbers[-1]:
        raise InputError(
            f"--start {asked} is after the last observation, {shortest.last_stamp}. Choose an earlier one."
        )
    rows, sample = min(((int(np.searchsorted(s.numbers, first)), s) for s in samples), key=lambda x: x[0])
    before, is_given = rows - design.horizon + 1, str(window).lower() not in ("none", *_KINDS)
    needed = design.window if is_given else max(2, *map(rows_needed, map(Problem, specs, samples)))
    if before < needed:
        earliest = sample.stamps()[needed + design.horizon - 1 :][:1]
        fix = f"Start at {earliest[0]} or later" if earliest else "Use more data"
        raise InputError(
            f"--start {asked} leaves {max(before, 0)} observations for the first window, which needs "
            f"{needed}. {fix}{', or lower --window' * is_given}."
        )
    if (found := sample.stamps()[rows]) != asked:
        notes.append(
            f"The first observation from --start {asked} on is {found}, so the forecasts begin there."
        )
    if design.expanding and is_given and before > design.window:
        notes.append(
            f"The first window holds all {before} observations before --start, not {design.window}. "
            "To shorten it, use --from."
        )
    elif not design.expanding and before < design.window:
        notes.append(f"The window is {before} observations, since no more lie before --start.")
    return first, design._replace(window=before if design.expanding else min(design.window, before))


def foresight(samples: Sequence[Sample], design: Design, known_ahead: Any) -> list[str]:
    """Refuse a column whose values after the origin a forecast would need, unless they are known in
    advance.
    """
    known = {argument("known_ahead", values.text, name).casefold() for name in comma_list(known_ahead)}
    columns = [x for s in samples for x in s.background.terms if x.record in s.background.columns]
    if unused := known - {x.name.casefold() for x in columns}:
        raise InputError(f"--known-ahead {min(unused)} names no regressor that is a column. Leave it out.")
    ahead = [x for x in columns if x.lag < design.horizon]
    if not ahead:
        ignored("since the forecasts need no value from after their origins", "known_ahead")
    for x in ahead:
        if x.name.casefold() not in known:
            raise InputError(
                f"the forecast would use values of '{x.label}' from after its origin. Use "
                f"'{x.name}(-{design.horizon})', or add --known-ahead {x.name} if they are fixed in advance."
            )
    return [f"The values of '{x.name}' after each origin were taken as known in advance." for x in ahead]


def hindsight(rollers: Sequence[Roller]) -> Iterator[str]:
    """Of saved models whose values were estimated on rows that they now forecast, or are no maximum."""
    for roller in rollers:
        spec, dates = roller.spec, roller.sample.dates
        if not (spec.fit and roller.held):
            continue
        last, which = str(estimation_record(spec)["to"]), f"{roller.name}: " * (len(rollers) > 1)
        yield from (which + note for note in saved_fit_notes(has_converged(spec)))
        if dates is None or not saved_timeline(spec).last:
            continue
        if seen := int((dates[roller.ends - 1] < required_period(last, "the saved sample's end")[0]).sum()):
            yield (
                f"{which}The saved model was fitted on data up to {last}, after {seen} of the "
                f"{len(roller.ends)} origins, which flatters it. Choose a later --start, or add --refit."
            )


def publication_lags(samples: Sequence[Sample]) -> Iterator[str]:
    for name in {x.name: x for s in samples for x in s.background.regressors if x.period}:
        if not is_realized(name):
            yield (
                f"Each period's '{name}' is taken as known when the next period starts. Macroeconomic data "
                "are published later and then revised, so a backtest on them flatters the model."
            )


def is_closed_form(roller: Roller) -> bool:
    """Whether its forecasts simulate nothing. The workers do not tell, so the first one is tried here."""
    try:
        fit, x = roller.refit(0, {}, []), np.tile(roller.data.typical_x, (roller.design.horizon, 1))
        return not forecast_from(after_fit(fit), x, roller.request._replace(paths=100), fit).simulated
    except (InputError, ArithmeticError, LinAlgError):  # the run itself reports it
        return False


def tracks_of(
    rollers: Sequence[Roller], proxies: Sequence[np.ndarray | str | None], workers: Workers, monitor: Monitor
) -> list[Track]:
    design = rollers[0].design
    if design.window < (needed := max(roller.rows_needed for roller in rollers)):
        raise InputError(
            f"a window of {design.window} is too short: the model needs {needed}. Raise --window."
        )
    if design.tail_percent:
        exceedances(design.window, design.tail_percent, "Lengthen --window")
    if design.refit_every > 1 and not any(roller.estimates for roller in rollers):
        raise InputError("every parameter is given, so --refit-every has nothing to refit. Add --refit.")

    def show(track: Track) -> None:
        monitor.show(*track_records(track, len(rollers) > 1))

    return roll(rollers, proxies, workers, monitor, show)
