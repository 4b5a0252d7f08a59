"""Black and Scholes' formula, its inverse, and @impvol."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import archcli
from archcli.black_scholes import European
from tests.pricing.formulas import black_scholes
from tests.samples import ROOT

CALL = "@impvol(call, spot, strike, days/365, rate)"
PUT = "@impvolput(put, spot, strike, days/365, rate, 2)"


@pytest.fixture
def quotes(workdir):
    """Returns, with options at a known volatility in percent, which also drives the next day's variance."""
    rng, n = np.random.default_rng(3), 400
    iv, spot = 20 * np.exp(0.4 * rng.standard_normal(n)), rng.uniform(97, 103, n)
    days, rate = rng.integers(20, 60, n), rng.uniform(1, 6, n)
    terms = spot, 100, days / 365, rate / 100, iv / 100
    frame = pd.DataFrame(
        {
            "r": rng.standard_normal(n) * np.sqrt(0.2 + np.roll(iv, 1) ** 2 / 252),
            "call": black_scholes(*terms),
            "put": black_scholes(*terms, 0.02, -1),
            "spot": spot,
            "strike": 100,
            "days": days,
            "rate": rate,
            "iv": iv,
        },
        pd.bdate_range("2020-01-01", periods=n, name="date"),
    )
    frame.to_csv("quotes.csv")
    return frame


def test_the_example_in_hulls_textbook():
    terms = European(42, 40, 0.5, 10)
    assert [terms.price(20), terms.price(20, True)] == pytest.approx([4.76, 0.81], abs=0.005)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_formula_and_its_inverse(sign):
    strike, years, volatility = np.meshgrid([80, 100, 120], [0.25, 1, 10], [0.15, 0.6, 2])
    prices = black_scholes(100, strike, years, 0.04, volatility, 0.01, sign)
    terms = European(100, strike, years, 4, 1)
    assert terms.price(100 * volatility, sign < 0) == pytest.approx(prices, rel=1e-11)
    assert terms.implied_volatility(prices, sign < 0) == pytest.approx(100 * volatility, rel=1e-10)


@pytest.mark.parametrize("distance", [5, 15, 35])
def test_far_out_of_the_money(distance):
    """The strike is so many standard deviations above the median price."""
    width = 0.02
    strike = 100 * np.exp(distance * width - width**2 / 2)
    area, _ = integrate.quad(
        lambda u: np.expm1(width * u) * np.exp(-distance * u - u * u / 2), 0, 9, epsabs=0
    )
    price, terms = strike * stats.norm.pdf(distance) * area, European(100, strike, 0.01)
    assert terms.price(20) == pytest.approx(price, rel=1e-8, abs=0)
    assert terms.implied_volatility(price) == pytest.approx(20, rel=1e-10)


def test_deep_in_the_money_as_far_as_the_digits_go():
    strikes = np.array([55.0, 10.0])
    found = European(100, strikes, 0.25, 3).implied_volatility(black_scholes(100, strikes, 0.25, 0.03, 0.2))
    assert found[0] == pytest.approx(20, rel=1e-5) and np.isnan(found[1])


@pytest.mark.parametrize(
    "price, terms, is_put",
    [
        *((price, (100, 90, 1), False) for price in (9.9, 10, 100, 101, np.nan)),
        *((price, (100, 90, 1), True) for price in (-1, 0, 90)),
        (14, (100, 90, 1, 5), False),
        (86, (100, 90, 1, 5), True),
        *((5, terms, False) for terms in ((100, 100, 0), (100, 100, -1), (0, 100, 1), (-100, -100, 1))),
    ],
)
def test_no_volatility_gives_a_price_outside_its_bounds(price, terms, is_put):
    assert np.isnan(European(*np.array(terms, float)).implied_volatility(price, is_put))


@pytest.mark.parametrize("expression", [CALL, PUT, CALL.upper()])
def test_as_a_series(quotes, expression):
    fit = archcli.fit(quotes, column=expression, family="constant", no_constant=True)
    assert fit.residuals.to_numpy() == pytest.approx(quotes["iv"].to_numpy(), rel=1e-9)


def test_a_regressor_in_a_fit_a_forecast_and_a_saved_model(quotes):
    model = {"column": "r", "family": "constant"}
    fit = archcli.fit(quotes[:-1], variance_x=f"iv2={CALL}(-1)^2/252", save="model.yaml", **model)
    plain = archcli.fit(quotes[:-1].assign(iv2=quotes["iv"].shift() ** 2 / 252), variance_x="iv2", **model)
    assert fit.parameters == pytest.approx(p := plain.parameters, rel=1e-5)
    ahead = p["omega"] + p["var_iv2"] * quotes["iv"].to_numpy()[-2:] ** 2 / 252
    for found, expected in [
        (fit.forecast(1), ahead[:1]),
        (archcli.forecast(spec="model.yaml", horizon=1), ahead[:1]),
        (archcli.forecast(quotes[-1:], "model.yaml", horizon=1), ahead[1:]),
        (archcli.forecast(spec="model.yaml", horizon=2, future=quotes[-1:], paths=100), ahead),
    ]:
        assert found.columns["variance"] == pytest.approx(expected, rel=1e-5)


def test_the_command_in_the_manual(cli, quotes):
    (line,) = re.findall(r"^\$ archcli (.*)", (ROOT / "docs/options.md").read_text("utf-8"), re.M)
    assert cli(f"{line} --format json").json()["parameters"]["var_iv2"]["z"] > 2


def test_a_backtest_sees_no_later_quote(quotes, refused):
    def variances(frame, x):
        rows = archcli.backtest(frame, column="r", family="constant", variance_x=x, window=390).to_frame()
        return rows["variance"].to_numpy()

    found = variances(quotes, x := f"iv2={CALL}(-1)^2/252")
    assert found == pytest.approx(variances(quotes, "iv2=iv(-1)^2/252"), rel=1e-5)
    quotes.iloc[-3, 1] += 1
    changed = variances(quotes, x)
    assert (changed[:-2] == found[:-2]).all() and changed[-2] > found[-2]
    refused(f"backtest quotes.csv -c r --window 390 --variance-x '{CALL}'", "call")
    refused(f"backtest quotes.csv -c r --window 390 --horizon 2 --variance-x '{CALL}(-1)'", "call")


@pytest.mark.parametrize("flags", [f"-c '{CALL}'", f"-c r --mean-x '{CALL}'", f"-c r --mean-x 'x={CALL}'"])
def test_a_price_outside_its_bounds_is_missing(cli, refused, quotes, flags):
    quotes.loc["2020-03-02", "call"] = 150
    quotes.to_csv("quotes.csv")
    found = cli(f"fit quotes.csv -f constant {flags} --format json").json()
    assert found["nobs"] == len(quotes) - 1
    assert any("2020-03-02" in note and "arbitrage bounds" in note for note in found["notes"])
    refused(f"fit quotes.csv {flags} --missing error", "arbitrage bounds")


@pytest.mark.parametrize("arguments", ["call, spot, strike, days", "call, 1, 2, 3, 4, 5, 6"])
def test_the_wrong_number_of_arguments(refused, quotes, arguments):
    refused(f"fit quotes.csv -c r --variance-x 'x=@impvol({arguments})'", "price, spot, strike, years, rate")
