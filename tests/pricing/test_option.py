"""`archcli option`, against closed forms and simulations that are written out here."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import archcli
from archcli.forecasting.origin import after_fit
from archcli.forecasting.request import Request
from archcli.forecasting.risk_neutral import Returns, RiskNeutralScenarios
from tests.pricing.formulas import black_scholes, heston_nandi_call
from tests.samples import ROOT

DAILY = {"returns": "percent", "periods_per_year": 252}
GARCH = {"mu": 0.05, "omega": 0.1, "alpha1": 0.15, "beta1": 0.8}
GIVEN = "option --returns percent --periods-per-year 252 --paths 500 "
GIVEN += " ".join(f"--set {name}={value}" for name, value in GARCH.items())
SP500 = ROOT / "sample_data/sp500.csv"
PAST = np.random.default_rng(5).standard_normal(300)  # long enough for a filter to forget its start


def errors_from(expected, report, column="call"):
    """In standard errors."""
    return abs(report.columns[column] - expected) / report.columns["std_error"]


def has_note(report, words):
    return any(words in note for note in report.notes)


@pytest.mark.parametrize("unit, scale", [("percent", 100), ("fraction", 1)])
def test_under_a_constant_variance_the_two_prices_agree(unit, scale):
    strikes, given = np.array([30, 40, 42, 55]), {"mu": 0.01 * scale, "omega": (0.2 * scale) ** 2 / 12}
    terms = {"spot": 42, "strike": strikes, "horizon": 6, "periods_per_year": 12, "rate": 10, "dividend": 3}
    found = archcli.option(family="constant", set=given, returns=unit, **terms)
    for kind, sign in (("call", 1), ("put", -1)):
        expected = black_scholes(42, strikes, 0.5, 0.1, 0.2, 0.03, sign)
        assert found.columns[f"black_scholes_{kind}"] == pytest.approx(expected, rel=1e-10)
        assert errors_from(expected, found, kind).max() < 3
    assert (
        abs(found.columns["implied_volatility"] - 20) < 3 * found.columns["implied_volatility_error"]
    ).all()
    assert found.to_dict()["martingale_correction"] == pytest.approx(1, abs=0.002)


def test_simple_returns_over_one_step_give_bacheliers_price():
    strikes, model = np.array([80, 100, 130]), {"family": "constant", "set": {"mu": 3, "omega": 400}}
    terms = {"strike": strikes, "horizon": 1, "periods_per_year": 1, "rate": 5}
    found = archcli.option(returns="simple-percent", **model, **terms)
    d = (100 * np.exp(0.05) - strikes) / 20
    assert errors_from(np.exp(-0.05) * 20 * (d * stats.norm.cdf(d) + stats.norm.pdf(d)), found).max() < 3
    assert found.to_dict()["martingale_correction"] == pytest.approx(1, abs=0.003)


def test_t_errors_over_one_step():
    strikes, errors = [94, 100, 104], stats.t(5, scale=0.02 * np.sqrt(3 / 5))
    model = {"family": "constant", "dist": "t", "set": {"mu": 0, "omega": 4, "nu": 5}}
    found = archcli.option(strike=strikes, horizon=1, **model, **DAILY)

    def mean_of_put(strike):
        return integrate.quad(
            lambda y: (strike - 100 * np.exp(y - 2e-4)) * errors.pdf(y), -1, np.log(strike / 100) + 2e-4
        )[0]

    assert errors_from(list(map(mean_of_put, strikes)), found, "put").max() < 3
    assert has_note(found, "no finite mean") and not has_note(found, "extreme paths")


def test_duans_garch():
    """His own form of it, in fractions, with a price of risk that is large enough to matter."""
    omega, alpha, beta, risk, r, strikes = 1e-5, 0.15, 0.7, 0.5, 0.05 / 252, np.array([92, 100, 108])
    h = 1e-4
    for y in PAST / 100:
        h = omega + alpha * (y - r - risk * np.sqrt(h) + h / 2) ** 2 + beta * h
    rng, logs = np.random.default_rng(1), 0
    for _ in range(30):
        shock = np.sqrt(h) * rng.standard_normal(200_000)
        logs, h = logs + r - h / 2 + shock, omega + alpha * (shock - risk * np.sqrt(h)) ** 2 + beta * h
    puts = np.exp(-30 * r) * np.maximum(strikes[:, None] - 100 * np.exp(logs), 0)
    found = archcli.option(
        PAST / 100,
        mean_equation="y = c + k*s - h/2",
        set={"c": r, "k": risk, "omega": omega, "alpha1": alpha, "beta1": beta},
        returns="fraction",
        periods_per_year=252,
        rate=5,
        horizon=30,
        strike=strikes,
    )
    error = np.hypot(found.columns["std_error"], puts.std(axis=1) / np.sqrt(200_000))
    assert (abs(found.columns["put"] - puts.mean(axis=1)) < 3 * error).all()


def test_heston_and_nandis_closed_form():
    w, a, b, g, premium, r, strikes = 2e-6, 6e-6, 0.7, 150.0, 20.0, 0.04 / 252, [88, 95, 100, 106]
    h = 1e-4
    for y in PAST / 100:
        h = w + b * h + a * ((y - r - premium * h) / np.sqrt(h) - g * np.sqrt(h)) ** 2
    found = archcli.option(
        PAST / 100,
        equation="h = w + b*h(-1) + a*(z(-1) - g*s(-1))^2",
        in_mean="variance",
        set={"mu": r, "in_mean": premium, "w": w, "a": a, "b": b, "g": g},
        returns="fraction",
        periods_per_year=252,
        rate=4,
        horizon=40,
        strike=strikes,
    )
    expected = [heston_nandi_call(100, k, 40, r, h, w, a, b, g + premium + 0.5) for k in strikes]
    assert errors_from(expected, found).max() < 3


def risk_neutral_days(**model):
    """With `PAST` before each path of returns. 25 steps take several pieces."""
    origin = after_fit(archcli.fit(PAST, **model).fit)
    days = list(
        RiskNeutralScenarios(origin, np.empty((25, 0)), Request(paths=50), Returns(100, True), 1e-4).days()
    )
    returns, variances, means = (np.hstack([each[i] for each in days]) for i in range(3))
    assert means == pytest.approx(0.01 - variances / 200)
    return np.hstack([np.tile(PAST, (50, 1)), returns]), variances


def test_the_variance_is_that_which_the_model_would_filter_from_the_path():
    given = GARCH | {"gamma1": 0.05, "ar1": 0.4, "ma1": -0.2, "in_mean": 0.1}
    returns, variances = risk_neutral_days(family="gjr", ar=1, ma=1, in_mean="std", set=given)
    h, u, e = [np.ones(50)], 0, 0
    for y in returns.T:
        u, before = y - 0.05 - 0.1 * np.sqrt(h[-1]), u
        e = u - 0.4 * before + 0.2 * e
        h.append(0.1 + (0.15 + 0.05 * (e < 0)) * e**2 + 0.8 * h[-1])
    assert variances == pytest.approx(np.transpose(h[300:-1]), rel=1e-9)


def test_with_hidden_regimes_it_is_that_of_one_of_them():
    given = {"mu": 0.3, "p12": 0.3, "p21": 0.4, "omega_1": 0.1, "omega_2": 2}
    given |= {f"{name}_{k}": value for k in (1, 2) for name, value in (("alpha1", 0.2), ("beta1", 0.6))}
    returns, variances = risk_neutral_days(family="ms-garch", set=given)
    h = [np.ones((2, 50))]
    for y in returns.T:
        h.append([[0.1], [2]] + 0.2 * (y - 0.3) ** 2 + 0.6 * h[-1])
    is_it = np.isclose(np.transpose(h[300:-1], (1, 2, 0)), variances, rtol=1e-9)
    assert is_it.any(axis=0).all() and is_it[1].mean() == pytest.approx(3 / 7, abs=0.06)


def test_the_standard_errors_are_the_spread_over_seeds():
    terms = {"strike": [95, 100, 104], "horizon": 5, "paths": 2000, **DAILY}
    runs = [archcli.option(set=GARCH, seed=seed, **terms).columns for seed in range(150)]
    for value, error in (("call", "std_error"), ("implied_volatility", "implied_volatility_error")):
        spread = np.std([run[value] for run in runs], axis=0)
        assert np.mean([run[error] for run in runs], axis=0) == pytest.approx(spread, rel=0.17)


def test_parity_and_the_skew_of_an_asymmetric_model():
    given = {"mu": 0, "omega": 0.05, "alpha1": 0.0, "gamma1": 0.2, "beta1": 0.85, "nu": 8}
    terms = {"rate": 5, "dividend": 2, "horizon": 63, "paths": 10_000, "strike": [0.001, 90, 100, 110]}
    rows = archcli.option(family="gjr", dist="t", set=given, **terms, **DAILY).to_frame()
    forward = 100 * np.exp(-0.02 / 4) - rows["strike"] * np.exp(-0.05 / 4)
    assert (rows["call"] - rows["put"]).to_numpy() == pytest.approx(forward, abs=1e-12)
    rows = rows[1:]
    assert (np.diff(rows["implied_volatility"]) < -1).all()
    again = black_scholes(100, rows["strike"], 0.25, 0.05, rows["implied_volatility"] / 100, 0.02)
    assert again.to_numpy() == pytest.approx(rows["call"], rel=1e-9)


def test_the_correction_leaves_no_jump_at_the_forward_price():
    calls = archcli.option(set=GARCH, strike=[99.9999, 100.0001], paths=200, **DAILY).columns["call"]
    assert 0 < calls[0] - calls[1] < 0.0002


def test_black_and_scholes_take_the_expected_average_variance():
    found = archcli.option(set=GARCH, presample=6, paths=100, **DAILY).to_dict()
    variances = 2 + 4 * 0.95 ** np.arange(1, 22)
    assert found["black_scholes_volatility"] == pytest.approx(np.sqrt(252 * variances.mean()))


def test_the_same_prices_from_data_in_any_unit_and_from_a_saved_model(workdir):
    closes = pd.read_csv(SP500, index_col=0, parse_dates=True)["close"]["2016":"2018-06-29"]
    terms, fit = {"paths": 500, "rate": 2}, archcli.fit(closes, save="model.yaml")
    expected = archcli.option(closes, **terms).to_dict()
    assert (expected["spot"], expected["periods_per_year"]) == (closes.iloc[-1], 252)
    assert (expected["origin"], expected["expiry"]) == ("2018-06-29", "2018-07-30")
    returns = np.log(closes).diff()[1:].rename("r")
    for found in [
        archcli.option(spec="model.yaml", **terms),
        archcli.option(spec=fit, **terms),
        archcli.option(SP500, from_="2016-01-05", to="2018-06-29", **terms),
        archcli.option(SP500, "model.yaml", origin="2018-06-29", **terms),
        archcli.option(closes, scale=7, **terms),
        archcli.option(returns, returns="fraction", spot=closes.iloc[-1], **terms),
        archcli.option(returns, scale=100, returns="percent", spot=closes.iloc[-1], **terms),
    ]:
        assert found.columns["call"] == pytest.approx([row["call"] for row in expected["options"]], rel=1e-4)


def test_far_strikes_are_flagged(cli):
    found = cli(f"{GIVEN} --strike 20,100,112 --format json").json()
    far, near, _ = found["options"]
    assert (far["call"], far["put"], far["std_error"], far["implied_volatility"]) == (80, 0, None, None)
    assert near["paths_beyond"] > 200
    assert "beyond the strike 20, so the prices there are only lower" in " ".join(found["notes"])
    assert "Fewer than 50 paths end beyond the strike 112," in " ".join(found["notes"])


def test_paths_that_explode_are_flagged_and_overflow_nothing():
    given = {"mu": 0, "omega": 2, "alpha1": 0.3, "beta1": 0.68, "nu": 4}
    found = archcli.option(set=given, dist="t", horizon=100, paths=2000, **DAILY)
    assert np.isfinite(found.columns["put"]).all() and has_note(found, "variance explodes")


def test_a_few_extreme_paths_are_flagged():
    model = {"family": "constant", "dist": "t", "set": {"mu": 0, "omega": 900, "nu": 2.5}}
    assert has_note(archcli.option(horizon=2, **model, **DAILY), "extreme paths")


@pytest.mark.parametrize(
    "line, words",
    [
        (f"{GIVEN} --rate 0.05", "For 5%, use --rate 5"),
        (f"{GIVEN} --returns fraction --horizon 1", "is unusual. Check that unit"),
        ("option fractions.csv --returns percent --periods-per-year 252 --paths 100", "is unusual"),
        (GIVEN, "the spot is 100"),
        (
            f"{GIVEN} -f egarch -d t --set nu=8 --set gamma1=0",
            "From step 2 the expected variance is infinite",
        ),
        ("option sample_data/sp500.csv --returns percent --paths 100", "--returns has no effect"),
    ],
)
def test_notes(cli, line, words):
    np.savetxt("fractions.csv", PAST / 100)
    done = cli(line)
    assert done.code == 0 and words in done.out


@pytest.mark.parametrize(
    "line, words",
    [
        ("option sample_data/dem_gbp.csv", "--returns percent"),
        ("option sample_data/sp500.csv --transform diff", "unit of the returns"),
        ("option sample_data/dem_gbp.csv --returns percent", "--periods-per-year"),
        ("option sample_data/sp500.csv --returns fraction", "made from prices"),
        ("option sample_data/fx.csv -f dcc", "one asset"),
        ("option sample_data/tbill.csv -f starch", "models a level"),
        ("option", "no data"),
        (f"{GIVEN} --returns fraction", "Check the unit"),
        (f"{GIVEN} --strike 100,-5", "--strike must be a positive"),
        (f"{GIVEN} --spot 0", "--spot must be a positive"),
        (f"{GIVEN} --rate 1e9", "too far to discount"),
        (f"{GIVEN} --origin 5", "no data were given"),
        (GIVEN.replace("beta1=0.8", "beta1=0.85"), "--presample NUMBER"),
        (f"{GIVEN} --presample backcast", "--presample NUMBER"),
        (f"{GIVEN} --strike 5 --plot smile.png", "no strike has an implied volatility"),
    ],
)
def test_refusals(refused, line, words):
    refused(line, words)


def test_a_model_with_no_return():
    with pytest.raises(archcli.InputError, match="this model has none"):
        archcli.option({"rv": np.exp(PAST)}, family="har", realized="rv", **DAILY)


def test_one_series_at_a_time():
    with pytest.raises(archcli.InputError, match="takes one series"):
        archcli.option(SP500, all_columns=True)


def test_every_format_and_the_smile(workdir):
    data = pd.DataFrame({"<b>$a$": PAST})
    found = archcli.option(data, set=GARCH, paths=500, strike=[97.5, 100], **DAILY)
    for suffix in ("txt", "json", "csv", "md", "tex", "html", "xlsx", "docx"):
        found.write(f"prices.{suffix}")
    assert "<B>" not in found.render("html") and "97.5" in found.render("latex")
    for rows in (pd.read_csv("prices.csv"), pd.read_excel("prices.xlsx")):
        assert rows["call"].to_numpy() == pytest.approx(found.columns["call"])
    assert found.plot().axes[0].lines[0].get_ydata() == pytest.approx(found.columns["implied_volatility"])
