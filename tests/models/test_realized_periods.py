"""A week's or a month's realised variance, from daily rows."""

import numpy as np
import pandas as pd
import pytest

import archcli
from archcli.errors import InputError
from tests.conftest import ROOT

PRICES = pd.read_csv(ROOT / "sample_data/sp500.csv", index_col="date", parse_dates=True)[["close"]]
RETURNS = (100 * np.log(PRICES).diff()).rename(columns={"close": "ret"})
GARCH = {"mu": 0.0, "omega": 1.0, "alpha1": 0.1, "beta1": 0.8}
CODES = {"daily": "D", "weekly": "W", "monthly": "M", "quarterly": "Q"}
HAR = {"family": "har", "option": {"lags": [1, 3, 12]}}
MODELS = {
    "har": HAR,
    "har of returns": HAR | {"column": "close"},
    "realized-garch": {"family": "realized-garch"},
    "regressor": {"variance_x": "realized(-1)"},
}


def by_hand(frequency, prices=PRICES):
    rows, returns = {}, 100 * np.log(prices.close).diff()
    for _, period in returns.groupby(prices.index.to_period(CODES[frequency])):
        r, last = period.to_numpy(), period.index[-1]
        rows[last.normalize()] = prices.close[last], r @ r, r @ r + 2 * r[1:] @ r[:-1], len(r) / 3 * sum(r**4)
    return pd.DataFrame(rows.values(), list(rows), ["close", "rv", "fss", "rq"])


MONTHS, WEEKS = by_hand("monthly"), by_hand("weekly")


def judged(data=PRICES, frequency="monthly", proxy="realized", **options):
    result = archcli.backtest(data, frequency=frequency, proxy=proxy, set=GARCH, start="2015", **options)
    return result.to_frame()["proxy"].to_numpy(), " ".join(result.notes)


@pytest.mark.parametrize("frequency", ["weekly", "monthly", "quarterly"])
@pytest.mark.parametrize(("proxy", "column"), [("realized", "rv"), ("realised-corrected", "fss")])
def test_the_proxy_is_french_schwert_and_stambaughs(frequency, proxy, column):
    found, notes = judged(frequency=frequency, proxy=proxy)
    assert found == pytest.approx(by_hand(frequency)[column]["2015":].to_numpy())
    assert "far from" not in notes


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (RETURNS, {}),
        (PRICES, {"column": "100*dlog(close)"}),
        (PRICES.set_axis(["p"], axis=1), {"transform": "log-returns"}),
        (PRICES.assign(other=1.0), {"column": "1"}),
        (PRICES.reindex(pd.bdate_range("1999-01-04", "2018-12-31"))[::-1], {}),
        (MONTHS[["rq"]], {"with_": PRICES, "column": "close", "frequency": None}),
    ],
)
def test_any_form_of_the_series_gives_it(data, options):
    assert judged(data, **options)[0] == pytest.approx(MONTHS.rv["2015":].to_numpy())


def test_intraday_rows_give_it_by_day_or_by_week():
    times = pd.bdate_range("2014-01-01", "2015-03-31").repeat(4)
    times += pd.to_timedelta(np.arange(len(times)) % 4 + 10, "h")
    ticks = PRICES[: len(times)].set_axis(times)
    for frequency in (None, "daily", "weekly"):
        expected = by_hand(frequency or "daily", ticks).fss["2015":].to_numpy()
        assert judged(ticks, frequency, "realized-corrected")[0] == pytest.approx(expected)


def test_a_negative_correction_stays_in_a_proxy_and_gives_way_in_a_model():
    found, notes = judged(frequency="weekly", proxy="realized-corrected")
    assert found.min() < 0 and f"negative in {(WEEKS.fss <= 0).sum()} weeks" in notes
    built = archcli.fit(PRICES, frequency="weekly", realized="realized-corrected", **HAR)
    given = archcli.fit(WEEKS.assign(own=WEEKS.fss.mask(WEEKS.fss <= 0, WEEKS.rv)), realized="own", **HAR)
    assert built.loglik == pytest.approx(given.loglik)
    assert any("plain sum of squares" in note for note in built.notes)


@pytest.mark.parametrize("name", MODELS)
def test_a_model_takes_it_as_it_would_a_column(name):
    built = archcli.fit(PRICES, frequency="monthly", **MODELS[name])
    given = archcli.fit(MONTHS.rename(columns={"rv": "realized"}), **MODELS[name])
    assert (built.nobs, built.loglik) == (given.nobs, pytest.approx(given.loglik))


@pytest.mark.parametrize(
    ("frequency", "spans"), [("weekly", (1, 4, 13)), ("monthly", (1, 3, 12)), ("quarterly", (1, 4))]
)
def test_hars_spans_suit_the_period(frequency, spans):
    v = by_hand(frequency).rv
    rows = pd.concat([v, *(v.rolling(n).mean().shift() for n in spans)], axis=1).dropna().to_numpy()
    slopes = np.linalg.lstsq(np.column_stack([np.ones(len(rows)), rows[:, 1:]]), rows[:, 0])[0]
    fit = archcli.fit(PRICES, frequency=frequency, family="har")
    assert [fit.parameters[name] for name in ("omega", *(f"har{n}" for n in spans))] == pytest.approx(slopes)
    assert archcli.fit(PRICES, fit.saved_model()).loglik == pytest.approx(fit.loglik)


def test_a_given_measure_keeps_the_spans_of_days():
    fit = archcli.fit(RETURNS.assign(realized=RETURNS.ret**2), frequency="monthly", family="har")
    assert "har22" in fit.parameters


def test_harq_takes_the_quarticity():
    built = archcli.fit(PRICES, frequency="monthly", quarticity="quarticity", **HAR)
    assert built.loglik == pytest.approx(archcli.fit(MONTHS, realized="rv", quarticity="rq", **HAR).loglik)


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("since", ["1999", "2018-07-15", "2018-10-01"])
def test_a_saved_model_goes_on_with_new_days(name, since):
    fit = archcli.fit(PRICES[:"2018-09"], frequency="monthly", **MODELS[name])
    whole = archcli.fit(MONTHS.rename(columns={"rv": "realized"}), set=dict(fit.parameters), **MODELS[name])
    later = archcli.fit(PRICES[since:], fit.saved_model())
    assert later.series["variance"][-3:] == pytest.approx(whole.series["variance"][-3:])


def test_a_built_column_is_not_taken_for_the_series():
    returns = RETURNS.set_axis(["x"], axis=1)
    fit = archcli.fit(returns, frequency="monthly", **MODELS["regressor"])
    assert archcli.fit(returns, fit.saved_model()).loglik == pytest.approx(fit.loglik)


def test_a_saved_price_does_not_span_a_lacking_month():
    saved = archcli.fit(PRICES[:"2018-08"], frequency="monthly", **HAR).saved_model()
    later = archcli.fit(PRICES["2018-10":], saved)
    assert later.fit.sample.first_stamp == "2018-11-30" and any("gap" in note for note in later.notes)


def test_an_expressions_first_month_lacks_a_return_and_so_has_none():
    fit = archcli.fit(PRICES, frequency="monthly", column="r=100*dlog(close)", family="realized-garch")
    table = fit.fit.sample.background.table
    assert table.numbers(table.find("realized")) == pytest.approx(MONTHS.rv.to_numpy(), nan_ok=True)


def test_a_backtest_does_not_look_ahead():
    def forecasts(prices):
        result = archcli.backtest(prices, frequency="monthly", family="har,realized-garch", start="2018-09")
        return result.to_frame().pivot(index="date", columns="model", values="variance")

    changed = PRICES.copy()
    changed.loc["2018-11-01"] *= 1.05  # the month's first day, and not its close
    before, after = forecasts(PRICES), forecasts(changed)
    pd.testing.assert_frame_equal(before[:-1], after[:-1])
    assert (after.iloc[-1] > 1.05 * before.iloc[-1]).all()


def test_doubtful_periods_are_named():
    assert "last week, 2018-12-31, has 1 of the usual 5" in judged(frequency="weekly")[1]
    assert "usual 5" not in judged(frequency="weekly", to="2018-12-28")[1]
    assert "1 month (2001-09-28)" in judged(RETURNS)[1]
    assert "far from the sum" in judged(convert={"close": "mean"})[1]
    assert "far from the sum" not in judged(transform="simple-returns")[1]


def test_a_column_of_that_name_is_still_summed():
    assert judged(PRICES.assign(realized=1.0))[0][0] == 20  # the trading days of January 2015


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"family": "har"}, "--frequency weekly or monthly"),
        ({"frequency": "monthly", "variance_x": "realised"}, r"Use realised\(-1\)"),
        ({"frequency": "monthly", "variance_x": "realized_corrected"}, "very day"),
        ({"frequency": "monthly", "with_": MONTHS[["rq"]], "column": "close/rq", **HAR}, "one file"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(InputError, match=words):
        archcli.fit(PRICES, **options)


def test_a_forecast_says_when_it_uses_later_values_of_a_lagged_measure(cli):
    line = "forecast sample_data/sp500.csv --frequency monthly --variance-x 'realized(-1)' --to 2008-08"
    assert "after the origin" in cli(f"{line} --horizon 4").err
    assert "after the origin" not in cli(f"{line} --horizon 1").err


@pytest.mark.parametrize("frequency", ["weekly", "monthly"])
def test_lost_periods_get_a_note(cli, frequency):
    prices = pd.read_csv("sample_data/sp500.csv")
    prices[~prices.date.str.startswith("2010-03")].to_csv("gap.csv", index=False)
    assert "no observation between 2010-02" in cli(f"fit gap.csv --frequency {frequency} -f har").err
    assert "no observation" not in cli(f"fit sample_data/sp500.csv --frequency {frequency} -f har").err
