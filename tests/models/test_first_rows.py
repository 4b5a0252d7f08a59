"""Means and variances that start on the sample's own first rows: --like rugarch, and --fractional."""

import numpy as np
import pytest
from scipy import signal, special, stats

import archcli
from archcli.models.equations import fractional
from tests.samples import DEM_GBP, garch

Y = DEM_GBP[:400]
GARCH = {"omega": 0.02, "alpha1": 0.1, "beta1": 0.8}


def test_the_first_rows_of_rugarch():
    p = {"mu": 0.05, "ar1": 0.3, "ar2": -0.1, "ma1": 0.2, **GARCH, "gamma1": 0.3, "delta": 1.3}
    u = Y[100:] - p["mu"]
    e = list(u[:2])
    for t in range(2, len(u)):
        e.append(u[t] - p["ar1"] * u[t - 1] - p["ar2"] * u[t - 2] - p["ma1"] * e[-1])
    level = [np.mean(np.abs(e) ** 1.3)] * 2
    for shock in e[1:-1]:
        level.append(0.02 + 0.1 * (abs(shock) - 0.3 * shock) ** 1.3 + 0.8 * level[-1])
    result = archcli.fit(Y, from_=101, family="aparch", ar=2, ma=1, like="rugarch", set=p)
    assert result.nobs == 300
    assert result.loglik == pytest.approx(
        stats.norm.logpdf(e, scale=np.array(level) ** (1 / 1.3)).sum(), rel=1e-12
    )


def test_the_other_conventions_of_rugarch():
    p = {"mu": 0.0, "omega": -0.1, "alpha1": 0.2, "gamma1": -0.05, "beta1": 0.9, "nu": 5.0}
    first, z = np.mean(Y**2), Y[0] / np.sqrt(np.mean(Y**2))
    centre = stats.t(5, scale=0.6**0.5).expect(abs)
    second = np.exp(-0.1 + 0.2 * (abs(z) - centre) - 0.05 * z + 0.9 * np.log(first))
    result = archcli.fit(Y, family="egarch", dist="t", like="rugarch", set=p)
    assert result.series["variance"][:2] == pytest.approx([first, second])
    rising = garch(600) * np.geomspace(1, 300, 600)
    capped, free = (archcli.fit(rising, like=like).to_dict() for like in ("rugarch", None))
    assert capped["statistics"]["persistence"] < 1 < free["statistics"]["persistence"]
    assert capped["covariance"] == "hessian"
    assert "omega" in archcli.fit(Y, family="igarch", like="rugarch").parameters


@pytest.mark.parametrize("d", [-0.5, -0.1, 0.0, 0.3, 0.75, 1.0])
def test_the_weights_of_the_fractional_difference(d):
    lags = np.array([2.0, 3, 10, 1000, 100_000])

    def before(name, lag):
        """The states so many days after a single one."""
        return (
            0.0
            if name == "undifferenced"
            else np.exp(-fractional._RATES[int(name.split("_")[-1])] * (lags - 2))
        )

    exact = -special.rgamma(-d) * np.exp(special.gammaln(lags - d) - special.gammaln(lags + 1))
    assert fractional.carried(d, before) == pytest.approx(exact, rel=1e-7, abs=1e-300)


def test_an_arfima_mean_and_its_forecasts():
    p, steps = {"mu": 0.4, "d_mean": 0.35, "ar1": -0.3, "ma1": 0.2, **GARCH}, 30
    signs = np.arange(len(Y) + steps)
    operator = np.convolve(special.binom(0.35, signs) * (-1.0) ** signs, [1, 0.3])
    e = signal.lfilter(operator, [1, 0.2], Y - 0.4)
    result = archcli.fit(Y, fractional=True, ar=1, ma=1, presample="unconditional", set=p)
    assert result.residuals.to_numpy() == pytest.approx(e, abs=1e-8)
    assert result.series["variance"][0] == pytest.approx(0.02 + 0.9 * np.mean(e**2))
    found = archcli.forecast(None, result, horizon=steps, method="analytic").to_frame()
    means = 0.4 + signal.lfilter([1, 0.2], operator, np.append(e, np.zeros(steps)))[-steps:]
    responses = signal.lfilter([1, 0.2], operator, np.eye(steps)[0])
    assert found["mean"].to_numpy() == pytest.approx(means, abs=1e-8)
    assert found["return_variance"].to_numpy() == pytest.approx(
        np.convolve(responses**2, found["variance"])[:steps]
    )


def test_a_fit_recovers_the_order_of_integration():
    model, truth = {"fractional": True, "ar": 1, "ma": 1}, {"d_mean": 0.6, "ar1": 0.5, "ma1": -0.1, **GARCH}
    result = archcli.fit(
        archcli.simulate(nobs=3000, burn=0, set={"mu": 0, **truth}, **model).returns, **model
    )
    assert all(abs(result.parameters[k] - value) < 3.5 * result.std_errors[k] for k, value in truth.items())
    assert any("has no mean" in note for note in result.notes) == (result.parameters["d_mean"] >= 0.5)
    assert any("has no mean" in note for note in archcli.fit(Y, set={"mu": 0, **truth}, **model).notes)
