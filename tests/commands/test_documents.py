"""Excel, Word and HTML files, and the width of printed tables, for every command."""

import csv
import io
import os
import re
import subprocess
import sys
import zipfile
from datetime import datetime
from html.parser import HTMLParser
from pathlib import Path

import docx
import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook

import archcli
from archcli.cli.main import COMMANDS
from archcli.report.base import Report
from archcli.report.blocks import Marked
from archcli.report.formats import excel, word
from tests.samples import ROOT, garch

FX = "sample_data/fx.csv --transform log-returns --to 1982"
LINES = [
    f"fit {FX} -c dm --wald alpha1=0.1",
    f"fit {FX} -c dm --split 1981-07-01",
    f"fit {FX} -c dm -c bp -f ccc",
    f"fit {FX} --all-columns",
    f"test-arch {FX} -c dm",
    f"unit-root {FX} -c dm",
    f"describe {FX} -c dm -c bp",
    f"forecast {FX} -c dm --horizon 3 --paths 200",
    f"forecast {FX} -f ccc --horizon 1",
    f"option {FX} -c dm --horizon 3 --paths 200",
    "simulate -s specs/gjr.yaml -n 5 --start 2020-01-01",
    f"describe {FX} -c dm --lags 2",
    f"diagnose {FX} -c dm --add ar --lags 2",
    f"compare {FX} -c dm -f garch,gjr -d normal -j 1",
    f"backtest {FX} -c dm --window 700 --refit-every 100",
    "properties -s specs/garch.yaml --set mu=0 --set omega=0.05 --set alpha1=0.1 --set beta1=0.8",
    f"spillover {FX} -c dm -c bp",
    f"spillover {FX} --window 700",
    "montecarlo -s specs/gjr.yaml -n 700 -r 2",
    "models",
]
NAMES = ["=1+1", "<b>&amp;", "#N/A", "2020-01-02", "a\x0bb"]
RETURNS = garch(700, 0.1, 0.3, 0.6, 1)


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts, self.attributes = set(), [], set()
        self.feed(text.partition("</style>")[2])

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes |= {name for name, _ in attrs}

    def handle_data(self, data):
        self.texts.append(data)


def word_text(path):
    document = docx.Document(path)
    cells = [cell.text for table in document.tables for row in table.rows for cell in row.cells]
    return "\n".join([*cells, *(paragraph.text for paragraph in document.paragraphs)])


def figures(text):
    return set(re.findall(r"-?\d+\.\d+(?:E[-+]\d+)?", text))


def as_in_csv(value):
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d}"
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def test_every_command_is_tried():
    assert {line.split()[0] for line in LINES} == set(COMMANDS) - {"examples"}


@pytest.mark.parametrize("line", LINES)
def test_each_format_holds_the_result_and_each_table_fits_80_columns(cli, monkeypatch, line):
    reports, write = [], Report.write
    with monkeypatch.context() as patch:  # one run serves every format
        patch.setattr(Report, "write", lambda self, *where: reports.append(self) or write(self, *where))
        assert cli(f"{line} -o out.xlsx").code == 0
    report = reports[-1]
    header, *rows = csv.reader(io.StringIO(report.render("csv")))
    book = load_workbook("out.xlsx")
    assert [list(map(as_in_csv, row)) for row in book["Data"].values] == [header, *rows]
    texts = [cell for sheet in book for row in sheet.values for cell in row if isinstance(cell, str)]
    assert not [text for text in texts if re.fullmatch(r"\(?-?\d+\.\d+\W*|\d{4}-\d\d-\d\d", text)]
    assert all(f"Note: {note}" in texts for note in report.notes)

    printed = report.render("table")
    report.write("out.docx")
    assert figures(printed) <= figures(word_text("out.docx"))
    document = docx.Document("out.docx")
    page = document.sections[0]
    room = page.page_width - page.left_margin - page.right_margin
    assert all(sum(column.width for column in table.columns) < 1.001 * room for table in document.tables)
    assert document.tables and not re.search("<w:(left|right|insideV) ", document.element.xml)

    markup = report.render("html")
    assert markup.startswith("<!doctype html>") and markup.endswith("</html>\n")
    assert figures(printed) <= figures(" ".join(Page(markup).texts))
    assert Page(markup).attributes <= {"class", "colspan"}  # so it loads nothing

    prose = {text for block in report.blocks() for text in getattr(block, "lines", ()) if "  " not in text}
    prose |= {f"Note: {note}" for note in report.notes}
    assert {row for row in printed.splitlines() if len(row) > 80} <= prose <= set(printed.splitlines())


def test_a_long_label_stays_whole_on_a_line_of_its_own():
    name = "A_REGRESSOR_WITH_A_NAME_THAT_FILLS_MOST_OF_A_LINE"
    result = archcli.fit({"return": RETURNS, name: np.arange(700) % 7}, mean_x=name)
    rows = result.render().splitlines()
    assert max(len(row) for row in rows if not row.startswith("Note")) == 80
    below = rows[rows.index(name) + 1].split()
    assert len(below) == 4 and float(below[0]) == pytest.approx(result.params.iloc[1], abs=1e-6)


def test_side_by_side_has_stars_and_brackets_around_whole_numbers(workdir):
    result = archcli.compare(RETURNS, family="garch,gjr", dist="normal", output="t.docx")
    models = result.to_dict()["models"]
    table = next(x for x in docx.Document("t.docx").tables if x.cell(1, 0).text == "Family")
    rows = [[cell.text for cell in row.cells] for row in table.rows]
    result.write("t.xlsx")
    cells = list(load_workbook("t.xlsx").active.rows)
    for name in ("mu", "alpha1"):
        in_word = next(i for i, row in enumerate(rows) if row[0] == name)
        in_excel = next(i for i, row in enumerate(cells) if row[0].value == name)
        for column, model in enumerate(models, 1):
            value, error = model["parameters"][name].values()
            stars = "*" * sum(abs(value / error) > z for z in (1.645, 1.960, 2.576))
            assert rows[in_word][column] == f"{value:.4f}{stars}"
            assert rows[in_word + 1][column] == f"({error:.4f})"
            above, below = cells[in_excel][column], cells[in_excel + 1][column]
            assert (above.value, below.value) == (value, error)
            assert above.number_format.count("*") == len(stars) and '"("' in below.number_format
    assert "***" in rows[in_word][1] and "*** p < 0.01" in word_text("t.docx")
    result.best.write("one.docx")
    assert f"{result.best.parameters['alpha1']:.6f}***" in word_text("one.docx")
    assert "*** p < 0.01" in word_text("one.docx")


def test_a_number_with_an_exponent_is_padded_with_spaces():
    """LibreOffice shows the format ("0.00E+00")"_0 as (9.06E-4 )."""
    assert excel._number_format(Marked(9.06e-14, "(", ")"), 3) == '"("0.00E+00")\u2007\u2007"'


def test_users_text_stays_text(workdir):
    result = archcli.fit(dict.fromkeys(NAMES, RETURNS), all_columns=True, output="t.xlsx")
    names = [*NAMES[:-1], result.panel.names[-1].replace("\x0b", " ")]
    cells = [row[0] for row in load_workbook("t.xlsx")["Data"].rows][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in names]
    assert b"<f>" not in zipfile.ZipFile("t.xlsx").read("xl/worksheets/sheet1.xml")
    result.write("t.docx")
    assert set(names) <= set(word_text("t.docx").splitlines())
    page = Page(result.render("html"))
    assert "b" not in page.tags and set(names) <= set(page.texts)
    assert "<B>" not in archcli.describe({NAMES[1]: RETURNS}).render("html")


@pytest.mark.parametrize(
    "start, step, shown",
    [
        ("1990-01-01", "MS", "yyyy-mm"),
        ("1950-01-01", "QS", 'yyyy"Q1"'),
        ("2020-01-01 09:30", "min", "yyyy-mm-dd hh:mm"),
        ("1890-01-01", "MS", None),  # Excel has no such dates
    ],
)
def test_a_workbook_of_series_reads_back_with_its_dates(workdir, start, step, shown):
    data = pd.Series(RETURNS, pd.date_range(start, periods=700, freq=step))
    first = archcli.fit(data, series="s.xlsx")
    cell = load_workbook("s.xlsx")["Data"]["A2"]
    if shown:
        assert cell.value == pd.Timestamp(start) and cell.number_format.startswith(shown)
    else:
        assert cell.value == start[:7]
    again = archcli.fit("s.xlsx", column="actual")
    assert again.loglik == first.loglik and again.series["date"] == first.series["date"]


def test_a_short_forecast_reads_back(cli):
    rows = cli(f"forecast {FX} -c dm --paths 200 --format json").json()["forecasts"]
    assert cli(f"forecast {FX} -c dm --paths 200 -o ahead.xlsx").code == 0
    found = cli("describe ahead.xlsx -c variance --format json").json()
    assert found["nobs"] == 10 and found["statistics"]["maximum"] == max(row["variance"] for row in rows)


def test_the_other_files_follow_their_suffix(cli):
    assert cli("montecarlo -s specs/gjr.yaml -n 700 -r 2 --estimates e.xlsx -o m.htm").code == 0
    assert [row[0] for row in load_workbook("e.xlsx")["Data"].values] == ["replication", 1, 2]
    assert cli(f"backtest {FX} -c dm --window 700 --refit-every 100 --summary s.docx -o r.xlsx").code == 0
    assert "Kupiec (rate)" in word_text("s.docx")
    assert cli(f"fit {FX} -c dm --series s.html").code == 0
    assert "std_residual" in Page(Path("s.html").read_text()).texts
    assert sorted(name for name in os.listdir() if "." in name) == [
        "e.xlsx",
        "m.htm",
        "r.xlsx",
        "s.docx",
        "s.html",
    ]


@pytest.mark.parametrize(
    "flags, words",
    [
        ("--format csv -o t.xlsx", "would hold csv"),
        ("--format docx -o t.csv", "would hold docx"),
        ("--save t.docx", "would hold yaml"),
        ("--report t.xlsx", "would hold html"),
        ("-o t.xls", "with .xlsx"),
        ("--series t.doc", "with .docx"),
    ],
)
def test_a_name_that_would_mislead_is_refused_before_the_data_are_read(refused, flags, words):
    refused(f"fit absent.csv {flags}", words)


def test_a_result_that_is_too_large_leaves_the_old_file(cli, refused, monkeypatch):
    monkeypatch.setattr(excel, "_MOST_ROWS", 11)
    monkeypatch.setattr(word, "_MOST_CELLS", 30)
    for name, words in (("t.xlsx", "at most 10 rows"), ("t.docx", "at most 30")):
        assert cli(f"simulate -s specs/gjr.yaml -n 10 -o {name}").code == 0
        before = Path(name).read_bytes(), sorted(os.listdir())
        refused(f"simulate -s specs/gjr.yaml -n 11 -o {name}", words)
        assert (Path(name).read_bytes(), sorted(os.listdir())) == before
    with pytest.raises(archcli.InputError, match="16,384 columns"):
        excel.sheet_of((["x"] * 16_385, []))
    with pytest.raises(archcli.InputError, match="32,767 characters"):
        excel.workbook(excel.sheet_of((["x"], [["y" * 32_768]])), [])


def test_bytes_go_to_a_pipe_or_a_binary_file_and_never_become_text():
    command = [sys.executable, "-m", "archcli", "models", "--format", "xlsx"]
    piped = subprocess.run(command, capture_output=True, check=True, cwd=ROOT).stdout
    assert load_workbook(io.BytesIO(piped))["Data"]["B1"].value == "name"
    archcli.models().write(file := io.BytesIO(), "docx")
    assert "gjr" in word_text(file)
    with pytest.raises(archcli.InputError, match="not text"):
        archcli.models().render("xlsx")
    with pytest.raises(archcli.InputError, match="not text"):
        archcli.models().write(io.StringIO(), "docx")
