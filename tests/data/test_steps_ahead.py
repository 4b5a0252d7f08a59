"""Future dates and regressors. The expected dates are from printed calendars."""

from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pytest
import yaml

from archcli.data import Timeline, load_sample
from archcli.data.ahead import future, future_without_data
from archcli.errors import InputError
from archcli.spec.schema import CalendarSpec, DataSpec, Regressor

SP500 = Path(__file__).parents[2] / "sample_data/sp500.csv"
WEEKDAYS, NYSE = CalendarSpec(), CalendarSpec("nyse")
VIX = b"date,x,vix\n2021-03-15,1,20\n2021-03-16,-1,21\n2021-03-17,2,22\n"


def dated(dates, regressors=(), calendar=WEEKDAYS):
    return load_sample({"date": dates, "x": np.sin(np.arange(len(dates)))}, DataSpec(), regressors, calendar)


def sessions(*days):
    return [f"2021-03-{day} {time}" for day in days for time in ("09:30", "10:00", "10:30")]


@pytest.mark.parametrize(
    ("dates", "ahead", "per_year"),
    [
        (["2021-03-17", "2021-03-18"], ["2021-03-19", "2021-03-22"], 252),
        (["2021-03-13", "2021-03-14", "2021-03-15"], ["2021-03-16", "2021-03-17"], 365),
        (["2021-03-19", "2021-03-26", "2021-04-01"], ["2021-04-09", "2021-04-16"], 52),
        (["2020-10", "2020-11", "2020-12"], ["2021-01", "2021-02"], 12),
        (["2019-11-30", "2019-12-31"], ["2020-01-31", "2020-02-29"], 12),
        (["2020-10-30", "2020-11-30", "2020-12-31"], ["2021-01-29", "2021-02-26"], 12),
        (["2021-01-04", "2021-02-01", "2021-03-01"], ["2021-04-01", "2021-05-03"], 12),
        (["2020-11-15", "2020-12-15"], ["2021-01-15", "2021-02-15"], 12),
        (["2020Q2", "2020Q3"], ["2020Q4", "2021Q1"], 4),
        (["2019", "2020"], ["2021", "2022"], 1),
        (sessions(17, 18, 19)[:-1], ["2021-03-19T10:30:00", "2021-03-22T09:30:00"], 756),
        (["2021-01-01", "2021-01-05", "2021-01-22", "2021-04-01", "2021-04-12"], None, None),
    ],
)
def test_dates_follow_the_frequency(dates, ahead, per_year):
    sample = dated(dates)
    saved = Timeline(**yaml.safe_load(yaml.safe_dump(asdict(sample.timeline))))
    assert (saved, saved.periods_per_year) == (sample.timeline, per_year)
    assert future(sample, 2).stamps == ahead
    assert future_without_data((), (), WEEKDAYS, 2, timeline=saved).stamps == ahead


def test_undated():
    sample = load_sample(np.array([1.0, 2, 0]), DataSpec(), (Regressor("e", dates=("2", "5")),))
    ahead = future(sample, 3)
    assert (ahead.stamps, ahead.x.T.tolist()) == (None, [[0, 1, 0]])


def test_an_exchange_calendar():
    dummies = tuple(map(Regressor, ("holiday", "weekend", "pre_holiday")))
    sample = load_sample(SP500, DataSpec(), dummies, NYSE)
    ahead = future(sample, 14)
    assert sample.x[-1].tolist() == [0, 1, 1]  # Monday 31 December 2018
    assert (ahead.stamps[0], *ahead.stamps[-2:]) == ("2019-01-02", "2019-01-18", "2019-01-22")
    assert ahead.x[[0, -2, -1]].tolist() == [[1, 0, 0], [0, 0, 1], [1, 1, 0]]
    assert not ahead.notes
    assert "No holidays" in future(load_sample(SP500, DataSpec(), dummies), 3).notes[0]


@pytest.mark.parametrize(
    "content", ["2021-03-19\n", "date,name\n2021-03-19,A day off\n", "20210319\n20211225\n"]
)
def test_a_list_of_holidays(content, tmp_path):
    (tmp_path / "closed.csv").write_text(content)
    calendar = CalendarSpec(holidays=str(tmp_path / "closed.csv"))
    assert future(dated(["2021-03-17", "2021-03-18"], calendar=calendar), 1).stamps == ["2021-03-22"]


def test_a_wrong_calendar():
    with pytest.raises(InputError, match="Did you mean 'NYSE'"):
        dated(["2021-03-17", "2021-03-18"], calendar=CalendarSpec("NYSEE"))


def test_the_files_own_later_rows():
    regressors = (Regressor("holiday"), Regressor("close", 1), Regressor("return", 1))
    cut = load_sample(SP500, DataSpec(last="2001-09-10"), regressors)
    for sample in (cut, load_sample(SP500, DataSpec(), regressors).window(0, cut.nobs)):
        ahead = future(sample, 2)
        assert ahead.stamps == ["2001-09-17", "2001-09-18"]
        assert ahead.x == pytest.approx(np.array([[1, 1092.54, 0], [0, 1038.77, 0]]), abs=0.001)


def test_values_from_lags_trailing_rows_and_a_file():
    lagged = load_sample(VIX, DataSpec(columns=("x",)), (Regressor("vix", 1),))
    assert lagged.known_values() == {"vix(-1)": [22]}
    assert future(lagged, 3, b"vix\n30\n31\n").x.T.tolist() == [[22, 30, 31]]
    assert future(lagged, 2, b"vix_lag1\n30\n31\n").x.T.tolist() == [[30, 31]]
    assert future(lagged, 2, VIX + b"2021-03-18,,40\n").x.T.tolist() == [[22, 40]]
    with pytest.raises(InputError, match="'vix\\(-1\\)' are needed for steps 2 to 3.*2 rows.*'vix'"):
        future(lagged, 3)
    trailing = load_sample(VIX + b"2021-03-19,,23\n", DataSpec(columns=("x",)), (Regressor("vix"),))
    ahead = future(trailing, 1)
    assert (ahead.stamps, ahead.x.tolist(), trailing.adjusted) == (["2021-03-19"], [[23]], True)


def test_a_column_named_like_a_dummy_stays_a_column():
    with pytest.raises(InputError, match="future values"):
        future_without_data(
            (Regressor("weekend"),), (0,), WEEKDAYS, 1, start="2021-03-15", known={"weekend": []}
        )


def test_a_simulation():
    dummies = (Regressor("weekend"), Regressor("monday", 1))
    ahead = future_without_data(dummies, (0, 0), WEEKDAYS, 500_000, start="2021-03-13")
    assert (ahead.stamps[:2], ahead.stamps[5], len(ahead.stamps)) == (
        ["2021-03-15", "2021-03-16"],
        "2021-03-22",
        500_000,
    )
    assert ahead.x[:2].tolist() == [[1, 0], [0, 1]]
    assert ahead.x.sum(axis=0).tolist() == [100_000, 100_000]
    with pytest.raises(InputError, match="--start"):
        future_without_data(dummies, (0, 0), WEEKDAYS, 5)


@pytest.mark.parametrize(
    "change", [{"week": "x"}, {"last": "soon"}, {"frequency": "intraday"}, {"number": "3"}]
)
def test_a_damaged_timeline(change):
    timeline = replace(Timeline("daily", "2021-03-15", 3), **change)
    with pytest.raises(InputError, match="damaged"):
        future_without_data((), (), WEEKDAYS, 1, timeline=timeline)


def test_the_holidays_are_read_once(tmp_path):
    closed = tmp_path / "closed.csv"
    closed.write_text("2021-03-19\n")
    sample = dated(["2021-03-17", "2021-03-18"], calendar=CalendarSpec(holidays=str(closed)))
    closed.unlink()
    assert future(sample, 1).stamps == ["2021-03-22"]
