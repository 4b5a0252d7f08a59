"""Files as vendors, trading programs and people in other countries write them."""

import datetime
import io
import subprocess
import sys
import zipfile
from math import log
from pathlib import Path

import pandas as pd
import pytest
from openpyxl import Workbook

from archcli.data import load_sample, read_table
from archcli.data.cells.headings import is_price_name, is_return_name
from archcli.errors import InputError
from archcli.spec.schema import DataSpec

DAYS = [datetime.date(2021, 3, day) for day in (11, 12, 15, 16, 17, 18)]
CLOSES = [987.5, 996.25, 1012.5, 1104.75, 1021.0, 998.75]
RETURNS = [100 * log(new / old) for old, new in zip(CLOSES, CLOSES[1:])]


def text(header, form, closes=CLOSES):
    """In the form, d is the day, c the close, e the close as in Europe, and i the row's number."""
    european = (f"{close:,.2f}".translate(str.maketrans(",.", ".,")) for close in closes)
    lines = (
        form.format(
            d=day, c=close, e=e, i=i, serial=44255 + day.day, high=close + 9, low=close - 9, open=close - 1
        )
        for i, (day, close, e) in enumerate(zip(DAYS, closes, european))
    )
    return "\n".join([header, *lines, ""]).lstrip("\n")


def assert_is_the_close(content, **options):
    sample = load_sample(content.encode() if isinstance(content, str) else content, DataSpec(**options))
    assert sample.stamps() == [day.isoformat() for day in DAYS[1:]]
    assert sample.y == pytest.approx(RETURNS, abs=1e-10)
    return sample


EUROPE = '"{d:%d.%m.%Y}","{e}","1.000,50","34,55K","-0,32%"'
ASIA = '"{c:,.2f}","1,000.50","3.4万","-0.32%"'


@pytest.mark.parametrize(
    ("header", "form", "encodings"),
    [
        ("日期,收盘,开盘,交易量,涨跌幅", "{d.year}年{d.month}月{d.day}日," + ASIA, "gbk gb18030"),
        ("交易时间,收盘价(元),前收盘价(元)", "{d:%Y%m%d},{c},{open}", "gbk"),
        ("日期,收盘价(后复权),收盘价", "{d} 星期四,{c},{open}", "gbk"),
        ("日期,收盤價,開盤價", "110/{d:%m/%d},{c},{open}", "big5"),
        ("日付け,終値,始値,出来高,変化率 %", "{d:%Y年%m月%d日}," + ASIA, "shift_jis euc_jp"),
        ("日付,調整後終値,終値", "{d:%Y/%m/%d}(木),{c},{open}", "cp932"),
        ("基準日,基準価額,純資産", "R3.{d.month}.{d.day},{c}円,{open}", "cp932"),
        ("날짜,종가,시가,거래량,변동 %", "{d:%Y- %m- %d}," + ASIA.replace("万", "M"), "euc_kr"),
        ("일자,종가,전일종가", "{d:%Y년 %m월 %d일},{c},{open}", "cp949"),
        ("Fecha,Último,Apertura,Vol.,% var.", EUROPE, "cp1252"),
        ("Fecha;Precio de cierre;Precio de apertura", "{d:%d/%m/%Y};{e};1", "cp1252"),
        ("Data,Último,Abertura,Vol.,Var%", EUROPE, "cp1252"),
        ("Data;Preço;Variação", "{serial};{e};1", "cp1252"),
        ("Date,Dernier,Ouv.,Vol.,Variation %", EUROPE, "cp1252"),
        ("Séance;Cours de clôture;Clôture veille", "{d.day} mars 2021;{e};1", "cp1252"),
        ("Data,Ultimo,Apertura,Vol.,Var. %", EUROPE, "cp1252"),
        ("Datum,Zuletzt,Eröffn.,Vol.,+/- %", EUROPE, "cp1252"),
        ("Tarih,Şimdi,Açılış,Hac.,Fark %", EUROPE.replace("-0,32%", "-%0,32"), "cp1254"),
        ("TARİH;KAPANIŞ FİYATI;AÇILIŞ FİYATI", "{d.day} Mart 2021;{e} TL;1", "cp1254"),
        ("Дата,Цена,Откр.,Объем,Изм. %", EUROPE, "cp1251 koi8_r cp866"),
        ("Дата;Цена закрытия;Цена открытия", "{d.day} марта 2021 г.;{e} руб.;1", "cp1251"),
        ("ts_code,close,pre_close,trade_date", "000001.SZ,{c},{open},{d:%Y%m%d}", "ascii"),
        ("Date,Close,Prev Close,Last", "{d},{c},{open},{low}", "ascii"),
    ],
)
def test_headings_in_each_language(header, form, encodings):
    content = text(header, form)
    names = header.replace(";", ",").split(",")
    for encoding in ("utf-8-sig", *encodings.split()):
        assert read_table(content.encode(encoding)).names == names
        assert assert_is_the_close(content.encode(encoding)).name == names[1]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *((name, "cp1252") for name in ("Änderung", "Größe", "Verð", "Ações", "€/£", "Nº", "Þór", "été")),
        ("Промышленное производство", "cp1251"),
        ("промышленное производство", "koi8_r"),
        ("中国工商银行股份有限公司", "gbk"),
        ("トヨタ自動車のデータ", "cp932"),
        ("삼성전자 우선주", "cp949"),
    ],
)
def test_the_encoding_of_a_name_that_is_in_no_list(name, encoding):
    assert read_table(text(f"date,{name}", "{d},{c}").encode(encoding)).names[1] == name


def test_utf8_needs_no_detection():
    code = "import sys, archcli.data as d; d.read_table('终值\\n1\\n2'.encode()); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.split()
    assert "archcli.data" in modules and "charset_normalizer" not in modules


def test_what_is_named_like_a_price_or_a_return():
    prices = ["VOD LN Equity PX_LAST", "沪深300收盘价", "pre_close", "ULTIMO"]
    others = ["dlog_px_last", "收盘价涨跌幅", "Variación precio", "data", "TOT_RETURN_INDEX"]
    others += ["收益率(%)", "Rendite", "доходность", "수익률", "S&P 500 - TOT RETURN IND"]  # or yields
    returns = ["log return", "ret_ind", "Total Return"]
    assert list(filter(is_price_name, prices + others + returns)) == prices
    assert list(filter(is_return_name, prices + others + returns)) == returns


def test_a_column_called_data_may_hold_numbers():
    assert read_table(b"x,data\n1.5,1990\n2.5,1995\n0.5,2001\n").dates is None


def test_dates_in_an_unknown_form_get_a_note():
    (note,) = read_table(text("Data,x", "{d.day} marca 2021,{c}").encode()).notes
    assert "'11 marca 2021'" in note and "--date-format" in note


@pytest.mark.parametrize(
    ("header", "form", "closes", "line"),
    [
        ("Date,Close", "{d},{c:,.2f}", CLOSES, 4),
        ("Date,Close,", "{d},{c:,.2f},", CLOSES, 4),
        ("Date,X,,", "{d},{c:,.0f}", CLOSES, 4),
        ("Date,Close,Dividend", "{d},{c:,.2f},", CLOSES, 4),
        ("Date,Close,Volume", "{d},{c:,.2f}", CLOSES, 4),
        ("Date,Close,", "{d},${c:,.2f}", [2500 + close / 9 for close in CLOSES], 2),
        ("Date,Close,", "{d},{c:,.2f}", [1_234_000 + close for close in CLOSES], 2),
        ("Data,Fechamento", "{d},{c:,.2f}", [2500 + close / 9 for close in CLOSES], 2),
        ("Date,Open,Close", "{d},{open:,.2f},{c:,.2f}", [close + 500 for close in CLOSES], 2),
        ("Date,Close,Note", "{d},{c:,.2f}", [close + 20 for close in CLOSES], 2),
        ("Date,Volume,", "{d},{c:,.0f}", [45_012, 7_345, 88_100, 13_999, 5_250, 61_400], 2),
        ("", "{d},{c:,.2f}", [close + 20 for close in CLOSES], 1),
        ("", "{d},{c:,.2f}", [*CLOSES[:1], *[1104.75] * 5], 2),
    ],
)
def test_an_unquoted_thousands_separator_is_refused(header, form, closes, line):
    with pytest.raises(InputError, match=f"line {line}: the thousands separator"):
        read_table(text(header, form, closes).encode())


def test_one_split_number_in_a_long_file():
    lines = [f"{i},{'1,250.5' if i == 1234 else '20.5,'}" for i in range(3000)]
    with pytest.raises(InputError, match="line 1236"):
        read_table("\n".join(["n,volume,", *lines]).encode())


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Date,Dummy,Close", "{d},1,{c}"),
        ("Date,Dummy,Close", "{d},1,{c},"),
        ("Date,Dummy,Close,", "{d},1,{c},"),
        ("Date,Dummy,Close", "{d},1,{c:07.2f}"),
        ("Date,Id,Code,Close,", "{d},1,005,{c},"),
        ("Date,Price,Close", "{d},5,{c},"),
        ("Date,Price,Code,Close", "{d},92,001,{c},"),
        ("Dummy,Close", "{d},1,{c}"),
        ("Close,Other", "{d},5,{c}"),
        ("", "{d},1,{c}"),
        ("", "{d},{d.day},{c}"),
        ("Date,Close,", '{d},"1,012.50",{c}'),
    ],
)
def test_a_small_number_beside_hundreds_is_sound(header, form):
    closes = [close - 500 for close in CLOSES]
    table = read_table(text(header, form, closes).encode())
    assert table.numbers(len(table.columns) - 1).tolist() == closes


def test_cells_that_may_be_one_number_get_a_note():
    (note,) = read_table(text("Date,X,", "{d},2,{c}", [500.5] * 6).encode()).notes
    assert "'2,500.5'" in note


@pytest.mark.parametrize(
    ("header", "form", "options"),
    [
        ("Day,Month,Year,Close", "{d.day},{d:%b},{d.year},{c}", {}),
        ("yy mm dd close", "{d:%y %m %d} {c}", {}),
        ("年,月,日,終値", "{d.year},{d.month},{d.day},{c}", {}),
        ("Año;Mes;Día;Cierre", "{d.year};marzo;{d.day};{e}", {}),
        ("a,b,c,close", "{d:%d,%m,%Y},{c}", {"date": "c,b,a"}),
        ("", "{d:%Y %m %d} {c}", {"transform": "log-returns"}),
        ("", "{d:%Y.%m.%d},00:00,{open},{high},{low},{c},77", {}),
        ("", "{d:%Y.%m.%d} 00:00,{open},{high},{low},{c},77,0", {}),
        ("", "{d:%Y.%m.%d},00:00,{open},{high},{low},{c},77", {"columns": ("column6",)}),
        ("<DATE>\t<OPEN>\t<CLOSE>\t<TICKVOL>\t<SPREAD>", "{d:%Y.%m.%d}\t{open}\t{c}\t7\t1", {}),
        ("<TICKER>,<DATE>,<TIME>,<CLOSE>,<VOL>", "SBER,{d:%Y%m%d},000000,{c},7", {}),
    ],
)
def test_days_over_several_columns(header, form, options):
    assert_is_the_close(text(header, form), **options)


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("<DATE>\t<TIME>\t<CLOSE>", "2021.03.15\t09:3{i}:00\t{c}"),
        ("", "2021.03.15,09:3{i},{open},{high},{low},{c},77"),
        ("Time,Date,Close", "9:3{i} AM,3/15/2021,{c}"),
        ("Date,Close,Time", "2021-03-15 00:00:00,{c},09:3{i}"),
        ("<DATE>;<TIME>;<CLOSE>", "20210315;93{i}00;{c}"),
        ("date,time,close", "20210315,093{i},{c}"),
        ("year,month,day,hour,minute,close", "2021,3,15,9,3{i},{c}"),
        ("year,month,day,time,close", "2021,3,15,09:3{i},{c}"),
    ],
)
def test_times_in_columns_of_their_own(header, form):
    sample = load_sample(text(header, form).encode())
    assert sample.stamps() == [f"2021-03-15T09:3{i}:00" for i in range(1, 6)]
    assert sample.y == pytest.approx(RETURNS)


@pytest.mark.parametrize(
    ("header", "cells", "dates"),
    [
        ("week", ["2020-12-26/2021-01-01", "2021-01-02/2021-01-08"], ["2021-01-01", "2021-01-08"]),
        ("week", ["12/28/2020 - 1/1/2021", "1/11/2021 - 1/15/2021"], ["2021-01-01", "2021-01-15"]),
        ("week", ["2020-W53", "2021w1"], ["2020-12-28", "2021-01-04"]),
        ("week", ["2020-W53-5", "2021-W01-5"], ["2021-01-01", "2021-01-08"]),
        ("year,week", ["2020,53", "2021,1"], ["2020-12-28", "2021-01-04"]),
        ("year,quarter", ["2020,Q4", "2021,Q1"], ["2020-10-01", "2021-01-01"]),
        ("期间", ["2020年第4季度", "2021年1季度"], ["2020-10-01", "2021-01-01"]),
        ("日期", ["99/12/31", "100/01/03"], ["2010-12-31", "2011-01-03"]),
        ("日付", ["平成31年4月26日", "令和1年5月7日"], ["2019-04-26", "2019-05-07"]),
    ],
)
def test_periods(header, cells, dates):
    content = f"{header},r\n" + "".join(f"{cell},0.5\n" for cell in cells)
    assert read_table(content.encode()).dates.astype(str).tolist() == dates


def test_a_weekly_period_of_pandas_is_dated_by_its_last_day():
    series = pd.Series([0.5, -1.0], pd.period_range("2021-01-01", periods=2, freq="W-FRI"))
    assert load_sample(series).stamps() == ["2021-01-01", "2021-01-08"]


@pytest.mark.parametrize(
    ("header", "form", "name"),
    [
        (
            ",A Index,,VOD LN Equity,\nDates,PX_LAST,PX_VOLUME,PX_VOLUME,PX_LAST",
            "{d},5,6,7,{c}",
            "vod ln equity",
        ),
        (",A Index,B Index\n,Last Price,Last Price\nDates,PX_LAST,PX_LAST", "{d},5,{c}", "B Index"),
        ("A Index,,,B Index,\nDate,PX_LAST,,Date,PX_LAST", "{d},5,,{d},{c}", "B Index"),
        ("Security,B Index,\nPeriod,D,\n,,\nDate,PX_LAST,PX_VOLUME", "{d},{c},7", "B Index"),
        ("Price,Close,Close,Open\nTicker,A,B,B\nDate,,,", "{d},5,{c},7", "B"),
        (",1.SH,1.SH,2.SZ,2.SZ\n,甲,甲,乙,乙\n日期,开盘价,收盘价,开盘价,收盘价", "{d},5,6,7,{c}", "2.SZ"),
        ("国家,中国,中国\n指标名称,甲,乙:收盘价\n单位,点,点\n指标ID,M01,M02", "{d},5,{c}", "M02"),
        ("Name,A,B close\nFrequency,Day,Day\nUpdate,2022-10-10,2022-10-10", "{d},5,{c}", "b_close"),
    ],
)
def test_a_security_names_its_price(header, form, name):
    sample = assert_is_the_close(text(header, form), columns=(name,))
    assert_is_the_close(text(header, form), columns=(sample.name,))


@pytest.mark.parametrize("dates", ["Date", ""])
def test_securities_with_their_own_dates_are_matched_by_them(dates):
    first = [f"{DAYS[i]},{50 + i}" for i in (0, 2, 3, 5)] + [","] * 2
    lines = [f"{a},,{day},{close}" for a, day, close in zip(first, DAYS, CLOSES)]
    content = "\n".join([",A Index,,,B Index", f"{dates},PX_LAST,,{dates},PX_LAST", *lines])
    assert_is_the_close(content, columns=("B Index",))
    sample = load_sample(content.encode(), DataSpec(columns=("A Index",), transform="none"))
    assert sample.y.tolist() == [50, 52, 53, 55]
    assert sample.stamps() == ["2021-03-11", "2021-03-15", "2021-03-16", "2021-03-18"]


def test_several_securities_need_a_choice():
    with pytest.raises(InputError, match="'A Index PX_LAST', 'B Index PX_LAST'"):
        load_sample(text(",A Index,B Index\nDates,PX_LAST,PX_LAST", "{d},5,{c}").encode())


def workbook(**states):
    book = Workbook()
    book.remove(book.active)
    for name, state in states.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = state
        for row in [("Date", "Close"), *zip(DAYS, CLOSES if name == "Daily" else range(1, 7))]:
            sheet.append(row * (name != "Empty"))
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_a_hidden_sheet_of_an_old_workbook():
    """`workbook(Old="hidden", Daily="visible")`, converted by LibreOffice."""
    assert_is_the_close(Path(__file__).with_name("files") / "hidden.xls.gz")


def test_hidden_sheets_are_read_only_when_asked_for():
    content = workbook(Old="hidden", Cache="veryHidden", Daily="visible")
    assert "'Old', 'Cache'" in assert_is_the_close(content).notes[1]
    table = read_table(content, DataSpec(sheet="old"))
    assert table.numbers(1).tolist() == [1, 2, 3, 4, 5, 6] and "is hidden" in table.notes[0]
    with pytest.raises(InputError, match="only with --sheet: 'Daily'"):
        read_table(workbook(Daily="hidden", Empty="visible"))


@pytest.mark.parametrize(
    ("other", "sheet"),
    [("terms.pdf", None), ("terms.pdf", "Daily"), ("b.csv", "Book.xlsx"), ("b.csv", "data/book.xlsx/Daily")],
)
def test_a_workbook_in_a_zip(other, sheet):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("data/book.xlsx", workbook(Daily="visible", Other="visible"))
        for name in (other, "__MACOSX/data/._book.xlsx", "data/~$book.xlsx"):
            archive.writestr(name, "x\n1\n2\n")
    assert_is_the_close(file.getvalue(), sheet=sheet)
