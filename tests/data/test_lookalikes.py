"""Files that look like one thing and are another: yields, second dates, split numbers, other counts."""

import datetime
import io
from math import log

import numpy as np
import pandas as pd
import pytest

from archcli.data import load_sample, read_table
from archcli.data.cells.headings import is_price_name
from archcli.errors import InputError
from archcli.spec.schema import DataSpec
from tests.data.programs import DATENUMS, FILES, mat
from tests.data.programs import DAYS as FIVE_DAYS

DAYS = [day.date() for day in pd.bdate_range("2008-02-01", periods=70)]
CLOSES = [round(140 + (i * 7919 % 1000) / 100, 2) for i in range(60)]
RETURNS = [100 * log(new / old) for old, new in zip(CLOSES, CLOSES[1:])]
ISO = [day.isoformat() for day in DAYS]


def content(header, line, encoding="utf-8"):
    """`line` gives the row of a number, a day and a close."""
    lines = [line(i, day, close) for i, (day, close) in enumerate(zip(DAYS, CLOSES))]
    return "\n".join([header] * bool(header) + lines).encode(encoding)


def assert_is_the_close(source, **options):
    sample = load_sample(source, DataSpec(**options))
    assert sample.stamps() == ISO[1:60] and sample.y == pytest.approx(RETURNS)


def days_of(table):
    return table.dates.astype("M8[D]").astype(str).tolist()


@pytest.mark.parametrize(
    ("name", "lowest"),
    [
        *((name, 2) for name in ("Rendite", "Rendement", "Доходность", "Rentabilidad por dividendo")),
        *((name, -2) for name in ("Rendite 10J", "Rendimiento", "收益率", "Rendement dividende")),
    ],
)
def test_a_yield_does_not_beat_the_close(name, lowest):
    assert_is_the_close(content(f"Date,{name},Close", lambda i, d, c: f"{d},{lowest + i / 16},{c}"))


@pytest.mark.parametrize("header", ["Date,Rendite,Close", "Date,收益率(%),Volume", "Date,Доходность,x"])
def test_such_a_word_over_returns_is_chosen(header):
    sample = load_sample(content(header, lambda i, d, c: f"{d},{i % 3 - 1.5},{c}"))
    assert sample.y.tolist() == [-1.5, -0.5, 0.5] * 20


@pytest.mark.parametrize("header", ["Date,Доходность,Volume", "Date,DAX - TOT RETURN IND,DAX - PRICE INDEX"])
def test_a_level_is_not_chosen_as_a_return(header):
    with pytest.raises(InputError, match="Choose one with --column"):
        load_sample(content(header, lambda i, d, c: f"{d},{c},{c}"))


def test_changes_of_prices_are_no_prices():
    changes = [
        "Var. Precio",
        "Var. Cierre",
        "Kurs Rend.",
        "inflation des prix",
        "Preis Wachstum",
        "ld_prezzo",
    ]
    prices = ["VAR.Close", "Precio de cierre", "Kurs DAX", "체결가"]
    assert list(filter(is_price_name, changes + prices)) == prices


@pytest.mark.parametrize(
    "header",
    [
        "SPX Index,,NDX Index,\nDates,PX_LAST,Date,PX_LAST",
        "Date,SPX Index,Date,NDX Index",
        "Date,SPX Index,,NDX Index",
        "SPX Index,,NDX Index,",
        "SPX Index,PX_LAST,NDX Index,PX_LAST",
        "spx_date,spx,ndx_date,ndx",
        "",
    ],
)
@pytest.mark.parametrize("padding", [",", "#N/A,#N/A"])
def test_a_second_table_keeps_its_own_dates(header, padding):
    source = content(header, lambda i, d, c: f"{d},{c}," + (f"{DAYS[i + 5]},{i}.5" if i < 50 else padding))
    table = read_table(source)
    assert days_of(table) == ISO[:60] and table.numbers(1).tolist() == CLOSES
    np.testing.assert_equal(table.numbers(3), [np.nan] * 5 + [i + 0.5 for i in range(50)] + [np.nan] * 5)


@pytest.mark.parametrize("padding", [",", "#N/A,#N/A"])
def test_the_first_table_may_be_the_shorter(padding):
    def line(i, day, close):
        return (f"{DAYS[i + 5]},0.5" if i < 40 else padding) + f",{day},{close}"

    source = content("Date,a,,close", line)
    assert_is_the_close(source)


def test_second_dates_as_serials_or_in_a_data_frame():
    serials = [(day - datetime.date(1899, 12, 30)).days for day in DAYS[10:]]
    text = content("Date,a,,b", lambda i, d, c: f"{d},0.5,{serials[i]},{c}")
    frame = pd.DataFrame({"Date": ISO[:60], "a": 0.5, "Date.1": ISO[10:], "b": CLOSES})
    for source in (text, frame):
        sample = load_sample(source, DataSpec(columns=("b",)))
        assert sample.stamps() == ISO[10:] and sample.y.tolist() == CLOSES


@pytest.mark.parametrize(
    ("name", "other", "is_noted"),
    [
        ("Settlement Date", lambda i: DAYS[i + 2], False),
        ("Ex-Dividend Date", lambda i: DAYS[i] if i % 20 == 7 else "", False),
        ("", lambda i: DAYS[i // 20], False),
        ("timestamp", lambda i: f"{DAYS[i]} 16:00", False),
        ("Booked", lambda i: DAYS[i + 2], True),
    ],
)
def test_other_dates_of_a_row_do_not_move_it(name, other, is_noted):
    table = read_table(content(f"Date,Volume,{name},Close", lambda i, d, c: f"{d},7,{other(i)},{c}"))
    assert days_of(table) == ISO[:60] and table.numbers(3).tolist() == CLOSES
    assert ["--date 3" in note for note in table.notes] == [True] * is_noted


def test_settlement_dates_in_a_file_without_a_header():
    table = read_table(content("", lambda i, d, c: f"{d},7,{DAYS[i + 2]},{c}"))
    assert days_of(table) == ISO[:60] and table.numbers(3).tolist() == CLOSES and "--date 3" in table.notes[0]


def test_tables_that_end_with_their_dates_are_refused():
    with pytest.raises(InputError, match="different dates in columns 2 and 4"):
        read_table(content("a,Date,b,Date,c", lambda i, d, c: f"{c},{d},{c},{DAYS[i + 1]},{c}"))


def test_day_numbers_count_as_their_program_does():
    table = read_table(FILES / "day_numbers.rds")
    assert days_of(table) == FIVE_DAYS and "as R counts days" in table.notes[0]
    assert days_of(read_table(FILES / "day_numbers.rds", DataSpec(date_format="excel")))[0] == "1951-03-24"
    for origin in (datetime.date(1960, 1, 1), datetime.date(1899, 12, 30)):  # Stata's, and Excel's
        frame = pd.DataFrame({"date": [(day - origin).days for day in DAYS[:60]], "close": CLOSES})
        frame.to_stata(file := io.BytesIO(), write_index=False)
        assert_is_the_close(file.getvalue())
    text = content("date,close", lambda i, d, c: f"{(d - datetime.date(1970, 1, 1)).days},{c}")
    assert "--date-format r" in read_table(text).notes[0]
    assert_is_the_close(text, date_format="r")


@pytest.mark.parametrize(("header", "form"), [("year,week,r", "{},{},0.5"), ("date,r", "{}-W{},0.5")])
def test_week_53_exists_in_some_years(header, form):
    for year in range(2008, 2022):
        source = "\n".join([header, *(form.format(year, week) for week in (51, 52, 53))]).encode()
        if datetime.date(year, 12, 28).isocalendar().week == 53:
            assert days_of(read_table(source))[-1] == datetime.date.fromisocalendar(year, 53, 1).isoformat()
        else:
            with pytest.raises(InputError, match=f"line 4.*week 53 of {year}.*ISO weeks.*--date none"):
                read_table(source)


@pytest.mark.parametrize(
    ("header", "number", "mark"),
    [
        ("date,close,", lambda c: f"{c:.2f}".replace(".", ","), "decimal comma"),
        ("date,close,volume", lambda c: f"{c:.2f}".replace(".", ","), "decimal comma"),
        ("date,close,volume", lambda c: f"{c * 517:,.0f}", "thousands separator"),
        ("date,close,note", lambda c: f"{c + 4200:,.2f},", "thousands separator"),
    ],
)
def test_a_split_number_is_refused_until_the_delimiter_is_given(header, number, mark):
    source = content(header, lambda i, d, c: f"{d},{number(c)}")
    with pytest.raises(InputError, match=f"line 2: the {mark}.*--delimiter comma"):
        read_table(source)
    table = read_table(source, DataSpec(delimiter="comma"))
    assert table.numbers(1).tolist() == [int(number(close).split(",")[0]) for close in CLOSES]
    assert "two cells" in table.notes[0]


def test_a_whole_price_beside_an_index_is_sound():
    table = read_table(content("date,price,index", lambda i, d, c: f"{d},{24 + i // 20},{c},"))
    assert table.numbers(2).tolist() == CLOSES and not table.notes


def test_a_whole_price_beside_a_code_is_read():
    table = read_table(content("date,close,code", lambda i, d, c: f"{d},{72_000 + i},{5930 + i:06}"))
    assert table.numbers(1).tolist() == list(range(72_000, 72_060))


def test_counts_that_seem_to_cross_a_thousand_are_sound():
    table = read_table(content("date,trades,lots", lambda i, d, c: f"{d},{('1,234', '900,7')[i % 2]}"))
    assert table.numbers(1).tolist() == [1, 900] * 30 and not table.notes


@pytest.mark.parametrize("form", ["%j", "%m", "%d"])
def test_a_whole_price_beside_a_part_of_the_date_is_sound(form):
    assert not read_table(content("date,close,x", lambda i, d, c: f"{d},{c:.0f},{d:{form}}")).notes


def test_padded_hundreds_under_any_heading_get_a_note():
    (note,) = read_table(content("date,kospi,x", lambda i, d, c: f"{d},{c * 517:,.0f}")).notes
    assert "'72,380' was read as two cells" in note


@pytest.mark.parametrize("row_name", [lambda i: i + 1, lambda i: i + 200, lambda i: i + 2 + i // 25])
def test_row_numbers_are_not_thousands(row_name):
    assert load_sample(content("close", lambda i, d, c: f"{row_name(i)},{c}")).y == pytest.approx(RETURNS)


@pytest.mark.parametrize(
    "name", ["Škoda", "Main d\u2019Œuvre", "Treasury 4½%", "Žito", "Nestlé\u00b4s", "Valeur créée ¼"]
)
def test_a_rare_western_letter_stays_western(name):
    assert read_table(content(f"date,{name}", lambda i, d, c: f"{d},{c}", "cp1252")).names[1] == name


def test_taiwanese_years_below_100():
    def line(i, day, close):
        return f"{day.year - 1911}/{day:%m/%d},{close}"

    assert_is_the_close(source := content("日期,收盤指數", line, "big5"))
    assert "Taiwan" in read_table(source).notes[0]
    assert_is_the_close(content("date,close", line), date_format="roc")
    assert days_of(read_table(b"date,close\n97/01/30,1\n97/01/31,2\n97/02/03,3"))[0] == "1997-01-30"


def test_the_note_on_six_digits_names_a_format_that_works():
    source = content("<DATE>;<TIME>;<CLOSE>", lambda i, d, c: f"{d:%y%m%d};000000;{c}")
    assert "%y%m%d" in read_table(source).notes[0]
    assert_is_the_close(source, date_format="%y%m%d")


@pytest.mark.parametrize("name", ["000001.SH", "上证指数"])
def test_winds_one_security_by_code_or_name(name):
    header = "证券代码,000001.SH,\n证券简称,上证指数,\n,前收盘价,收盘价\n日期,pre_close,close"
    assert_is_the_close(content(header, lambda i, d, c: f"{d},1.5,{c}"), columns=(name,))


def test_date_may_be_the_day_of_the_month():
    assert_is_the_close(content("Year,Month,Date,Close", lambda i, d, c: f"{d.year},{d.month},{d.day},{c}"))


def test_a_datevec():
    vectors = [[day.year, day.month, day.day, 0, 0, 0] for day in DAYS[:60]]
    assert_is_the_close(mat({"t": np.array(vectors, float), "close": CLOSES}))


def test_dates_beside_a_struct():
    table = read_table(mat({"dates": DATENUMS, "px": {"close": CLOSES[:5]}}))
    assert days_of(table) == FIVE_DAYS and "taken from 'dates'" in table.notes[0]
    shared = mat({"dates": DATENUMS, "x": np.ones(5), "px": {"close": CLOSES[:5]}})
    table = read_table(shared, DataSpec(columns=("close",)))
    assert table.dates is None and "'dates' were not used" in table.notes[0]


def _rising(form, header="Date,Close,", rows=120):
    """Prices that pass 1,000, with the cell to spare that a spreadsheet leaves."""
    days = np.busday_offset("2019-01-02", np.arange(rows))
    prices = 960 + 0.73 * np.arange(rows) + np.sin(np.arange(rows))
    lines = [f"{day},{form.format(price)}{',' * (price < 1000)}" for day, price in zip(days, prices.tolist())]
    return "\n".join([header, *lines]).encode()


@pytest.mark.parametrize(
    "form", ["R${:,.2f}", "HK${:,.2f}", "$ {:,.2f}", "€ {:,.2f}", "{:,.2f} USD", "{:,.2f}円"]
)
def test_a_currency_does_not_hide_a_split_number(form):
    with pytest.raises(InputError, match="thousands separator"):
        read_table(_rising(form))


def test_whole_numbers_under_their_own_headings_are_read():
    days, rng = np.busday_offset("2019-01-02", np.arange(200)), np.random.default_rng(0)
    closes = 25000 + rng.integers(-200, 200, 200).cumsum()
    lines = [f"{day},{close},{rng.integers(60):02}" for day, close in zip(days, closes)]
    assert read_table("\n".join(["date,close,sec", *lines]).encode()).numbers(1).tolist() == closes.tolist()


@pytest.mark.parametrize(
    "header", ["date_lag,close_lag", "lag_date,lag_close", "end date,end price", "Value Date,Value Close"]
)
def test_a_second_date_of_the_same_row_moves_nothing(header):
    days = np.busday_offset("2019-01-02", np.arange(61))
    lines = [f"{days[i + 1]},{100 + i}.5,{days[i]},{99 + i}.5" for i in range(60)]
    table = read_table("\n".join([f"date,close,{header}", *lines]).encode())
    assert (table.numbers(1) - table.numbers(3)).tolist() == [1] * 60
    assert "give --date 3" in " ".join(table.notes)


@pytest.mark.parametrize("name", ["Prix de l'or", "Cours de l’action", "Clôture de l'indice"])
def test_an_elision_is_no_logarithm(name):
    assert is_price_name(name)


@pytest.mark.parametrize(
    ("header", "copies", "start", "step"),
    [
        ("date,close,", 1, 960, 0.73),
        ("date,spx,", 1, 960, 0.73),
        ("date,open,high,low,close,,,,", 4, 960, 0.73),
        ("date,close,", 1, 2010, 0.5),
        ("date,close,volume", 1, 1960, 0.73),
    ],
)
def test_split_numbers_that_a_spreadsheet_saved_again(header, copies, start, step):
    """It writes 002.50 as 2.5, and pads the short rows."""
    lines = [header]
    for i, day in enumerate(np.busday_offset("2019-01-02", np.arange(120))):
        cells = [f"{float(cell):g}" for cell in f"{start + step * i + np.sin(i):,.2f}".split(",")] * copies
        lines.append(",".join([str(day), *cells, *[""] * (2 * copies - len(cells))]))
    with pytest.raises(InputError, match="thousands separator"):
        read_table("\n".join(lines).encode())


def test_a_split_may_begin_after_the_first_row_under_a_full_header():
    with pytest.raises(InputError, match="thousands separator"):
        read_table(_rising("{:,.2f},5603440000", "Date,Close,Volume,Notes"))


def test_a_short_file_of_split_whole_prices():
    with pytest.raises(InputError, match="thousands separator"):
        read_table(b"Date,Close,Volume\n2019-01-02,27,302\n2019-01-03,27,012\n2019-01-04,26,499")


def _with_other_holidays(header):
    return content(header, lambda i, d, c: f"{d},0.5,{DAYS[i + (i > 20)]},{c}")


@pytest.mark.parametrize(
    "header", ["End Date,a,,b", "Copper Date,Copper,Lead Date,Lead", "a End Date,a,b End Date,b", ""]
)
def test_tables_that_start_on_the_same_dates_are_matched(header):
    table = read_table(_with_other_holidays(header))
    assert days_of(table) == ISO[:61]
    np.testing.assert_equal(table.numbers(3), [*CLOSES[:21], np.nan, *CLOSES[21:]])


@pytest.mark.parametrize(("header", "position"), [("Period End,a,Date,b", 1), ("End Date,a,,b", 3)])
def test_a_word_over_the_first_dates_does_not_silence_the_note(header, position):
    table = read_table(content(header, lambda i, d, c: f"{d},0.5,{DAYS[i + 5]},{c}"))
    assert f"give --date {position}" in " ".join(table.notes)
