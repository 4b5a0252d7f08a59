"""Each mechanism of the search has a window of real data on which it alone finds the highest maximum."""

import math

import numpy as np
import pytest

import archcli
from archcli.compiler import Procedure
from archcli.estimation.problem import Problem
from archcli.estimation.search import Search, kinks, scan, strategy
from archcli.estimation.search.scatter import Scatter
from archcli.estimation.search.starting import Starting
from archcli.estimation.warm import Refitter
from archcli.models.families.fiegarch import Fiegarch
from archcli.models.families.figarch import Figarch
from archcli.models.families.nagarch import Nagarch
from archcli.models.registry import family_named
from archcli.models.univariate import starts
from archcli.models.univariate.starts import SeriesStarts
from archcli.optimize import local, maximize
from archcli.optimize.bundle import Bundle
from archcli.optimize.iterate import Function
from archcli.optimize.iteration import Iteration
from archcli.optimize.line_search import LineSearch
from archcli.optimize.newton import Step
from archcli.optimize.scan import Grid
from tests.samples import DEM_GBP, FX, ROOT, SP500


def nothing(*arguments):
    return iter(())


def never(*arguments):
    return False


def smooth_search(search, start, rivals=None):
    return maximize(search.objective, start, search.max_iterations)


def no_scan(objective, point, index):
    return Grid(point.theta[index : index + 1], 0.0, 0)


def window(series, first, rows):
    return series[first : first + rows]


def explosive(seed):
    h, found = 1.0, []
    for z in np.random.default_rng(seed).standard_t(8, 500) * 0.75**0.5:
        found.append(z * h**0.5)
        h = 0.01 + (0.15 * z * z + 0.88) * h
    return np.array(found)


def idle(y):
    """On a tenth of the days there is no trade."""
    return np.where(np.arange(len(y)) % 10 == 0, 0.0, y)


def spiked(y, day, size):
    return np.where(np.arange(len(y)) == day, size, y)


PAIR = np.column_stack([FX["cd"], FX["sf"]])
SECOND_ORDER, EGARCH, APARCH = {"arch": 2, "garch": 2}, {"family": "egarch"}, {"family": "aparch"}
# (what has the mechanism, its name, what takes its place, the data, the model)
CASES = [
    (Starting, "grid", nothing, window(DEM_GBP, 1150, 500), EGARCH),
    (Starting, "extra", nothing, window(FX["dy"], 610, 500), {"ar": 1, "ma": 1}),
    (SeriesStarts, "_two_components", nothing, window(FX["dy"], 180, 1500), SECOND_ORDER),
    (Scatter, "thetas", nothing, window(FX["dm"], 40, 150), SECOND_ORDER),
    (SeriesStarts, "closest_nested", nothing, window(FX["cd"], 610, 250), SECOND_ORDER),
    (SeriesStarts, "other_nested", nothing, window(FX["cd"], 830, 250), SECOND_ORDER | EGARCH),
    (Starting, "faint", nothing, window(DEM_GBP, 1090, 250), EGARCH),
    (strategy, "_TELLING_ROWS", 0, window(SP500, 4280, 350), {"family": "gjr"}),
    (Starting, "explosive", nothing, window(FX["bp"], 320, 250), EGARCH),
    (Starting, "after_outlier", nothing, spiked(SP500, 2200, 200), {}),
    (
        SeriesStarts,
        "has_gross_outlier",
        never,
        spiked(window(FX["cd"], 700, 250), 150, -12),
        {"family": "fiegarch"},
    ),
    (
        Scatter,
        "_with_any_shapes",
        lambda _, theta, rng: theta,
        window(FX["dm"], 1210, 250),
        {"family": "swarch"},
    ),
    (
        Scatter,
        "_crossed",
        lambda _, best, move: best.point.theta,
        window(FX["bp"], 370, 250),
        {"family": "anstgarch", "dist": "snp"},
    ),
    (Figarch, "short_sample_starts", lambda _: [], window(FX["cd"], 1000, 500), {"family": "figarch"}),
    (starts, "_NEAR_UNIT_ROOT", (), window(FX["dm"], 719, 250), {"ar": 1, "ma": 1}),
    (Starting, "on_zeros", nothing, idle(window(FX["cd"], 310, 150)), {"dist": "skew-ged"}),
    (Starting, "at_least_powers", nothing, window(FX["sf"], 1100, 250), APARCH),
    (Search, "where_stable", nothing, window(FX["dy"], 730, 500), EGARCH),
    (scan, "_grid", no_scan, window(FX["sf"], 420, 500), APARCH),
    (scan, "_RUNNERS_UP", 0, window(FX["sf"], 350, 250), APARCH),
    (Search, "local", smooth_search, window(DEM_GBP, 1380, 250), {"family": "vsgarch"}),
]


# These tell apart peaks that lie side by side, and so differ little in height.
PAST_KINKS = [(strategy, "past_kinks", nothing, window(DEM_GBP, 1240, 500), {"family": "avgarch"})]
NEIGHBOURS = [
    (kinks, "_POINTED", 0, window(DEM_GBP, 800, 1000), {"dist": "skew-ged"}),
    (scan, "_BESIDE", np.zeros(0), idle(window(FX["bp"], 920, 250)), {"family": "narch", "dist": "ged"}),
    (scan, "_LENGTHS", np.ones(1), window(DEM_GBP, 1400, 150), {"family": "qtarch", "ar": 1}),
    (kinks, "_STIFF", 0, window(FX["cd"], 902, 500), {"family": "avgarch", "like": "arch"}),
]


@pytest.mark.parametrize(
    "owner, name, without, y, model, fall",
    [
        pytest.param(*case, fall, id=case[1])
        for cases, fall in ((CASES, 0.1), (PAST_KINKS, 0.005), (NEIGHBOURS, 0.001))
        for case in cases
    ],
)
def test_without_it_the_fit_ends_lower(monkeypatch, owner, name, without, y, model, fall):
    whole = archcli.fit(y, **model)
    monkeypatch.setattr(owner, name, without)
    assert whole.converged
    assert whole.loglik > archcli.fit(y, **model).loglik + fall


# In samples as short as these, the wider search often finds the same peak.
UNAIDED = [
    (Nagarch, "short_sample_starts", lambda _: [], window(SP500, 3940, 500), {"family": "nagarch"}),
    (Fiegarch, "short_sample_starts", lambda _: [], window(FX["dy"], 800, 250), {"family": "fiegarch"}),
    (Search, "is_trending", never, explosive(1618), {}),
    (kinks, "_WIDE_RANGE", math.inf, explosive(868), {"family": "avgarch"}),
]


@pytest.mark.parametrize("owner, name, without, y, model", UNAIDED, ids=[case[1] for case in UNAIDED])
def test_it_finds_its_peak_with_no_wider_search(monkeypatch, owner, name, without, y, model):
    monkeypatch.setattr(strategy, "_TELLING_ROWS", 0)
    monkeypatch.setattr(Scatter, "thetas", nothing)
    whole = archcli.fit(y, **model)
    monkeypatch.setattr(owner, name, without)
    assert whole.converged and whole.loglik > archcli.fit(y, **model).loglik + 0.1


def test_a_mixtures_own_starts_find_a_peak_that_scattered_ones_find_only_by_luck(monkeypatch):
    y, model = window(FX["sf"], 610, 150), {"family": "arch", "dist": "normal-mixture"}
    monkeypatch.setattr(Scatter, "thetas", nothing)
    whole = archcli.fit(y, **model)
    monkeypatch.setattr(Starting, "other_shapes", nothing)
    assert whole.converged and whole.loglik > archcli.fit(y, **model).loglik + 0.1


def test_both_ends_of_a_ridge_of_shapes_are_tried_in_a_long_sample(monkeypatch):
    closes = np.loadtxt(ROOT / "sample_data/nasdaq.csv", delimiter=",", skiprows=1, usecols=4, max_rows=3001)
    y, model = 100 * np.diff(np.log(closes)), {"family": "gjr", "dist": "gh"}
    whole = archcli.fit(y, **model)
    monkeypatch.setattr(Starting, "other_shapes", nothing)
    assert whole.converged and whole.loglik > archcli.fit(y, **model).loglik + 0.1


def test_a_simpler_family_is_a_good_start_where_the_others_are_left_out(monkeypatch):
    y = window(PAIR, 1560, 150)
    monkeypatch.setattr(strategy, "search_widely", lambda *_: 0)
    whole = archcli.fit(y, family="bekk")
    monkeypatch.setattr(Starting, "simpler_families", nothing)
    assert whole.converged and whole.loglik > archcli.fit(y, family="bekk").loglik + 0.1


def test_a_restart_reaches_the_end_of_a_long_ridge(monkeypatch):
    y = window(FX["bp"], 600, 250)
    whole = archcli.fit(y, family="general-egarch")
    monkeypatch.setattr(Search, "restarted", lambda search, best: best)
    short = archcli.fit(y, family="general-egarch")
    assert whole.converged and not short.converged
    assert whole.loglik > short.loglik


def test_hops_cross_the_ridges_that_a_skewed_cusp_makes(monkeypatch):
    """Which ridge catches a search turns on rounding, so several windows are tried."""
    windows = [spiked(window(FX["cd"], first, 250), 125, 40) for first in range(1260, 1320, 10)]
    model = {"family": "tgarch", "dist": "skew-ged"}

    def fall(y):
        whole = archcli.fit(y, **model)
        with monkeypatch.context() as patch:
            patch.setattr(scan, "_HOPS", 0)
            return whole.loglik - archcli.fit(y, **model).loglik

    assert any(fall(y) > 0.001 for y in windows)


def test_a_ripple_at_the_edge_of_instability_is_not_taken_for_the_peak(monkeypatch):
    y = window(FX["dm"], 0, 250)
    whole = archcli.fit(y, family="general-egarch")
    monkeypatch.setattr(strategy, "past_ripples", lambda objective, best, most: best)
    assert whole.loglik > archcli.fit(y, family="general-egarch").loglik + 0.1


def test_a_density_is_measured_with_t_errors_where_normal_ones_have_no_maximum():
    y = spiked(window(FX["dm"], 660, 250), 169, 29.8)
    spec = family_named("custom").example_spec
    spec = spec | {"start": spec["start"] | {"omega": 0.05 * y.var()}}
    assert not archcli.fit(y, spec=spec).converged
    assert archcli.fit(y, spec=spec, dist="semiparametric").converged


def test_a_chaotic_filter_outside_logs_is_named_and_left():
    fit = archcli.fit(spiked(window(FX["dm"], 600, 250), 169, 29.8), family="nagarch")
    assert fit.converged and "the filter amplifies its own errors" in " ".join(fit.notes)


@pytest.fixture
def evaluations(monkeypatch):
    """Those of one fit, which Python runs, so that a part of the optimiser can be replaced."""
    count, evaluate = [0], Function.evaluate

    def counted(*arguments):
        count[0] += 1
        evaluate(*arguments)

    def of(y, **model):
        count[0] = 0
        return archcli.fit(y, **model), count[0]

    monkeypatch.setattr(Procedure, "compiled", Procedure.interpreted)
    monkeypatch.setattr(Function, "evaluate", counted)
    return of


def test_the_bundle_settles_on_a_kink(evaluations, monkeypatch):
    y = window(SP500, 3000, 1000)
    (whole, few) = evaluations(y, **EGARCH)
    assert whole.converged and abs(whole.fit.residuals).min() < 1e-7
    monkeypatch.setattr(Bundle, "add", nothing)
    assert evaluations(y, **EGARCH)[1] > 2 * few


SAVERS = [
    (Step, "adapt", nothing, window(FX["dm"], 1000, 250), {"dist": "t"}),
    (Iteration, "_has_joined", lambda _: False, window(FX["dm"], 1000, 250), {}),
    (local, "_HOPE", 1e300, window(FX["dm"], 920, 100), {"family": "nagarch", "dist": "t"}),
]


@pytest.mark.parametrize("owner, name, without, y, model", SAVERS, ids=[case[1] for case in SAVERS])
def test_without_it_the_same_peak_takes_more_evaluations(
    evaluations, monkeypatch, owner, name, without, y, model
):
    whole, few = evaluations(y, **model)
    monkeypatch.setattr(owner, name, without)
    other, many = evaluations(y, **model)
    assert whole.loglik > other.loglik - 1e-6 and many > 1.1 * few


def test_longer_steps_get_past_an_outlier_sooner(evaluations, monkeypatch):
    monkeypatch.setattr(Search, "explore", lambda *_: None)  # one search is enough to show it
    monkeypatch.setattr(Starting, "after_outlier", nothing)
    y = spiked(SP500[:2600], 300, 70)
    whole, few = evaluations(y)
    monkeypatch.setattr(LineSearch, "_extend", nothing)
    other, many = evaluations(y)
    assert whole.loglik == pytest.approx(other.loglik) and many > 1.5 * few


def test_a_search_has_not_joined_a_peak_on_a_bound_until_it_is_on_that_bound(evaluations, monkeypatch):
    y, model = np.random.default_rng(649).standard_normal(1000), {"family": "gjr", "like": "arch"}
    whole = evaluations(y, **model)[0]
    monkeypatch.setattr(Iteration, "_is_on_bounds_of", lambda *_: True)
    assert whole.loglik > evaluations(y, **model)[0].loglik + 0.01


def test_probes_take_a_refit_from_the_last_maximum_to_a_higher_one(monkeypatch):
    before, after = (archcli.fit(window(DEM_GBP, first, 500)).fit for first in (920, 930))

    def refitted():
        refit = Refitter(Problem(before.spec, before.sample))
        refit(before.sample)
        return refit(after.sample).loglik

    assert refitted() == pytest.approx(after.loglik, abs=1e-6)
    monkeypatch.setattr(SeriesStarts, "probes", nothing)
    assert refitted() < after.loglik - 1


def test_prices_taken_for_returns_get_starts_with_other_means():
    """The likelihood has a peak wherever the mean meets a level at which prices stayed for a while."""
    prices = np.loadtxt(ROOT / "sample_data/fx.csv", delimiter=",", skiprows=1, usecols=2)[:600]
    held = [archcli.fit(prices, set={"mu": mu}).loglik for mu in np.linspace(prices.min(), prices.max(), 15)]
    assert archcli.fit(prices).loglik > max(held)
