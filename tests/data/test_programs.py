"""The files of EViews, R, MATLAB, gretl and SPSS."""

import datetime
import gzip
import lzma
import random
import sys
from functools import cache

import numpy as np
import pytest

from archcli.data import load_sample, read_table
from archcli.data.readers.programs import isolation, tables
from archcli.errors import InputError
from archcli.spec.schema import DataSpec
from tests.data.programs import (
    DATENUMS,
    DAYS,
    EVIEWS_DAYS,
    FILES,
    R,
    gdt,
    mat,
    matlab_object,
    page,
    sav,
    workfile,
)

WEEKDAYS = [*DAYS[:4], "2021-03-31"]
EVERY_DAY = [f"2021-03-{day}" for day in range(25, 30)]
MONTHS = ["1999-11-01", "1999-12-01", "2000-01-01", "2000-02-01", "2000-03-01"]
QUARTERS = ["1999-10-01", "2000-01-01", "2000-04-01", "2000-07-01", "2000-10-01"]
YEARS = [f"{year}-01-01" for year in range(1999, 2004)]
MINUTES = [f"2021-03-25T09:{minute}:00" for minute in range(30, 55, 5)]
AS_DATES = [datetime.date.fromisoformat(day) for day in DAYS]
SHAPES = FILES / "shapes.rda"
_read_once = cache(isolation.datasets_in)


@pytest.fixture
def in_process(monkeypatch):
    """Sound files need no process of their own, which takes a second to start."""
    monkeypatch.setattr(tables, "isolated", _read_once)


def assert_holds(source, dates, **options):
    table = read_table(source, DataSpec(**options))
    assert (None if table.dates is None else table.dates.astype(str).tolist()) == dates
    position = table.find("r")
    np.testing.assert_array_equal(table.numbers(position or 0), R)
    return table


@pytest.mark.parametrize(
    ("one", "dates"),
    [
        (page("five"), WEEKDAYS),
        (page("seven"), EVERY_DAY),
        (page("five", span=WEEKDAYS[::4]), WEEKDAYS),
        (page("five", series={"DATEID": EVIEWS_DAYS}), DAYS),
        (page("five", series={"T": EVIEWS_DAYS}, span=DAYS[::4], dated_by="T"), DAYS),
        (page("five", series={"DATE": [1, 2, 3, 4, 5]}), WEEKDAYS),
        (page("five", series={"DATE": EVIEWS_DAYS + 700}, span=WEEKDAYS[::4]), WEEKDAYS),
        (page("monthly", (1999, 11, 0), span=("1999-11-01", "2000-03-31"), dated_by="DATEID"), MONTHS),
        (page("quarterly", (1999, 4, 0), span=("1999-10-01", "2000-12-31")), QUARTERS),
        (page("quarterly", (1999, 10, 0)), QUARTERS),
        (
            page("quarterly", (1999, 4, 0), span=("1999-04-01", "2000-06-30")),
            ["1999-04-01", "1999-07-01", *QUARTERS[:3]],
        ),
        (page("annual", (1999, 77, 0)), YEARS),
        (page("undated", (1, 0, 0)), None),
        (page("undated", (1, 0, 0), series={"DATE01": EVIEWS_DAYS}), DAYS),
    ],
)
def test_a_workfile_has_its_dates(one, dates):
    assert_holds(workfile(one), dates)


def test_the_pages_of_a_workfile():
    monthly = page("monthly", (1999, 11, 0), {"X": R}, ("1999-11-01", "2000-03-31"), name="Months")
    content = workfile(page("five", span=WEEKDAYS[::4], name="Days"), monthly)
    assert "'Days' was read, of 'Days', 'Months'" in assert_holds(content, WEEKDAYS).notes[0]
    for options in ({"sheet": "months"}, {"sheet": "2"}, {"columns": ("x",)}):
        assert_holds(content, MONTHS, **options)
    with pytest.raises(InputError, match="no page 'Weeks'.*'Days', 'Months'"):
        read_table(content, DataSpec(sheet="Weeks"))


def test_dates_in_a_series_that_starts_elsewhere_get_a_note():
    content = workfile(page("five", series={"DATE": EVIEWS_DAYS}, start=(2021, 3, 1)))
    assert "'DATE', give --date" in read_table(content).notes[0]
    assert_holds(content, DAYS, date="date")


def test_a_gretl_panel_with_strings():
    """Written by gretl 2022c: r = sin(index) for three members over the quarters of 1990."""
    groups = dict(read_table(FILES / "panel.gdt").groups("unit"))
    assert groups["2"].numbers(0) == pytest.approx(np.sin([5, 6, 7, 8]))
    assert groups["3"].dates.astype(str).tolist() == [f"1990-{month:02}-01" for month in (1, 4, 7, 10)]
    assert [name for name, _ in groups["1"].groups("s")] == ["c", "a b"]


def test_the_residuals_of_a_workfile_are_not_its_series():
    content = workfile(page("five")).replace(b"R\0", b"Y\0")
    assert load_sample(content).name == "Y"


def test_a_workfile_that_lost_its_dates_can_be_read_without():
    content = workfile(page("five", span=DAYS[::4], dated_by="DATE"))
    with pytest.raises(InputError, match="do not fit its range.*--date none"):
        read_table(content)
    assert_holds(content, None, date="none")


@pytest.mark.parametrize(
    ("names", "dates"),
    [
        ("frame tibble row_names text_dates frame_tokyo frame_fields frame_matrix named_vector", DAYS),
        ("named_matrix xts_days xts_sydney zoo_days zoo_berlin zoo_digits nested$prices$first vectors", DAYS),
        ("zoneless_east zoneless_closes", DAYS),
        ("xts_closes", [f"{day}T20:00:00" for day in DAYS]),
        ("xts_minutes", MINUTES),
        ("ts_monthly zoo_yearmon xts_yearmon zooreg_monthly", MONTHS),
        ("mts_quarterly zoo_yearqtr", QUARTERS),
        ("ts_annual", YEARS),
        ("ts_counted ts_business", None),
    ],
)
def test_an_r_object_has_its_dates(names, dates, in_process):
    for name in names.split():
        notes = assert_holds(SHAPES, dates, sheet=name).notes
        assert len(notes) == name.startswith(("zoneless", "ts_business")), name


def test_the_columns_of_an_r_frame(in_process):
    table = assert_holds(FILES / "text.rds", DAYS)
    assert [(name, len(rows)) for name, rows in table.groups("state")] == [("calm", 3), ("wild", 2)]
    np.testing.assert_array_equal(table.numbers(table.find("n")), [7, np.nan, 9, 7, 8])
    np.testing.assert_array_equal(table.numbers(table.find("up")), [1, 0, np.nan, 1, 1])
    assert load_sample(FILES / "text.rds").y.tolist() == [0.5, -1.25, 2, 0.75]


def test_loose_vectors_and_several_objects_in_r(in_process):
    assert_holds(FILES / "vector.rds", None)
    assert_holds(FILES / "vectors.rda", DAYS)
    assert_holds(FILES / "vectors.rda", DAYS, sheet="r")
    assert "--sheet picks another" in read_table(SHAPES).notes[0]
    with pytest.raises(InputError, match="no object 'code'"):
        read_table(SHAPES, DataSpec(sheet="code"))


@pytest.mark.parametrize(
    ("content", "dates"),
    [
        (mat({"r": R}), None),
        (mat({"r": R, "t": DATENUMS, "n": 5, "title": "made up"}, oned_as="column"), DAYS),
        (mat({"r": R[::-1], "t": DATENUMS[::-1]}, do_compression=True), DAYS),
        (mat({"r": R, "t": DATENUMS}, format="4"), DAYS),
        (mat({"r": R, "t": DATENUMS[0] + (570 + 5 * np.arange(5)) / 1440}), MINUTES),
        (mat({"r": np.float32(R), "when": np.array(DAYS, object)}), DAYS),
        (mat({"r": R, "when": DAYS}), DAYS),
        (mat({"data": np.c_[R, DATENUMS]}), DAYS),
        (
            mat({"Data": np.c_[np.ones(5), R], "dates": DATENUMS, "series": np.array(["a", "r"], object)}),
            DAYS,
        ),
        (mat({"all": {"spx": {"r": R, "Date": DATENUMS}}}), DAYS),
        (mat({"rows": np.array(list(zip(R, DATENUMS)), [("r", object), ("date", object)])}), DAYS),
        (mat({"r": R, "year": [1999, 1999, 2000, 2000, 2000], "month": [11, 12, 1, 2, 3]}), MONTHS),
        (mat({"r": R, "t": DATENUMS}) + matlab_object("T", "table"), DAYS),
        (mat({"r": R, "t": [int(day.replace("-", "")) for day in DAYS]}), DAYS),
        (
            mat({"stocks": np.array([(R, DATENUMS), (R[:3], DATENUMS[:3])], [("r", object), ("t", object)])}),
            DAYS,
        ),
        (
            mat(
                {
                    "A": {
                        "data": np.c_[R],
                        "textdata": np.array([["when", "r"], *([d, ""] for d in DAYS)], object),
                    }
                }
            ),
            DAYS,
        ),
    ],
    ids=range(16),
)
def test_a_matlab_file_has_its_dates(content, dates, in_process):
    assert_holds(content, dates)


def test_matlab_dates_that_may_not_be_those_of_the_series(in_process):
    shorter = mat({"t": [DATENUMS[0] - 1, *DATENUMS], "p": np.arange(6.0), "r": R})
    assert "dates in 't' were not used" in assert_holds(shorter, None, columns=("r",)).notes[0]
    rivals = mat({"r": R, "us": DATENUMS - 7, "uk": DATENUMS})
    with pytest.raises(InputError, match="'us', 'uk'.*--date"):
        read_table(rivals)
    assert_holds(rivals, DAYS, date="uk")
    assert_holds(mat({"x": np.ones(9), "rows": {"r": R, "t": DATENUMS}}), DAYS, sheet="rows")
    assert assert_holds(mat({"x": np.ones(5), "r": R, "t": DATENUMS}), DAYS, sheet="r").names == ["r", "t"]
    assert_holds(mat({"r": R}) + matlab_object("t", "datetime"), None, date="none")


@pytest.mark.parametrize(
    ("content", "dates"),
    [
        (gdt(5, *WEEKDAYS[::4]), WEEKDAYS),
        (gzip.compress(gdt(5, *DAYS[::4], labels=DAYS)), DAYS),
        (gdt(6, "2021/03/25", "2021/03/30"), [*EVERY_DAY[:3], *DAYS[2:4]]),
        (gdt(7, *EVERY_DAY[::4]), EVERY_DAY),
        (gdt(52, "2021-03-01", "2021-03-29"), [f"2021-03-{day:02}" for day in range(1, 30, 7)]),
        (gdt(12, "1999:11", "2000:03"), MONTHS),
        (gdt(4, "1999.4", "2000.4"), QUARTERS),
        (gdt(1, 1999, 2003), YEARS),
        (gdt(5, 1, 5), None),
        (gdt(1, 1, 5, "cross-section", DAYS), DAYS),
        (
            gdt(
                5,
                "1:1",
                "1:5",
                "stacked-time-series",
                after='<panel-info time-frequency="4" time-start="1999.4"/>',
            ),
            QUARTERS,
        ),
    ],
    ids=range(11),
)
def test_a_gretl_file_has_its_dates(content, dates):
    assert_holds(content, dates)


@pytest.mark.parametrize(
    ("columns", "options", "dates"),
    [
        ({"when": AS_DATES}, {}, DAYS),
        ({"when": AS_DATES}, {"compress": True, "variable_format": {"when": "ADATE10"}}, DAYS),
        ({"when": AS_DATES[:1] * 5, "at": [datetime.time(9, m) for m in range(30, 55, 5)]}, {}, MINUTES),
        (
            {"YEAR_": [1999, 2000, 2000, 2000, 2000], "QUARTER_": [4, 1, 2, 3, 4]},
            {"row_compress": True},
            QUARTERS,
        ),
    ],
)
def test_an_spss_file_has_its_dates(columns, options, dates, in_process):
    assert_holds(sav(columns | {"r": R}, **options), dates)


def test_spss_missing_codes_and_value_labels():
    columns = {"when": AS_DATES, "r": np.nan_to_num(R, nan=99), "state": [0, 5, 0, 0, 5]}
    content = sav(
        columns, missing_ranges={"r": [99]}, variable_value_labels={"state": {0: "calm", 5: "wild"}}
    )
    table = assert_holds(content, DAYS)
    assert table.numbers(table.find("state")).tolist() == [0, 5, 0, 0, 5]
    assert [name for name, _ in table.groups("state")] == ["calm", "wild"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (workfile(page("weekly"), page("five")), "is weekly"),
        (workfile(page("hourly")), "intraday"),
        (workfile(page("five", series={"CROSSID": [1, 1, 1, 2, 2]})), "a panel"),
        (
            workfile(page("five", series={"T": EVIEWS_DAYS + 0.5}, span=DAYS[::4], dated_by="T")),
            "is intraday",
        ),
        (workfile(page("five", width=2)), "compressed"),
        (workfile(page("five"), page("seven"))[:-400], "cut short"),
        (workfile(page("five", span=WEEKDAYS[::4]))[:-1], "its end is missing"),
        ((FILES / "vector.rds").read_bytes()[:-8], "ends too soon"),
        (b"EViews File V01" + bytes(300), "'EViews File V01'"),
        (gzip.compress(b'{"_pages": []}'), r"\.wf2"),
        (b"MATLAB 7.3 MAT-file".ljust(600), "7.3.*-v7"),
        (mat({}) + matlab_object("prices", "timetable"), "'prices'.*writetimetable"),
        (mat({"r": R}) + matlab_object("t", "datetime") + matlab_object("s", "string"), "'t'.*datenum"),
        (mat({"n": 5}), "no series"),
        (gdt(5, *DAYS[::4]), "do not fit its range"),
        (gdt(1, 1, 5, before=' [<!ENTITY a "1 1"><!ENTITY b "&a;&a;">]'), "entities"),
        (gdt(1, 1, 5).replace(b"0.5", b"&a;0.5"), "entities"),
        (gdt(1, 1, 5).replace(b"<obs>0.5 </obs>", b""), "rows are missing"),
        (b"gretl-purebin\0", r"\.gdtb"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_named(content, message, in_process):
    with pytest.raises(InputError, match=message):
        read_table(content)


def test_a_reader_in_its_own_process_imports_nothing_from_the_users_folder(tmp_path, monkeypatch):
    (tmp_path / "rdata.py").write_text("raise SystemExit(1)")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", ["", *sys.path])
    assert_holds(FILES / "xts.rds", DAYS)


def test_a_file_that_crashes_its_library_gets_an_error():
    content = bytearray(mat({"r": R}))
    content[176] = 200  # the type of the numbers, which scipy looks up unchecked
    with pytest.raises(InputError, match="may be damaged"):
        read_table(bytes(content))


def damaged(content, rng):
    content = bytearray(content)
    for _ in range(rng.choice([1, 1, 2, 8])):
        at = rng.randrange(len(content))
        piece = rng.choice(
            [rng.randbytes(1), rng.randbytes(4), b"\xff\xff\xff\x7f", b"\x7f\xff\xff\xff", bytes(4)]
        )
        content[at : at + len(piece)] = piece
    return bytes(content)


SOUND = {
    "eviews": (
        workfile(page("five", series={"T": EVIEWS_DAYS}, span=DAYS[::4], dated_by="T"), page("seven")),
        400,
    ),
    "gretl": (gdt(12, "1999:11", "2000:03"), 200),
    "r": (lzma.decompress(SHAPES.read_bytes()), 1),
    "matlab": (mat({"s": {"r": R, "t": DATENUMS}}), 2),
    "spss": (sav({"when": AS_DATES, "r": R}), 2),
}


@pytest.mark.parametrize("form", SOUND)
def test_a_damaged_file_is_read_or_gets_one_line(form):
    (content, rounds), rng, messages = SOUND[form], random.Random(1), []
    for _ in range(rounds):
        with pytest.raises(InputError):
            read_table(content[: rng.randrange(150, len(content) - 30)])
        try:
            load_sample(damaged(content, rng))
        except InputError as error:
            messages.append(str(error))
    assert all(message.isprintable() and message.endswith((".", "?")) for message in messages)
