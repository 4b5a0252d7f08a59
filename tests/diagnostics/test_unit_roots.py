"""Against gretl, R, statsmodels, EViews' printed tables, and regressions written out here."""

import csv
import io
import subprocess
import sys

import numpy as np
import pytest
from statsmodels.tsa.adfvalues import mackinnonp
from statsmodels.tsa.stattools import adfuller

import archcli
from archcli.diagnostics.unit_roots.dickey_fuller import dickey_fuller
from archcli.diagnostics.unit_roots.mackinnon import mackinnon_p_value
from tests.diagnostics.series import DATA, SP500, named

pytestmark = pytest.mark.filterwarnings("ignore:adfuller currently returns:FutureWarning")
TRENDS = {"none": "n", "constant": "c", "linear": "ct"}
POUND = np.loadtxt(DATA / "fx.csv", delimiter=",", skiprows=1, usecols=2)[:600]
ON_POUND = "unit-root sample_data/fx.csv -c bp --to 600"


def walk(seed=0, n=300, ar=0.0):
    steps = np.random.default_rng(seed).standard_normal(n)
    for t in range(2, n):
        steps[t] += ar * steps[t - 2]
    return steps.cumsum()


def run(y, **keywords):
    return archcli.unit_root(y, transform="none", **keywords)


# gretl 2022c on the first 600 rows: `adf 4 bp --nc`, `--c`, `--ct`, with `--gls`, and `kpss 4 bp`.
@pytest.mark.parametrize(
    ("name", "trend", "statistic", "p_value"),
    [
        ("adf", "none", -1.2819511615, 0.184736),
        ("adf", "constant", -0.2762039244, 0.926046),
        ("adf", "linear", -1.8509005896, 0.679757),
        ("dfgls", "constant", 0.2998256367, 0.773023),
        ("dfgls", "linear", -1.0821505636, 0.793460),
        ("kpss", "constant", 9.7234927500, None),
        ("kpss", "linear", 1.7742212473, None),
    ],
)
def test_gretl(name, trend, statistic, p_value):
    (test,) = run(POUND, test=name, trend=trend, lags=4).tests
    assert test.statistic == pytest.approx(statistic, abs=1e-8)
    assert test.p_value_is_bound if p_value is None else test.p_value == pytest.approx(p_value, abs=0.01)


def test_phillips_perron_of_r():
    """PP.test in R 4.2.2, which takes 6 lags here, and approximates the regressor's variance."""
    (test,) = run(POUND, test="pp", trend="linear", lags=6).tests
    assert test.statistic == pytest.approx(-1.86879069331, abs=1e-4)


@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize(("seed", "n"), [(0, 40), (1, 120), (2, 700)])
def test_adf_and_its_lags_are_those_of_statsmodels(trend, seed, n):
    y, longest = 5 + walk(seed, n, 0.6), int(12 * (n / 100) ** 0.25)
    (test,) = run(y, test="adf", trend=trend).tests
    statistic, p_value, lags, nobs, critical, _ = adfuller(y, longest, TRENDS[trend], "BIC")
    assert (test.lags, test.max_lags, test.nobs) == (lags, longest, nobs) and lags > 0
    assert (test.statistic, test.p_value) == pytest.approx((statistic, p_value), rel=1e-9)
    assert test.critical_values == pytest.approx(critical, abs=0.01)


@pytest.mark.parametrize("trend", TRENDS)
def test_p_values_over_the_whole_range(trend):
    for statistic in np.arange(-20, 4, 0.13):
        p_value, is_bound = mackinnon_p_value(statistic, trend)
        expected = mackinnonp(statistic, TRENDS[trend])
        assert 0.99 < p_value < expected == 1 if is_bound else p_value == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("nobs", "trend", "printed"),
    [(91, "constant", (-3.503879, -2.893589, -2.583931)), (23, "none", (-2.669359, -1.956406, -1.608495))],
)
def test_critical_values_that_eviews_prints(nobs, trend, printed):
    (test,) = run(walk(n=nobs + 1), test="pp", trend=trend).tests
    assert tuple(test.critical_values.values()) == pytest.approx(printed, abs=0.005)


@pytest.mark.parametrize("n", [10, 16, 60])
def test_the_critical_value_of_dfgls_is_that_of_simulated_walks(n):
    y, quasi = np.random.default_rng(0).standard_normal((n, 20_000)).cumsum(axis=0), np.eye(n)
    quasi -= (1 - 7 / n) * np.eye(n, k=-1)
    y -= np.linalg.lstsq(quasi @ np.ones((n, 1)), quasi @ y)[0]
    x, d = y[:-1], np.diff(y, axis=0)
    slope = (x * d).sum(axis=0) / (x * x).sum(axis=0)
    t = slope / np.sqrt(((d - slope * x) ** 2).sum(axis=0) / (n - 2) / (x * x).sum(axis=0))
    critical = run(walk(n=n), test="dfgls", lags=0).tests[0].critical_values["5%"]
    assert np.mean(t < critical) == pytest.approx(0.05, abs=0.03 if n < 20 else 0.01)


def test_a_short_sample_has_the_longest_lag_that_eviews_prints():
    assert run(walk(n=24), test="adf", trend="none").tests[0].max_lags == 5


def least_squares(y, x):
    b = np.linalg.lstsq(x, y)[0]
    u = y - x @ b
    return b[0], np.sqrt(u @ u / (len(y) - len(b)) * np.linalg.inv(x.T @ x)[0, 0]), u


def newey_west(u):
    """The bandwidth, and the long-run variance with it."""
    n = len(u)
    gamma, j = np.correlate(u, u, "full")[n - 1 :] / n, np.arange(1, int(4 * (n / 100) ** (2 / 9)) + 1)
    lags = int(1.1447 * (n * (2 * j @ gamma[j] / (gamma[0] + 2 * gamma[j].sum())) ** 2) ** (1 / 3))
    j = np.arange(1, lags + 1)
    return lags, gamma[0] + 2 * (1 - j / (lags + 1)) @ gamma[j]


@pytest.mark.parametrize("terms", [1, 2])
def test_the_defaults_written_out(terms):
    y = walk(3, 250, 0.5)
    report, n = run(y, trend=list(TRENDS)[terms]), len(y)
    z = np.vander(np.arange(1.0, n + 1), terms)

    slope, error, u = least_squares(np.diff(y), np.column_stack([y[:-1], z[1:]]))
    (lags, f), g, s = newey_west(u), u @ u / (n - 1), np.sqrt(u @ u / (n - 2 - terms))
    adjusted = slope / error * np.sqrt(g / f) - (n - 1) * (f - g) * error / (2 * np.sqrt(f) * s)
    assert named(report, "pp", lags).statistic == pytest.approx(adjusted)

    u = least_squares(y, z)[2]
    lags, f = newey_west(u)
    assert named(report, "kpss", lags).statistic == pytest.approx((u.cumsum() ** 2).sum() / (n**2 * f))

    quasi = np.eye(n) - (1 - (7, 13.5)[terms - 1] / n) * np.eye(n, k=-1)
    statistic, _, lags, *_ = adfuller(y - z @ np.linalg.lstsq(quasi @ z, quasi @ y)[0], 15, "n", "BIC")
    assert named(report, "dfgls", lags).statistic == pytest.approx(statistic)


def test_adf_has_its_size_in_a_short_sample():
    shocks = np.random.default_rng(0).standard_normal((2000, 51))
    critical = run(shocks[0], test="adf", lags=0).tests[0].critical_values["5%"]
    rate = np.mean([dickey_fuller(each.cumsum(), "constant", 0).statistic < critical for each in shocks])
    assert rate == pytest.approx(0.05, abs=0.015)


@pytest.mark.parametrize(("scale", "shift", "slope"), [(1e-150, 0, 0), (1e150, 0, 0), (1, 1e8, 1e4)])
def test_units_and_a_steep_trend_change_nothing(scale, shift, slope):
    y = walk(ar=0.5)
    plain, moved = (
        run(each, trend="linear").tests for each in (y, scale * y + shift + slope * np.arange(300))
    )
    assert [x.statistic for x in moved] == pytest.approx([x.statistic for x in plain], rel=1e-5)


@pytest.mark.parametrize("row", [0, 3, 150, 296])
def test_a_huge_outlier_costs_no_digits(row):
    y = walk()
    y[row] = 1e5
    expected = adfuller(y, 6, autolag=None)[0]
    assert dickey_fuller(y, "constant", 6).statistic == pytest.approx(expected, rel=1e-5)


def test_the_table_and_the_conclusions(cli):
    out = cli(f"{ON_POUND} --trend linear --lags 4").out
    for line in (
        "Null Hypothesis: BP has a unit root\nExogenous: Constant, Linear Trend\nLag Length: 4 (Fixed)",
        "Null Hypothesis: BP is stationary",
        "Bandwidth: 4 (Fixed) using Bartlett kernel",
        "Included observations: 595 after adjustments",
        "-1.850901   0.6797",
        "1.774221  <0.0001",
        "0.146000",
        "ADF, Phillips-Perron and DF-GLS do not reject a unit root",
        "rejects stationarity",
        "So BP behaves as if it has a unit root.",
        "true Prob. is below 0.0001",
    ):
        assert line in out
    assert "price level" not in out
    out = cli(f"{ON_POUND} --transform diff").out
    assert "(Automatic - based on SIC, maxlag=18)" in out and "(Newey-West automatic)" in out
    assert "So D(BP) looks stationary around a constant." in out


def test_a_break_makes_the_tests_disagree():
    report = run(np.diff(walk(n=501)) + (np.arange(500) > 250), test="pp,kpss")
    assert report.conclusion == "mixed" and "A break" in str(report)


def test_a_price_is_tested_as_returns_and_the_note_says_how_to_test_its_level():
    report = archcli.unit_root(SP500)
    assert report.to_dict()["tested"] == "100*DLOG(CLOSE)" and "--transform none" in report.notes[1]
    assert not named(report, "dfgls").rejects and report.conclusion == "stationary"
    level = archcli.unit_root(SP500, transform="none", test="adf")
    assert (level.conclusion, level.notes) == ("unit root", [])


def test_a_short_sample_follows_the_critical_value_and_says_so():
    y = next(y for y in (walk(seed, 15) for seed in range(500)) if -3.05 < adfuller(y, 0)[0] < -2.9)
    report = run(y, test="adf", lags=0)
    assert report.tests[0].p_value < 0.05 and report.conclusion == "unit root"
    assert "disagree" in report.notes[0] and "under 20" in report.notes[1]


def test_without_a_constant_two_tests_are_left_out(cli):
    found = cli(f"{ON_POUND} --trend none --format json").json()
    assert [test["name"] for test in found["tests"]] == ["adf", "pp"] and "KPSS" in found["notes"][0]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--trend none --test adf,kpss", "kpss always has a constant"),
        ("--trend quadratic", "--trend cannot be"),
        ("--test adf,", "empty item"),
        ("--test kpps", "Did you mean 'kpss'"),
        ("--lags -1", "--lags must be"),
        ("--lags 298", "Give 297 at most"),
        ("--from 592", "at least 10 observations"),
        ("-c bp", "chosen twice"),
    ],
)
def test_bad_flags(refused, flags, words):
    refused(f"{ON_POUND} {flags}", words)


STEPS = np.arange(200.0)


@pytest.mark.parametrize("test", ["adf", "pp", "kpss", "dfgls"])
@pytest.mark.parametrize(
    ("y", "words"),
    [
        (STEPS * 0 + 3, "constant"),
        (1e6 + STEPS / 10, "exactly"),
        (1.01**STEPS, "exactly"),
        (STEPS % 2, "exactly"),
    ],
)
def test_a_series_with_no_noise_is_refused(test, y, words):
    with pytest.raises(archcli.InputError, match=words):
        run(y, test=test)


def test_a_rate_that_changed_only_lately_is_tried_with_fewer_lags():
    y = np.append(np.ones(95), [1.25, 1.25, 1.75, 1.5, 2.25])
    (test,) = run(y, test="adf").tests
    assert test.max_lags < 5 and test.statistic == pytest.approx(adfuller(y, test.lags, autolag=None)[0])


def test_several_columns_and_many_series_give_what_each_gives_alone(cli, workdir):
    a, b = walk(1, 80), np.diff(walk(2, 81))
    (workdir / "wide.csv").write_text("a,b,flat\n" + "".join(f"{x},{y},1\n" for x, y in zip(a, b)))
    (workdir / "long.csv").write_text("key,y\n" + "".join(f"a,{x}\nb,{y}\n" for x, y in zip(a, b)))
    expected = pytest.approx([adfuller(each, 2, autolag=None)[0] for each in (a, b)])
    flags = "--lags 2 --test adf --format"
    both = cli(f"unit-root wide.csv -c a -c b {flags} json").json()["results"]
    assert [each["tests"][0]["statistic"] for each in both] == expected
    rows = csv.DictReader(io.StringIO(cli(f"unit-root wide.csv -c a -c b {flags} csv").out))
    assert [float(row["statistic"]) for row in rows] == expected
    *wide, flat = cli(f"unit-root wide.csv --all-columns {flags} json").json()["results"]
    long = cli(f"unit-root long.csv --by key {flags} json").json()["results"]
    assert [row["adf"] for row in wide] == expected and [row["adf"] for row in long] == expected
    assert [row["conclusion"] for row in long] == ["unit root", "stationary"] and "constant" in flat["error"]


def test_describe_has_the_adf_line_in_each_format():
    report, (statistic, p_value, lags, *_) = archcli.describe(POUND), adfuller(POUND, 18, "c", "BIC")
    jarque_bera, adf = report.to_dict()["tests"]
    row = report.to_frame().iloc[0]
    assert (jarque_bera["name"], adf["name"]) == ("jarque-bera", "adf")
    for found in ([adf["statistic"], adf["p_value"], adf["lags"]], row[["adf", "adf_p_value", "adf_lags"]]):
        assert list(found) == pytest.approx([statistic, p_value, lags])
    assert f"{statistic:.6f}" in next(line for line in str(report).splitlines() if line.startswith("ADF"))


def test_describe_goes_on_where_adf_cannot():
    assert archcli.describe(STEPS).to_dict()["tests"][1]["statistic"] is None


def test_describe_imports_no_heavy_library():
    code = f"import sys, archcli; str(archcli.describe({SP500!r})); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"pandas", "arch", "statsmodels", "matplotlib"} & set(loaded.split())
