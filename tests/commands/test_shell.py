"""The commands as a user meets them: errors, exit codes, formats, files and pipes."""

import csv
import io
import json
import os
import subprocess
import sys

import numpy as np
import pandas
import pytest

import archcli
from archcli.models import registry
from tests.samples import DEM_GBP, ROOT

FIT = "fit sample_data/dem_gbp.csv"
ARCHCLI = f'"{sys.executable}" -m archcli'


def shell(line, **environment):
    return subprocess.run(
        line, shell=True, cwd=ROOT, capture_output=True, text=True, env=os.environ | environment
    )


def test_the_layout_of_the_table(cli):
    assert cli("fit sample_data/dem_gbp.csv --like gretl").out == (
        ROOT / "tests/commands/garch_table.txt"
    ).read_text("utf-8")


@pytest.mark.parametrize(
    "text, words",
    [
        ("variance:\n  famly: gjr\n", ["line 2", "famly", "family"]),
        ("mean: {ar: 1}\ndistribution: studnet\n", ["line 2", "no distribution 'studnet'"]),
        ("estimaton: {like: arch}\n", ["line 1", "Did you mean 'estimation'"]),
        ("variance: {family: tarch}\n", ["gjr", "tgarch"]),
        ("variance: {p: 1}\n", ["swap p and q"]),
        ("data: {column: price}\n", ["price", "return"]),
        ("parameters: {alpha1: -0.1}\n", ["alpha1", "--constraints none"]),
        ("distribution: t\nparameters: {nu: 1.5}\n", ["nu = 1.5 is impossible"]),
        ("format: 2\n", ["newer archcli"]),
    ],
)
def test_a_bad_spec_gets_one_line(refused, workdir, text, words):
    (workdir / "bad.yaml").write_text(text)
    refused(f"{FIT} -s bad.yaml", *words)


def test_bad_data_get_one_line(refused):
    refused("fit", "constant", stdin="r\n" + "1.5\n" * 50)
    refused("fit", "at least 20", stdin="r\n1\n-2\n0.5\n")
    refused("fit", "oops", stdin="r\n" + "1\n-2\n" * 30 + "oops\n" + "0.3\n-1\n" * 30)
    rows = "".join(f"{y},{i % 7},{2 * (i % 7)}\n" for i, y in enumerate(DEM_GBP[:200]))
    refused("fit --mean-x a --mean-x b", "'b' is collinear with 'a'", stdin="return,a,b\n" + rows)
    refused("fit", "no data")
    refused("fit nowhere.csv", "nowhere.csv")
    refused(f"{FIT} --fromat json", "--format")


def test_a_fit_that_does_not_converge_is_written_and_exits_3(cli):
    done = cli(f"{FIT} --max-iterations 1")
    assert done.code == 3 and "Convergence not achieved after 1 iteration" in done.out
    assert "did not converge" in done.out and "did not converge" in done.err
    assert cli(f"{FIT} --max-iterations 1 --quiet").err == ""


def test_the_fields_of_the_machine_formats(cli):
    result = cli(f"{FIT} --format json").json()
    assert {"series", "nobs", "converged", "iterations", "loglik", "aic", "sc", "hq", "notes", "spec"} <= set(
        result
    )
    assert result["aic"] == pytest.approx((-2 * result["loglik"] + 8) / 1974)
    assert result["hq"] == pytest.approx((-2 * result["loglik"] + 8 * np.log(np.log(1974))) / 1974)
    rows = list(csv.DictReader(io.StringIO(cli(f"{FIT} --format csv").out)))
    assert {row.pop("parameter"): {k: float(v) for k, v in row.items()} for row in rows} == result[
        "parameters"
    ]
    header = cli("forecast sample_data/dem_gbp.csv --horizon 1 --var 2.5 --format csv").out.splitlines()[0]
    assert (
        header
        == "step,date,mean,variance,volatility,return_variance,cumulative_variance,lower,upper,var_2.5,es_2.5"
    )
    assert cli("simulate -s specs/gjr.yaml --paths 2 --start 2024-03-01").out.startswith(
        "path,t,date,return,variance\n1,1,2024-03-01,"
    )


@pytest.mark.parametrize("command", ["fit", "test-arch", "forecast --horizon 1", "describe"])
@pytest.mark.parametrize(
    "name, markdown, latex",
    [
        ("[bold]x[/]", r"\[BOLD\]X\[/\]", "{[}BOLD{]}X{[}/{]}"),
        ("=1+1", "=1+1", "=1+1"),
        ("<b>", r"\<B\>", r"\textless{}B\textgreater{}"),
        ("a_b%", r"A\_B%", r"A\_B\%"),
    ],
)
def test_a_columns_name_stays_text(cli, command, name, markdown, latex):
    data = f"{name}\n" + "\n".join(map(str, DEM_GBP[:300]))
    assert name.upper() in cli(command, data).out
    assert cli(f"{command} --format json", data).json()["series"] == name
    assert markdown in cli(f"{command} --format markdown", data).out
    assert latex in cli(f"{command} --format latex", data).out
    cells = [
        cell for row in csv.reader(io.StringIO(cli(f"{command} --format csv", data).out)) for cell in row
    ]
    assert not any(cell.startswith("=") for cell in cells)


def test_a_terminal_gets_styles_but_no_markup_from_a_name(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    result, screen, plain = archcli.fit({"[bold]x[/]\x1b[2J": DEM_GBP}), Terminal(), Terminal()
    result.write(screen)
    monkeypatch.setenv("NO_COLOR", "1")
    result.write(plain)
    assert "[BOLD]X[/]" in screen.getvalue() and "\x1b[2J" not in screen.getvalue()
    assert "\x1b[33m" in screen.getvalue() and "\x1b[33m" not in plain.getvalue()


def test_outputs_never_replace_an_input_or_each_other(cli, refused, workdir):
    (workdir / "in.csv").write_text(text := "r\n" + "\n".join(map(str, DEM_GBP)))
    (workdir / "link.csv").symlink_to("in.csv")
    (workdir / "spec.yaml").write_text("data: {file: in.csv}")
    for line in ("fit in.csv -o in.csv", "fit in.csv --series link.csv", "fit -s spec.yaml --save in.csv"):
        refused(line, "is an input")
    refused("fit in.csv --save out --series out", "two outputs")
    refused("fit in.csv -o missing/out.txt", "folder does not exist")
    assert (workdir / "in.csv").read_text() == text
    assert (
        cli("fit in.csv -o out.json").out == ""
        and json.loads((workdir / "out.json").read_text())["nobs"] == 1974
    )


def test_a_failed_simulation_leaves_the_old_file_whole(refused, workdir):
    (workdir / "out.csv").write_text("old")
    line = "simulate --no-constant --set omega=1 --set alpha1=0.1 --set beta1=0.95 --presample 1 -n 100000"
    refused(f"{line} -o out.csv", "explosive")
    assert (workdir / "out.csv").read_text() == "old" and not list(workdir.glob("*.part"))


def test_a_variance_that_goes_negative_stops_with_the_reason(refused):
    values = "--set omega=0.1 --set alpha1=-0.2 --set beta1=0.9 --no-constant --constraints none"
    refused(f"simulate {values}", "zero or below", "--constraints positive")


def test_a_simulation_piped_into_fit_recovers_its_spec():
    done = shell(
        f"{ARCHCLI} simulate -s specs/gjr.yaml -n 20000 --seed 1 | {ARCHCLI} fit -f gjr --format json"
    )
    truth = {"mu": 0.03, "omega": 0.05, "alpha1": 0.04, "gamma1": 0.12, "beta1": 0.85}
    found = json.loads(done.stdout)["parameters"]
    assert done.stderr == "" and all(
        abs(found[k]["estimate"] - v) < 3 * found[k]["std_error"] for k, v in truth.items()
    )


def test_a_closed_pipe_ends_quietly():
    done = shell(f"{ARCHCLI} simulate -s specs/gjr.yaml -n 500000000 | head -n 2")
    assert (len(done.stdout.splitlines()), done.stderr) == (2, "")


def test_an_ascii_terminal_gets_ascii_rules():
    assert "=" * 70 in shell(f"{ARCHCLI} {FIT}", PYTHONIOENCODING="ascii").stdout


@pytest.mark.parametrize(
    "line, unwanted",
    [
        ("--help", {"numpy"}),
        ("fit --help", {"numpy"}),
        ("fit sample_data/sp500.csv -f gjr -d t", {"scipy", "pandas", "matplotlib", "rich"}),
    ],
)
def test_heavy_libraries_are_imported_only_where_needed(line, unwanted):
    done = shell(f'"{sys.executable}" -X importtime -m archcli {line}')
    imported = {row.rpartition("|")[2].strip() for row in done.stderr.splitlines()}
    assert done.returncode == 0 and "typer" in imported and not unwanted & imported


def test_the_version(cli):
    assert cli("--version").out == f"archcli {archcli.__version__}\n"


@pytest.mark.parametrize(
    "line, message",
    [
        ("fit --zzz", "No such option '--zzz'."),
        ("models --quite", "No such option '--quite'. Did you mean '--quiet'?"),
        ("fit --fromat", "No such option '--fromat'. (Did you mean one of: '--format', '--from', '--ma'?)"),
        ("fit a [/b]", "Got unexpected extra argument ([/b])"),
        ("fit a b c", "Got unexpected extra arguments (b c)"),
        ("fit --family", "Option '--family' requires an argument."),
        ("examples", "Missing argument 'DIR'."),
    ],
)
def test_bad_usage_gets_one_line(cli, line, message):
    assert cli(line) == (2, "", f"Error: {message} See `archcli {line.split()[0]} --help`.\n")


@pytest.mark.parametrize("family", registry.FAMILIES)
def test_each_starter_spec_fits(cli, family):
    assert family in cli("models").out
    assert cli(f"models {family} -o model.yaml").code == 0
    fit = f"{FIT} --to 600"
    if not {"realized", "midas"}.isdisjoint(options := registry.family_named(family).options):
        fit = "fit sample_data/sp500.csv --to 2003" + " --realized parkinson" * ("realized" in options)
    assert cli(f"{fit} -s model.yaml --format json").json()["spec"]["variance"]["family"] == family


def test_examples_are_copied_but_never_over_a_change(cli, refused, workdir):
    assert (
        cli("examples demo").code
        == cli("examples demo").code
        == cli("fit -s demo/specs/garch.yaml").code
        == 0
    )
    (workdir / "demo/specs/gjr.yaml").write_text("mine")
    refused("examples demo", "gjr.yaml")


def test_python_takes_a_path_an_array_or_a_pandas_object(cli):
    frame = pandas.read_csv("sample_data/sp500.csv", index_col=0, parse_dates=True)
    returns = 100 * np.diff(np.log(frame["close"].to_numpy()))
    expected = cli("fit sample_data/sp500.csv -f gjr -d t --format json").json()
    for data in ("sample_data/sp500.csv", frame, frame["close"], returns, list(returns)):
        assert archcli.fit(data, family="gjr", dist="t").loglik == pytest.approx(expected["loglik"], abs=1e-8)
    result = archcli.fit("sample_data/sp500.csv", family="gjr", dist="t")
    assert (
        result.to_dict() == expected
        and str(result) + "\n" == cli("fit sample_data/sp500.csv -f gjr -d t").out
    )
    assert archcli.forecast(frame, horizon=1).to_frame()["date"][0] == "2019-01-01"
    assert all(callable(getattr(archcli, name)) for name in archcli.__all__ if name != "__version__")
