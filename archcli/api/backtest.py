from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from archcli.api.forecast import request_from
from archcli.api.inputs import sample_from, source_from, spec_from
from archcli.api.routing import routed
from archcli.data import Sample, Table, read_table
from archcli.data.proxies import PROXIES, is_realized, proxy_values, with_realized
from archcli.data.series import Series
from archcli.errors import InputError, suggest
from archcli.estimation.estimate import ROWS_PER_PARAMETER
from archcli.forecasting.request import MOST_HORIZON
from archcli.models.build import build_model, data_needs
from archcli.report.backtest import BacktestReport, track_records
from archcli.report.parts import model_name
from archcli.spec import values
from archcli.spec.schema import DataSpec, Spec
from archcli.spec.values import argument, comma_list, several, whole
from archcli.studies.backtest.assembly import RESIDUALS, common_ends, roll
from archcli.studies.backtest.rolling import Roller
from archcli.studies.backtest.track import Design
from archcli.studies.monitor import Monitor
from archcli.studies.workers import workers_from

_WINDOW, _MOST_ROWS = 1000, 1_000_000_000
_RETURNS = "squared-returns"


def design_from(
    nobs: int,
    window: Any = None,
    expanding: bool = False,
    refit_every: Any = 1,
    horizon: Any = 1,
    cumulative: bool = False,
    var: Any = (1, 5),
    method: str = "auto",
) -> Design:
    """The window is 1,000 rows by default, or half of a shorter sample."""
    if (kind := str(window).lower()) in ("expanding", "moving"):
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
        bool(cumulative),
        argument("var", values.percents, var),
        method,
    )


def specs_from(spec: Any, options: Mapping[str, Any]) -> list[Spec]:
    """Each spec with each of the listed families and distributions."""
    lists = [
        [{name: each} for each in comma_list(options[name]) if each != ""] or [{}]
        for name in ("family", "dist")
        if options.get(name) is not None
    ]
    chosen = [{key: value for part in parts for key, value in part.items()} for parts in product(*lists)]
    return [spec_from(source, {**options, **each}) for source in several(spec) or [None] for each in chosen]


@routed
def backtest(
    data: Any = None,
    spec: Any = None,
    *,
    window: int | str | None = None,
    expanding: bool = False,
    refit_every: int = 1,
    horizon: int = 1,
    cumulative: bool = False,
    var: Any = (1, 5),
    method: str = "auto",
    paths: int | None = None,
    seed: int = 0,
    proxy: str = _RETURNS,
    intraday: Any = None,
    known_ahead: Any = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    monitor: Monitor | None = None,
    **options: Any,
) -> BacktestReport:
    """Forecast out of sample from each origin in turn, and judge the result. `spec` may be a list."""
    request, workers = request_from(var, method, paths, seed), workers_from(jobs, scheduler)
    proxy, monitor = argument("proxy", values.text, proxy), monitor or Monitor()
    table, specs = _read(data, specs_from(spec, options), proxy, intraday)
    samples = [sample_from(table, each) for each in specs]
    if len({(sample.name, sample.label) for sample in samples}) > 1:
        raise InputError(
            "these specs model different series. Give all one --column, --transform and --scale."
        )
    nobs = min(sample.nobs for sample in samples)
    design = design_from(nobs, window, expanding, refit_every, horizon, cumulative, var, request.method)
    if paths is not None and (design.horizon == 1 or design.method == "analytic"):
        raise InputError("these forecasts are not simulated, so they draw no paths. Leave out --paths.")
    notes = [
        *(note for sample in samples for note in sample.notes),
        *foresight(samples, design, known_ahead),
    ]
    request = request._replace(cumulative=design.cumulative)
    rollers = [
        Roller(*each, design, request)
        for each in zip(_names(specs, samples), specs, samples, common_ends(samples, design))
    ]
    _check_window(rollers, design)

    def show(name: str, columns: Mapping[str, Any]) -> None:
        monitor.show(*track_records(name if len(rollers) > 1 else None, columns))

    tracks = roll(rollers, [_proxy(proxy, each, table) for each in rollers], workers, monitor, show)
    with monitor.concluding():
        return BacktestReport(samples[0].label, design, tracks, list(dict.fromkeys(notes)), proxy)


def _read(data: Any, specs: list[Spec], proxy: str, intraday: Any) -> tuple[Table, list[Spec]]:
    if data is None and len(files := {each.data.file for each in specs} - {None}) > 1:
        raise InputError(f"these specs name {len(files)} different files. Name one on the command line.")
    reading = next((each for each in specs if each.data.file), specs[0])
    table = read_table(source_from(data, reading), reading.data)
    names = [proxy, *(x.name for each in specs for x in data_needs(each)[0])]
    if not any(map(is_realized, names)):
        if intraday is not None:
            raise InputError("--intraday serves --proxy realized or a regressor realized(-1). Add one.")
        return table, specs
    hints = DataSpec(decimal=reading.data.decimal, encoding=reading.data.encoding, na=reading.data.na)
    found = [
        with_realized(table, None if intraday is None else read_table(intraday, hints), s.data) for s in specs
    ]
    return found[0][0], [replace(each, data=named) for each, (_, named) in zip(specs, found)]


def _names(specs: Sequence[Spec], samples: Sequence[Sample]) -> list[str]:
    models = [build_model(spec, sample.own_lags) for spec, sample in zip(specs, samples)]
    names = [model_name(model) + "".join(f", {x.label}" for x in model.regressors) for model in models]
    return [name + f" #{i}" * (names.count(name) > 1) for i, name in enumerate(names, 1)]


def _check_window(rollers: Sequence[Roller], design: Design) -> None:
    if design.window < (needed := ROWS_PER_PARAMETER * max(roller.estimates for roller in rollers)):
        raise InputError(
            f"a window of {design.window} is too short: the model needs {needed}. Raise --window."
        )
    if design.refit_every > 1 and not any(roller.estimates for roller in rollers):
        raise InputError("every parameter is given, so --refit-every has nothing to refit. Add --refit.")


def foresight(samples: Sequence[Sample], design: Design, known_ahead: Any) -> list[str]:
    """Refuse a column whose values after the origin a forecast would need, unless they are known in
    advance.
    """
    known = {argument("known_ahead", values.text, name).casefold() for name in comma_list(known_ahead)}
    columns = [x for s in samples for x in s.background.regressors if x.label in s.background.columns]
    if unused := known - {x.name.casefold() for x in columns}:
        raise InputError(f"--known-ahead {min(unused)} names no regressor that is a column. Leave it out.")
    ahead = [x for x in columns if x.lag < design.horizon]
    for x in ahead:
        if x.name.casefold() not in known:
            raise InputError(
                f"the forecast would use values of '{x.label}' from after its origin. Use "
                f"'{x.name}(-{design.horizon})', or add --known-ahead {x.name} if they are fixed in advance."
            )
    return [f"The values of '{x.name}' after each origin were taken as known in advance." for x in ahead]


def _proxy(name: str, roller: Roller, table: Table) -> np.ndarray | str | None:
    sample, spec = roller.sample, roller.sample.background.spec
    if (position := table.find(name)) is not None:
        found: np.ndarray | None = table.numbers(position)
    elif (word := name.lower().replace("_", "-")) in (_RETURNS, "squared", RESIDUALS):
        return RESIDUALS if word == RESIDUALS else None
    else:
        found = proxy_values(name, Series(table, table.position(sample.name), spec), sample.timeline)
    if found is None:
        choices = [_RETURNS, RESIDUALS, *PROXIES, *table.numeric_columns()[:20]]
        raise InputError(f"--proxy '{name}' is neither a column nor an estimator. {suggest(name, choices)}")
    found = found[sample.numbers - 1]
    if np.isnan(found[roller.ends + roller.design.horizon - 1]).all():
        raise InputError(
            f"--proxy '{name}' has no value on any of the forecasts' dates. Check --from and --to."
        )
    if (found < 0).any():
        raise InputError(f"--proxy '{name}' has negative values, so it is no variance. Try squared_{name}.")
    return found
