"""The score-driven family, and the compiler's derivative that it rests on."""

import numpy as np
import pytest
from scipy import integrate, stats

import archcli
from archcli.compiler import derivative
from archcli.models import registry
from archcli.models.parameters import Values
from tests.models.cases import shape_of
from tests.samples import DEM_GBP

Y, NU = DEM_GBP[:300], 6.0
P = {"mu": 0.01, "omega": -1.5, "alpha1": 0.1, "gamma1": 0.04, "beta1": 0.9, "nu": NU}
T = stats.t(NU, scale=np.sqrt((NU - 2) / NU))


def news(z):
    u = (NU + 1) * z * z / (NU - 2 + z * z) - 1
    return P["alpha1"] * u + P["gamma1"] * np.sign(-z) * (u + 1)


def test_it_is_beta_t_egarch_and_its_expected_variance_is_finite():
    f = [0.0]
    for e in Y - P["mu"]:
        f.append(P["beta1"] * f[-1] + news(e * np.exp(-(P["omega"] + f[-1]) / 2)))
    h, result = np.exp(P["omega"] + np.array(f)), archcli.fit(Y, family="gas", asymmetry=1, set=P)
    assert result.series["variance"] == pytest.approx(h[:-1], rel=1e-11)
    assert result.loglik == pytest.approx(
        np.sum(T.logpdf((Y - P["mu"]) / np.sqrt(h[:-1])) - np.log(h[:-1]) / 2)
    )
    halves = (
        integrate.quad(lambda z: np.exp(news(z)) * T.pdf(z), *ends)[0] for ends in ((-np.inf, 0), (0, np.inf))
    )
    second = np.exp(P["omega"] + P["beta1"] * f[-1]) * sum(halves)
    for method, error in (("auto", 1e-8), ("simulation", 3e-3)):
        found = result.forecast(2, method=method).to_frame()["variance"].to_numpy()
        assert found == pytest.approx([h[-1], second], rel=error)


@pytest.mark.parametrize("name", registry.DISTRIBUTIONS)
def test_the_score_of_every_density(name):
    errors, z = registry.distribution_named(name)(Values(shape_of(name))), np.array([-4.1, -0.7, 0.3, 2.2])
    slopes = (errors.log_density(z + 1e-6) - errors.log_density(z - 1e-6)) / 2e-6
    assert derivative(errors.log_density, z) == pytest.approx(slopes, rel=1e-6)
    assert derivative(errors.log_density, 0.3) == pytest.approx(slopes[2], rel=1e-6)


@pytest.mark.parametrize("name", registry.DISTRIBUTIONS)
def test_every_density_drives_the_compiled_filter(name):
    shape, f = shape_of(name), [0.0]
    density = registry.distribution_named(name)(Values(shape)).log_density
    for e in Y[:20]:
        z = e * np.exp(-(P["omega"] + f[-1]) / 2)
        score = -1 - z * (density(z + 1e-6) - density(z - 1e-6)) / 2e-6
        f.append(P["beta1"] * f[-1] + P["alpha1"] * score)
    p = {key: P[key] for key in ("omega", "alpha1", "beta1")} | shape
    found = archcli.fit(Y, family="gas", dist=name, no_constant=True, set=p).series["variance"]
    assert found[:21] == pytest.approx(np.exp(P["omega"] + np.array(f)), rel=1e-6)
