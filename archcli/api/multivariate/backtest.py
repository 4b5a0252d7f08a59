from typing import Any

from archcli.api.multivariate.forecast import system_request
from archcli.api.multivariate.inputs import grid_of_specs, panels_from, weights_from
from archcli.api.rolling import design_from, foresight, tracks_of
from archcli.errors import listed
from archcli.report.backtest import BacktestReport
from archcli.report.multivariate.comparison import model_names
from archcli.spec.values import argument, choice
from archcli.studies.backtest.assembly import RESIDUALS, common_ends
from archcli.studies.monitor import Monitor
from archcli.studies.multivariate.rolling import SystemRoller
from archcli.studies.workers import workers_from


def backtest(
    data: Any = None,
    spec: Any = None,
    *,
    weights: Any = None,
    window: int | str | None = None,
    expanding: bool = False,
    refit_every: int = 1,
    horizon: int = 1,
    cumulative: bool = False,
    var: Any = (1, 5),
    method: str = "auto",
    paths: int | None = None,
    seed: int = 0,
    proxy: str = "squared-returns",
    known_ahead: Any = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    monitor: Monitor | None = None,
    **options: Any,
) -> BacktestReport:
    """Forecast a portfolio out of sample from each origin in turn, and judge the result."""
    request, workers = system_request(var, method, paths, seed, cumulative), workers_from(jobs, scheduler)
    monitor = monitor or Monitor()
    proxy = argument("proxy", choice("squared-returns", RESIDUALS), proxy)
    specs, panels = panels_from(data, grid_of_specs(spec, options, ("family", "dist")))
    first, names = panels[0], panels[0].names
    design = design_from(first.nobs, window, expanding, refit_every, horizon, request)
    held = weights_from("equal" if weights is None else weights, names)
    notes = [*first.notes, *foresight([panel.first for panel in panels], design, known_ahead)]
    notes += ["No --weights were given, so the portfolio has equal ones."] * (weights is None)
    (ends,) = common_ends([first.first], design)
    rollers = [
        SystemRoller(name, each, panel, held, ends, design, request)
        for name, each, panel in zip(model_names(specs, len(names)), specs, panels)
    ]
    tracks = tracks_of(rollers, [proxy if proxy == RESIDUALS else None] * len(rollers), workers, monitor)
    parts = [f"{weight:g} {name}" for weight, name in zip(held, names)]
    label = f"a portfolio of {listed(parts) if len(parts) <= 5 else f'{len(parts)} series'}"
    with monitor.concluding():
        return BacktestReport(label, design, tracks, list(dict.fromkeys(notes)), proxy)
