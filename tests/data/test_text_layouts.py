"""One short series, in the layouts that people bring."""

import bz2
import gzip
import io
import lzma
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from archcli.data import load_sample, read_numbers, read_table
from archcli.errors import InputError
from archcli.spec.schema import DataSpec

DATES = ["2021-03-12", "2021-03-15", "2021-03-16", "2021-03-17", "2021-03-18"]
VALUES = [1.25, -0.5, 0.75, -2.5, 0.25]


def rows(form="{},{}"):
    return "".join(form.format(*pair) + "\n" for pair in zip(DATES, VALUES))


CLEAN = "date,ret\n" + rows()
LINES = rows().splitlines(keepends=True)
LAYOUTS = {
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "doubled cr": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN[:-1],
    "semicolon": CLEAN.replace(",", ";").replace(".", ","),
    "tab": CLEAN.replace(",", "\t"),
    "pipe": CLEAN.replace(",", "|"),
    "markdown": "| date | ret |\n|---|---|\n" + rows("| {} | {} |"),
    "spaces": "  date    ret\n" + rows("{}  {:8}"),
    "spaces and decimal commas": CLEAN.replace(",", " ").replace(".", ","),
    "spaces and times": "date ret\n" + rows("{} 16:00:00 {}"),
    "sep line": "sep=^\n" + CLEAN.replace(",", "^"),
    "titles": "My fund, daily\nAs of,2021-03-19\n2021-03-19\n\n" + CLEAN,
    "comments": "# made by hand\n# date,ret\n" + "".join(LINES[:2]) + "# a pause\n" + "".join(LINES[2:]),
    "units": "date,ret\n,percent\n" + rows(),
    "footer": CLEAN + "\nSource: us, 2021\n",
    "total": CLEAN + "Total,-0.75\n",
    "second table": CLEAN + "\nAnnual\ndate,ret\n2020-12-31,9.5\n",
    "joined files": "date,ret\n" + "".join(LINES[:3]) + "date,ret\n" + "".join(LINES[3:]),
    "blank rows": CLEAN.replace("\n", "\n\n") + ",\n , \n",
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "trailing separators in the body": "date,ret\n" + rows("{},{},"),
    "padded": " date , ret \n" + rows(" {} , {} "),
    "quoted": '"date","ret"\n' + rows('"{}","{}"'),
    "quoted and padded": '"date", "ret"\n' + rows('"{}", "{}"'),
    "whole lines quoted": '"date,ret"\n' + rows('"{},{}"'),
    "remarks": "date,remark,ret\n" + rows('{},"one, two\nthree ""four""",{}'),
    "stray quote": "date,remark,ret\n" + rows('{},12" pipe,{}'),
    "padded with tabs": CLEAN.replace(",", ",\t"),
    "many text columns": "a," * 15 + "date,ret\n" + rows("x," * 15 + "{},{}"),
    "other dates": "expiry date,date,ret\n" + rows("2021-12-17,{},{}"),
    "title over a numeric name": "Security,ABC\nDate,7203\n" + rows(),
    "no header": rows(),
    "unnamed dates": ",ret\n" + rows(),
    "r row names": '"ret"\n' + rows('"{}",{}'),
    "index column": ",date,x\n" + "".join(f"{i},{line}" for i, line in enumerate(LINES)),
    "yfinance": "Price,Ret,Volume\nTicker,A,A\nDate,,\n" + rows("{},{},100"),
    "dates last": "ret,date\n" + rows("{1},{0}"),
    "numeric name": "date,7203\n" + rows(),
    "newest first": "date,ret\n" + "".join(reversed(LINES)),
}


def assert_is_the_series(source, spec=None):
    sample = load_sample(source, spec or DataSpec())
    assert (sample.stamps(), sample.y.tolist()) == (DATES, VALUES)
    return sample


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout(name):
    assert_is_the_series(LAYOUTS[name].encode())


@pytest.mark.parametrize("name", ["footer", "total", "second table", "joined files", "newest first"])
def test_lines_left_out_or_moved_are_noted(name):
    assert len(load_sample(LAYOUTS[name].encode()).notes) == 1


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encoding(encoding):
    assert assert_is_the_series(CLEAN.replace("ret", "Änderung").encode(encoding)).name == "Änderung"


def test_a_named_encoding():
    content = CLEAN.replace("ret", "доход").encode("cp1251")
    assert assert_is_the_series(content, DataSpec(encoding="cp1251")).name == "доход"


@pytest.mark.parametrize(
    "pack", [bytes, gzip.compress, bz2.compress, lzma.compress, lambda raw: zipped(a=raw, README="x")]
)
def test_packed_standard_input(pack, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(pack(CLEAN.encode("utf-16")))))
    assert_is_the_series("-")


def test_an_archive_of_several_files_needs_a_choice():
    archive = zipped(a="x\n1\n2\n", b=CLEAN)
    with pytest.raises(InputError, match="'a', 'b'.*--sheet"):
        read_table(archive)
    assert_is_the_series(archive, DataSpec(sheet="b"))


def test_overrides():
    content = ("1,2\n3,4\n" + rows().replace(",", "~").replace(".", ",")).encode()
    assert_is_the_series(content, DataSpec(skip=2, header=False, delimiter="~", decimal="comma"))


def test_facts():
    facts = read_table(gzip.compress(("Title\n" + LAYOUTS["semicolon"]).encode("utf-16"))).facts
    assert facts == {
        "format": "text in gzip",
        "encoding": "utf-16",
        "delimiter": "semicolon",
        "decimal": "comma",
        "header": "line 2",
        "rows": "5",
        "columns": "date, ret",
        "dates": "date (like '2021-03-12')",
        "order": "oldest first",
    }


@pytest.mark.parametrize(
    ("content", "values"),
    [
        ("1.5\n-2.5\n3\n", [1.5, -2.5, 3]),
        ("z\n1.5\n\n-2.5\n\n3\n", [1.5, -2.5, 3]),
        ("z\n1,5\n-2,5\n3\n", [1.5, -2.5, 3]),
        ("1,5\n-0,5\n3,25\n", [1.5, -0.5, 3.25]),
        ("z\n2,501.5\n2,502.5\n", [2501.5, 2502.5]),
        ("z\n2 501,5\n2 502,5\n", [2501.5, 2502.5]),
        ("t,z\n1,250.5\n2,251.5\n", [250.5, 251.5]),
        ("1 99.5\n2 251.5\n3 252.5\n4 253.5\n", [99.5, 251.5, 252.5, 253.5]),
        ("0\n1.5\n2.5\n3.5\n", [1.5, 2.5, 3.5]),
        ("100\n101.5\n102.5\n103.5\n", [100, 101.5, 102.5, 103.5]),
        (",0\n0,1.5\n1,2.5\n2,3.5\n", [1.5, 2.5, 3.5]),
    ],
)
def test_one_column(content, values):
    assert read_numbers(content.encode()).T.tolist() == [values]


def test_a_blank_line_in_one_column_is_a_missing_value():
    content = b"z\n1.5\n2.5\n\n3.5\n-1\n"
    assert "observation 3" in load_sample(content).notes[0]
    with pytest.raises(InputError, match="line 4"):
        read_numbers(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("date,ret\n", "no rows"),
        ("<html><body>Too many requests</body></html>", "web page"),
        ('{"error": 1}', "JSON"),
        ("1,29\n2,25\n3,48\n", "one number or two"),
        ("1 250.5\n2 251.5\n3 252.5\n", "one number or two"),
        (CLEAN.replace("0.75", "1,000.75"), "line 4: the thousands separator in '1,000.75'"),
        ("date,ret\n" + rows().replace(".", ","), "line 2: 3 cells"),
        ("date a ret\n" + rows("{} 1 {}").replace(" 1 0.75", " 0.75"), "line 4: 2 cells"),
        (CLEAN.replace("1.25", "l.25"), "line 2.*'l.25'"),
        (CLEAN.replace("0.25", "O.25"), "line 6.*'O.25'"),
        (CLEAN.replace("2021-03-12", "n/a"), "line 2.*not a date"),
        (CLEAN.replace("2021-03-12", ""), "line 2.*no date"),
        (CLEAN.replace("2021-03-18", ""), "line 6.*no date"),
        (CLEAN.replace("2021-03-18", "2021-03-1B"), "line 6.*not a date"),
        ("ret\n1.2x\n1.5\n2.5\n3.5\n", "line 2.*'1.2x'"),
        ("ret\n1.2\n1.5\n2.5\n3.5x\n", "line 5.*'3.5x'"),
        ("ret,x\ninf,1\n1.5,0\n2.5,0\n", "line 2.*infinite"),
        ("date,a,date,ret\n" + rows("2020-01-01,1,{},{}"), "columns 1 and 3"),
        ("name," + ",".join(DATES * 2) + "\nret" + ",1.5" * 10 + "\n", "across"),
    ],
)
def test_refusal(content, message):
    with pytest.raises(InputError, match=message):
        load_sample(content.encode())


@pytest.mark.parametrize("name", ["[bold]x[/]", "=1+1", "<b>", "a_b%"])
def test_names_are_kept_as_text(name):
    content = CLEAN.replace("ret", name).encode()
    assert assert_is_the_series(content, DataSpec(columns=(name,))).name == name


def test_control_characters_do_not_leave_the_file():
    assert read_table(CLEAN.replace("ret", "a\x1b[2Jb").encode()).numeric_columns() == ["a?[2Jb"]


def test_a_plain_file_needs_no_heavy_library():
    program = (
        "import sys; from archcli.data import load_sample; load_sample('sample_data/sp500.csv');"
        "assert not {'pandas', 'scipy', 'holidays', 'zipfile', 'gzip', 'yaml'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], cwd=Path(__file__).parents[2], check=True)
