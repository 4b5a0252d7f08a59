"""Each family against its textbook recursion, written out here apart from the package."""

from math import atan, cos, exp, log, pi, sin, sqrt

import numpy as np
import pytest
from scipy import integrate, special, stats

import archcli
from archcli.models.parameters import Values
from tests.models.cases import full_spec
from tests.samples import SP500

Y, B, MEAN_ABS = SP500[:400], 1.5, sqrt(2 / pi)


def switch(p, e):
    return 1 / (1 + exp(p.theta * e))


def pnp(p, e, h):
    pieces = (p[f"up{j}"] * max(e - j * p.sd, 0) + p[f"down{j}"] * max(-e - j * p.sd, 0) for j in range(3))
    return p.omega + p.beta1 * h + sum(pieces)


def qtarch(p, e, h):
    return p.omega + sum(
        p.get(f"up{j}", 0) * (e > j * p.sd) + p[f"down{j}"] * (e < -j * p.sd) for j in range(3)
    )


def fourier(p, e, h):
    waves = (
        p[f"cos{j}_1"] * (cos(2 * j * atan(e)) - 1) + p[f"sin{j}_1"] * sin(2 * j * atan(e)) for j in (1, 2)
    )
    return exp(p.omega + p.alpha1 * log(1 + e * e) + sum(waves))


def general(p, e, h):
    def size(z):
        return p.gamma1 * abs(z) ** p.rho / (1 + p.gamma2 * abs(z) ** p.rho)

    z, mean = e / sqrt(h), 2 * integrate.quad(lambda x: size(x) * exp(-x * x / 2) / sqrt(2 * pi), 0, 12)[0]
    g = h**-p.theta0 * p.theta1 * z / (1 + p.theta2 * abs(z)) + h**-p.gamma0 * (size(z) - mean)
    return exp(p.omega + g + p.beta1 * (log(h) - p.omega))


def nelson_foster(p, e, h):
    g = p.sigma * p.rho * e / sqrt(h) + p.sigma * sqrt((1 - p.rho**2) / 2) * (e * e / h - 1)
    return exp(log(h) - (1 - p.beta1) * (log(h) - p.omega) + g)


def two_regimes(p, e, h, weight):
    return (
        p.omega
        + p.alpha1 * e * e
        + p.beta1 * h
        + weight * (p.omega_down + p.gamma1 * e * e + p.beta_down1 * h)
    )


def hentschel(p, e, h):
    shifted = e / sqrt(h) - p.kappa
    factor = p.alpha1 * (abs(shifted) - p.gamma1 * shifted) ** p.delta + p.beta1
    return (p.omega + factor * h ** (p.delta / 2)) ** (2 / p.delta)


NEXT_VARIANCE = {
    "nelson-foster": nelson_foster,
    "arch": lambda p, e, h: p.omega + p.alpha1 * e * e,
    "garch": lambda p, e, h: p.omega + p.alpha1 * e * e + p.beta1 * h,
    "igarch": lambda p, e, h: p.alpha1 * e * e + (1 - p.alpha1) * h,
    "riskmetrics": lambda p, e, h: (1 - p.decay) * e * e + p.decay * h,
    "gjr": lambda p, e, h: p.omega + (p.alpha1 + p.gamma1 * (e < 0)) * e * e + p.beta1 * h,
    "tgarch": lambda p, e, h: (p.omega + (p.alpha1 + p.gamma1 * (e < 0)) * abs(e) + p.beta1 * sqrt(h)) ** 2,
    "avgarch": lambda p, e, h: (p.omega + p.alpha1 * abs(e) + p.beta1 * sqrt(h)) ** 2,
    "narch": lambda p, e, h: (
        (p.omega + p.alpha1 * abs(e) ** p.delta + p.beta1 * h ** (p.delta / 2)) ** (2 / p.delta)
    ),
    "aparch": lambda p, e, h: (
        (p.omega + p.alpha1 * (abs(e) - p.gamma1 * e) ** p.delta + p.beta1 * h ** (p.delta / 2))
        ** (2 / p.delta)
    ),
    "qgarch": lambda p, e, h: p.omega + p.alpha1 * e * e + p.gamma1 * e + p.beta1 * h,
    "nagarch": lambda p, e, h: p.omega + p.alpha1 * (e - p.gamma1 * sqrt(h)) ** 2 + p.beta1 * h,
    "hentschel": hentschel,
    "egarch": lambda p, e, h: exp(p.omega + (p.alpha1 * abs(e) + p.gamma1 * e) / sqrt(h) + p.beta1 * log(h)),
    "nelson-egarch": lambda p, e, h: exp(
        p.omega
        + p.theta * e / sqrt(h)
        + p.gamma * (abs(e) / sqrt(h) - MEAN_ABS)
        + p.beta1 * (log(h) - p.omega)
    ),
    "general-egarch": general,
    "log-garch": lambda p, e, h: exp(p.omega + p.alpha1 * log(max(e * e, 1e-4 * h)) + p.beta1 * log(h)),
    "vsgarch": lambda p, e, h: two_regimes(p, e, h, e < 0),
    "anstgarch": lambda p, e, h: two_regimes(p, e, h, switch(p, e)),
    "lstgarch": lambda p, e, h: p.omega + (p.alpha1 + p.gamma1 * switch(p, e)) * e * e + p.beta1 * h,
    "pnp": pnp,
    "qtarch": qtarch,
    "fourier": fourier,
}


def filtered(family, values=None, **options):
    result = archcli.fit(Y, full_spec(family, "normal"), presample=B, set=values, **options)
    return Values(result.parameters), result.fit.residuals, result.fit.variances


@pytest.mark.parametrize("family", NEXT_VARIANCE)
def test_one_day_leads_to_the_next(family):
    p, e, h = filtered(family)
    assert h[1:] == pytest.approx([NEXT_VARIANCE[family](p, *day) for day in zip(e[:-1], h[:-1])], rel=1e-8)


def test_component_garch_with_a_threshold():
    p, e, found = filtered("cgarch", {"gamma1": 0.05}, asymmetry=1)
    q, h, shock, expected = B, B, sqrt(B), []
    for today in e:
        new_q = p.omega + p.rho * (q - p.omega) + p.phi * (shock**2 - h)
        h = new_q + (p.alpha1 + p.gamma1 * (shock < 0)) * (shock**2 - q) + p.beta1 * (h - q)
        q, shock = new_q, today
        expected.append(h)
    assert found == pytest.approx(expected, rel=1e-12)


def fractional(d, length):
    """The coefficients of (1 - L)^d."""
    return special.binom(d, np.arange(length)) * (-1.0) ** np.arange(length)


def test_figarch():
    p, e, h = filtered("figarch", option={"truncation": 100})
    weights = -np.convolve(fractional(p.d, 101), [1, -p.phi1])[1:101]
    weights[0] -= p.beta1
    news = np.convolve(np.append(np.full(100, B), e**2), weights, "valid")[:-1]
    assert h == pytest.approx(p.omega + p.beta1 * np.append(B, h[:-1]) + news, rel=1e-11)


def test_fiaparch():
    p, e, h = filtered("fiaparch")
    weights = -np.convolve(fractional(p.d, 1001), [1, -p.phi1])[1:1001]
    weights[0] -= p.beta1
    shocks, levels = np.append(np.full(1000, sqrt(B)), e), np.append(B, h) ** (p.delta / 2)
    news = np.convolve((abs(shocks) - p.gamma1 * shocks) ** p.delta, weights, "valid")[:-1]
    assert levels[1:] == pytest.approx(p.omega + p.beta1 * levels[:-1] + news, rel=1e-11)


def test_hygarch_of_order_two():
    p, e, h = filtered("hygarch", {"phi2": 0.05}, arch=2)
    one = np.eye(1001)[0]
    weights = -np.convolve(one + p.amplitude * (fractional(p.d, 1001) - one), [1, -p.phi1, -p.phi2])[1:1001]
    weights[0] -= p.beta1
    news = np.convolve(np.append(np.full(1000, B), e**2), weights, "valid")[:-1]
    assert h == pytest.approx(p.omega + p.beta1 * np.append(B, h[:-1]) + news, rel=1e-11)


def test_harch():
    p, e, h = filtered("harch")
    squares = np.append(np.full(22, B), e**2)
    means = {n: np.array([squares[t - n : t].mean() for t in range(22, 422)]) for n in (1, 5, 22)}
    assert h == pytest.approx(p.omega + p.alpha1 * means[1] + p.alpha5 * means[5] + p.alpha22 * means[22])


def test_fiegarch():
    p, e, h = filtered("fiegarch")
    z, gap = e / np.sqrt(h), np.log(h) - p.omega
    news = np.convolve(p.theta * z + p.gamma * (abs(z) - MEAN_ABS), fractional(-p.d, 400))[:399]
    assert gap[1:] == pytest.approx(p.beta1 * gap[:-1] + news, abs=1e-11)


def test_higher_orders_and_options():
    _, e, h = filtered("arch", arch=4, option={"weights": "linear"})
    assert h[4:] == pytest.approx(0.7 + 0.3 * np.convolve(e**2, [0.4, 0.3, 0.2, 0.1], "valid")[:-1])
    p, e, h = filtered(
        "qgarch", {"alpha2": 0.05, "gamma2": 0.0, "cross1_2": 0.04}, arch=2, option={"cross": True}
    )
    a, b = e[1:-1], e[:-2]
    assert h[2:] == pytest.approx(
        p.omega + 0.1 * a * a + 0.05 * b * b - 0.07 * a + 0.04 * a * b + 0.85 * h[1:-1]
    )
    p, e, h = filtered("narch", {"kappa": 0.4}, option={"shift": True})
    assert h[1:] ** 0.75 == pytest.approx(
        p.omega + p.alpha1 * abs(e[:-1] - 0.4) ** 1.5 + p.beta1 * h[:-1] ** 0.75
    )


def test_variance_targeting_fixes_the_long_run_at_the_sample_variance():
    result = archcli.fit(SP500, family="gjr", dist="skew-t", option={"targeting": True})
    assert result.to_dict()["statistics"]["unconditional_variance"] == pytest.approx(SP500.var())
    assert result.loglik < archcli.fit(SP500, family="gjr", dist="skew-t").loglik


@pytest.mark.parametrize("effect", ["additive", "impulse", "multiplicative"])
def test_the_three_effects_of_a_regressor(effect):
    w = (np.arange(len(Y)) % 5 == 2) * 1.0
    held = {"mu": 0, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85, "var_w": 0.3}
    h = archcli.fit({"return": Y, "w": w}, variance_x=f"w:{effect}", set=held).fit.variances
    factor = 1 + 0.3 * w * (effect == "multiplicative")
    added = 0.3 * {"additive": w[1:], "impulse": w[1:] - 0.95 * w[:-1], "multiplicative": 0}[effect]
    assert (h / factor)[1:] == pytest.approx(0.05 + added + ((0.1 * Y**2 + 0.85 * h) / factor)[:-1])


def test_regression_with_arma_errors_and_variance_in_the_mean():
    x = np.cos(np.arange(len(Y)))
    held = {"mu": 0.1, "mean_x": 0.2, "in_mean": 0.05, "ar1": 0.3, "ar3": -0.1, "ma2": 0.25}
    held |= {"omega": 0.05, "alpha1": 0.1, "beta1": 0.85}
    fit = archcli.fit({"return": Y, "x": x}, mean_x="x", ar=[1, 3], ma=[2], in_mean="std", set=held).fit
    u, e = (Y - 0.1 - 0.2 * x)[3:] - 0.05 * np.sqrt(fit.variances), fit.residuals
    assert u[3:] == pytest.approx(0.3 * u[2:-1] - 0.1 * u[:-3] + e[3:] + 0.25 * e[1:-2])
    assert fit.loglik == pytest.approx(stats.norm.logpdf(e, 0, np.sqrt(fit.variances)).sum())


def test_lebarons_mean():
    result = archcli.fit(SP500, lebaron=True)
    p, h = Values(result.parameters), result.fit.variances
    mean = p.mu + SP500[:-1] * (p.mu1 + p.mu2 * np.exp(-h / np.mean(SP500[1:] ** 2))) + p.in_mean * h
    assert result.converged and result.fit.residuals == pytest.approx(SP500[1:] - mean)
