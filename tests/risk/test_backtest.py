import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import archcli
from archcli.estimation.problem import Problem
from archcli.estimation.warm import Refitter
from archcli.studies.backtest import rolling
from tests.risk.series import TRUTH, garch, table, wide

FILE = "sample_data/sp500.csv"
SP500 = pd.read_csv(Path(__file__).parents[2] / FILE)
CRISIS = SP500[SP500.date.between("2007-06-01", "2009-02-28")].reset_index(drop=True)
FORECASTS = ["mean", "variance", "var_1", "es_1", "var_5", "es_5"]
SETUPS = [
    {"family": "gjr", "dist": "t"},
    {"ar": 1, "presample": "unconditional", "expanding": True, "method": "bootstrap"},
    {
        "variance_x": ["weekend:multiplicative"],
        "mean_x": ["pre_holiday", "return(-1)"],
        "horizon": 3,
        "paths": 200,
    },
    {"variance_x": ["volume(-2)"], "horizon": 2, "cumulative": True, "method": "analytic"},
    {"ma": 1, "presample": "benchmark", "refit_every": 7},
]


@pytest.mark.parametrize("setup", SETUPS)
@settings(max_examples=3, deadline=None, derandomize=True, database=None)
@given(last=st.integers(405, 425), size=st.sampled_from([1e-4, 0.01, 0.5]), seed=st.integers(0, 99))
def test_no_look_ahead(setup, last, size, seed):
    data, rng = CRISIS[:432], np.random.default_rng(seed)
    changed = data.astype({"volume": float})
    for name in ("open", "high", "low", "close", "volume"):
        changed.loc[last + 1 :, name] *= np.exp(size * rng.standard_normal())
    changed.loc[last + 1 :, "close"] *= np.exp(size * rng.standard_normal(431 - last))
    before, after = (archcli.backtest(each, window=400, **setup).to_frame() for each in (data, changed))
    is_known = before.origin <= data.date[last]
    assert is_known.any() and before[is_known][FORECASTS].equals(after[is_known][FORECASTS])
    assert not before[~is_known][FORECASTS].equals(after[~is_known][FORECASTS])


@pytest.mark.parametrize("setup", SETUPS)
def test_a_refit_row_is_the_forecast_from_its_window_alone(setup):
    found = archcli.backtest(CRISIS, window=400, calendar="NYSE", **setup).to_frame()
    options = {"horizon": 1} | {k: v for k, v in setup.items() if k not in ("expanding", "refit_every")}
    for row in found[::14].itertuples():
        past = CRISIS[CRISIS.date <= row.origin]
        first = None if setup.get("expanding") else past.date.iloc[-400]
        expected = archcli.forecast(past, from_=first, calendar="NYSE", **options).to_frame().iloc[-1]
        names = [f"cumulative_{name}" if setup.get("cumulative") else name for name in FORECASTS]
        assert (row.status, row.date) == ("refitted", expected.date)
        assert [getattr(row, name) for name in FORECASTS] == pytest.approx(expected[names].tolist(), rel=1e-6)


def test_rows_hold_the_inputs_own_dates_and_returns(cli):
    line = (
        f"backtest {FILE} --to 2001-12-31 --window 600 --refit-every 999 --horizon 2 --method analytic "
        "--format csv"
    )
    returns = 100 * np.log(SP500.set_index("date").close).diff()
    single, summed = table(cli(line)), table(cli(f"{line} --cumulative"))
    assert list(single)[:9] == ["origin", "date", "actual", *FORECASTS]
    assert single.set_index("origin").date["2001-09-07"] == "2001-09-17"
    assert single.actual.tolist() == pytest.approx(returns[single.date].tolist())
    assert summed.actual.tolist() == pytest.approx(returns.rolling(2).sum()[single.date].tolist())


@pytest.mark.parametrize(
    ("setup", "start", "first"),
    [
        ({}, "2009-02-14", "2009-02-17"),  # a Saturday, before a holiday
        ({"window": 300}, datetime.date(2009, 2, 20), "2009-02-20"),
        ({"window": 300}, 435, CRISIS.date[434]),
        ({"window": 300, "date": "none"}, "435", "435"),
        ({"window": 300, "horizon": 3, "method": "analytic"}, "2009-02-20", "2009-02-20"),
        ({"window": 300, "expanding": True, "from_": "2007-09", "to": "2009-02-10"}, "2009-02", "2009-02-02"),
        ({"window": 300, "spec": [{"mean": {"ar": 2}}, {}]}, "2009-02-20", "2009-02-20"),
        ({"window": 300, "family": "ccc", "column": ["open", "close"]}, "2009-02-24", "2009-02-24"),
    ],
)
def test_start_is_the_date_of_the_first_forecast(setup, start, first):
    found = archcli.backtest(CRISIS, start=start, refit_every=99, **setup).to_frame()
    options = {"horizon": 1} | {k: v for k, v in setup.items() if k not in ("window", "expanding", "spec")}
    last_model = found[found.model == found.model.iloc[-1]] if "model" in found else found
    assert found.date.iloc[0] == last_model.date.iloc[0] == first
    target = int(first) - 1 if first.isdigit() else CRISIS.index[CRISIS.date == first][0]
    stop = target - options["horizon"] + 1
    if not setup.get("expanding"):  # the default window is half of the returns
        options["from_"] = stop - setup.get("window", (len(CRISIS) - 1) // 2) + 1
    weights = {"weights": "equal"} if "column" in setup else {}
    expected = archcli.forecast(CRISIS[:stop], **options, **weights).columns["variance"][-1]
    assert last_model.variance.iloc[0] == pytest.approx(expected, rel=1e-6)


def test_an_early_start_shortens_the_default_window():
    y = garch(230)
    report = archcli.backtest(y, start=101, refit_every=200)
    assert report.to_frame().variance[0] == pytest.approx(archcli.forecast(y[:100]).columns["variance"][0])
    assert "The window is 100 observations" in report.notes[0]


@pytest.mark.parametrize("start", [{"w": 0.5, "a": 0.3}, ["w=0.5", "a=0.3"]])
def test_start_with_named_values_is_still_initial(start):
    frame, options = wide(201, 2), {"window": 200, "equation": "h = w + a*e(-1)^2"}
    for many in ({"column": "s1"}, {"all_columns": True}):
        found = archcli.backtest(frame, start=start, **options, **many).render("csv")
        assert found == archcli.backtest(frame, initial={"w": 0.5, "a": 0.3}, **options, **many).render("csv")


def test_start_serves_many_series():
    found = archcli.backtest(wide(210, 2), all_columns=True, set=TRUTH, start="2001-10-14").to_frame()
    assert (found["from"].tolist(), found.nobs.tolist()) == (["2001-10-15"] * 2, [5, 5])


@pytest.mark.parametrize("family", ["garch", "egarch", "pnp", "dcc"])
def test_no_look_ahead_with_a_saved_model_or_given_values(family):
    options = {"family": family, "column": ["open", "close"] if family == "dcc" else "close"}
    fit, changed = archcli.fit(CRISIS, **options), CRISIS.copy()
    changed.loc[435:, ["open", "close"]] *= 1.2
    for model in ({"spec": fit}, {"set": fit.parameters, **options}):
        before, after = (archcli.backtest(x, window=430, **model).to_frame() for x in (CRISIS, changed))
        is_same = (before[FORECASTS] == after[FORECASTS]).all(axis=1)
        assert is_same.tolist() == (before.origin < CRISIS.date[435]).tolist() and is_same.any()


@pytest.mark.parametrize("dist", [None, "t"])
def test_a_note_says_when_a_saved_model_has_seen_the_outcomes(dist):
    fit = archcli.fit(CRISIS, to="2009-02-24")
    early, late = (archcli.backtest(CRISIS, fit, dist=dist, start=f"2009-02-{day}") for day in (23, 25))
    assert "up to 2009-02-24, after 2 of the 5 origins" in early.render()
    assert "saved model was fitted" not in late.render()


def test_between_refits_the_last_parameters_filter_new_rows():
    y = garch(520)
    found, p = archcli.backtest(y, window=500, refit_every=10).to_frame(), archcli.fit(y[10:510]).parameters
    expected = p["omega"] + p["alpha1"] * (found.actual - p["mu"]) ** 2 + p["beta1"] * found.variance
    assert found.variance[11:].tolist() == pytest.approx(expected[10:-1].tolist())


def test_the_true_model_is_breached_at_the_promised_rates():
    y = garch(5_250, seed=2, nu=6)
    for tail in archcli.backtest(y, window=250, dist="t", set=TRUTH | {"nu": 6}).evaluation.models[0]["var"]:
        assert abs(tail["breaches"] - tail["expected"]) < 3 * np.sqrt(tail["expected"])


@pytest.mark.parametrize(
    ("first", "window", "model"),
    [
        (95, 250, {}),
        (4495, 250, {}),
        *((first, 1000, {"family": "gjr", "dist": "t"}) for first in (535, 1490)),
    ],
)
def test_no_window_ends_below_a_cold_fit(first, window, model):
    y = 100 * np.diff(np.log(SP500.close))[first : first + window + 13]
    warm = archcli.backtest(y, window=window, **model).to_frame().loglik
    for i in range(0, 13, 3):
        assert warm[i] > archcli.fit(y[i : i + window], **model).loglik - 1e-7


def test_estimates_move_smoothly_as_rows_are_added():
    report = archcli.fit(np.diff(np.log(SP500.close))[:1540], ar=2, dist="t")
    refit, sample = Refitter(Problem(report.fit.spec, report.fit.sample)), report.fit.sample
    path = np.array([list(refit(sample.window(0, end)).parameters.values()) for end in range(1500, 1530)])
    assert (abs(np.diff(path, axis=0)) < 0.5 * np.array(list(report.std_errors.values()))).all()


def test_a_failed_window_keeps_the_last_good_parameters_even_from_another_stretch(monkeypatch):
    y, real = garch(512), Refitter.__call__

    def failing(self, sample):
        if sample.numbers[-1] in (502, 505, 506):
            raise archcli.InputError("it is singular.")
        return real(self, sample)

    monkeypatch.setattr(rolling, "QUICK_STRETCH", 5)
    monkeypatch.setattr(Refitter, "__call__", failing)
    report = archcli.backtest(y, window=500)
    found = report.to_frame()
    assert found.index[found.status == "failed"].tolist() == [2, 5, 6]
    kept = archcli.forecast(y[6:506], archcli.fit(y[4:504]), horizon=1).to_frame()
    assert found.variance[6] == pytest.approx(kept.variance[0])
    assert report.converged and "12 fits, 3 failed" in report.render()


def test_without_any_converged_fit_the_exit_code_is_3(cli):
    done = cli(f"backtest {FILE} --to 1010 --date none --window 1000 --max-iterations 1")
    assert done.code == 3 and "do not rely" in done.out


def test_an_event_after_the_window_is_held_at_zero():
    y = garch(520)
    spec = {"mean": {"regressors": [{"name": "crash", "from": 511, "to": 514}]}}
    report, plain = archcli.backtest(y, spec, window=500), archcli.backtest(y, window=500).to_frame()
    assert report.to_frame().variance[:11].tolist() == pytest.approx(plain.variance[:11].tolist())
    assert "500 and 10 more, mean_crash was held at zero" in report.notes[0]


def test_several_specs_share_their_origins_and_are_compared(cli, workdir):
    (workdir / "a.yaml").write_text("mean: {ar: 2}")
    (workdir / "b.yaml").write_text("variance: {family: constant}")
    line = f"backtest {FILE} -s a.yaml -s b.yaml --to 2004 --window 700 --refit-every 400"
    found = cli(f"{line} --format json --plot b.svg --summary s.md").json()
    first, second = (rows for _, rows in pd.DataFrame(found["forecasts"]).groupby("model"))
    assert first.origin.tolist() == second.origin.tolist()
    losses = [(np.log(x.variance) + x.actual**2 / x.variance).mean() for x in (first, second)]
    assert [model["losses"]["qlike"] for model in found["models"]] == pytest.approx(losses)
    qlike = found["diebold_mariano"][1]
    assert qlike["difference"] == pytest.approx(losses[0] - losses[1]) and qlike["p_value"] < 0.01
    assert "Breaches" in (workdir / "b.svg").read_text() and "Kupiec" in (workdir / "s.md").read_text()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--window 6000", "Lower --window"),
        ("--window 8", "Raise --window"),
        ("--variance-x volume", "--known-ahead volume"),
        ("--variance-x 'volume(-1)' --horizon 2", "volume(-2)"),
        ("--known-ahead vix", "no regressor"),
        ("--proxy parkinsn", "parkinson"),
        ("--proxy realized", "several rows a day"),
        ("--paths 500", "--paths"),
        ("--start 2019", "after the last observation, 2018-12-31"),
        ("--start 2010 --to 2009-06-30", "after the last observation, 2009-06-30"),
        ("--start 1990 --window 500", f"Start at {SP500.date[501]} or later, or lower --window"),
        ("--start 1999-01-20 --horizon 2", f"Start at {SP500.date[22]} or later."),
        ("--start soon", "--start is 'soon'"),
        ("--start 2018-12-28 --date none", "observation number"),
        ("--scheduler bad://x", "not an address"),
        (
            "--from 2018 --window 249 --horizon 2 --method analytic --in-mean std --format csv",
            "no closed form",
        ),
        ("--resume", "--output"),
        ("--jobs 2 --scheduler here", "Leave one out"),
        ("-s specs/gjr.yaml --refit-every 5", "--refit"),
        ("--summary s.csv", "rows"),
    ],
)
def test_refusals(refused, flags, words):
    refused(f"backtest {FILE} {flags}", words)


def test_warm_fits_keep_the_specs_bounds():
    y, spec = garch(505), {"bounds": {"beta1": [0, 0.6]}}
    found = archcli.backtest(y, spec, window=500).to_frame()
    assert found.loglik[4] == pytest.approx(archcli.fit(y[4:504], spec).loglik, abs=1e-7)
    assert found.loglik[4] < archcli.fit(y[4:504]).loglik - 0.1
