"""QTARCH with a step mean, whose estimates are the means and the variances of the cells."""

import numpy as np
import pytest

import archcli
from tests.samples import SP500

STEPS = {"family": "qtarch", "option": {"step_mean": True}}


def cell_moments(y):
    """The cell of each day after the first, from the lowest up, with the cells' means and variances."""
    knots = y[1:].mean() + np.sqrt(np.mean((y[1:] - y.mean()) ** 2)) * np.arange(-2, 3)
    cells = np.digitize(y[:-1], knots)
    return cells, *(np.array([f(y[1:][cells == j]) for j in range(6)]) for f in (np.mean, np.var))


@pytest.mark.parametrize("y", [SP500, 50 + SP500[:1500] / 100], ids=["returns", "far from zero"])
def test_the_estimates_are_the_moments_of_the_cells(y):
    cells, means, variances = cell_moments(y)
    fit = archcli.fit(y, **STEPS).fit
    assert y[1:] - fit.residuals == pytest.approx(means[cells], abs=1e-5 * y.std())
    assert fit.variances == pytest.approx(variances[cells], rel=1e-5)


def test_a_simulation_has_the_moments_of_the_fit():
    fit, (_, means, variances) = archcli.fit(SP500, **STEPS), cell_moments(SP500)
    path, p = archcli.simulate(fit, nobs=200_000), fit.parameters
    cells = np.digitize(path.returns[:-1], p["centre"] + p["sd"] * np.arange(-2, 3))
    assert path.variances[1:] == pytest.approx(variances[cells], rel=1e-5)
    for j in range(6):
        drawn = path.returns[1:][cells == j]
        assert abs(drawn.mean() - means[j]) < 4 * np.sqrt(variances[j] / len(drawn))


def test_least_squares_cannot_go_first(refused):
    refused(
        "fit sample_data/dem_gbp.csv -f qtarch --option step_mean=true --estimation-method two-step", "knots"
    )


def test_each_lag_has_steps_of_its_own_in_the_mean():
    held = {"sd": 1, "centre": 0, "omega": 1, "down0": 0, "alpha2": 0}
    fit = archcli.fit(SP500, family="qtarch", arch=2, option={"step_mean": True, "knots": 0}, set=held)
    x = np.column_stack([np.ones(len(SP500) - 2), SP500[1:-1] < 0, SP500[:-2] < 0])
    found = [fit.parameters[name] for name in ("mu", "mean_down0", "mean_lag2_down0")]
    assert found == pytest.approx(np.linalg.lstsq(x, SP500[2:], rcond=None)[0], abs=1e-6)


def test_it_is_no_margin(refused):
    flags = "-f ccc --option margins=qtarch --option step_mean=true"
    refused(f"fit sample_data/fx.csv -c dm -c bp --transform log-returns {flags}", "cannot add to the mean")
