"""`archcli.backtest`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal, Unpack

import numpy as np

from archcli.api.arguments.candidates import specs_from
from archcli.api.arguments.columns import with_columns
from archcli.api.arguments.inputs import NEEDS_RETURNS, NEEDS_SEVERAL, NOT_FOR_SEVERAL, is_initial, refuse
from archcli.api.arguments.requests import (
    check_without_return,
    note_closed_form,
    request_from,
    weights_from,
    with_market,
)
from archcli.api.arguments.samples import common_samples, reader_of, sample_from, source_from
from archcli.api.command import command
from archcli.api.runs.rolling import (
    contest_from,
    design_from,
    foresight,
    hindsight,
    is_closed_form,
    publication_lags,
    starting_at,
    tracks_of,
)
from archcli.data import (
    PROXIES,
    Sample,
    Table,
    chosen_series,
    names_in,
    prepared_table,
    proxy_values,
    read_table,
    realized_kind,
    with_measures,
)
from archcli.data.preparation.finer_rows import CORRECTED
from archcli.errors import InputError, listed, suggest
from archcli.forecasting.forecast import check_method
from archcli.models.build import data_needs, model_of
from archcli.models.registry import is_multivariate
from archcli.options.shared import Data, Estimation, Later, Many, Model, Output, Plot, Reading
from archcli.options.types import DataSource, Loss, Method, Moment, Named, Numbers, Path, SpecSource, Texts
from archcli.options.usage import ignored, is_given, used
from archcli.report.parts import told_apart
from archcli.report.studies.backtest import BacktestReport
from archcli.spec import values
from archcli.spec.schema import DataSpec, Spec
from archcli.spec.values import argument, choice
from archcli.studies.backtest.assembly import RESIDUALS, common_ends
from archcli.studies.backtest.rolling import Roller
from archcli.studies.monitor import Monitor
from archcli.studies.workers import workers_from

_RETURNS = "squared-returns"


class Options(Data, Later, Model, Estimation, Output, Plot, Reading, Many, total=False):
    monitor: Any
    summary: Path


@command
def backtest(
    data: DataSource | None = None,
    spec: SpecSource | Sequence[SpecSource] | None = None,
    *,
    window: int | Literal["moving", "expanding"] | None = None,
    start: Moment | Named | None = None,
    expanding: bool = False,
    refit_every: int = 1,
    horizon: int = 1,
    cumulative: bool = False,
    matrices: bool = False,
    var: Numbers = (1, 5),
    method: Method = "auto",
    tail: float = 10,
    paths: int | None = None,
    seed: int = 0,
    proxy: str = _RETURNS,
    loss: Loss = "qlike",
    bootstrap: int = 5000,
    intraday: DataSource | None = None,
    known_ahead: Texts = (),
    **options: Unpack[Options],
) -> BacktestReport:
    """Forecast out of sample from each origin in turn, and judge the result.

    `spec` may be a list. Of several series it forecasts the portfolio that `weights` make. `start` is
    the date or observation number of the first forecast; names with values there are taken as `initial`.
    """
    request = request_from(var, method, paths, seed, cumulative, tail)
    workers = workers_from(options.pop("jobs", None), options.pop("scheduler", None))
    proxy, monitor = argument("proxy", values.text, proxy), options.pop("monitor", None) or Monitor()
    weights = options.pop("weights", None)
    specs = specs_from(spec, {**options, "start": start} if is_initial(start) else options)
    specs = [with_market(each, weights) for each in specs]
    contest = contest_from(loss, bootstrap, request.seed, matrices)
    check_method(request, is_system := is_multivariate(specs[0].variance.family))
    if is_system:
        refuse(NOT_FOR_SEVERAL, intraday=intraday)
        proxy = argument("proxy", choice(_RETURNS, RESIDUALS), proxy)
    else:
        refuse(NEEDS_SEVERAL, weights=weights, matrices=matrices)
    table, specs = _read(data, specs, proxy, intraday)
    specs = specs if is_system else _with_series(table, specs)
    samples = common_samples(table, specs) if is_system else [sample_from(table, each) for each in specs]
    if not (has_return := not samples[0].variables[0].measure):
        refuse(NEEDS_RETURNS, var=is_given("var"))
        check_without_return(request)
        request, proxy = request._replace(var=()), samples[0].name if proxy == _RETURNS else proxy
    if len({(sample.name, sample.label) for sample in samples}) > 1:
        raise InputError(
            "these specs model different series. Give all one --column, --transform and --scale."
        )
    design = design_from(
        min(sample.nobs for sample in samples), window, expanding, refit_every, horizon, request
    )
    label, design = samples[0].label, design._replace(matrices=matrices or None)
    notes = [*(note for sample in samples for note in sample.notes), *foresight(samples, design, known_ahead)]
    first = 0
    if start is not None and not is_initial(start):
        first, design = starting_at(start, specs, samples, design, window, notes)
    if is_system:
        held = weights_from("equal" if weights is None else weights, names := samples[0].names)
        request = request._replace(weights=held)
        parts = [f"{weight:g} {name}" for weight, name in zip(held, names)]
        label = f"a portfolio of {listed(parts) if len(parts) <= 5 else f'{len(parts)} series'}"
        notes += ["No --weights were given, so the portfolio has equal ones."] * (weights is None)
    rollers = [
        Roller(*each, design, request)
        for each in zip(_names(specs, samples), specs, samples, common_ends(samples, design, first))
    ]
    needs_no_paths = request.paths is not None and (design.horizon == 1 or design.method == "analytic")
    if needs_no_paths and (not is_system or all(map(is_closed_form, rollers))):  # a copula always draws
        raise InputError("these forecasts are not simulated, so they draw no paths. Leave out --paths.")
    notes += [*hindsight(rollers), *publication_lags(samples)]
    if is_given("seed", "paths", "method") and all(map(is_closed_form, rollers)):
        note_closed_form(request)
    if rollers[1:]:
        used("seed")  # by the bootstrap of the losses
    else:
        ignored("since there is only one model", "loss", "bootstrap")
    if design.horizon == 1:
        ignored("since the horizon is one step", "cumulative")
    is_own = not has_return and proxy == samples[0].name
    proxies = [x.sample.y[x.sample.lead :] if is_own else _proxy(proxy, x, table) for x in rollers]
    tracks = tracks_of(rollers, proxies, workers, monitor)
    with monitor.concluding():
        return BacktestReport(label, design, tracks, list(dict.fromkeys(notes)), proxy, contest)


def _read(data: Any, specs: list[Spec], proxy: str, intraday: Any) -> tuple[Table, list[Spec]]:
    reading = reader_of(data, specs)
    table = prepared_table(source_from(data, reading), reading.data)
    needs = list(map(data_needs, specs))
    readings = {each.data: prepared_table(table, each.data) for each in specs}  # most specs share one
    regressors = [(x, readings[spec.data]) for spec, own in zip(specs, needs) for x in own.regressors]
    names = [proxy, *(name for each in regressors for name in names_in(*each))]
    measures = [x for each in needs for x in each.measures]
    if intraday is not None and not any(map(realized_kind, [*names, *(x.text for x in measures)])):
        raise InputError(
            "--intraday serves --proxy realized, a regressor realized(-1), or --realized. Add one."
        )
    hints = DataSpec(decimal=reading.data.decimal, encoding=reading.data.encoding, na=reading.data.na)
    rows = None if intraday is None else read_table(intraday, hints)
    found = {each: with_measures(table, each, measures, names, rows) for each in readings}
    named = [replace(x, data=found[x.data][1]) if own.with_series else x for x, own in zip(specs, needs)]
    return found[specs[0].data][0], named


def _with_series(table: Table, specs: list[Spec]) -> list[Spec]:
    """Beside a model of returns, a regression of their realised variance forecasts them too."""
    has_series = [data_needs(each).with_series for each in specs]
    if all(has_series) or not any(has_series):
        return specs
    series = specs[has_series.index(True)]
    columns = series.data.columns or (sample_from(table, series).name,)
    return [x if has else with_columns(x, columns) for x, has in zip(specs, has_series)]


def _names(specs: Sequence[Spec], samples: Sequence[Sample]) -> list[str]:
    models = list(map(model_of, specs, samples))
    return told_apart(
        [
            model.name
            + "".join(f", {x.label}" for x in model.regressors if not (model.is_multivariate or x.period))
            for model in models
        ]
    )


def _proxy(name: str, roller: Roller, table: Table) -> np.ndarray | str | None:
    sample, spec = roller.sample, roller.sample.background.spec
    if (position := table.find(name)) is not None:
        found: np.ndarray | None = table.numbers(position)
    elif (word := name.lower().replace("_", "-")) in (_RETURNS, "squared", RESIDUALS):
        return RESIDUALS if word == RESIDUALS else None
    else:
        found = proxy_values(name, chosen_series(table, spec)[0], sample.timeline)
    if found is None:
        choices = [_RETURNS, RESIDUALS, *PROXIES, *table.numeric_columns()[:20]]
        raise InputError(f"--proxy '{name}' is neither a column nor an estimator. {suggest(name, choices)}")
    found = found[sample.numbers - 1]
    if np.isnan(found[roller.ends + roller.design.horizon - 1]).all():
        raise InputError(
            f"--proxy '{name}' has no value on any of the forecasts' dates. Check --from and --to."
        )
    if (found < 0).any() and realized_kind(name) != CORRECTED:
        raise InputError(f"--proxy '{name}' has negative values, so it is no variance. Try squared_{name}.")
    return found
