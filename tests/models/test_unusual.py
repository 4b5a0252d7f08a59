"""What a new family may do that no built-in one does."""

import numpy as np
import pytest
from scipy.optimize import brentq

import archcli
from tests.models import unusual
from tests.models.declarations import check_second_lags, check_traits
from tests.models.extending import register
from tests.samples import DEM_GBP


@pytest.mark.parametrize("unit", [1e-6, 1.0, 1e4])
def test_a_nonlinear_covariance_rests_at_its_fixed_point_in_any_units(unit):
    values = {"m_1_1": 0.05 * unit, "m_1_2": 0.04 * unit, "m_2_2": 0.2 * unit}
    values |= {"alpha1": 0.04, "gamma1": 0.12, "beta1": 0.85, "mu_1": 0, "mu_2": 0}

    def change(rho):  # of the covariance, when the variances are 1 and 4
        joint_fall = (rho * (np.pi - np.arccos(rho)) + np.sqrt(1 - rho**2)) / (2 * np.pi)
        return 0.04 + 0.89 * 2 * rho + 0.12 * 2 * joint_fall - 2 * rho

    covariance, model = 2 * brentq(change, -1, 1), {"family": "scalar-bekk", "asymmetry": 1, "set": values}
    found = archcli.properties(**model)
    assert found.covariance / unit == pytest.approx(np.array([[1, covariance], [covariance, 4]]))
    assert found.to_dict()["persistence"] == pytest.approx(0.95, abs=1e-6)
    assert "not linear" in found.notes[0]
    assert archcli.simulate(**model, nobs=20_000).returns.var(axis=0) / unit == pytest.approx(
        [1, 4], rel=0.15
    )


def test_a_term_of_another_scale_is_refused(monkeypatch):
    register(monkeypatch, unusual.Mismatched)
    with pytest.raises(TypeError, match="an equation in s"):
        archcli.fit(DEM_GBP, family="mismatched")


@pytest.mark.parametrize(
    "family, message",
    [
        (unusual.Jumping, "rough=True"),
        (unusual.SquaredTerm, "not linear in its terms"),
        (unusual.Disproportionate, "proportional_news=False"),
        (unusual.FirstLagsOnly, "leaves out .'alpha2', 'beta2'."),
    ],
)
def test_the_checks_on_a_new_family_name_its_mistake(monkeypatch, family, message):
    register(monkeypatch, family)
    with pytest.raises(AssertionError, match=message):
        check_traits(family.name, "normal")
        check_second_lags(family.name)


def test_a_variance_is_not_called_positive_when_nothing_keeps_it_so(monkeypatch):
    register(monkeypatch, unusual.NoPositivity)
    values = {"omega": 0.02, "alpha1": 0.1, "beta1": 0.8}
    assert archcli.properties(family="no-positivity", set=values).to_dict()["positive"] is True
    values["alpha2"] = -0.12  # the weight of a shock two days back is then -0.04
    assert archcli.properties(family="no-positivity", arch=2, set=values).to_dict()["positive"] is None


@pytest.mark.parametrize("family", ["aparch", "nagarch"])
def test_a_shape_that_may_be_negative_leaves_no_doubt_of_a_positive_variance(family):
    assert archcli.properties(DEM_GBP, family=family).to_dict()["positive"] is True
