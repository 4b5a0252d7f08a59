"""GARCH-MIDAS against a plain loop over pandas periods."""

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import stats

import archcli
from archcli.errors import InputError
from tests.samples import garch

DAYS = pd.bdate_range("2010-01-01", "2012-12-31", name="date")
MONTHS = pd.period_range("2009-07", "2012-12", freq="M")
MACRO = pd.Series(np.random.default_rng(5).standard_normal(len(MONTHS)).cumsum().round(3), MONTHS, name="x")
DATA = pd.DataFrame({"r": garch(len(DAYS)), "x": MACRO[DAYS.to_period("M")].to_numpy()}, DAYS)
P = {"mu": 0.02, "alpha1": 0.05, "gamma1": 0.08, "beta1": 0.85, "m": 0.1, "theta": 0.2, "w2": 2.5}
LAGS = 4


def midas(data=DATA, call=archcli.fit, values=P, option=(), **options):
    options = {"midas": "x", "column": "r", "option": {"lags": LAGS, **dict(option)}, **options}
    return call(data, family="garch-midas", set=values, **options)


def tau_of(slow, month, p=P):
    q = np.arange(1, LAGS + 1) / (LAGS + 1)
    weights = q ** (p.get("w1", 1) - 1) * (1 - q) ** (p["w2"] - 1)
    lags = [slow[month - k] for k in range(1, LAGS + 1)]
    return np.exp(p["m"] + p["theta"] * np.dot(weights, lags) / weights.sum())


def plain(returns, slow, p=P, first=1.0, period="M"):
    """tau on each day, and g up to the day after."""
    tau, g = np.array([tau_of(slow, each, p) for each in returns.index.to_period(period)]), [first]
    for e, level in zip(returns - p["mu"], tau):
        news = (p["alpha1"] + p["gamma1"] * (e < 0)) * e * e / level
        g.append(1 - p["alpha1"] - p["gamma1"] / 2 - p["beta1"] + news + p["beta1"] * g[-1])
    return tau, np.array(g)


def check(result, returns, slow, **rules):
    tau, g = plain(returns, slow, **rules)
    assert result.series["tau"] == pytest.approx(tau, rel=1e-11)
    assert result.series["g"] == pytest.approx(g[:-1], rel=1e-10)
    assert result.loglik == pytest.approx(stats.norm.logpdf(returns, P["mu"], np.sqrt(tau * g[:-1])).sum())


def test_the_first_periods_only_supply_lags():
    result, returns = midas(), DATA.r["2010-05":]
    check(result, returns, MACRO)
    tau, g = plain(returns, MACRO)
    logs = np.log(pd.DataFrame({"tau": tau, "h": tau * g[:-1]}).groupby(returns.index.to_period("M")).mean())
    assert result.to_dict()["statistics"]["variance_ratio"] == pytest.approx(logs.tau.var() / logs.h.var())
    assert result.to_dict()["spec"]["variance"]["period"] == "month"
    check(midas(from_="2011-03-15"), DATA.r["2011-03-15":], MACRO)


def test_a_hump_and_the_first_g_of_mfgarch():
    p = P | {"w1": 3.0}
    result = midas(values=p, option={"weights": "hump", "g1": "variance"})
    check(result, DATA.r["2010-05":], MACRO, p=p, first=DATA.r.var())


def test_weeks_quarters_and_labels():
    for code, first in (("W", "2010-01-25"), ("Q", "2011")):
        periods = DAYS.to_period(code)
        slow = pd.Series(np.sin(np.arange(periods.nunique())), periods.unique())
        data = DATA.assign(x=slow[periods].to_numpy())
        check(midas(data), DATA.r[first:], slow, period=code)
    undated = DATA.assign(name=DAYS.strftime("%b")).reset_index(drop=True)
    assert midas(undated, option={"period": "name"}).loglik == pytest.approx(midas().loglik)


def test_a_daily_variable_gives_its_last_value_and_the_series_its_realised_variance():
    months, daily = DAYS.to_period("M"), DATA.assign(x=np.cos(np.arange(len(DAYS))))
    check(midas(daily, option={"period": "month"}), DATA.r["2010-05":], daily.x.groupby(months).last())
    p = P | {"theta": 0.01}
    check(midas(values=p, midas=None), DATA.r["2010-05":], (DATA.r**2).groupby(months).sum(), p=p)


@pytest.mark.parametrize("stamp", ["%Y-%m", "start", "end"])
def test_a_second_file_supplies_earlier_lags_and_its_own_changes(workdir, stamp):
    dates = MONTHS.strftime(stamp) if "%" in stamp else MONTHS.to_timestamp(how=stamp).normalize()
    MACRO.set_axis(dates).to_csv("macro.csv", index_label="date")
    check(midas(DATA[["r"]], with_="macro.csv"), DATA.r, MACRO)
    check(midas(DATA[["r"]], with_="macro.csv", midas="d(x)"), DATA.r, MACRO.diff())


@pytest.mark.parametrize("last, month", [("2012-06-14", "2012-06"), ("2012-08-31", "2012-09")])
def test_a_forecast_keeps_the_tau_of_step_one(last, month):
    g = plain(DATA.r["2010-05":last], MACRO)[1][-1]
    expected = tau_of(MACRO, pd.Period(month)) * (1 + (g - 1) * 0.94 ** np.arange(40))
    saved = yaml.safe_load(yaml.safe_dump(midas(DATA[:last]).saved_model()))
    short = {"horizon": 40, "method": "analytic"}
    for found in (midas(call=archcli.forecast, to=last, **short), archcli.forecast(None, saved, **short)):
        assert found.to_frame()["variance"].to_numpy() == pytest.approx(expected, rel=1e-10)
        assert any("keeps the tau of step 1" in note for note in found.notes)


def test_the_date_of_step_one_decides_its_period():
    last = "2011-04-28"  # the next weekday is in April, but the user's step 1 is in May
    saved, g = midas(to=last).saved_model(), plain(DATA.r["2010-05":last], MACRO)[1][-1]
    for day in ("2011-04-29", "2011-05-02"):
        found = archcli.forecast(None, saved, horizon=1, future=pd.DataFrame({"date": [day]}))
        assert found.to_frame()["variance"].item() == pytest.approx(g * tau_of(MACRO, pd.Period(day, "M")))


@pytest.mark.parametrize("text, slow", [("x(-1)", MACRO.shift()), ("d(x)", MACRO.diff())])
def test_lags_of_the_variable_count_periods(text, slow):
    whole = midas(midas=text)
    check(whole, DATA.r["2010-06":], slow)
    saved = yaml.safe_load(yaml.safe_dump(midas(midas=text, to="2012-06-14").saved_model()))
    later = archcli.fit(DATA["2012-06-15":], saved).series["variance"]
    assert later == pytest.approx(whole.series["variance"][-len(later) :], rel=1e-10)


def test_a_lagged_variable_forecasts_before_its_last_value_is_out(workdir):
    MACRO[:"2012-07"].to_csv("macro.csv", index_label="date")
    returns = DATA[["r"]][:"2012-08-31"]
    found = midas(returns, archcli.forecast, with_="macro.csv", midas="x(-1)", horizon=1)
    expected = plain(returns.r, MACRO.shift())[1][-1] * tau_of(MACRO.shift(), pd.Period("2012-09"))
    assert found.to_frame()["variance"].item() == pytest.approx(expected)
    assert not any("joined by date" in note for note in found.notes)
    with pytest.raises(InputError, match="step 1 needs 'x'"):
        midas(returns, archcli.forecast, with_="macro.csv", horizon=1)


def test_a_period_that_starts_late_gives_no_sum():
    p, squares = P | {"theta": 0.01}, (DATA.r**2).groupby(DAYS.to_period("M")).sum()
    result = midas(DATA["2010-01-26":], values=p, midas=None)
    check(result, DATA.r["2010-06":], squares, p=p)
    assert any("gives no sum" in note for note in result.notes)


def test_a_period_that_lacks_most_of_its_measures_gives_no_sum():
    p, months, rv = P | {"theta": 0.01}, DAYS.to_period("M"), 0.5 + DATA.r**2
    gaps = ((months == "2011-05") & (DAYS.day > 3)) | (DAYS == "2011-08-10")
    data = DATA.assign(realized=rv.mask(gaps))
    sums, result = data.realized.groupby(months).sum(), midas(data, values=p, midas=None)
    check(result, DATA.r["2010-05":], sums.mask(sums.index == "2011-05").ffill(), p=p)
    assert any("no value in 21 rows" in note for note in result.notes)
    with pytest.raises(InputError, match="no value in 21 rows"):
        midas(data, values=p, midas=None, missing="error")


@pytest.mark.parametrize("are_absent", [False, True])
def test_a_sum_of_few_returns_is_flagged(are_absent):
    p, months = P | {"theta": 0.01}, DAYS.to_period("M")
    data = DATA.assign(r=DATA.r.mask((months == "2011-05") & (DAYS.day > 3)))
    result = midas(data.dropna() if are_absent else data, values=p, midas=None)
    check(result, data.r["2010-05":].dropna(), (data.r**2).groupby(months).sum(), p=p)
    assert any("usual rows in 1 period (month), the first by 2011-05-02" in note for note in result.notes)
    assert not any("usual rows" in note for note in midas(values=p, midas=None).notes)


def test_a_period_without_rows_is_no_lag():
    data, slow = DATA.drop(DATA["2011-03":"2011-04"].index), MACRO.drop(MONTHS[20:22])
    tau = pd.Series(midas(data).series["tau"], data["2010-05":].index)
    assert tau["2011-05-02"] == pytest.approx(tau_of(slow, pd.Period("2011-03")))


def test_specs_that_differ_in_their_second_files(workdir):
    MACRO.to_csv("macro.csv", index_label="date")
    variance = {"family": "garch-midas", "midas": "x", "lags": LAGS}
    specs = [{"variance": {"family": "gjr"}}, {"data": {"with": ["macro.csv"]}, "variance": variance}]
    with pytest.raises(InputError, match="prepare their data in different ways"):
        archcli.compare(DATA[["r"]], specs)
    with pytest.raises(InputError, match="no column 'rr'"):
        archcli.compare(DATA[["r"]], specs, column="rr")
    design = {"start": "2012-12-20", "refit_every": 50}
    found = archcli.backtest(DATA[["r"]], specs, **design).to_frame()
    pd.testing.assert_frame_equal(
        found, archcli.backtest(DATA[["r"]], specs, with_="macro.csv", **design).to_frame()
    )


def test_only_whole_months_of_a_weekly_file_are_summed(workdir):
    fridays, p = pd.date_range("2009-08-14", "2012-12-31", freq="W-FRI", name="date"), P | {"theta": 0.01}
    weekly = pd.Series(5 + np.cos(np.arange(len(fridays))), fridays, name="realized")
    weekly.to_csv("all.csv")
    weekly["2012-06-15":].to_csv("new.csv")
    model = {"values": p, "midas": None, "with_": "all.csv", "option": {"period": "month"}}
    whole = midas(DATA[["r"]], **model)
    check(whole, DATA.r, weekly.groupby(fridays.to_period("M")).sum(), p=p)
    saved = midas(DATA[["r"]], to="2012-06-14", **model).saved_model()
    later = archcli.fit(DATA[["r"]]["2012-06-15":], saved, with_="new.csv").series["variance"]
    assert later == pytest.approx(whole.series["variance"][-len(later) :], rel=1e-10)
    weekly[-1:].to_csv("one.csv")
    with pytest.raises(InputError, match="has one row"):
        archcli.fit(DATA[["r"]]["2012-06-15":], saved, with_="one.csv")


def test_a_row_with_no_return_tells_the_label_of_step_one():
    data = DATA.assign(name=DAYS.strftime("%b"), r=DATA.r.mask(DAYS > "2012-08-31"))
    g = plain(DATA.r["2010-05":"2012-08"], MACRO)[1][-1]
    for last, month, is_noted in (("2012-08-31", "2012-08", True), ("2012-09-03", "2012-09", False)):
        found = midas(data[:last], archcli.forecast, option={"period": "name"}, horizon=1)
        assert found.to_frame()["variance"].item() == pytest.approx(g * tau_of(MACRO, pd.Period(month)))
        assert any("last row's period" in note for note in found.notes) == is_noted


def test_the_proxy_of_a_backtest_does_not_change_the_model():
    times = DAYS.repeat(2) + pd.to_timedelta(np.tile([10, 15], len(DAYS)), "h")
    halves = pd.DataFrame({"r": np.column_stack([DATA.r - 1, np.ones(len(DAYS))]).ravel()}, times)
    model = {"values": P | {"theta": 0.01}, "midas": None, "start": "2012-12-20"}
    usual, other = (
        midas(DATA[["r"]], archcli.backtest, **model, **proxy).to_frame()["variance"].to_numpy()
        for proxy in ({}, {"proxy": "realized", "intraday": halves})
    )
    assert other == pytest.approx(usual)


def test_a_backtest_sees_no_later_value():
    def forecasts(data):
        design = {"start": "2012-09-20", "to": "2012-10-20", "horizon": 15, "method": "analytic"}
        return midas(data, archcli.backtest, **design)

    changed = DATA.assign(x=DATA.x + 5 * (DAYS >= "2012-09-01"))
    usual, other = (forecasts(data).to_frame() for data in (DATA, changed))
    is_before = (usual["origin"].astype(str) < "2012-09-28").to_numpy()  # whose step 1 is in September
    assert ((usual["variance"] == other["variance"]).to_numpy() == is_before).all() and not is_before.all()
    assert any("flatters" in note for note in forecasts(DATA).notes)


@pytest.mark.parametrize("slow, p", [("x", P), (None, P | {"theta": 0.01})])
def test_a_saved_model_needs_only_the_new_rows(slow, p):
    whole, saved = midas(values=p, midas=slow), midas(values=p, midas=slow, to="2012-06-14")
    for first in ("2012-06-15", "2012-04-01"):
        later = archcli.fit(DATA[first:], yaml.safe_load(yaml.safe_dump(saved.saved_model())))
        assert later.series["variance"] == pytest.approx(whole.series["variance"][saved.nobs :], rel=1e-10)


def test_a_period_without_a_value_takes_the_one_before():
    result = midas(DATA.assign(x=DATA.x.where(DAYS.to_period("M") != "2011-05")))
    check(result, DATA.r["2010-05":], MACRO.where(MONTHS != "2011-05").ffill())
    assert any("no value in 1 period" in note for note in result.notes)


def test_the_weights_mean_little_without_an_effect():
    result = midas(values={})  # the returns are plain GARCH
    assert any("theta is within two standard errors of 0" in note for note in result.notes)


def test_bad_input(refused):
    DATA.assign(one=1.0, daily=np.arange(len(DAYS)) % 7).to_csv("data.csv")
    fit = "fit data.csv -c r -f garch-midas"
    refused(f"{fit} --midas x", "36 earlier periods", "there are 36")
    refused(f"{fit} --midas x --option lags=30", "the sample has 6", "needs 10")
    refused(f"{fit} --midas 'log(x)' --option lags=4", "undefined in")
    refused(f"{fit} --midas daily", "moves within weeks", "period=month")
    refused(f"{fit} --midas one --option period=month --option lags=4", "'one'")
    refused(f"{fit} --midas x --option period=fortnight", "'fortnight' is no column")
    refused(f"{fit} --midas x --option lags=4 --variance-x monday", "multiplicative")
    values = " ".join(f"--set {name}={value}" for name, value in P.items())
    refused(f"montecarlo -f garch-midas {values}", "does not move", "--future")
