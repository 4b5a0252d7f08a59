"""Stochastic volatility against statsmodels' Kalman filter, closed forms and a plain simulation."""

from math import exp, log, pi, sqrt

import numpy as np
import pytest
from scipy import integrate, optimize, signal, special, stats
from statsmodels.tsa.statespace.sarimax import SARIMAX

import archcli
from tests.samples import DEM_GBP, SP500

TRUE = {"mu": 0.0, "omega": -0.3, "sigma": 0.3, "rho": -0.6, "beta1": 0.93}
PLAIN = {name: value for name, value in TRUE.items() if name != "rho"}
MEAN, VARIANCE = special.digamma(0.5) + log(2), pi**2 / 2  # of ln z^2


def state_space(e, omega, sigma, beta, nu=None):
    mean, variance = MEAN, VARIANCE
    if nu:
        mean += log((nu - 2) / 2) - special.digamma(nu / 2)
        variance += special.polygamma(1, nu / 2)
    x = np.log(np.where(e == 0, np.nan, e * e)) - mean - omega
    model = SARIMAX(x, order=(1, 0, 0), measurement_error=True, tolerance=0)
    return model.smooth([beta, variance, sigma**2], cov_type="none")


def euler(nobs, seed, omega, sigma, rho, beta1, mu):
    """The Handbook's (4.5) to (4.7), with a step of one."""
    z, u = np.random.default_rng(seed).multivariate_normal([0, 0], [[1, rho], [rho, 1]], nobs).T
    return mu + np.exp((omega + signal.lfilter([0, sigma], [1, -beta1], u)) / 2) * z


@pytest.mark.parametrize("nu", [None, 6.0])
def test_the_filter_and_the_smoother_are_kalmans(nu):
    y = np.where(np.arange(400) % 50 == 7, 0.0, SP500[:400])  # a zero is a missing log
    shape = {"nu": nu} if nu else {}
    fit = archcli.fit(y, family="sv", dist="t" if nu else "normal", set=PLAIN | shape)
    peer = state_space(y, -0.3, 0.3, 0.93, nu)
    assert fit.loglik == pytest.approx(peer.llf, rel=1e-9)
    predicted = np.exp(-0.3 + peer.predicted_state[0, :-1] + peer.predicted_state_cov[0, 0, :-1] / 2)
    assert fit.fit.variances == pytest.approx(predicted, rel=1e-7)
    smoothed = np.exp(-0.3 + peer.smoothed_state[0] + peer.smoothed_state_cov[0, 0] / 2)
    assert fit.fit.filtered.extra_series["smoothed_variance"] == pytest.approx(smoothed, rel=1e-7)


def test_the_estimates_maximise_that_quasi_likelihood():
    e = DEM_GBP - DEM_GBP.mean()
    best = optimize.minimize(
        lambda x: -state_space(e, *x).llf, [-2, 0.2, 0.95], bounds=[(-5, 5), (0.05, 1), (0.5, 0.995)]
    )
    fit = archcli.fit(DEM_GBP, family="sv")
    assert fit.loglik == pytest.approx(-best.fun, abs=1e-5)
    assert [fit.parameters[name] for name in ("omega", "sigma", "beta1")] == pytest.approx(best.x, abs=1e-3)


def spoilt(y, how):
    if how == "rounded":
        return y.round(1)
    if how == "prices in cents":
        return 100 * np.diff(np.log((30 * np.exp(np.cumsum(y - y.mean()) / 400)).round(2))) * 4
    return np.where(np.random.default_rng(0).random(len(y)) < 0.05, 0.0, y)


@pytest.mark.parametrize(
    "how, words", [("rounded", "look rounded"), ("prices in cents", "look rounded"), ("stale", "passes over")]
)
@pytest.mark.parametrize("no_constant", [False, True])
def test_zero_returns_leave_the_estimates_where_they_were(how, words, no_constant):
    """Kept as they are, their logs pass for noise; if rounded ones are left out, the noise seems small."""
    y = euler(20_000, 3, **TRUE | {"rho": 0})
    clean, fit = (archcli.fit(each, family="sv", no_constant=no_constant) for each in (y, spoilt(y, how)))
    assert words in str(fit)
    for name, gap in (("omega", 0.07), ("sigma", 0.04), ("beta1", 0.015)):
        assert fit.parameters[name] == pytest.approx(clean.parameters[name], abs=gap), name


def test_a_rounded_value_next_to_the_mean_is_no_outlier():
    y = euler(20_000, 3, **TRUE | {"rho": 0})
    y += 5 - y.round(1).mean() + 1e-4
    clean, fit = (archcli.fit(each, family="sv") for each in (y, y.round(1)))
    assert fit.parameters["half_tick"] == pytest.approx(0.05)
    assert fit.parameters["beta1"] == pytest.approx(clean.parameters["beta1"], abs=0.015)


def test_inliers_that_are_no_zeros_get_a_note_in_each_command():
    clean = euler(3000, 3, **TRUE | {"rho": 0})
    excess = spoilt(clean, "stale") - 0.01
    for y, is_said in ((clean, False), (excess, True)):
        backtest = archcli.backtest(y, family="sv", window=2900, refit_every=100)
        for result in (archcli.fit(y, family="sv"), archcli.compare(y, family="sv,garch"), backtest):
            assert ("next to zero" in str(result)) == is_said


def test_a_flat_last_day_gets_a_note():
    def forecast(last):
        return archcli.forecast(np.append(DEM_GBP, last), family="sv", set=PLAIN, horizon=1)

    assert "far too low" in str(forecast(1e-4)) and "far too low" not in str(forecast(0.1))


def test_a_held_tick_ends_the_skipping():
    y = spoilt(euler(3000, 3, **TRUE), "stale")
    assert archcli.fit(y, family="sv").parameters["skip_zeros"] == 1
    assert archcli.fit(y, family="sv", set={"half_tick": 0.1}).parameters["skip_zeros"] == 0


def test_a_moving_average_near_one_leaves_the_errors_finite():
    errors = archcli.fit(SP500, family="sv", ar=1, ma=1).std_errors
    assert errors["beta1"] == pytest.approx(archcli.fit(SP500, family="sv").std_errors["beta1"], rel=0.3)


def test_the_error_of_omega_allows_for_the_mean():
    """The signs of the residuals depend on it. Were it taken as known, the error would be too small."""
    true = TRUE | {"rho": -0.9}
    paths = archcli.simulate(family="sv", asymmetry=1, set=true, nobs=3000, paths=60).returns
    fits = [archcli.fit(y, family="sv", asymmetry=1, set={"sigma": 0.3, "beta1": 0.93}) for y in paths]
    spread = np.std([each.parameters["omega"] for each in fits])
    assert np.mean([each.std_errors["omega"] for each in fits]) == pytest.approx(spread, rel=0.17)


def test_its_properties_are_those_of_a_plain_simulation():
    true = TRUE | {"sigma": 0.4, "rho": -0.9, "beta1": 0.6}
    found, squares = (
        archcli.properties(family="sv", asymmetry=1, set=true).to_dict(),
        euler(4_000_000, 0, **true) ** 2,
    )
    assert found["kurtosis"] == pytest.approx(np.mean(squares**2) / squares.mean() ** 2, rel=0.01)
    seen = [np.corrcoef(squares[k:], squares[:-k])[0, 1] for k in (1, 2, 3)]
    assert found["autocorrelations_squared"][:3] == pytest.approx(seen, abs=0.005)


@pytest.mark.parametrize(
    "other", [{"mean": {"ar": 1}}, {"parameters": {"mu": 0.1}}, {"parameters": {"skip_zeros": 1}}]
)
def test_logs_of_other_residuals_are_not_ranked(other):
    plain = {"variance": {"family": "sv"}}
    with pytest.raises(archcli.InputError, match="of different data"):
        archcli.compare(SP500, [plain, plain | other])
    ranked = archcli.compare(SP500, family="sv", asymmetry="0,1").to_dict()["models"]
    assert [row["rank_aic"] for row in ranked] == [1, 2]


def test_nothing_treats_the_quasi_likelihood_as_a_true_one():
    tests = archcli.fit(DEM_GBP, family="sv", split=1000, set={"skip_zeros": 0, "half_tick": 0}).to_dict()[
        "tests"
    ]
    tests += archcli.fit(DEM_GBP, family="sv", no_constant=True, lr="beta1=0.9").to_dict()["tests"]
    assert [each["p_value"] for each in tests] == [None, None]
    checks = archcli.diagnose(euler(3000, 2, **TRUE | {"rho": 0}), family="sv")
    assert "ARCH effects remain" not in str(checks) and "nearly always reject" in str(checks)


def test_with_leverage_the_quasi_likelihood_is_a_normal_density_given_the_signs():
    """Without any filter: 0.7979 and 1.1061 are the constants of Harvey and Shephard (1996)."""
    y, (_, omega, sigma, rho, beta) = SP500[:60], TRUE.values()
    lags, signs = np.subtract.outer(np.arange(60), np.arange(60)), np.sign(y)
    steps = np.where(lags > 0, beta ** (lags - 1.0), 0.0)  # from each day's step to each later ln h
    first, cross = beta ** np.arange(60), steps * (1.1061 * sigma * rho * signs)
    covariance = np.outer(first, first) * sigma**2 / (1 - beta**2) + VARIANCE * np.eye(60) + cross + cross.T
    covariance += steps @ steps.T * sigma**2 * (1 - (0.7979 * rho) ** 2)
    density = stats.multivariate_normal(omega + MEAN + steps @ (0.7979 * sigma * rho * signs), covariance)
    fit = archcli.fit(y, family="sv", asymmetry=1, set=TRUE)
    assert fit.loglik == pytest.approx(density.logpdf(np.log(y * y)), abs=1e-4)


def test_a_fit_recovers_the_parameters_of_a_plain_simulation():
    fit = archcli.fit(euler(40_000, 1, **TRUE), family="sv", asymmetry=1)
    for name in ("omega", "sigma", "rho", "beta1"):
        assert abs(fit.parameters[name] - TRUE[name]) < 3 * fit.std_errors[name] < 0.11, name


def test_a_simulation_has_the_steps_of_the_equation():
    path = archcli.simulate(family="sv", asymmetry=1, set=TRUE, nobs=100_000)
    logs, z = np.log(path.variances) + 0.3, path.returns / np.sqrt(path.variances)
    u = (logs[1:] - 0.93 * logs[:-1]) / 0.3
    wanted = [[1, -0.6, 0, 0], [-0.6, 1, 0, 0], [0, 0, 1, 0]]
    assert np.cov([u, z[:-1], z[1:], logs[:-1]])[:3] == pytest.approx(np.array(wanted), abs=0.015)
    assert stats.kstest(u, "norm").pvalue > 0.01


def test_forecasts_are_those_of_a_lognormal_variance():
    fit, peer = archcli.fit(SP500[:400], family="sv", set=PLAIN), state_space(SP500[:400], -0.3, 0.3, 0.93)
    ahead = peer.get_forecast(30)
    means, variances = ahead.predicted_mean - 0.3, ahead.var_pred_mean - VARIANCE
    rows = archcli.forecast(None, fit, horizon=30, var=1, paths=200).to_frame()
    assert rows["variance"].to_numpy() == pytest.approx(np.exp(means + variances / 2), rel=1e-7)
    hidden, quantile = stats.norm(means[0], sqrt(variances[0])), rows["var_1"].iloc[0]
    chance = integrate.quad(lambda v: hidden.pdf(v) * stats.norm.cdf(quantile * exp(-v / 2)), -9, 9)[0]
    assert chance == pytest.approx(0.01, rel=1e-3)
    assert fit.to_dict()["statistics"]["unconditional_variance"] == pytest.approx(
        exp(-0.3 + 0.3**2 / (1 - 0.93**2) / 2)
    )


@pytest.mark.parametrize(
    "flags, words",
    [
        ("-d ged", "--dist normal or t"),
        ("-d t --asymmetry 1", "--asymmetry 0"),
        ("--in-mean std", "mean"),
        ("--presample stationary", "by default"),
        ("--estimation-method joint", "least squares"),
    ],
)
def test_what_the_quasi_likelihood_cannot_estimate_is_refused(refused, flags, words):
    refused(f"fit sample_data/dem_gbp.csv -f sv {flags}", words)


def test_nelson_foster_tracks_the_hidden_variance_better_than_egarch():
    """Both have the drift and the covariances of the true steps: the Handbook's (4.12) and (4.13)."""
    given = {"mu": 0, "omega": 0, "beta1": 0.999}
    path = archcli.simulate(family="sv", set=given | {"sigma": 0.02}, nobs=400_000, seed=2)

    def error(family, **news):
        found = archcli.fit(path.returns, family=family, set=given | news).fit.variances
        return np.var(np.log(found / path.variances))

    best = error("nelson-foster", sigma=0.02, rho=0)
    assert best == pytest.approx(sqrt(2) * 0.02, rel=0.12)  # its variance in the limit of short steps
    assert best < error("nelson-egarch", theta=0, gamma=0.02 / sqrt(1 - 2 / pi))
