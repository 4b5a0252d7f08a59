"""Dates that may be read the wrong way round, that are not used, or that a calendar does not reach."""

import numpy as np
import pandas as pd
import pytest

import archcli
from archcli.data import load_sample, read_table
from archcli.data.ahead import future, future_without_data
from archcli.errors import InputError
from archcli.spec.schema import CalendarSpec, DataSpec, Regressor
from tests.samples import DEM_GBP

DAYS = pd.bdate_range("2021-01-04", periods=40)


def text(cells):
    return ("date,r\n" + "".join(f"{cell},{y}\n" for cell, y in zip(cells, DEM_GBP))).encode()


@pytest.mark.parametrize("form", ["%m.%d.%Y", "%d.%m.%Y", "%m.%d.%y", "%m.%d.%Y 16:00"])
@pytest.mark.parametrize(
    "dates",
    [
        pd.date_range("2001-01-01", periods=60, freq="MS"),
        pd.date_range("2001-01-01", periods=60, freq="MS").delete([7, 8, 30])[::-1],
        pd.date_range("2001-01-01", periods=60, freq="BMS"),
        pd.date_range("2001-01-01", periods=20, freq="QS"),
        pd.date_range("2001-11-01", periods=3, freq="MS") + pd.Timedelta(days=9),
    ],
    ids=["monthly", "gaps", "first weekday", "quarterly", "short"],
)
def test_months_are_not_read_as_days_of_january(dates, form):
    table = read_table(text(dates.strftime(form)))
    assert table.dates.astype("M8[D]").astype(str).tolist() == sorted(dates.strftime("%Y-%m-%d"))
    assert any("month first" in note for note in table.notes) == form.startswith("%m")
    with pytest.raises(InputError, match="--date-format"):
        read_table(text(dates.strftime(form.replace(".", "/"))))


def test_dates_with_points_that_fit_both_ways_get_a_note():
    content = text(f"{i:02}.01.2021" for i in range(1, 13))
    assert "--date-format mdy" in read_table(content).notes[0]
    assert read_table(content, DataSpec(date_format="dmy")).notes == ()
    sample = load_sample(text(["2020-12-29", "2020-12-30", "2020-12-31"]))
    assert "--date-format mdy" in future(sample, 3, content).notes[0]


@pytest.mark.parametrize(
    "source, words",
    [
        (text(DAYS[::-1].date), "newest to oldest"),
        (text(DAYS[::-1].strftime("%Y%m%d")), "newest to oldest"),
        (text(DAYS[6::-1].strftime("%d/%m/%Y")), "newest to oldest"),
        (text([*DAYS[::-1].date, "2021-02-30"]), "newest to oldest"),
        (pd.DataFrame({"r": DEM_GBP[:40]}, DAYS[::-1]), "newest to oldest"),
        (text([*DAYS[20:].date, *DAYS[:20].date]), "out of order"),
    ],
    ids=["iso", "numbers", "ambiguous", "a bad cell", "index", "in two parts"],
)
def test_unused_dates_that_run_backwards_get_a_note(source, words):
    sample = load_sample(source, DataSpec(date="none", columns=("r",)))
    assert sample.y[0] == DEM_GBP[0] and sample.dates is None
    assert words in sample.notes[0]


def test_unused_dates_in_order_get_none():
    for cells in (DAYS.date, [*DAYS.date] * 3):
        assert read_table(text(cells), DataSpec(date="none")).notes == ()


def notes_ahead(name, start, holidays=None):
    return " ".join(future_without_data((), (), CalendarSpec(name, holidays), 5, start=start).notes)


@pytest.mark.parametrize("name", ["XETR", "NYSE", "ECB", "DE", "JP"])
def test_a_calendar_says_where_its_years_end(name):
    import holidays

    if not hasattr(holidays, name):
        pytest.skip("this version of holidays lacks it")
    first, last = getattr(holidays, name)().start_year, getattr(holidays, name)().end_year
    assert f"before {first}" in notes_ahead(name, f"{first - 1}-12-20")
    assert f"after {last}" in notes_ahead(name, f"{last}-12-29")
    assert notes_ahead(name, f"{first}-06-01") == notes_ahead(name, f"{last}-06-01") == ""


def test_the_packages_own_warning_is_passed_on():
    assert "only some" in notes_ahead("IN", "2090-06-01")


def test_each_use_of_a_calendar_has_the_note(tmp_path):
    """The euro's calendar starts in 1999."""
    series = pd.Series(DEM_GBP[:300], pd.bdate_range("1995-01-03", periods=310).delete(np.s_[20::30]))
    garch = {"mu": 0, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85}
    for result in (
        archcli.forecast(series, calendar="ECB"),
        archcli.backtest(series, calendar="ECB", mean_x="pre_holiday", refit_every=200),
        archcli.montecarlo(set=garch, calendar="ECB", start="1995-01-03", nobs=1000, replications=2),
    ):
        assert "ECB has no holidays before 1999" in " ".join(result.notes)
    sample = load_sample(series, regressors=(Regressor("holiday"),), calendar=CalendarSpec("ECB"))
    assert "before 1999" in " ".join(sample.notes)
    # Not where the data, or the user's own list, give the dates.
    assert future(load_sample(series, DataSpec(last="1995"), calendar=CalendarSpec("ECB")), 5).notes == ()
    (tmp_path / "closed.csv").write_text("date\n1995-12-25\n")
    assert notes_ahead("ECB", "1995-12-20", str(tmp_path / "closed.csv")) == ""
