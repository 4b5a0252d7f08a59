"""Roots, the ARMA form of the squares, the diffusion's long run, stock variables and LeBaron's mean."""

import math

import numpy as np
import pytest
from scipy import integrate, signal, stats

import archcli
from tests.diagnostics.series import DEM

GARCH = {"omega": 0.05, "alpha1": 0.1, "beta1": 0.85}
GARCH22 = {"omega": 0.1, "alpha1": 0.03, "alpha2": 0.08, "beta1": 0.4, "beta2": 0.3}
NELSON = {"omega": 0.0, "theta": -0.05, "gamma": 0.15}
LEBARON = GARCH | {"mu": 0.0, "in_mean": 0.0, "mu1": -0.1, "mu2": 0.4, "u2": 1.0}


def implied(p, **options):
    return archcli.properties(set=p, lags=1, **options).to_dict()


def column(p, name="modulus", **options):
    return [root[name] for root in implied(p, **options)["roots"]]


def betas(first, second):
    return {"beta1": first + second, "beta2": -first * second}


def drawn(p, nobs, **options):
    return archcli.simulate(set=p, no_constant="mu" not in p, nobs=nobs, **options)


@pytest.mark.parametrize(
    ("slow", "fast", "alpha", "half_lives"),
    # Bollerslev, Engle and Nelson (1994), Table 3 and section 9.2.ii. Four and a half years are 1,134 days.
    [
        (0.9942, 0.8759, -0.9658, (119, 5.2)),
        (0.9994, 0.8303, -0.9511, (1134, 3.7)),
        (0.9979, 0.8945, -0.9695, (329, 6.2)),
    ],
)
def test_the_handbooks_roots_and_half_lives(slow, fast, alpha, half_lives):
    p = NELSON | {"alpha1": alpha} | betas(slow, fast)
    found = implied(p, family="nelson-egarch", arch=2, garch=2)["roots"]
    assert [root["modulus"] for root in found] == pytest.approx([slow, fast])
    long, short = (root["half_life"] for root in found)
    assert round(short, 1) == half_lives[1]
    assert abs(long - half_lives[0]) < long * 0.00005 / (1 - slow)  # as far as four decimals tell it


def test_the_handbooks_single_root_is_not_in_the_table():
    report = archcli.properties(set=NELSON | {"beta1": 0.9093}, family="nelson-egarch")
    assert [round(root["half_life"], 1) for root in report.to_dict()["roots"]] == [7.3]
    assert "Roots" not in str(report)


GENERAL = {
    "omega": 0,
    "theta0": 0.2,
    "theta1": -0.2,
    "theta2": 0.4,
    "gamma0": 0.1,
    "gamma1": 0.3,
    "gamma2": 0.2,
}
TYPED = "log(h) = a*z(-1) + b*log(h(-1)) + c*log(h(-2))"
TWO_ROOTS = {
    "garch": (
        {"arch": 2, "garch": 2},
        {"omega": 0.1, "alpha1": 0.1, "alpha2": -0.08, "beta1": 1.35, "beta2": -0.395},
    ),
    "egarch": ({"family": "egarch", "garch": 2}, {"omega": 0, "alpha1": 0.1, "gamma1": 0} | betas(0.95, 0.5)),
    "general": ({"family": "general-egarch", "garch": 2}, GENERAL | {"rho": 1.5} | betas(0.95, 0.5)),
    "cgarch": ({"family": "cgarch"}, {"omega": 1, "rho": 0.95, "phi": 0.03, "alpha1": 0.1, "beta1": 0.4}),
    "typed": ({"equation": TYPED, "no_constant": True}, {"a": -0.1, "b": 1.45, "c": -0.475}),
}


@pytest.mark.parametrize("name", TWO_ROOTS)
def test_roots_come_from_any_equation(name):
    options, p = TWO_ROOTS[name]
    report = archcli.properties(set=p, lags=1, **options)
    assert report.to_dict()["roots"] == [
        {"modulus": pytest.approx(root), "half_life": pytest.approx(math.log(0.5, root)), "period": None}
        for root in (0.95, 0.5)
    ]
    assert "Roots of the Variance Equation" in str(report)


def test_own_states_of_higher_order_and_hidden_states():
    p = GARCH22 | {"rho": 0.99, "phi": 0.02}
    expected = abs(np.roots([1, -0.43, -0.38]))
    assert column(p, family="cgarch", arch=2, garch=2) == pytest.approx([0.99, *expected])
    p = {"omega": 0.4, "alpha1": 0.43, "alpha2": 0.38, "scale2": 5, "p12": 0.01, "p21": 0.03}
    assert column(p, family="swarch", arch=2) == pytest.approx(expected)
    # Regimes that are alike make one GARCH, whose root leads; the chain's second root is 1 - p12 - p21.
    p = {f"{name}_{k}": value for name, value in GARCH.items() for k in (1, 2)} | {"p12": 0.2, "p21": 0.3}
    assert column(p, family="ms-garch") == pytest.approx([0.95, 0.85, 0.95 * 0.5, 0.85 * 0.5])


@pytest.mark.parametrize(
    ("p", "moduli", "periods"),
    [
        ({"beta1": 1.8 * math.cos(math.pi / 6), "beta2": -0.81}, [0.9, 0.9], [12, 12]),
        (betas(0.5, -0.8), [0.8, 0.5], [2, None]),
        (betas(0.9, 0.9), [0.9, 0.9], [None, None]),
        (betas(0.9, 0), [0.9], [None]),
        (betas(1, 0.3), [1, 0.3], [None, None]),
        (betas(1.1, 0.3), [1.1, 0.3], [None, None]),
    ],
)
def test_complex_negative_double_zero_and_unit_roots(p, moduli, periods):
    found = implied(NELSON | p, family="nelson-egarch", garch=2)["roots"]
    assert found == [
        pytest.approx({"modulus": x, "half_life": math.log(0.5, x) if x < 1 else None, "period": period})
        for x, period in zip(moduli, periods)
    ]


def test_a_state_that_no_shock_reaches_keeps_its_root():
    p = {"omega": 1, "rho": 0.95, "phi": 0, "alpha1": 0.1, "beta1": 0.4}
    assert column(p, family="cgarch") == pytest.approx([0.95, 0.5])


def test_long_memory_and_a_constant_variance_have_no_roots():
    assert column({"omega": 0.05, "phi1": 0.2, "d": 0.4, "beta1": 0.5}, family="figarch") == []
    assert column({"omega": 1}, family="constant") == []


def test_a_fitted_root_has_the_error_of_its_parameter_and_comes_last_in_the_csv():
    fit = archcli.fit(DEM, family="cgarch")
    rows = fit.properties().to_frame().set_index("property")
    assert rows.loc["root_1_modulus", "std_error"] == pytest.approx(fit.std_errors["rho"], rel=1e-4)
    assert list(rows.index).index("root_1_modulus") == list(rows.index).index("news_impact_+4") + 1


@pytest.mark.parametrize(("p", "order"), [(GARCH, 1), (GARCH22, 2)])
def test_simulated_squares_obey_their_arma_form(p, order):
    arma = implied(p, arch=order, garch=order)["arma_of_squares"]
    path = drawn(p, 50, arch=order, garch=order)
    squares = path.returns**2
    left = signal.lfilter([1, *-np.array(arma["ar"])], 1, squares)
    right = arma["intercept"] + signal.lfilter([1, *arma["ma"]], 1, squares - path.variances)
    assert left[order:] == pytest.approx(right[order:])


def test_squares_with_other_news_have_no_arma_form():
    assert implied(GARCH | {"gamma1": 0.05}, family="gjr")["arma_of_squares"] is None


@pytest.mark.parametrize("beta", [0.85, 0.9, 0.905])
def test_the_inverse_gamma_is_the_diffusions_speed_density(beta):
    """Which is exp(integral of 2 drift / noise^2) / noise^2, for any diffusion on a line."""
    law = implied(GARCH | {"beta1": beta})["diffusion_distribution"]

    def density(h):
        exponent = integrate.quad(lambda x: 2 * (0.05 - (0.9 - beta) * x) / (0.02 * x * x), 1, h)[0]
        return math.exp(exponent) / h**2

    ours = stats.invgamma(law["shape"], scale=law["scale"])
    assert [density(h) / density(1) for h in (0.5, 3, 20)] == pytest.approx(
        ours.pdf([0.5, 3, 20]) / ours.pdf(1)
    )
    mixed = integrate.quad(lambda h: stats.norm.pdf(4, scale=h**0.5) * ours.pdf(h), 0, np.inf)[0]
    size = math.sqrt(law["scale"] / law["shape"])
    assert mixed == pytest.approx(stats.t.pdf(4, law["degrees_of_freedom"], scale=size))


def test_igarch_has_two_degrees_of_freedom_if_it_has_an_intercept():
    found = implied({"omega": 0.01, "alpha1": 0.05}, family="igarch", option={"constant": True})
    assert found["diffusion_distribution"]["degrees_of_freedom"] == pytest.approx(2)
    assert implied({"alpha1": 0.05}, family="igarch")["diffusion_distribution"] is None


def test_the_limit_is_stationary_while_theta_exceeds_minus_alpha_squared():
    assert implied(GARCH | {"beta1": 0.9099})["diffusion_distribution"]
    assert not implied(GARCH | {"beta1": 0.9101})["diffusion_distribution"]


def test_a_slow_egarch_has_the_normal_log_variance_of_its_limit():
    p = {"omega": -0.03, "alpha1": 0.05, "gamma1": -0.03, "beta1": 0.98}
    law = implied(p, family="egarch")["diffusion_distribution"]
    logs = np.log(drawn(p, 400_000, family="egarch").variances)
    assert (law["name"], law["of"]) == ("normal", "ln h")
    assert [law["mean"], law["variance"]] == pytest.approx([logs.mean(), logs.var()], rel=0.04)


@pytest.mark.parametrize("m", [2, 5, 21])
def test_a_stock_variable_is_drost_and_nijmans(m):
    (omega, alpha, beta), found = GARCH.values(), implied(GARCH, aggregate=m, stock=True)
    s, ours = alpha + beta, found["aggregate"]
    below = 1 + alpha**2 * (1 - s ** (2 * m - 2)) / (1 - s**2) + beta**2 * s ** (2 * m - 2)
    assert ours["beta1"] / (1 + ours["beta1"] ** 2) == pytest.approx(beta * s ** (m - 1) / below)
    assert ours["alpha1"] + ours["beta1"] == pytest.approx(s**m)
    assert ours["omega"] == pytest.approx(omega * (1 - s**m) / (1 - s))
    assert (ours["variance"], ours["kurtosis"], ours["stock"]) == (pytest.approx(1), found["kurtosis"], True)


def test_the_weak_garch_of_a_stock_predicts_sampled_gjr_squares():
    p = {"omega": 0.1, "alpha1": 0.03, "gamma1": 0.1, "beta1": 0.8}
    weak = implied(p, family="gjr", aggregate=3, stock=True)["aggregate"]
    squares = drawn(p, 900_000, family="gjr").returns[::3] ** 2
    errors = signal.lfilter([1, -weak["persistence"]], [1, -weak["beta1"]], squares)
    assert errors.mean() == pytest.approx(weak["omega"] / (1 - weak["beta1"]), rel=0.02)
    assert all(abs(np.corrcoef(errors[k:], squares[:-k])[0, 1]) < 0.01 for k in (1, 2))


def test_stock_alone_is_noted():
    assert any("--stock" in note for note in implied(GARCH, stock=True)["notes"])


def test_lebaron_is_at_percentiles_of_the_fitted_variance():
    fit = archcli.fit(DEM, lebaron=True)
    p, found = fit.parameters, fit.properties().to_dict()
    h = np.percentile(fit.series["variance"], [10, 50, 90])
    slopes = np.exp(-h / p["u2"])
    assert found["lebaron"] == [
        pytest.approx({"percentile": at, "variance": each, "autocorrelation": p["mu1"] + p["mu2"] * slope})
        for at, each, slope in zip((10, 50, 90), h, slopes)
    ]
    weights = np.array([{"mu1": 1, "mu2": slopes[0]}.get(name, 0) for name in p])
    error = found["details"]["lebaron_10_autocorrelation"]["std_error"]
    assert error == pytest.approx(
        math.sqrt(weights @ np.nan_to_num(fit.fit.covariance()) @ weights), rel=1e-5
    )


def test_without_data_lebaron_is_the_slope_of_simulated_returns():
    found, path = implied(LEBARON, lebaron=True), drawn(LEBARON, 400_000, lebaron=True, seed=3)
    for each in found["lebaron"]:
        assert 100 * (path.variances < each["variance"]).mean() == pytest.approx(each["percentile"], abs=1)
        near = np.flatnonzero(abs(path.variances[1:] / each["variance"] - 1) < 0.1)
        slope = np.polyfit(path.returns[near], path.returns[near + 1], 1)[0]
        assert each["autocorrelation"] == pytest.approx(slope, abs=0.025)
    assert any("the model's own" in note for note in found["notes"])
    explosive = implied(LEBARON | {"beta1": 1.0}, lebaron=True)
    assert explosive["lebaron"] is None and any("Give the data" in note for note in explosive["notes"])
