"""Realised GARCH and HAR, against plain loops and statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import optimize, stats

import archcli
from archcli.errors import InputError
from archcli.models.families.har import Har
from archcli.models.families.realized_garch import RealizedGarch

REALIZED_GARCH = {"family": "realized-garch", "realized": "rv"}
HAR = {"family": "har", "realized": "rv"}
TRUTH = {"mu": 0.03, **RealizedGarch.example, "phi": 0.95}
HAR_TERMS = ["omega", "har1", "har5", "har22"]


def measured(p, log_h, z):
    return p["xi"] + p["phi"] * log_h + p["tau1"] * z + p["tau2"] * (z * z - 1)


def next_log_h(p, log_h, log_x):
    return p["omega"] + p["gamma1"] * log_x + p["beta1"] * log_h


def drawn(p, nobs=1200):
    log_h, rows = 0.0, []
    for z, u in np.random.default_rng(0).standard_normal((nobs, 2)):
        log_x = measured(p, log_h, z) + p["sigma_u"] * u
        rows.append((p["mu"] + z * np.exp(log_h / 2), np.exp(log_x)))
        log_h = next_log_h(p, log_h, log_x)
    return pd.DataFrame(rows, pd.bdate_range("2010-01-04", periods=nobs), ["r", "rv"])


DATA = drawn(TRUTH)
RV = DATA["rv"].to_numpy()


def plain_filter(p, first):
    """The joint log likelihood, and ln h up to the day after the sample. Day 1 has h = first."""
    log_h = [np.log(first)]
    for log_x in np.log(RV).tolist():
        log_h.append(next_log_h(p, log_h[-1], log_x))
    within = np.array(log_h[:-1])
    z = (DATA["r"].to_numpy() - p["mu"]) * np.exp(-within / 2)
    of_measure = stats.norm.logpdf(np.log(RV), measured(p, within, z), p["sigma_u"])
    return np.sum(stats.norm.logpdf(z) - within / 2 + of_measure), np.array(log_h)


def log_mean_exp(p, weight):
    """ln E exp(weight w), for the news w = tau1 z + tau2 (z^2 - 1) + u."""
    linear, square = weight * p["tau1"], weight * p["tau2"]
    of_z = linear**2 / (2 - 4 * square) - square - np.log(1 - 2 * square) / 2
    return of_z + (weight * p["sigma_u"]) ** 2 / 2


def persistence(p):
    return p["beta1"] + p["phi"] * p["gamma1"]


def har_row(v):
    return [1.0, v[-1], np.mean(v[-5:]), np.mean(v[-22:])]


def least_squares():
    return sm.OLS(RV[22:], np.array([har_row(RV[:t]) for t in range(22, len(RV))])).fit()


def test_realized_garch_has_the_likelihood_of_a_plain_loop():
    result = archcli.fit(DATA, column="r", set=TRUTH, presample=1.3, **REALIZED_GARCH)
    loglik, log_h = plain_filter(TRUTH, 1.3)
    assert result.loglik == pytest.approx(loglik, rel=1e-11)
    assert result.conditional_volatility.to_numpy() == pytest.approx(np.exp(log_h[:-1] / 2), rel=1e-10)
    of_returns = stats.norm.logpdf(DATA["r"], TRUTH["mu"], np.exp(log_h[:-1] / 2)).sum()
    assert result.to_dict()["statistics"]["loglik_returns"] == pytest.approx(of_returns, rel=1e-11)
    assert result.to_dict()["statistics"]["persistence"] == pytest.approx(persistence(TRUTH))


def test_realized_garch_ends_at_the_maximum_of_the_plain_loop():
    result = archcli.fit(DATA, column="r", presample=1.3, **REALIZED_GARCH)
    peak = optimize.minimize(
        lambda values: -plain_filter(dict(zip(TRUTH, values)), 1.3)[0] / len(DATA),
        list(TRUTH.values()),
        method="SLSQP",
        bounds=[(value - 0.2, value + 0.2) for value in TRUTH.values()],
        tol=1e-12,
    )
    assert result.converged and result.loglik == pytest.approx(-peak.fun * len(DATA), abs=1e-4)
    assert result.parameters == pytest.approx(dict(zip(TRUTH, peak.x)), abs=1e-3)


@pytest.mark.parametrize("model", [REALIZED_GARCH, HAR], ids=["realized-garch", "har"])
def test_rescaling_the_data_changes_only_the_units(model):
    percent, plain = (archcli.fit(DATA * [size, size**2], **model) for size in (1, 0.01))
    assert plain.converged
    assert 100 * plain.conditional_volatility.to_numpy() == pytest.approx(
        percent.conditional_volatility.to_numpy(), rel=1e-5
    )


def test_realized_garch_forecasts_allow_for_the_noise_of_the_measure():
    p = TRUTH | {"sigma_u": 0.8}
    fit = archcli.fit(DATA, column="r", set=p, presample=1.3, **REALIZED_GARCH)
    found, simulated = (
        fit.forecast(8, paths=100_000, method=method).to_frame()["variance"].to_numpy()
        for method in ("auto", "simulation")
    )
    log_h, spread, expected = plain_filter(p, 1.3)[1][-1], 0.0, []
    for step in range(8):
        expected.append(np.exp(log_h + spread))
        log_h = p["omega"] + p["gamma1"] * p["xi"] + persistence(p) * log_h
        spread += log_mean_exp(p, p["gamma1"] * persistence(p) ** step)
    assert found == pytest.approx(expected, rel=1e-9)
    assert simulated == pytest.approx(expected, rel=0.012)


def test_the_kurtosis_of_realized_garch_allows_for_the_noise_of_the_measure():
    weights = TRUTH["gamma1"] * persistence(TRUTH) ** np.arange(500)
    expected = 3 * np.exp(np.sum(log_mean_exp(TRUTH, 2 * weights) - 2 * log_mean_exp(TRUTH, weights)))
    found = archcli.properties(set=TRUTH, **REALIZED_GARCH).to_frame().set_index("property")["value"]
    assert found["kurtosis"] == pytest.approx(expected, rel=0.02)


def test_a_simulated_realized_garch_follows_both_equations():
    rows = archcli.simulate(set=TRUTH, nobs=20_000, seed=1, **REALIZED_GARCH).to_frame()
    log_h, log_x = np.log(rows["variance"].to_numpy()), np.log(rows["realized"].to_numpy())
    assert log_h[1:] == pytest.approx(next_log_h(TRUTH, log_h, log_x)[:-1], abs=1e-10)
    z = (rows["return"].to_numpy() - TRUTH["mu"]) * np.exp(-log_h / 2)
    u = (log_x - measured(TRUTH, log_h, z)) / TRUTH["sigma_u"]
    assert [z.mean(), u.mean()] == pytest.approx([0, 0], abs=0.03)
    assert np.cov(z, u) == pytest.approx(np.eye(2), abs=0.04)


def test_har_is_least_squares():
    result, peer = archcli.fit(DATA, **HAR), least_squares()
    assert result.converged and result.nobs == len(DATA) - 22
    assert result.params[HAR_TERMS].to_numpy() == pytest.approx(peer.params, abs=1e-6)
    assert "sigma_u" not in result.to_dict()["parameters"]
    assert result.parameters["sigma_u"] ** 2 == pytest.approx(peer.ssr / peer.nobs, rel=1e-6)
    assert [result.std_errors[name] for name in HAR_TERMS] == pytest.approx(peer.HC0_se, rel=1e-4)
    assert result.loglik == pytest.approx(peer.llf, rel=1e-10)
    assert result.residuals.to_numpy() == pytest.approx(peer.resid, abs=1e-5)
    assert result.residuals.index.equals(DATA.index[22:])


def test_har_has_the_statistics_of_its_regression():
    found, peer = archcli.fit(DATA, **HAR).to_dict()["statistics"], least_squares()
    assert [found["r_squared"], found["adj_r_squared"], found["se_regression"]] == pytest.approx(
        [peer.rsquared, peer.rsquared_adj, peer.mse_resid**0.5]
    )
    assert archcli.fit(DATA, **HAR).aic == pytest.approx(peer.aic / peer.nobs)


def test_har_forecasts_iterate_the_regression():
    v, weights = list(RV), least_squares().params
    for _ in range(30):
        v.append(weights @ har_row(v))
    found = archcli.forecast(DATA, horizon=30, **HAR).to_frame()
    assert found["variance"].to_numpy() == pytest.approx(v[-30:], rel=1e-5)
    assert "mean" not in found


def test_a_simulated_har_multiplies_its_fit_by_the_ratios_of_the_sample():
    peer, fit = least_squares(), archcli.fit(DATA, **HAR)
    rows, ratios = fit.simulate(300, continue_=True).to_frame(), np.sort(RV[22:] / peer.fittedvalues)
    v = np.append(RV, rows["realized"])
    fitted = np.array([peer.params @ har_row(v[:t]) for t in range(len(RV), len(v))])
    assert rows["variance"].to_numpy() == pytest.approx(fitted, rel=1e-8) and "return" not in rows
    for drawn_ratios in (v[len(RV) :] / fitted, fit.simulate(300).to_frame().eval("realized / variance")):
        assert abs(np.subtract.outer(np.array(drawn_ratios), ratios / ratios.mean())).min(axis=1).max() < 1e-8


def test_without_a_sample_the_errors_of_har_have_their_own_size():
    rows = archcli.simulate(family="har", set=Har.example, nobs=200_000).to_frame()
    assert (rows["realized"] - rows["variance"]).std() == pytest.approx(Har.example["sigma_u"], rel=0.02)


def test_har_in_logs_with_hac_errors():
    logs = np.log(RV)
    rows = np.array([[1, logs[t - 1], logs[t - 10 : t].mean()] for t in range(10, len(RV))])
    result = archcli.fit(DATA, option={"logs": True, "lags": [1, 10]}, covariance="hac", **HAR)
    lags = int(4 * (len(rows) / 100) ** (2 / 9))
    peer = sm.OLS(logs[10:], rows).fit(cov_type="HAC", cov_kwds={"maxlags": lags})
    names = ["omega", "har1", "har10"]
    assert result.params[names].to_numpy() == pytest.approx(peer.params, rel=1e-8)
    assert [result.std_errors[name] for name in names] == pytest.approx(peer.bse, rel=1e-6)
    assert result.loglik == pytest.approx(peer.llf)
    first = peer.params @ [1, logs[-1], logs[-10:].mean()]
    second = peer.params @ [1, first, (logs[-9:].sum() + first) / 10]
    spread = peer.ssr / peer.nobs * np.array([1, 1 + (peer.params[1] + peer.params[2] / 10) ** 2])
    assert result.forecast(2).to_frame()["variance"].to_numpy() == pytest.approx(
        np.exp([first, second] + spread / 2)
    )


def test_harq_and_a_forecast_outside_the_range():
    rq = RV**2 * np.random.default_rng(1).lognormal(0, 0.5, len(RV))
    centred = np.sqrt(rq) - np.sqrt(rq).mean()
    rows = np.array([[*har_row(RV[:t]), centred[t - 1] * RV[t - 1]] for t in range(22, len(RV) + 1)])
    result, peer = archcli.fit(DATA.assign(rq=rq), quarticity="rq", **HAR), sm.OLS(RV[22:], rows[:-1]).fit()
    assert result.params[[*HAR_TERMS, "harq1"]].to_numpy() == pytest.approx(peer.params, rel=1e-7)
    first = peer.params @ rows[-1]
    second = peer.params[:4] @ har_row([*RV, first])
    assert result.forecast(2).to_frame()["variance"].to_numpy() == pytest.approx([first, second], rel=1e-7)
    rq[-1] = 1e4
    wild = archcli.forecast(DATA.assign(rq=rq), quarticity="rq", set={"harq1": -0.1}, horizon=1, **HAR)
    assert wild.to_frame()["variance"].item() == pytest.approx(RV.mean())
    assert any("At step 1" in note and "its mean" in note for note in wild.notes)


def test_har_with_returns_gives_their_var():
    result = archcli.forecast(DATA, column="r", horizon=1, var=1, **HAR)
    variance, mean = least_squares().params @ har_row(RV), DATA["r"][22:].mean()
    assert result.to_frame()["var_1"].item() == pytest.approx(stats.norm.ppf(0.01, mean, variance**0.5))
    assert any("misses the night" in note for note in archcli.fit(DATA * [1, 0.5], column="r", **HAR).notes)
    assert not any("misses the night" in note for note in result.notes)


def intraday():
    """Six prices a day, and the days' measures."""
    steps = np.random.default_rng(4).standard_normal((200, 6)) * np.sqrt(RV[:200, None] / 6)
    times = DATA.index[:200].repeat(6) + pd.to_timedelta(np.tile(np.arange(10, 16), 200), "h")
    prices = pd.DataFrame({"price": 50 * np.exp(steps.ravel().cumsum() / 100)}, times)
    measures = {"rv": (steps**2).sum(axis=1), "rq": 2 * (steps**4).sum(axis=1)}
    return prices, pd.DataFrame(measures, DATA.index[:200])


def test_both_measures_come_from_intraday_rows():
    prices, daily = intraday()
    built, given = archcli.fit(prices, family="har", quarticity="quarticity"), daily[1:]
    assert built.parameters == pytest.approx(archcli.fit(given, quarticity="rq", **HAR).parameters, rel=1e-6)
    later = archcli.fit(prices[6 * 190 - 1 :], archcli.fit(prices[: 6 * 190], family="har"))
    weights = later.params[HAR_TERMS].to_numpy()
    assert later.series["variance"][-1] == pytest.approx(weights @ har_row(daily["rv"].to_numpy()[:-1]))


def test_the_next_day_of_a_saved_model_has_its_overnight_return():
    prices, daily = intraday()
    saved = archcli.fit(prices[:-6], family="har")
    found = archcli.forecast(prices[-6:], saved.saved_model(), horizon=1).to_frame()["variance"].item()
    assert found == pytest.approx(saved.params[HAR_TERMS].to_numpy() @ har_row(daily["rv"].to_numpy()))


def test_a_day_that_is_cut_short_is_noticed():
    prices = intraday()[0]
    for rows, is_noted in ((prices, False), (prices[:-3], True)):
        assert any("3 of the usual 6" in note for note in archcli.fit(rows, family="har").notes) == is_noted
    assert not any("usual" in note for note in archcli.fit(prices[:-3], family="har", to=199).notes)
    saved = archcli.fit(prices[:-6], family="har").saved_model()
    assert any("3 of the usual 6" in note for note in archcli.forecast(prices[-6:-3], saved).notes)
    with pytest.raises(InputError, match="inside a day that these rows complete"):
        archcli.forecast(prices[-7:], archcli.fit(prices[:-7], family="har").saved_model())


@pytest.mark.parametrize("flag", ["to", "origin"])
def test_a_time_inside_a_day_knows_only_the_day_before(flag):
    prices, daily = intraday()
    saved = archcli.fit(prices[:-60], family="har")
    found = archcli.forecast(prices, saved, horizon=1, **{flag: str(prices.index[-3])})
    expected = saved.params[HAR_TERMS].to_numpy() @ har_row(daily["rv"].to_numpy()[:-1])
    assert found.to_frame()["variance"].item() == pytest.approx(expected)


def test_a_backtest_on_intraday_rows_judges_the_measure():
    prices, daily = intraday()
    found = archcli.backtest(prices, family="har", window=170).to_frame()["actual"].to_numpy()
    assert found == pytest.approx(daily["rv"].to_numpy()[-len(found) :])


def test_a_likelihood_ratio_of_har_has_no_p_value(cli):
    DATA.to_csv("rv.csv", index_label="date")
    for flags in ("--lr har22=0", "--split 2012-01-02"):
        assert "errors of one size" in " ".join(cli(f"fit rv.csv -f har --realized rv {flags}").out.split())
    (test,) = cli("fit rv.csv -f har --realized rv --lr har22=0 --format json").json()["tests"]
    assert test["p_value"] is None and test["statistic"] > 0


def test_har_says_what_it_ignores_and_cannot_do(cli, refused):
    DATA.to_csv("rv.csv", index_label="date")
    for flag in ("--no-constant", "--presample 1"):
        done = cli(f"fit rv.csv -f har --realized rv {flag}")
        assert f"{flag.split()[0]} has no effect" in done.out + done.err
    refused("montecarlo -f har --quarticity rq", "HARQ", "plain har")


def test_the_measure_of_a_saved_model_outlasts_a_change_of_family(cli):
    DATA.to_csv("rv.csv", index_label="date")
    cli("fit rv.csv -c r -f har --realized rv --save har.yaml")
    found = cli("fit rv.csv --spec har.yaml -f realized-garch --format json").json()
    assert found["spec"]["variance"]["realized"] == "rv"


def test_a_missing_measure_drops_its_day_but_spoils_no_return():
    prices = DATA.assign(close=100 * np.exp(DATA["r"].cumsum() / 100)).drop(columns="r")
    prices.iloc[500, 0] = np.nan
    result = archcli.fit(prices, set=TRUTH, **REALIZED_GARCH)
    assert result.series["actual"] == pytest.approx(np.delete(DATA["r"].to_numpy(), [0, 500]))
    assert any("measure 'rv' is missing in 1 row" in note for note in result.notes)


def test_compare_ranks_only_the_likelihood_of_the_returns(refused):
    ranked = archcli.compare(DATA, family="garch,realized-garch", realized="rv").to_dict()
    best, alone = ranked["models"][0], archcli.fit(DATA, **REALIZED_GARCH).to_dict()["statistics"]
    assert best["loglik"] == pytest.approx(alone["loglik_returns"]) and not ranked["tests"]
    assert best["aic"] == pytest.approx((8 - 2 * best["loglik"]) / len(DATA))
    DATA.to_csv("rv.csv", index_label="date")
    refused("compare rv.csv -c r -f garch,har --realized rv", "different data")


def test_a_backtest_of_har_alone_judges_the_measure():
    found = archcli.backtest(DATA, window=1175, **HAR)
    peer = sm.OLS(RV[24:-1], np.array([har_row(RV[:t]) for t in range(24, len(RV) - 1)])).fit()
    last = found.to_frame().iloc[-1]
    assert (last["actual"], last["variance"]) == pytest.approx((RV[-1], peer.params @ har_row(RV[:-1])))
    assert "VaR" not in str(found)


def test_a_volatility_in_place_of_a_variance_is_noticed():
    for column, is_noted in (("rv", False), ("sqrt(rv)", True)):
        notes = archcli.fit(DATA, family="realized-garch", realized=column).notes
        assert any("may be a volatility" in note for note in notes) == is_noted


@pytest.mark.parametrize("family", ["realized-garch", "har"])
def test_a_saved_model_reopens_where_the_sample_ended(cli, family):
    DATA.to_csv("rv.csv", index_label="date")
    fitted = cli(f"fit rv.csv -f {family} --realized rv --save model.yaml --format json").json()
    saved = archcli.load("model.yaml")
    assert all(saved.parameters[name] == row["estimate"] for name, row in fitted["parameters"].items())
    assert saved.filter("rv.csv").loglik == pytest.approx(fitted["loglik"], rel=1e-12)
    if family == "har":
        expected = least_squares().params @ har_row(RV)
    else:
        expected = np.exp(plain_filter(saved.parameters, 1.0)[1][-1])
    assert saved.simulate(1, continue_=True).variances[0] == pytest.approx(expected, rel=1e-5)
    (step,) = cli("forecast --spec model.yaml --horizon 1 --format json").json()["forecasts"]
    assert step["variance"] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("family", ["realized-garch", "har"])
def test_the_measure_must_be_named_positive_and_in_the_units_of_the_series(refused, family):
    DATA.assign(zero=np.where(np.arange(len(RV)) == 50, 0.0, RV)).to_csv("rv.csv", index_label="date")
    fit = f"fit rv.csv -c r -f {family}"
    refused(fit, "--realized")
    refused(f"{fit} --realized zero", "line 52", "'zero' is a variance")
    refused(f"{fit} --realized 'log(rv)'", "logs=true")
    refused(f"{fit} --realized rv/10000", "other units", "10000*rv")
    refused(f"{fit} --realized 252*rv", "other units", "rv/252")
