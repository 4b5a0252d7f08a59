"""Pictures of several series."""

from collections.abc import Mapping, Sequence
from itertools import combinations, combinations_with_replacement

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from archcli.estimation.result import SystemResult
from archcli.models.multivariate.matrices import correlation
from archcli.report.plots.labels import short_names, units, volatility_units
from archcli.report.plots.panels import DATA, FAINT, correlogram, outline
from archcli.report.plots.time_axis import time_axis

_MOST = 5  # series, which make ten pairs: as many as there are colours
_NAME = 16  # letters, so that a pair fits in a legend

Curves = Mapping[str, np.ndarray]
Panels = dict[tuple[str, str], Curves]  # by title and units


def _panels(names: Sequence[str], label: str, covariances: np.ndarray, annual_factor: float = 1.0) -> Panels:
    pairs = {f"{names[i]}, {names[j]}": (i, j) for i, j in combinations(range(len(names)), 2)}
    correlations = correlation(covariances)
    return {
        ("Volatility", volatility_units(label, annual_factor)): {
            name: annual_factor * np.sqrt(covariances[:, i, i]) for i, name in enumerate(names)
        },
        ("Covariance", units(label, "squared")): {
            pair: covariances[:, i, j] for pair, (i, j) in pairs.items()
        },
        ("Correlation", "Correlation"): {pair: correlations[:, i, j] for pair, (i, j) in pairs.items()},
    }


def _stacked(figure: Figure, panels: Panels, count: int) -> list[tuple[Axes, Curves]]:
    drawn = {title: curves for title, curves in panels.items() if curves}
    figure.set_size_inches(10, 0.6 + 2.3 * len(drawn))
    if count > _MOST:
        figure.suptitle(f"The first {_MOST} of {count} series")
    column = figure.subplots(len(drawn), sharex=True, squeeze=False)[:, 0]
    for axes, (title, unit) in zip(column, drawn):
        axes.set(title=title, ylabel=unit)
    return list(zip(column, drawn.values()))


def _curves(axes: Axes, times: np.ndarray, curves: Curves, **style: float | str) -> None:
    lines = [axes.plot(times[outline(each)], each[outline(each)], **style)[0] for each in curves.values()]  # type: ignore[arg-type]
    axes.legend(lines, list(curves), loc="center left", bbox_to_anchor=(1, 0.5), labelspacing=0.3)
    axes.margins(x=0.01)


def draw_fit(figure: Figure, fit: SystemResult) -> None:
    names, label = short_names(fit.sample.names[:_MOST], _NAME), fit.sample.label
    covariances = np.concatenate([each[:, :_MOST, :_MOST].copy() for _, each in fit.filtered.pieces()])
    panels = _panels(names, label, covariances)
    panels[f"Beta on {names[0]}", "Beta"] = {
        name: covariances[:, 0, i] / covariances[:, 0, 0] for i, name in enumerate(names) if i
    }
    panels["Latent factor", "Units of the factor"] = {
        name: each
        for name, each in fit.filtered.extra_series.items()
        if name.rstrip("_0123456789") == "state"
    }
    stack = _stacked(figure, panels, fit.model.n)
    times = time_axis(stack[-1][0], fit.sample)
    for axes, curves in stack:
        _curves(axes, times, curves, linewidth=0.6)


def draw_forecast(
    figure: Figure,
    names: Sequence[str],
    covariances: np.ndarray,
    portfolio: Curves,
    annual_factor: float,
    label: str,
) -> None:
    panels = _panels(short_names(names[:_MOST], _NAME), label, covariances[:, :_MOST, :_MOST], annual_factor)
    weighted = "times the weights"
    panels["Volatility of the portfolio", units(label, weighted + ",\nannualised" * (annual_factor != 1))] = {
        name.replace("_", ", "): each for name, each in portfolio.items() if name.startswith("volatility")
    }
    tails = {"var": "VaR", "es": "ES"}
    parts = ((*name.partition("_"), each) for name, each in portfolio.items())
    panels["VaR and ES of the portfolio", units(label, weighted)] = {
        f"{tails[kind]} {percent}%": each for kind, _, percent, each in parts if kind in tails
    }
    _by_step(_stacked(figure, panels, len(names)), len(covariances))


def _by_step(stack: Sequence[tuple[Axes, Curves]], steps: int) -> None:
    for axes, curves in stack:
        _curves(axes, np.arange(1, steps + 1), curves, marker="." if steps < 40 else "")
    stack[-1][0].set_xlabel("Steps ahead")
    stack[-1][0].xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def draw_responses(figure: Figure, names: Sequence[str], responses: np.ndarray, day: str) -> None:
    shown = short_names(names[:_MOST], _NAME)
    pairs = combinations(range(len(shown)), 2)
    panels: Panels = {
        (f"Response of the variances to a shock on {day}", "Change"): {
            name: responses[:, i, i] for i, name in enumerate(shown)
        },
        ("Response of the covariances", "Change"): {
            f"{shown[i]}, {shown[j]}": responses[:, i, j] for i, j in pairs
        },
    }
    _by_step(_stacked(figure, panels, len(names)), len(responses))


def draw_correlograms(figure: Figure, names: Sequence[str], residuals: np.ndarray, lags: int) -> None:
    """Of each square and each cross product."""
    n = min(len(names), _MOST - 1)
    figure.set_size_inches(3 * max(n, 2), 2.2 * max(n, 2))
    cut, names = f", first {n} series" * (len(names) > n), short_names(names[:n], 12)
    figure.suptitle(f"Autocorrelations of products of residuals, with 95% bands{cut}")
    for j, i in combinations_with_replacement(range(n), 2):
        axes = figure.add_subplot(n, n, i * n + j + 1)
        correlogram(axes, residuals[:, i] * residuals[:, j], lags, f"{names[i]} * {names[j]}")


def draw_roots(figure: Figure, roots: np.ndarray) -> None:
    figure.set_size_inches(5.5, 5.5)
    axes, angles = figure.subplots(), np.linspace(0, 2 * np.pi, 361)
    axes.plot(np.cos(angles), np.sin(angles), color=FAINT)
    axes.plot(roots.real, roots.imag, "o", color=DATA, fillstyle="none")
    axes.set(
        title="Eigenvalues and the unit circle", xlabel="Real part", ylabel="Imaginary part", aspect="equal"
    )
