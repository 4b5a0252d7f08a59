"""Prepared data in forecasts, saved models and the commands that fit many times."""

import shutil

import numpy as np
import pandas as pd
import pytest

import archcli
from archcli import InputError
from tests.preparing.frames import daily, dlog, notes_of
from tests.preparing.test_rows import PANEL, by_period

D = daily()
GARCH = {"mu": 0.0, "omega": 0.1, "alpha1": 0.1, "beta1": 0.8}


def ahead(data, expression, horizon, **options):
    """With a coefficient of one, the forecast of the mean is the regressor."""
    held = GARCH | {"mean_x": 1.0}
    found = archcli.forecast(data, column="r", mean_x=f"x={expression}", set=held, horizon=horizon, **options)
    return found.to_frame()["mean"].tolist()


def test_dates_and_lags_are_worked_out():
    past = D[:"2022-03-02"]  # a Wednesday
    assert ahead(past, "@during(2022-03-04, 2022-03-07) + 10*@on(2021-06-16, 2022-03-08)", 5) == [
        0,
        1,
        1,
        10,
        0,
    ]
    assert ahead(past, "@trend + @weekday/10", 3) == pytest.approx(len(past) + np.array([0.4, 1.5, 2.1]))
    assert ahead(past, "@trend(-2)*1", 2) == [len(past) - 2, len(past) - 1]
    assert ahead(past, "d(rate(-2))", 2) == pytest.approx(past.rate.diff()[-2:].tolist())
    assert ahead(past, "abs(r(-1))", 1) == pytest.approx([abs(past.r.iloc[-1])])


def test_the_rest_is_asked_for_by_its_columns():
    with pytest.raises(
        InputError, match="'rate\\(-1\\)' in 'x' are needed for steps 2 to 3.*2 rows in a column 'rate'"
    ):
        ahead(D, "log(rate(-1))", 3)
    last = D.rate.iloc[-1]
    assert ahead(D, "d(rate)", 2, future={"rate": [4.0, 4.5]}) == pytest.approx([4 - last, 0.5])
    assert ahead(D, "d(rate)", 2, future={"x": [4.0, 4.5]}) == [4, 4.5]
    with pytest.raises(InputError, match="no number at step 2"):
        ahead(D, "log(rate)", 2, future={"rate": [4.0, -1.0]})


def test_a_column_under_another_name_is_asked_for_by_its_own():
    held = GARCH | {"mean_fear=rate": 1.0}
    found = archcli.forecast(D, column="r", mean_x="fear=rate", set=held, horizon=1, future={"rate": [4.0]})
    assert found.to_frame()["mean"].tolist() == [4]


def test_a_forecast_does_not_read_the_series_own_later_rows():
    with pytest.raises(InputError, match="steps 2 to 3.*--mean-equation"):
        ahead(D, "abs(r(-1))", 3, to="2022-01-31")


def test_the_first_step_is_the_week_after_an_incomplete_one():
    found = archcli.forecast(D.close[:"2022-03-07"], frequency="weekly", set=GARCH, horizon=1)  # a Monday
    assert found.to_frame()["date"].tolist() == ["2022-03-18"]


def test_a_simulation_has_its_dummies():
    options = {"mean_x": "x=@after(2024-01-04)*@trend", "start": "2024-01-02", "shocks": np.zeros(4)}
    found = archcli.simulate(set=GARCH | {"mean_x": 1.0}, **options).to_frame()
    assert found["return"].tolist() == [0, 0, 2, 3]


MODEL = {
    "column": "excess=100*dlog(close) - rf",
    "mean_x": ["d(rate(-1), 2)", "@trend/100", "abs(excess(-1))", "@after(2022)(-1)*rate(-1)"],
}


@pytest.mark.parametrize("first", [0, 100, 295, 299, 300])
def test_a_saved_model_goes_on_from_any_later_file(first):
    saved = archcli.fit(D[:300], **MODEL).saved_model()
    whole = archcli.fit(D, saved)
    later = archcli.fit(D[first:], saved)
    assert later.fit.sample.x[-20:] == pytest.approx(whole.fit.sample.x[-20:])
    assert later.conditional_volatility[-20:].to_numpy() == pytest.approx(
        whole.conditional_volatility[-20:].to_numpy()
    )
    wanted = archcli.forecast(D, saved, horizon=1).to_frame()["mean"]
    assert archcli.forecast(spec=later.saved_model(), horizon=1).to_frame()["mean"][0] == pytest.approx(
        wanted[0]
    )


def test_one_new_row_a_day_is_enough():
    saved = start = archcli.fit(D[:300], **MODEL).saved_model()
    for row in range(300, 305):
        saved = archcli.fit(D[row : row + 1], saved).saved_model()
    wanted, found = (
        archcli.forecast(*each, horizon=1).to_frame() for each in ((D[:305], start), (None, saved))
    )
    assert found[["mean", "variance"]].to_numpy() == pytest.approx(wanted[["mean", "variance"]].to_numpy())


def test_a_trend_that_cannot_be_counted_on_is_refused():
    with pytest.raises(InputError, match="@trend counts the rows"):
        archcli.fit(D[200:], archcli.fit(D[:150], column="r", mean_x="@trend"))


def test_a_saved_model_remembers_how_its_data_were_prepared(cli, workdir, monkeypatch):
    (workdir / "a").mkdir()
    PANEL[["ticker", "close"]].to_csv("a/panel.csv")
    D[["rf"]].to_csv("a/rates.csv")
    options = """--where 'ticker == "AAA"' --with a/rates.csv --frequency weekly -c 'dlog(close)*100 - rf'"""
    first = cli(f"fit a/panel.csv {options} --save a/model.yaml --format json").json()
    assert first["nobs"] == len(by_period(D, "W", "last")) - 1
    assert "rf: sum" in (workdir / "a/model.yaml").read_text()
    shutil.move("a", "b")
    monkeypatch.chdir("b")
    assert cli("fit panel.csv -s model.yaml --format json").json()["loglik"] == pytest.approx(first["loglik"])


def test_later_weeks_follow_on_but_the_rest_of_a_week_does_not():
    saved = archcli.fit(D.close[:"2022-03-04"], frequency="weekly").saved_model()
    wanted = archcli.fit(D.close[:"2022-03-11"], saved).conditional_volatility.iloc[-1]
    assert archcli.fit(
        D.close["2022-03-07":"2022-03-11"], saved
    ).conditional_volatility.tolist() == pytest.approx([wanted])
    with pytest.raises(InputError, match="inside a week that these rows complete"):
        archcli.fit(D.close["2022-03-03":], archcli.fit(D.close[:"2022-03-02"], frequency="weekly"))


def test_a_saved_column_whose_name_has_an_equals_sign_keeps_it():
    spec = {"mean": {"regressors": ["zone=a-b"]}, "parameters": GARCH | {"mean_zone=a-b": 2.0}}
    assert archcli.fit(D.assign(**{"zone=a-b": D.rate}), spec, column="r").params["mean_zone=a-b"] == 2


LONG = daily(1300)
PREPARED = {"column": "excess=100*dlog(close) - rf", "frequency": "weekly", "with_": LONG[["rf", "rate"]]}
WEEKLY = pd.DataFrame(
    {
        "excess": dlog(by_period(LONG, "W", "last").close) - by_period(LONG, "W", "sum").rf,
        "x": np.log(by_period(LONG, "W", "last").rate),
    }
)


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("fit", {}),
        ("test_arch", {}),
        ("forecast", {"horizon": 1, "origin": "2024-06-30"}),
        ("diagnose", {"add": "mean-x=@after(2024)"}),
        ("compare", {"family": "garch,gjr", "dist": "normal"}),
        ("backtest", {"start": "2025", "refit_every": 30}),
        ("properties", {}),
    ],
)
def test_every_command_gives_what_it_does_on_a_prepared_file(command, options):
    call = getattr(archcli, command)
    found = (
        call(LONG.close, **PREPARED, mean_x="x_lag1=log(rate(-1))", **options)
        .to_frame()
        .select_dtypes("number")
    )
    wanted = call(WEEKLY, column="excess", mean_x="x(-1)", **options).to_frame().select_dtypes("number")
    assert wanted.size and found.to_numpy(float) == pytest.approx(
        wanted.to_numpy(float), rel=1e-4, abs=1e-6, nan_ok=True
    )


def test_a_backtest_refuses_an_expression_that_looks_past_its_origin():
    with pytest.raises(InputError, match="values of 'rate' from after its origin"):
        archcli.backtest(D, column="r", mean_x="d(rate)")


def test_specs_that_prepare_differently_are_not_backtested_as_one():
    specs = [{"data": {"frequency": "weekly"}}, {"data": {"frequency": "monthly"}}]
    with pytest.raises(InputError, match="prepare their data in different ways"):
        archcli.backtest(LONG.close, specs)


def test_many_series_are_each_prepared():
    options = {
        "frequency": "weekly",
        "with_": D.rate.rename("fear"),
        "mean_x": "log(fear)",
        "column": "d(close)",
    }
    found = archcli.fit(PANEL, by="ticker", where='ticker != "BRK.B"', **options).to_frame()
    alone = [archcli.fit(PANEL, where=f'ticker == "{name}"', **options).loglik for name in ("AAA", "CC C")]
    assert found["loglik"].tolist() == pytest.approx(alone)
    wide = PANEL.pivot(columns="ticker", values="close")[["AAA", "CC C"]]
    found = archcli.fit(wide, all_columns=True, **options | {"column": None, "transform": "diff"}).to_frame()
    assert found["loglik"].tolist() == pytest.approx(alone)
    found = archcli.fit(wide, all_columns=True, **options | {"column": ["d(AAA)", 'd("CC C")']}).to_frame()
    assert found["loglik"].tolist() == pytest.approx(alone)


def test_a_note_names_the_exchange_whose_holidays_the_gaps_match(cli):
    cli("fit sample_data/sp500.csv --save model.yaml")
    for line in ("forecast sample_data/sp500.csv", "forecast -s model.yaml"):
        assert "Add --calendar NYSE to pass over 2019-01-01" in cli(line).err
        assert "--calendar" not in cli(f"{line} --calendar weekdays").err
    assert "--calendar" not in notes_of(archcli.forecast(D.r))


def test_the_exchange_need_not_be_new_york():
    # The weekdays of 2019 on which Shanghai was closed.
    closed = [
        "02-04",
        "02-05",
        "02-06",
        "02-07",
        "02-08",
        "04-05",
        "05-01",
        "05-02",
        "05-03",
        "06-07",
        "09-13",
    ]
    dates = pd.bdate_range("2019-01-02", "2019-09-30").drop(pd.to_datetime([f"2019-{day}" for day in closed]))
    found = archcli.forecast(D.r[: len(dates)].set_axis(dates), set=GARCH)
    assert "Add --calendar SSE to pass over 2019-10-01, 2019-10-02" in notes_of(found)


@pytest.mark.parametrize(("code", "frequency"), [("W", None), ("M", None), ("W", "weekly")])
def test_one_new_period_takes_all_its_days_from_a_faster_file(code, frequency):
    bars = by_period(LONG, code, "last").close[:-1]
    prices = LONG.close[: bars.index[-1]] if frequency else bars
    coin = (
        daily(2000, 3).r.set_axis(pd.date_range("2021-02-01", periods=2000)).rename("coin")
    )  # with weekends
    options = {"with_": coin, "mean_x": "coin", "frequency": frequency}
    saved = archcli.fit(prices[: bars.index[-2]], **options)
    later = archcli.fit(prices[prices.index > bars.index[-2]], saved, with_=coin)
    wanted = coin[(coin.index > bars.index[-2]) & (coin.index <= bars.index[-1])].sum()
    assert later.fit.sample.x[:, 0] == pytest.approx([wanted])


def test_a_future_column_is_the_term_though_the_regressor_has_its_name():
    held = GARCH | {"mean_rate": 1.0}
    found = archcli.forecast(
        D, column="r", mean_x="rate=log(rate)", set=held, horizon=1, future={"rate": [4.0]}
    )
    assert found.to_frame()["mean"].tolist() == pytest.approx([np.log(4)])


@pytest.mark.parametrize("text", ["rate^2", "log(rate)", "@on(2021-06-16, 2021-11-03)", "rate>=3"])
def test_a_wald_test_takes_an_expressions_coefficient_as_one_name(text):
    hypotheses = ["c(3) = 0", f"mean_{text} = 0"]
    fit = archcli.fit(D, column="r", mean_x=["rate", text], wald=hypotheses).to_dict()
    z = fit["parameters"][f"mean_{text}"]["estimate"] / fit["parameters"][f"mean_{text}"]["std_error"]
    assert [each["statistic"] for each in fit["tests"] if each["name"] == "wald-t"] == pytest.approx(
        [z, z], rel=1e-5
    )


def test_a_group_has_one_series():
    with pytest.raises(InputError, match="one series of each group"):
        archcli.describe(PANEL, by="ticker", column=["r", "rate"])


def test_an_empty_cell_that_the_expression_fills_is_known_ahead(tmp_path):
    data = D.assign(div=D.rate.where(np.arange(len(D)) % 3 == (len(D) - 1) % 3))
    assert ahead(data, "@nan(div(-2), 7)", 2) == pytest.approx([7, D.rate.iloc[-1]])
    assert ahead(data, "(div <> NA)", 3, future={"div": [np.nan, 0.5, np.nan]}) == [0, 1, 0]
    with pytest.raises(InputError, match="needed for step 3"):
        ahead(data, "@nan(div(-2), 7)", 3)
    options = {"column": "s=r + @nan(div(-1), 0)", "mean_x": "@nan(div(-2), 7)"}
    archcli.fit(data[:-1], **options).save(path := tmp_path / "model.yaml")
    later = archcli.fit(data[-1:], path).fit.sample
    assert (later.y.tolist(), later.x[:, 0].tolist()) == ([D.r.iloc[-1]], [7])
