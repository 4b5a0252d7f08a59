"""A saved model on the rows that follow its sample."""

import os
from functools import cache

import numpy as np
import pandas as pd
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

import archcli
from archcli.models import registry
from tests.models.cases import as_data, full_spec
from tests.multivariate import cases as systems
from tests.samples import ROOT, garch

DAYS = pd.bdate_range("2019-01-01", periods=400)
GARCH = {"mu": 0.0, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85}
RETURNS = pd.DataFrame({"r": garch(400)}, DAYS.rename("date"))
PRICES = pd.DataFrame({"close": 100 * np.exp(RETURNS.r.cumsum() / 100), "x": 1 + RETURNS.r[::-1].values ** 2})


def recursion(h, returns):
    """The variance of each day, and of the day after."""
    found = [h]
    for r in returns:
        found.append(0.05 + 0.1 * r**2 + 0.85 * found[-1])
    return np.array(found)


def in_pieces(data, cuts, spec=None, **options):
    """Each piece is filtered by the model that the piece before saved."""
    first, *later = (data[start:stop] for start, stop in zip([0, *cuts], [*cuts, None]))
    fits = [archcli.fit(first, spec, **options)]
    for piece in later:
        saved = yaml.safe_load(yaml.safe_dump(fits[-1].saved_model()))
        fits.append(archcli.fit(piece, saved, continue_=None if hasattr(data, "iloc") else True))
    return fits


def check_equal(fits, whole):
    assert sum(each.loglik for each in fits) == pytest.approx(whole.loglik, rel=1e-10)
    for name, column in whole.series.items():
        if name.startswith("smoothed"):  # these look ahead by definition
            continue
        joined = np.concatenate([each.series[name] for each in fits]).tolist()
        assert joined == (column if name == "date" else pytest.approx(column, rel=1e-8, abs=1e-10)), name
    ours, theirs = (each.saved_model()["fit"] for each in (fits[-1], whole))
    assert ours["timeline"] == theirs["timeline"] and ours["known_values"] == theirs["known_values"]
    assert pd.json_normalize(ours["state"]).map(numbers).sum().sum() == pytest.approx(
        pd.json_normalize(theirs["state"]).map(numbers).sum().sum(), rel=1e-8
    )


def numbers(entry):
    entry = list(entry.values()) if isinstance(entry, dict) else entry
    return [x for each in entry for x in numbers(each)] if isinstance(entry, list) else [entry]


@pytest.mark.parametrize("family", registry.FAMILIES)
def test_every_family_in_pieces_equals_it_whole(family):
    spec, y = full_spec(family, "normal"), RETURNS.cumsum() if family == "starch" else RETURNS
    if "data" in spec:  # it observes more than the returns
        y = as_data(spec, RETURNS.r.to_numpy())[:400].set_index(RETURNS.index)
    check_equal(in_pieces(y, [200, 201, 204], spec, presample=1.3), archcli.fit(y, spec, presample=1.3))


@pytest.mark.parametrize("family", registry.MULTIVARIATE)
def test_every_system_in_pieces_equals_it_whole(family):
    y = pd.DataFrame(systems.simulated(family).returns[:400], DAYS).add_prefix("s")
    lags = {f"ar1_{i + 1}_{j + 1}": 0.1 * (i - j) + 0.05 for i, j in np.ndindex(y.shape[1], y.shape[1])}
    spec = archcli.fit(y, family=family, ar=1, set=systems.truth(family) | lags).saved_model()
    del spec["fit"]
    check_equal(in_pieces(y, [200, 201], spec), whole := archcli.fit(y, spec))
    seen_in_part = archcli.fit(y[150:], archcli.fit(y[:200], spec))
    assert seen_in_part.covariances[-200:] == pytest.approx(whole.covariances[-200:], rel=1e-8, abs=1e-10)


RICH = {
    "family": "gjr",
    "ar": 2,
    "ma": 1,
    "in_mean": "std",
    "mean_x": ["return(-3)", "x(-2)", "monday(-2)"],
    "variance_x": [
        "weekend:impulse",
        "holiday:multiplicative",
        {"name": "event", "from": "2019-02-01", "to": "2019-02-28"},
    ],
    "presample": 1.3,
    "set": GARCH
    | {"gamma1": 0.05, "ar1": 0.1, "ar2": -0.1, "ma1": 0.2, "in_mean": 0.05, "mean_return_lag3": 0.1}
    | {
        "mean_x_lag2": 0.02,
        "mean_monday_lag2": 0.1,
        "var_weekend": 0.1,
        "var_holiday": 0.3,
        "var_event": 0.2,
    },
}
WITH_HOLIDAYS = PRICES.drop(DAYS[50::37])


@cache
def rich_whole():
    return archcli.fit(WITH_HOLIDAYS, **RICH)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(20, 380), st.integers(1, 4))
def test_prices_lags_and_dummies_carry_over_any_cut(cut, length):
    check_equal(fits := in_pieces(WITH_HOLIDAYS, [cut, cut + length], **RICH), rich_whole())
    check_equal([archcli.fit(WITH_HOLIDAYS, fits[1])], rich_whole())


def test_undated_rows_go_on_under_continue_and_are_told_to():
    y, event = RETURNS.r.values, {"name": "event", "from": "250", "to": "260"}
    options = {"set": GARCH | {"var_event": 1.0}, "variance_x": [event]}
    check_equal(fits := in_pieces(y, [200, 201], **options), archcli.fit(y, **options))
    ahead = archcli.forecast(y[200:], fits[0], continue_=True, from_=210, origin=255, horizon=1)
    assert ahead.columns["variance"] == pytest.approx(archcli.fit(y, **options).fit.variances[255])
    assert "add --continue" in " ".join(archcli.fit(y[200:], fits[0]).notes)
    assert "--continue" not in " ".join(archcli.fit(y, fits[0]).notes)


@pytest.mark.parametrize("first", [0, 150, 199, 200])
def test_rows_that_it_has_seen_do_not_change_the_later_ones(first):
    saved = archcli.fit(RETURNS[:200], set=GARCH, presample="unconditional")
    expected = recursion(saved.fit.variances[-1], RETURNS.r[199:])[1:]
    later = archcli.fit(RETURNS[first:], saved)
    assert later.fit.variances[-200:] == pytest.approx(expected[:-1], rel=1e-12)
    assert later.nobs == (200 if first > 170 else 400 - first)
    again = archcli.forecast(RETURNS[min(first, 199) : 200], saved, horizon=1)
    assert again.columns["variance"] == pytest.approx(expected[:1], rel=1e-12)


@pytest.mark.parametrize("first", [0, 100, 200])
@pytest.mark.parametrize("start", [200, 203])
def test_rows_before_from_are_history(first, start):
    saved = archcli.fit(RETURNS[:200], set=GARCH)
    later = archcli.fit(RETURNS[first:], saved, from_=DAYS[start].date())
    h, e = recursion(saved.fit.variances[-1], RETURNS.r[199:])[start - 199 : -1], RETURNS.r.values[start:]
    assert later.nobs == 400 - start and later.series["date"][0] == str(DAYS[start].date())
    assert later.loglik == pytest.approx(-0.5 * np.sum(np.log(2 * np.pi * h) + e**2 / h), rel=1e-12)


def test_the_saved_range_gives_the_saved_fit_again():
    saved = archcli.fit(RETURNS, from_="2019-06-03")
    assert archcli.fit(RETURNS, saved, from_="2019-06-03").loglik == pytest.approx(saved.loglik, rel=1e-12)


def test_another_series_does_not_take_the_saved_state():
    saved, other = archcli.fit(RETURNS[:200], set=GARCH), RETURNS[::-1].set_axis(DAYS)
    for data in (other, other[190:], other[200:].rename(columns={"r": "gold"})):
        assert archcli.fit(data, saved).loglik == pytest.approx(archcli.fit(data, set=GARCH).loglik)


def test_a_gap_is_said_unless_the_calendar_has_it():
    def notes(calendar, first):
        saved = archcli.fit(RETURNS[:"2019-12-24"], set=GARCH, calendar=calendar)
        return " ".join(archcli.fit(RETURNS[first:].drop("2019-12-25"), saved).notes)

    for first in ("2019-12-25", "2019-01-01"):
        assert "gap" in notes(None, first) and "gap" not in notes("NYSE", first)


@pytest.mark.parametrize("first", [0, 100])
def test_corrected_rows_outweigh_the_saved_state(first):
    wrong = RETURNS[:300].copy()
    wrong.iloc[-3] = 20.0
    ahead = archcli.forecast(RETURNS[first:300], archcli.fit(wrong, set=GARCH), horizon=1)
    assert ahead.columns["variance"] == pytest.approx(recursion(1.0, RETURNS.r[:300])[-1])


def test_an_older_correction_is_said():
    wrong = RETURNS[:300].copy()
    wrong.iloc[-33] = 20.0
    for saved, is_said in ((wrong, True), (RETURNS[:300], False)):
        notes = archcli.fit(RETURNS[100:], archcli.fit(saved, set=GARCH)).notes
        assert ("has been corrected" in " ".join(notes)) == is_said


def test_one_corrected_row_asks_for_the_whole_file():
    with pytest.raises(archcli.InputError, match="Give the whole file"):
        archcli.fit(RETURNS[199:200] + 1, archcli.fit(RETURNS[:200], set=GARCH))


def test_a_term_that_the_state_lacks_starts_afresh():
    later = archcli.fit(RETURNS[200:], archcli.fit(RETURNS[:200], set=GARCH), ma=1, set={"ma1": 0.1})
    assert later.loglik == pytest.approx(archcli.fit(RETURNS[200:], ma=1, set=GARCH | {"ma1": 0.1}).loglik)
    assert "afresh" in " ".join(later.notes)


def test_a_restated_price_is_said():
    saved = archcli.fit(PRICES[:200], set=GARCH)
    later = archcli.fit(PRICES[199:] / 2, saved)
    assert later.series["actual"] == pytest.approx(RETURNS.r.values[200:]) and "restated" in " ".join(
        later.notes
    )
    assert "restated" not in " ".join(archcli.fit(PRICES[199:], saved).notes)


def test_one_new_row_is_read_in_the_saved_order_of_day_and_month(cli):
    RETURNS[:"2019-12-02"].to_csv("old.csv", date_format="%d/%m/%Y")
    cli("fit old.csv --save model.yaml")
    assert (
        cli("forecast - -s model.yaml --format json", "date,r\n03/12/2019,0.5\n").json()["origin"]
        == "2019-12-03"
    )


def test_no_group_of_a_panel_takes_the_saved_state():
    panel = pd.concat([PRICES[200:].assign(name="a"), (1.08 * PRICES[200:]).assign(name="b")])
    rows = archcli.fit(panel, archcli.fit(PRICES[:200], set=GARCH), by="name").to_frame()
    assert rows.loglik.tolist() == pytest.approx([archcli.fit(PRICES[200:], set=GARCH).loglik] * 2)


def test_an_update_never_spoils_the_saved_model(cli, refused, workdir):
    RETURNS[:300].to_csv("old.csv")
    cli("fit old.csv --save model.yaml")
    before = (workdir / "model.yaml").read_text()
    RETURNS[:250].to_csv("stale.csv")
    refused("fit stale.csv -s model.yaml --save model.yaml", "before its state")
    (-RETURNS[295:305]).to_csv("other.csv")
    refused("fit other.csv -s model.yaml --save model.yaml", "do not follow on")
    assert (workdir / "model.yaml").read_text() == before
    cli("fit old.csv -s model.yaml --set mu=0 --save model.yaml")
    assert archcli.fit(RETURNS, "model.yaml", refit=True).fit.held == ["mu"]


def test_no_return_is_taken_across_a_long_gap():
    later = archcli.fit(PRICES[300:], archcli.fit(PRICES[:200], set=GARCH))
    assert later.series["actual"] == pytest.approx(RETURNS.r.values[301:]) and "gap" in " ".join(later.notes)


@pytest.mark.parametrize(
    "days",
    [pd.date_range("1990-01-31", periods=400, freq="ME"), pd.date_range("2020-01-06", periods=400, freq="h")],
)
def test_one_new_row_keeps_the_saved_frequency(days):
    y = RETURNS.set_axis(days)
    check_equal(fits := in_pieces(y, [300, 301], set=GARCH), archcli.fit(y, set=GARCH))
    assert not any("gap" in note for each in fits for note in each.notes)


def test_another_frequency_is_said():
    months = RETURNS[:50].set_axis(pd.date_range("2021-01-31", periods=50, freq="ME"))
    assert "these are monthly" in " ".join(archcli.fit(months, archcli.fit(RETURNS, set=GARCH)).notes)


@pytest.mark.parametrize("rows", [1, 3, 200])
@pytest.mark.parametrize("factor", [0.01, 1, 100])
def test_other_units_are_said(rows, factor):
    saved, new = archcli.fit(RETURNS[:200], set=GARCH), factor * RETURNS[200 : 200 + rows]
    for data in (new, pd.concat([RETURNS[:200], new])):
        assert ("other units" in " ".join(archcli.fit(data, saved).notes)) == (factor != 1)


def test_other_units_are_said_of_one_series_among_several():
    y = pd.DataFrame(systems.simulated("dcc").returns[:400], DAYS, ["a", "b", "c"])
    saved = archcli.fit(y[:200], family="dcc", set=systems.truth("dcc"))
    (note,) = (each for each in archcli.fit(y[200:] * [1, 0.01, 1], saved).notes if "other units" in each)
    assert "'b'" in note


def test_rows_without_any_change_are_filtered():
    saved = archcli.fit(RETURNS[:200], set=GARCH)
    expected = recursion(saved.fit.variances[-1], [RETURNS.r.iloc[199], 0, 0])[1:-1]
    assert archcli.fit(0 * RETURNS[200:202], saved).fit.variances == pytest.approx(expected)


@pytest.mark.parametrize("command", ["fit", "forecast", "diagnose", "test-arch", "properties", "backtest"])
def test_a_model_saved_unconverged_says_so(cli, command):
    RETURNS.to_csv("all.csv")
    assert cli("fit all.csv --to 2019-09 --max-iterations 1 --save model.yaml").code == 3
    assert cli("fit all.csv -s model.yaml --save later.yaml").code == 0
    done = cli(f"{command} all.csv -s later.yaml --format json")
    assert "did not converge" in done.err and (command == "backtest" or done.json()["converged"] is False)


def test_paths_from_a_model_saved_unconverged_say_so(cli):
    cli("fit sample_data/dem_gbp.csv --max-iterations 1 --save model.yaml")
    assert "saved fit did not converge" in cli("simulate -n 5 -s model.yaml").err


def test_holidays_are_saved_as_dates(cli, workdir):
    RETURNS[:"2019-12-24"].to_csv("old.csv")
    (workdir / "closed.csv").write_text("date\n2019-12-25\n2019-12-26\n")
    (workdir / "models").mkdir()
    cli("fit old.csv --calendar closed.csv --save models/model.yaml")
    os.remove("closed.csv")
    assert cli("forecast -s models/model.yaml --format json").json()["forecasts"][0]["date"] == "2019-12-27"


def test_the_daily_job(cli):
    PRICES[:300].to_csv("prices.csv")
    cli("fit prices.csv -d t --set nu=8 --save model.yaml")
    estimated = archcli.load("model.yaml")
    for day in (300, 301, 302):
        PRICES[day : day + 1].to_csv("today.csv")
        assert cli("fit today.csv -s model.yaml --save model.yaml").code == 0
    assert "has seen these rows" in cli("fit today.csv -s model.yaml --save model.yaml").err
    (row,) = cli("forecast -s model.yaml --horizon 1 --format json").json()["forecasts"]
    p, h = estimated.parameters, estimated.saved_model()["fit"]["state"]["variance"][0]
    for r in RETURNS.r[299:303]:
        h = p["omega"] + p["alpha1"] * (r - p["mu"]) ** 2 + p["beta1"] * h
    assert (row["date"], row["variance"]) == (str(DAYS[303].date()), pytest.approx(h, rel=1e-9))
    updated = archcli.load("model.yaml")
    assert updated.std_errors == pytest.approx(estimated.std_errors, nan_ok=True)
    assert archcli.fit(PRICES, updated, refit=True).fit.held == ["nu"]


def test_a_model_of_format_1_goes_on_too(cli):
    """Its step 1 has a mean of 0.03 - 0.1 * 1.5 and a variance of 1.54."""
    saved = ROOT / "tests/commands/format_1.yaml"
    later = archcli.fit(
        pd.DataFrame({"date": ["2019-01-02"], "y": [0.5]}), saved, transform="none", column="y"
    )
    assert (later.series["fitted"][0], later.series["variance"][0]) == pytest.approx((-0.12, 1.54))


def test_continue_needs_a_saved_model_with_nothing_to_estimate(cli, refused):
    cli("fit sample_data/dem_gbp.csv --save model.yaml")
    refused("fit sample_data/dem_gbp.csv --continue", "--continue", "saved model")
    refused("fit sample_data/dem_gbp.csv -s model.yaml --refit --continue", "--refit")
