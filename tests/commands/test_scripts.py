"""The commands inside a script: loops, redirections, and streams that are closed."""

import contextlib
import csv
import io
import json
import os
import subprocess
import sys

import pytest

import archcli
from archcli.cli.main import run
from tests.samples import DEM_GBP, ROOT

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell and /dev/fd")
FIT = "fit sample_data/dem_gbp.csv --to 300"
UNCONVERGED = "--max-iterations 1"
MANY = "fit sample_data/fx.csv --all-columns -c dm -c bp --to 300 --transform log-returns --format csv"


def lines(values):
    return "".join(f"{value}\n" for value in values)


def shell(line):
    command = f'"{sys.executable}" -m archcli {line}'
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.run(command, shell=True, capture_output=True, text=True, env=environment)


def run_with(line, out, err):
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        return run(line.split())


@pytest.fixture
def model(workdir):
    archcli.fit(DEM_GBP[:300], save="m.yaml")


@pytest.fixture
def closed_pipe():
    """Its reader has left before anything is written."""
    reader, writer = os.pipe()
    os.close(reader)
    with io.TextIOWrapper(io.FileIO(writer, "w"), write_through=True) as pipe:
        yield pipe


@pytest.mark.parametrize(
    "rest",
    [
        "5\n10\n",
        "10",
        "0.05\n0.01\n0.025\n",
        lines(range(2, 251)),
        lines(i / 4 for i in range(1, 60)),
        lines(i * 7919 % 1000 for i in range(60)),
        "AAPL\nMSFT\n",
        "AAPL 5\nMSFT 10\n",
        "a.csv\nb.csv\n",
        "2020-01-02\n2020-02-03\n",
        "2020-01-02 5\n2020-02-03 10\n",
    ],
    ids=lambda rest: repr(rest[:12]),
)
def test_a_loops_list_is_not_taken_for_data(model, refused, rest):
    for command in ("forecast", "properties", "fit"):
        refused(f"{command} -s m.yaml", "`-`", "< /dev/null", stdin=rest)


def test_nor_is_it_by_a_command_that_needs_no_data(refused):
    given = "--set mu=0 --set omega=0.05 --set alpha1=0.1 --set beta1=0.85"
    refused(f"properties {given}", "`-`", "< /dev/null", stdin="5\n10\n")


@pytest.mark.parametrize(
    "data, piped, origin",
    [
        ("-", "5\n10\n-3\n", "3"),
        ("", "r\n5\n10\n-3\n", "3"),
        ("", "2020-01-02,0.5\n2020-01-03,-0.2\n2020-01-06,0.1\n", "2020-01-06"),
        ("", lines(DEM_GBP[:50]), "50"),
        ("", "\n", "300"),
    ],
    ids=["dash", "header", "dates", "many", "blank"],
)
def test_data_still_reach_a_saved_model(model, cli, data, piped, origin):
    assert cli(f"forecast {data} -s m.yaml --format json", piped).json()["origin"] == origin


@pytest.mark.parametrize(
    "line, start",
    [
        (f"{FIT} -o", "Dependent Variable"),
        (f"{FIT} --series", "date,actual"),
        (f"{FIT} --save", "format: 1"),
        (f"{MANY} -o", "series,converged"),
        ("montecarlo -s specs/gjr.yaml -n 2000 -r 2 --estimates", "replication,"),
    ],
)
def test_an_open_file_is_written_where_it_stands(cli, workdir, line, start):
    with open("log", "wb", buffering=0) as log:
        log.write(b"before\n")
        assert cli(f"{line} /dev/fd/{log.fileno()}").code == 0
        log.write(b"after\n")
    text = (workdir / "log").read_text()
    assert text.startswith(f"before\n{start}") and text.endswith("\nafter\n")


def test_standard_output_by_name_is_appended_to(workdir):
    (workdir / "log").write_text("before\n")
    assert shell(f"{FIT} {UNCONVERGED} --series /dev/stderr -o /dev/stdout >> log 2>&1").returncode == 3
    text = (workdir / "log").read_text()
    assert text.startswith("before\ndate,actual") and "Dependent Variable" in text
    assert text.count("did not converge") == 1


@pytest.mark.parametrize("line", [FIT, MANY])
def test_a_closed_pipe_keeps_the_exit_code(workdir, closed_pipe, line):
    errors = io.StringIO()
    assert run_with(f"{line} {UNCONVERGED}", closed_pipe, errors) == 3
    assert "converge" in errors.getvalue()
    assert run_with(f"{line} {UNCONVERGED}", closed_pipe, closed_pipe) == 3
    assert run_with(f"{line} --ar x", closed_pipe, closed_pipe) == 2


def test_a_closed_pipe_loses_no_other_file(cli, workdir, closed_pipe):
    backtest = "backtest sample_data/dem_gbp.csv --to 600 --refit-every 300 --format csv --summary s.json"
    assert run_with(backtest, closed_pipe, io.StringIO()) == 0 and (workdir / "s.json").exists()
    assert cli(f"{FIT} {UNCONVERGED} --series /dev/fd/{closed_pipe.fileno()} -o fit.txt").code == 3
    assert (workdir / "fit.txt").exists()


@pytest.mark.parametrize("line", ["--version", "--help", "fit --help"])
def test_help_into_a_closed_pipe_ends_quietly(closed_pipe, monkeypatch, line):
    monkeypatch.setenv("COLUMNS", "60")
    errors = io.StringIO()
    assert (run_with(line, closed_pipe, errors), errors.getvalue()) == (0, "")


def test_closed_streams(workdir):
    done = shell(f"{FIT} --save m.yaml >&-")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1) and "--output" in done.stderr
    assert not (workdir / "m.yaml").exists()
    assert shell(f"{FIT} {UNCONVERGED} -o fit.json <&- >&- 2>&-").returncode == 3
    assert json.loads((workdir / "fit.json").read_text())["nobs"] == 300


@pytest.mark.parametrize("format", ["table", "json", "csv", "markdown", "latex"])
def test_a_note_comes_once_where_both_streams_meet(workdir, format):
    with open("log", "a") as out, open("log", "a") as err:
        run_with(f"{FIT} {UNCONVERGED} --format {format}", out, err)
    assert (workdir / "log").read_text().count("did not converge") == 1
    with open("out", "a") as out, open("err", "a") as err:
        run_with(f"{FIT} {UNCONVERGED} --format {format}", out, err)
    assert "did not converge" in (workdir / "err").read_text()


@pytest.mark.parametrize("name", ["a\nb", "a\tb", "a\x1b[2Jb", "a\x85b", "a\xa0b", "a\u3000b"])
def test_a_model_with_an_odd_name_in_it_opens_again(workdir, name):
    data = {"r": DEM_GBP[:300], name: DEM_GBP[300:600]}
    fit = archcli.fit(data, column="r", mean_x=[name], save="m.yaml")
    assert archcli.load("m.yaml").filter(data).parameters == fit.parameters
    assert fit.render("csv").replace("\n", "").isprintable()
    assert (
        0.25 in archcli.fit(data, column="r", mean_x=[name], set={f"mean_{name}": 0.25}).parameters.values()
    )


def test_control_characters_reach_no_csv_and_no_page(workdir, monkeypatch):
    (workdir / "in\x1b[2J.csv").write_text(lines(DEM_GBP[:300]))
    monkeypatch.setattr("archcli.report.estimates.page.picture", lambda draw, format: b"")  # for speed
    archcli.fit("in\x1b[2J.csv", report="page.html")
    assert "\x1b" not in (workdir / "page.html").read_text("utf-8")
    saved = archcli.fit({"a": DEM_GBP[:300], "b": DEM_GBP[300:600]}, family="ewma").saved_model()
    saved["fit"]["series"] = saved["data"]["column"] = ["a\x1b[2J", "\t=b"]
    saved["mean"], saved["parameters"] = {"constant": False}, {}
    text = archcli.simulate(saved, nobs=1, continue_=True).render("csv")
    assert next(csv.reader(io.StringIO(text)))[1:3] == ["a [2J", "' =b"]
