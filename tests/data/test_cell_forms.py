"""Numbers and dates as they are written."""

import pytest

from archcli.data import load_sample, read_numbers, read_table
from archcli.data.cells.numerals import to_float
from archcli.errors import InputError
from archcli.spec.schema import DataSpec


def numbers(cells, delimiter="\t", **options):
    lines = [f"date{delimiter}x", *(f"2021-03-{10 + i}{delimiter}{cell}" for i, cell in enumerate(cells))]
    return read_table("\n".join(lines).encode(), DataSpec(**options)).numbers(1).tolist()


def table(cells, heading="date", **options):
    lines = [f"{heading}\tx", *(f"{cell}\t{(-1) ** i * (i + 0.5)}" for i, cell in enumerate(cells))]
    return read_table("\n".join(lines).encode(), DataSpec(**options))


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1,234,567.5", 1234567.5),
        ("1.234.567,5", 1234567.5),
        ("1\u202f234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("12,34,567.5", 1234567.5),
        ("$1,234.50", 1234.5),
        ("-$3.5", -3.5),
        ("$-3.5", -3.5),
        ("($3.5)", -3.5),
        ("3,5 €", 3.5),
        ("USD 3.5", 3.5),
        ("0.53%", 0.53),
        ("(0.53%)", -0.53),
        ("\u22120.5", -0.5),
        ("0.5-", -0.5),
        ("+.5", 0.5),
        ("1.5E-03", 0.0015),
        ("1,5E-03", 0.0015),
        ("1.5D+02", 150),
        ("1.10M", 1_100_000),
        ("０．５", 0.5),
        ("TRUE", 1),
    ],
)
def test_number(cell, value):
    assert numbers([cell, "0"]) == [value, 0]


@pytest.mark.parametrize(
    "cell", ["1_000", "1.2.3", "12,34.5", "--5", "(-5)", "0x10", "1e", "5 6", "5%", "1" * 200]
)
def test_not_a_number(cell):
    with pytest.raises(InputError, match="line 3"):
        numbers(["1.5", cell, "2.5"])


@pytest.mark.parametrize("word", ["", ".", "NA", "N/A", "null", "NaN", "#N/A", "#N/A N/A", "ND", "-"])
def test_missing(word):
    assert str(numbers(["1.5", word, "2.5"])) == "[1.5, nan, 2.5]"


def test_more_words_for_missing():
    assert str(numbers(["1.5", "Closed", "-9.00"], na=("closed", "-9"))) == "[1.5, nan, nan]"


def test_the_whole_column_settles_the_decimal_mark():
    assert numbers(["1,234", "1,5"]) == [1.234, 1.5]
    assert numbers(["1,234", "999.5"]) == [1234, 999.5]
    assert numbers(["1.234", "999,5"]) == [1234, 999.5]
    assert numbers(["1.234", "1.235"]) == [1.234, 1.235]


@pytest.mark.parametrize(
    ("cells", "delimiter"), [(["1,234", "1,235"], "\t"), (["1.234", "1.235"], ";"), (["1.002", "998"], "\t")]
)
def test_thousands_or_decimals_is_asked(cells, delimiter):
    with pytest.raises(InputError, match="--decimal"):
        numbers(cells, delimiter)
    as_point, as_comma = (numbers(cells, delimiter, decimal=mark)[0] for mark in ".,")
    assert max(as_point, as_comma) == pytest.approx(1000 * min(as_point, as_comma))


def test_other_columns_settle_the_decimal_mark():
    assert read_table(b"a;b\n1.234;0,5\n1.235;0,25\n").numbers(0).tolist() == [1234, 1235]


def test_french_missing_code():
    sample = load_sample(b"ret\n1.5\n-99.99\n-2.5\n")
    assert sample.y.tolist() == [1.5, -2.5]
    assert "-99.99 was read as missing" in sample.notes[0]
    assert read_numbers(b"ret\n-99.99\n1\n")[0] == -99.99
    assert load_sample(b"profit\n-250\n-99.99\n300\n").nobs == 3


@pytest.mark.parametrize(
    "cells",
    [
        ["2021/3/2", "2021/3/15"],
        ["02/03/2021", "15/03/2021"],
        ["3/2/2021", "3/15/2021"],
        ["3/2/21", "3/15/21"],
        ["02.03.2021", "15.03.2021"],
        ["2-Mar-21", "15-MAR-21"],
        ["02mar2021", "15mar2021"],
        ["March 2, 2021", "Mar 15, 2021"],
        ["Tuesday, March 2nd, 2021", "Monday, March 15th, 2021"],
        ["2. März 2021", "15. März 2021"],
        ["2021年3月2日", "2021年3月15日"],
        ["20210302", "20210315"],
        ["44257", "44270"],
        ["1614643200", "1615766400"],
        ["1614643200000", "1615766400000"],
        ["2021-03-02 00:00:00-05:00", "2021-03-15 00:00:00-04:00"],
        ["2021-03-02T23:30:00.000Z", "2021-03-15T23:30:00.000Z"],
        ["3/2/2021 4:00 PM", "3/15/2021 12:00 AM"],
    ],
)
def test_date(cells):
    assert load_sample(table(cells)).stamps() == ["2021-03-02", "2021-03-15"]


@pytest.mark.parametrize(
    ("cells", "frequency", "stamps"),
    [
        (["199011", "199012", "199101"], "monthly", ["1990-11", "1990-12", "1991-01"]),
        (["1990M11", "1990M12", "1991m1"], "monthly", ["1990-11", "1990-12", "1991-01"]),
        (["Nov-90", "Dec-90", "Jan-91"], "monthly", ["1990-11", "1990-12", "1991-01"]),
        (["1990Q3", "1990-Q4", "Q1 1991"], "quarterly", ["1990Q3", "1990Q4", "1991Q1"]),
        (["1990", "1991", "1992"], "annual", ["1990", "1991", "1992"]),
        (["2020-W53", "2021-W01"], "weekly", ["2020-12-28", "2021-01-04"]),
        (["1/13/21 9:30 AM", "1/13/21 1:30 PM"], "intraday", ["2021-01-13T09:30:00", "2021-01-13T13:30:00"]),
    ],
)
def test_frequency(cells, frequency, stamps):
    sample = load_sample(table(cells))
    assert (sample.timeline.frequency, sample.stamps()) == (frequency, stamps)


def test_two_digit_years_run_on_across_a_century():
    years = range(1926, 2025)
    dates = table([f"31/12/{year % 100:02}" for year in years]).dates
    assert dates.astype(str).tolist() == [f"{year}-12-31" for year in years]


def test_day_or_month_first_is_asked():
    cells = ["01/02/2021", "01/03/2021"]
    with pytest.raises(InputError, match="--date-format"):
        table(cells)
    for form in ("dmy", "%d/%m/%Y", "DD/MM/YYYY"):
        assert str(table(cells, date_format=form).dates[0]) == "2021-02-01"
    assert str(table(cells, date_format="mdy").dates[0]) == "2021-01-02"


def test_dates_half_swapped_by_a_spreadsheet():
    days = [(day, month) for month in (1, 2, 3) for day in range(1, 29)]
    with pytest.raises(InputError, match="some dates are day first"):
        table([f"{d}/{m}/2021" if d > 12 else f"{m}/{d}/2021" for d, m in days])


def test_a_day_that_does_not_exist():
    with pytest.raises(InputError, match="line 3.*2021-02-30"):
        table(["2021-02-26", "2021-02-30", "2021-03-01"])


def test_an_unknown_form_is_refused_until_it_is_named():
    cells = ["2021_061", "2021_060"]
    with pytest.raises(InputError, match="--date-format"):
        table(cells)
    assert table(cells, date_format="%Y_%j").dates.astype(str).tolist() == ["2021-03-01", "2021-03-02"]
    assert table(cells, date="none").dates is None


def test_the_hour_that_comes_twice():
    sample = load_sample(table([f"2021-10-31 02:{m}:00+0{zone}:00" for zone in "21" for m in ("00", "30")]))
    assert [stamp[11:16] for stamp in sample.stamps()] == ["00:00", "00:30", "01:00", "01:30"]
    assert "UTC" in sample.notes[0]


def test_dates_in_several_columns():
    assert load_sample(b"year,month,x\n1990,12,1.5\n1991,1,2.5\n").stamps() == ["1990-12", "1991-01"]
    sample = load_sample(b"date,time,x\n20210301,09:30,1.5\n20210301,09:35,2.5\n")
    assert sample.last_stamp == "2021-03-01T09:35:00"


@pytest.mark.parametrize("heading", ["t", "time", "date", ""])
def test_row_numbers_are_no_dates(heading):
    sample = load_sample(table(range(1, 30), heading))
    assert (sample.dates, sample.name, sample.notes) == (None, "x", ())


def test_one_number_has_one_kind_of_thousands_mark():
    assert to_float("1\u2019456\u2019789", ".") == to_float("1'456'789", ".") == 1_456_789
    assert to_float("1\u2019456'789", ".") is None
