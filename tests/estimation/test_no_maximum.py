"""On short windows a fit converges, or says that there is no maximum and why."""

import numpy as np
import pandas as pd
import pytest

import archcli
from tests.samples import DEM_GBP, FX, SP500

WINDOWS = [
    series[first : first + 100] for series in (SP500, DEM_GBP, FX["dm"], FX["cd"]) for first in (0, 700)
]


@pytest.mark.parametrize("model", [{"family": "qtarch"}, {"family": "cgarch", "asymmetry": 1}])
def test_a_likelihood_with_jumps_converges(model):
    """Unless a step of the variance holds one day alone, which the mean can then fit exactly."""
    failed = [fit for fit in (archcli.fit(y, **model) for y in WINDOWS) if not fit.converged]
    assert len(failed) <= (model["family"] == "qtarch")
    assert all("no maximum: it rises without limit" in fit.notes[0] for fit in failed)


def test_without_constraints_each_fit_is_a_peak_or_says_why_not():
    fits = [
        archcli.fit(SP500[first : first + 100], family="gjr", like="eviews") for first in range(0, 3000, 200)
    ]
    assert {fit.converged for fit in fits} == {True, False}
    for fit in fits:
        (note,) = [note for note in fit.notes if "did not converge" in note] or [""]
        assert fit.converged or ("has no maximum: it" in note and "--constraints positive" in note)
        if fit.converged:
            objective, point = fit.fit.covariances.objective, fit.fit.covariances.point
            moves = np.random.default_rng(0).normal(size=(50, 5)) * 1e-3 / np.sqrt(point.outer.diagonal())
            assert objective.values(point.theta + moves).max() < fit.loglik + 1e-7


@pytest.mark.parametrize("family", ["gjr", "egarch"])
def test_an_alternating_variance_far_below_the_usual_fit_is_not_passed_off_as_the_maximum(family):
    for first in range(0, 2400, 300):
        free, usual = (
            archcli.fit(SP500[first : first + 250], family=family, constraints=x) for x in ("none", None)
        )
        assert free.loglik > usual.loglik - 5 or free.parameters["beta1"] > 0


def test_the_day_whose_variance_vanishes_is_named():
    fits = [
        archcli.fit(SP500[first : first + 100], family="gjr", like="eviews") for first in (1100, 1350, 1500)
    ]
    named = [fit for fit in fits if "rises without limit" in " ".join(fit.notes)]
    assert named
    for fit in named:
        variances = fit.fit.variances
        assert f"the variance at {variances.argmin() + 1} falls" in " ".join(fit.notes)
        assert variances.min() < 1e-5 * np.median(variances)


def test_a_moving_average_that_runs_off_does_not_hide_the_proper_peak():
    fit = archcli.fit(SP500[309:559], ar=1, ma=1)
    assert fit.converged and abs(fit.parameters["ma1"]) < 1
    assert "no maximum, where the moving average is not invertible" in " ".join(fit.notes)


def test_a_cap_on_the_steps_does_not_hide_the_stable_peak():
    y, model = FX["dy"][749:1249], {"family": "egarch", "dist": "t"}
    capped = archcli.fit(y, max_iterations=30, **model)
    assert capped.converged and capped.loglik == pytest.approx(archcli.fit(y, **model).loglik, abs=1e-6)


def test_the_lack_of_a_maximum_is_said_once():
    notes = " ".join(archcli.fit(FX["dm"][50:300], family="egarch", like="eviews").notes)
    assert notes.count("no maximum") == 1 and "--constraints positive" in notes and "cusp" not in notes


def test_zeros_that_let_a_variance_vanish_do_not_hide_the_proper_peak():
    y = np.where(np.random.default_rng(3).random(250) < 1 / 3, 0.0, SP500[1448:1698])
    fit = archcli.fit(y, family="egarch", dist="t")
    assert fit.converged and fit.fit.variances.min() > 1e-6 * y.var()


@pytest.mark.parametrize("model", [{"dist": "t"}, {"family": "egarch"}, {"family": "aparch"}])
def test_a_series_in_a_batch_gives_what_it_gives_alone_for_any_number_of_workers(model):
    frame = pd.DataFrame({f"s{i}": y for i, y in enumerate(WINDOWS)})
    batch = archcli.fit(frame, all_columns=True, **model)
    assert batch.render("csv") == archcli.fit(frame, all_columns=True, jobs=2, **model).render("csv")
    for row, y in zip(reversed(batch.to_dict()["results"]), reversed(WINDOWS)):
        alone = archcli.fit(y, **model)
        assert {name: row[name] for name in alone.parameters} == alone.parameters
