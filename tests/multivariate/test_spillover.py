"""Spillovers against a plain loop, statsmodels and closed forms."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.api import VAR

import archcli
from archcli.api.runs import volatilities
from archcli.studies import spillover as engine
from tests.samples import ROOT

FX = pd.read_csv(ROOT / "sample_data/fx.csv", index_col=0, parse_dates=True)[["dm", "bp", "cd"]][:700]
RETURNS = 100 * np.log(FX).diff().dropna()
BARS = {
    name: pd.read_csv(ROOT / f"sample_data/{name}.csv", index_col=0, parse_dates=True).iloc[:400, :4]
    for name in ("sp500", "nasdaq")
}


def made_up(rows=300, seed=0):
    rng = np.random.default_rng(seed)
    values = rng.standard_normal((rows, 3)) @ [[1, 0.5, 0.2], [0, 1, -0.4], [0, 0, 1]]
    for t in range(1, rows):
        values[t] += values[t - 1] @ [[0.6, 0.3, 0], [0, 0.5, 0.1], [0.1, 0, 0.7]]
    return pd.DataFrame(values, columns=list("abc"))


def expected(values, lags=4, horizon=10):
    values = np.asarray(values)
    fit = VAR((values - values.mean(axis=0)) / values.std(axis=0)).fit(lags)
    shares = sum((p @ fit.sigma_u) ** 2 for p in fit.ma_rep(horizon - 1)) / fit.sigma_u.diagonal()
    return 100 * shares / shares.sum(axis=1, keepdims=True)


def total_of(table):
    return 100 - np.trace(table) / len(table)


def log_ranges(bars, kind="parkinson"):
    spread, body = np.log(bars.high / bars.low) ** 2, np.log(bars.close / bars.open) ** 2
    return np.log(spread / np.log(16) if kind == "parkinson" else spread / 2 - (np.log(4) - 1) * body)


def says(result, *words):
    return any(all(word in note for word in words) for note in result.notes)


@pytest.mark.parametrize("lags, horizon", [(1, 2), (4, 10), (7, 3)])
def test_the_table_and_its_sums(lags, horizon):
    found, table = (
        archcli.spillover(made_up(), lags=lags, horizon=horizon),
        expected(made_up(), lags, horizon),
    )
    others, fields = table - np.diag(table.diagonal()), found.to_dict()
    wanted = {"table": table, "from": others.sum(1), "to": others.sum(0), "pairwise": table.T - table}
    wanted |= {"net": wanted["to"] - wanted["from"], "total": wanted["from"].mean(), "nobs": 300 - lags}
    for name, value in wanted.items():
        np.testing.assert_allclose(fields[name], value, atol=1e-9)
    assert found.table.loc["a", "b"] == found.to_frame().share_b[0] == pytest.approx(table[0, 1])
    assert not found.notes


def test_cholesky_is_the_usual_decomposition():
    found = archcli.spillover(made_up(), method="cholesky", column=["c", "a", "b"])
    usual = VAR(made_up()[["c", "a", "b"]].to_numpy()).fit(4).fevd(10).decomp[:, -1]
    np.testing.assert_allclose(found.table, 100 * usual, atol=1e-9)


def test_one_step_ahead_only_the_correlation_counts():
    pair = made_up()[["a", "b"]]
    r = np.corrcoef(VAR(pair.to_numpy()).fit(4).resid.T)[0, 1]
    assert archcli.spillover(pair, horizon=1).total == pytest.approx(100 * r**2 / (1 + r**2))


@pytest.mark.parametrize("window, cells", [(40, 2**17), (40, 500), (40, 1), (200, 2**17), (300, 2**17)])
def test_each_window_is_a_fit_of_its_own(monkeypatch, window, cells):
    monkeypatch.setattr(engine, "_CELLS", cells)
    values = made_up().to_numpy()
    rows = archcli.spillover(made_up(), window=window, lags=2).to_frame()
    tables = np.array([expected(values[end - window : end], 2) for end in range(window, 301)])
    assert list(rows.date) == [str(end) for end in range(window, 301)]
    np.testing.assert_allclose(rows.total, list(map(total_of, tables)), atol=1e-8)
    np.testing.assert_allclose(rows.from_b, 100 - tables[:, 1, 1], atol=1e-8)
    np.testing.assert_allclose(rows.net_c, tables[:, :, 2].sum(1) - 100, atol=1e-8)
    np.testing.assert_allclose(rows.pairwise_a_c, tables[:, 2, 0] - tables[:, 0, 2], atol=1e-8)


def test_the_summary_of_the_windows():
    values = made_up().to_numpy()
    totals = np.array([total_of(expected(values[end - 280 : end])) for end in range(280, 301)])
    lines = str(archcli.spillover(made_up(), window=280)).partition("Rolling")[2].splitlines()
    wanted = [
        totals.mean(),
        totals[-1],
        totals.min(),
        280 + totals.argmin(),
        totals.max(),
        280 + totals.argmax(),
    ]
    assert [float(line.split()[1]) for line in lines[5:11]] == pytest.approx(wanted, abs=0.005)


def test_units_a_large_mean_and_an_outlier_that_has_passed_cost_no_digits():
    spoilt = made_up() * [1e200, 1e-200, 1] + [0, 0, 1e7]
    spoilt.loc[20, "a"] = 1e209
    clean, found = (archcli.spillover(each, window=60).to_frame().total for each in (made_up(), spoilt))
    np.testing.assert_allclose(found[21:], clean[21:], atol=1e-5)


def test_the_explosive_windows_are_those_with_a_root_outside_the_circle():
    walks = made_up().cumsum().to_numpy()
    found = archcli.spillover(walks, window=50, lags=2, transform="none")
    wanted = [str(end) for end in range(50, 301) if not VAR(walks[end - 50 : end]).fit(2).is_stable()]
    assert found.to_dict()["explosive_windows"] == wanted
    assert says(found, f"explosive in {len(wanted)} of the 251")


def test_an_explosive_sample_is_said_and_an_overflow_refused():
    values = made_up(30).assign(a=lambda x: x.a * 1e5 + 2.0 ** np.arange(30))
    assert says(archcli.spillover(values, lags=1), "VAR is explosive")
    with pytest.raises(archcli.InputError, match="shorter --horizon"):
        archcli.spillover(values, lags=1, horizon=1000)


@pytest.mark.parametrize("stretch", [lambda x: 0.1, lambda x: 3 * x.a - x.c + 7])
def test_a_window_without_a_var_is_missing_and_said(stretch, tmp_path):
    values = made_up()
    values.loc[100:199, "b"] = stretch(values.loc[100:199])
    found = archcli.spillover(values, window=50, lags=1, plot=tmp_path / "gap.svg")
    # Either today's values or their lags lie wholly in the stretch.
    assert np.flatnonzero(found.to_frame().total.isna()).tolist() == list(range(99, 152))
    assert found.to_dict()["windows"][120]["total"] is None and says(found, "In 53 of the 251", "missing")
    assert found.to_frame().total[152] == pytest.approx(total_of(expected(values[152:202], 1)))


@pytest.mark.parametrize("kind", ["parkinson", "garman-klass"])
def test_ranges_in_every_shape(cli, kind):
    wide = pd.concat({"sp500": BARS["sp500"], "low": BARS["nasdaq"]}, axis=1)  # a ticker may be such a word
    wide.to_csv("rows.csv")
    wide.swaplevel(axis=1).rename_axis(columns=["Price", "Ticker"]).to_csv("yahoo.csv")
    wide.set_axis([f"{name}_{price.title()}" for name, price in wide], axis=1).to_csv("flat.csv")
    pd.concat({name: wide[name] for name in ("sp500", "low")}, names=["ticker"]).to_csv("long.csv")
    for name in ("sp500", "low"):
        wide[name].to_csv(f"{name}.csv")
    weeks = {"open": "first", "high": "max", "low": "min", "close": "last"}
    for flag, rows in (("", lambda x: x), ("--frequency weekly", lambda x: x.resample("W").agg(weeks))):
        table = expected(np.column_stack([log_ranges(rows(each), kind) for each in BARS.values()]))
        for data in ("sp500.csv --with low.csv", "rows.csv", "yahoo.csv", "flat.csv", "long.csv --by ticker"):
            found = cli(f"spillover {data} --range {kind} {flag} --format json").json()
            assert found["series"] == ["sp500", "low"]
            np.testing.assert_allclose(found["table"], table, atol=1e-8)
    assert (
        cli(f"spillover flat.csv --range {kind} -c LOW -c sp500 --format json").json()["series"][0] == "low"
    )


@pytest.mark.parametrize(
    "headings, names",
    [
        (["{}, Gold", "Oil, {}"], ["Gold", "Oil"]),
        (["{} (USD) Gold", "Oil (WTI) {}"], ["(USD) Gold", "Oil (WTI)"]),
        (["('{}', 'Gold')", "Oil ({})"], ["Gold", "Oil"]),
        (["A 2_{}", "A_{}", "A {}"], ["A 2", "A", "A 3"]),
        (["A 3_{}", "A_{}", "A {}"], ["A 3", "A", "A 2"]),
    ],
)
def test_a_market_is_named_by_the_rest_of_its_heading(headings, names):
    highs = 100 + np.exp(made_up().to_numpy().T / 4)
    columns = {}
    for heading, high in zip(headings, highs):
        columns |= {heading.format("High"): high, heading.format("Low"): 200 - high}
    assert archcli.spillover(pd.DataFrame(columns), range="parkinson").to_dict()["series"] == names


def test_a_day_with_no_range_is_left_out_and_said():
    wide = pd.concat(BARS, axis=1)
    wide.iloc[9, 4:] = 2000.0
    found = archcli.spillover(wide, range="parkinson")
    kept = np.delete(np.column_stack([log_ranges(each) for each in BARS.values()]), 9, axis=0)
    np.testing.assert_allclose(found.table, expected(kept), atol=1e-8)
    assert says(found, "'nasdaq' equals its low", "1999-01-15")
    with pytest.raises(archcli.InputError, match="range of zero"):
        archcli.spillover(wide, range="parkinson", missing="error")
    with pytest.raises(archcli.InputError, match="needs the open of 'nasdaq'"):
        archcli.spillover(wide.drop(columns=[("nasdaq", "open")]), range="garman-klass")
    wide.iloc[9, 5] = 1.0
    with pytest.raises(archcli.InputError, match="1999-01-15.*nasdaq"):
        archcli.spillover(wide, range="parkinson")


def test_a_long_file_of_prices_is_aligned_before_returns_are_taken():
    long = FX.stack().rename_axis(["date", "code"]).rename("price").reset_index().drop(index=31)
    found = archcli.spillover(long, by="code", transform="log-returns")
    np.testing.assert_allclose(found.table, expected(np.log(FX.drop(FX.index[10])).diff()[1:]), atol=1e-8)


def test_a_model_of_one_series_is_fitted_to_each_on_its_own_rows():
    ragged = RETURNS.assign(bp=RETURNS.bp[50:])
    found = archcli.spillover(ragged, family="gjr", window=200)
    paths = [archcli.fit(ragged[name].dropna(), family="gjr").conditional_volatility for name in ragged]
    np.testing.assert_allclose(found.table, expected(np.log(pd.concat(paths, axis=1).dropna())), atol=1e-6)
    assert says(found, "leaves out 50 rows") and says(found, "parameters come from the whole sample")


def test_a_saved_system_filters_without_a_fit(tmp_path):
    fit = archcli.fit(RETURNS[:400], family="diagonal-bekk", column=["dm", "bp"], save=tmp_path / "m.yaml")
    found = archcli.spillover(RETURNS, tmp_path / "m.yaml")
    filtered = archcli.fit(RETURNS, fit).conditional_volatility
    np.testing.assert_allclose(found.table, expected(np.log(filtered)), atol=1e-6)
    assert says(found, "nothing was estimated")


def test_a_fit_that_did_not_converge_is_said(cli):
    done = cli("spillover sample_data/fx.csv --transform log-returns -f garch --max-iterations 1 --to 1981")
    assert done.code == 3 and "did not converge" in done.err


def test_columns_that_are_no_volatilities_are_said():
    assert says(archcli.spillover(FX), "like prices", "--transform log-returns")
    assert says(archcli.spillover(RETURNS), "like returns", "--family garch")
    assert not archcli.spillover(RETURNS, transform="none").notes
    assert not archcli.spillover(RETURNS.abs()).notes
    assert says(archcli.spillover(made_up(), window=40), "13 coefficients and only 36")
    assert says(archcli.spillover(made_up(), like="eviews"), "--like has no effect")


@pytest.mark.parametrize(
    "flags, words",
    [
        ("-c dm", "two series or more"),
        ("--to 1980-01-20", "at least 30 rows"),
        ("--window 29", "from 30 rows"),
        ("--window 5000", "the 1,867 that"),
        ("-c dm -c bp -c cd -c sum=dm+cd", "'dm', 'cd' and 'sum' are collinear"),
        ("-c dm -c @trend", "its own lags"),
        ("-f constant", "is constant"),
        ("-f har", "one measure"),
        ("--lags 0", "--lags"),
        ("--method pca", "--method"),
        ("--range parkinson", "needs highs and lows"),
        ("--range parkinson -f garch", "Leave one out"),
        ("--by dm -c bp -c cd", "one --column"),
    ],
)
def test_refusals(refused, flags, words):
    refused(f"spillover sample_data/fx.csv {flags}", words)


def test_refusals_of_highs_and_lows(refused):
    both = "spillover sample_data/sp500.csv --with sample_data/nasdaq.csv"
    refused("spillover sample_data/sp500.csv --range parkinson", "'sp500' is the only one", "--with")
    refused(f"{both} --range parkinson -c nasdac", "Did you mean 'nasdaq'")
    refused(f"{both} -f garch", "'close' and 'nasdaq.close'")


@pytest.mark.parametrize(
    "shape, options, words",
    [
        ((100, 30), {"lags": 100}, "3,000 terms"),
        ((3000, 50), {"lags": 1, "window": 200}, "2,801 windows of 50 series"),
        ((3000, 20), {"lags": 40, "window": 1000}, "the most work"),
    ],
)
def test_too_much_is_refused_before_any_fit(monkeypatch, shape, options, words):
    monkeypatch.delattr(volatilities, "estimate")
    with pytest.raises(archcli.InputError, match=words):
        archcli.spillover(np.random.default_rng(0).standard_normal(shape), family="garch", **options)


def test_names_stay_text_and_never_collide(cli):
    made_up().set_axis(["=1+1", "$a_{$", "a"], axis=1).to_csv("odd.csv", index=False)
    header, *rows = csv.reader(io.StringIO(cli("spillover odd.csv --format csv --plot table.png").out))
    assert header[:5] == ["series", "from", "to", "net", "total"] and rows[0][0] == "'=1+1"
    twins = made_up(200).assign(d=made_up(200, 1).a).set_axis(["a_b", "c", "a", "b_c"], axis=1)
    assert archcli.spillover(twins, window=200).to_frame().shape == (1, 2 + 12 + 6)


def test_many_series_are_listed_and_drawn(tmp_path):
    values = np.random.default_rng(0).standard_normal((400, 26))
    assert "table of 26 series" in str(archcli.spillover(values, lags=1, plot=tmp_path / "many.svg"))
