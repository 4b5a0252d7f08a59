"""Workbooks, Stata, Parquet, and objects in memory."""

import datetime
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

from archcli.data import load_sample, read_table
from archcli.errors import InputError
from archcli.spec.schema import DataSpec

DATES = ["2021-03-12", "2021-03-15", "2021-03-16"]
VALUES = [1.234, -0.1 / 3, 1e-7]
FRAME = pd.DataFrame({"date": pd.to_datetime(DATES), "ret": VALUES})
SERIES = FRAME.set_index("date")["ret"]


def saved(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "source",
    [
        FRAME,
        FRAME[::-1],
        SERIES,
        SERIES.tz_localize("America/New_York"),
        SERIES.to_period("D"),
        SERIES.astype("Float64"),
        SERIES.set_axis(DATES),
        SERIES.set_axis([datetime.date.fromisoformat(date) for date in DATES]),
        pd.DataFrame({("Ret", "A"): SERIES, ("Volume", "A"): 7}),
        {"date": DATES, "ret": VALUES},
        {"date": np.array(DATES, "M8[D]"), "ret": VALUES},
        io.StringIO(FRAME.to_csv()),
        pytest.param(saved(FRAME.to_parquet), id="parquet"),
        pytest.param(saved(SERIES.to_frame().to_parquet), id="parquet with an index"),
        pytest.param(saved(lambda file: FRAME.to_stata(file, convert_dates={"date": "td"})), id="stata 10"),
        pytest.param(saved(lambda file: FRAME.to_stata(file, version=118)), id="stata 14"),
        pytest.param(saved(FRAME.to_excel), id="xlsx"),
        Path(__file__).with_name("three_days.xls"),
    ],
)
def test_dated_source(source):
    sample = load_sample(source)
    assert sample.stamps() == DATES
    assert sample.y == pytest.approx(VALUES, rel=1e-15)


def test_the_index_by_name_and_no_dates():
    assert load_sample(SERIES, DataSpec(date="date")).stamps() == DATES
    assert load_sample(SERIES, DataSpec(date="none")).stamps() == ["1", "2", "3"]


def test_sheets():
    book = Workbook()
    book.active.append(["Made in", 2021])
    sheet = book.create_sheet("Daily")
    for row in [["Our fund"], [], [None, "Date", "Return"]]:
        sheet.append(row)
    for date, value in zip(DATES, [1.5, "#N/A", -2]):
        sheet.append([None, datetime.date.fromisoformat(date), value])
    content = saved(book.save)
    assert "'Daily'" in read_table(content).notes[0]
    for name in ("daily", "2"):
        sample = load_sample(content, DataSpec(sheet=name))
        assert (sample.y.tolist(), sample.stamps()) == ([1.5, -2], DATES[::2])
    with pytest.raises(InputError, match="'Sheet', 'Daily'"):
        read_table(content, DataSpec(sheet="Weekly"))
    with pytest.raises(InputError, match="Remove --sheet"):
        read_table(b"x\n1\n2\n", DataSpec(sheet="Daily"))


@pytest.mark.parametrize("start", [b"PAR1", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"<stata_dta>", b"\x1f\x8b"])
def test_damaged_files(start):
    with pytest.raises(InputError):
        read_table(start + b"nonsense" * 10)


@pytest.mark.parametrize("lead", [0, 2])
@pytest.mark.parametrize("values", [np.sin(np.arange(50.0)), np.arange(100.0, 150)])
def test_the_shortcut_for_arrays_agrees_with_the_full_path(values, lead):
    quick, full = load_sample(values, lead=lead), load_sample(values.tolist(), lead=lead)
    for name in ("variables", "adjusted", "notes", "timeline", "own_lags"):
        assert getattr(quick, name) == getattr(full, name)
    for name in ("y", "x", "numbers"):
        assert np.array_equal(getattr(quick, name), getattr(full, name))


def test_arrays():
    values = np.array([1.0, np.nan, -99.99, 3.0])
    assert load_sample(values).y.tolist() == [1, 3]
    assert values[2] == -99.99
    assert load_sample([1, None, 3]).y.tolist() == [1, 3]
    assert load_sample(np.ma.masked_equal([1, 2, 3], 2)).y.tolist() == [1, 3]
    assert load_sample([[1, 5], [2, 7], [4, 6]], DataSpec(columns=("2",))).y.tolist() == [5, 7, 6]


@pytest.mark.parametrize(
    "source",
    [
        None,
        3.5,
        [],
        {},
        [[1, 2], [3]],
        np.ones((2, 2, 2)),
        [1j, 2j],
        {"a": [1], "b": [1, 2]},
        {"a": 1},
        np.array([1, np.inf]),
    ],
)
def test_not_data(source):
    with pytest.raises(InputError):
        load_sample(source)


@pytest.mark.parametrize("labels", [{0: "calm", 5: "crisis"}, {5: "7"}, {0: "same", 5: "same"}])
def test_statas_labelled_values_are_their_numbers(labels):
    frame = pd.DataFrame({"r": [0.5, -1.0, 2.0], "state": [0, 5, 0]})
    table = read_table(saved(lambda file: frame.to_stata(file, value_labels={"state": labels})))
    assert table.numbers(table.position("state")).tolist() == [0, 5, 0]
    if "calm" in labels.values():  # the labels still name the groups, and make the column no series
        assert [name for name, _ in table.groups("state")] == ["calm", "crisis"]
        assert table.numeric_columns() == ["r"]
