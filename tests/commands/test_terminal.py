"""Help, tables and completion at a real terminal."""

import os
import re
import shutil
import subprocess
import sys
from collections import Counter

import pytest
import typer

from archcli.cli.main import COMMANDS, app
from tests.samples import DEM_GBP, ROOT

pexpect = pytest.importorskip("pexpect")

WIDTHS = (60, 80, 120)
REPORTS = [
    "fit sample_data/dem_gbp.csv -f gjr -d t",
    "compare sample_data/dem_gbp.csv -j 1",
    "diagnose sample_data/dem_gbp.csv",
    "forecast sample_data/dem_gbp.csv --horizon 2 --cumulative",
    "simulate -s specs/gjr.yaml -n 900 --format table",
]


@pytest.fixture
def environment(workdir):
    """A home of its own, with an `archcli` on the path."""
    launcher = workdir / "bin/archcli"
    launcher.parent.mkdir()
    launcher.write_text(f'#!/bin/sh\nexec "{sys.executable}" -m archcli "$@"\n')
    launcher.chmod(0o755)
    path = f"{launcher.parent}{os.pathsep}{os.environ['PATH']}"
    own = {"PATH": path, "HOME": str(workdir), "PYTHONPATH": str(ROOT), "TERM": "xterm", "LANG": "C.UTF-8"}
    return own | {"ARCHCLI_CACHE": os.environ["ARCHCLI_CACHE"]}


@pytest.fixture
def screen(environment):
    """The lines that `archcli LINE` leaves on a terminal, without their styles."""

    def show(line, width):
        with pexpect.spawn(f"archcli {line}", env=environment, dimensions=(40, width), timeout=120) as child:
            text = child.read().decode()
        assert child.exitstatus == 0, text
        return [row.rstrip() for row in re.sub(r"\x1b\[[\d;?]*[a-zA-Z]", "", text).splitlines()]

    return show


def numbers(text):
    return Counter(re.findall(r"-?\d+\.\d+(?:E[-+]\d+)?\**", text))


@pytest.mark.parametrize("line", REPORTS, ids=lambda line: line.split()[0])
def test_a_table_fits_the_terminal_and_keeps_every_number_whole(cli, screen, line):
    piped = numbers(cli(line).out)
    for width in WIDTHS:
        rows = screen(f"{line} -q", width)
        assert piped and not piped - numbers("\n".join(rows))
        assert max(map(len, rows)) <= width


@pytest.mark.parametrize("line", REPORTS, ids=lambda line: line.split()[0])
def test_a_wide_terminal_has_the_layout_of_piped_text(cli, screen, line):
    piped = [row for row in cli(line).out.splitlines() if not row.startswith("Note:")]
    assert screen(f"{line} -q", 400)[: len(piped)] == piped


def test_notes_on_standard_error_wrap_between_words(cli, screen):
    line = "describe sample_data/sp500.csv -o out.txt"
    rows = screen(line, 40)
    assert max(map(len, rows)) <= 40 and " ".join(rows) == cli(line).err.strip()


@pytest.mark.parametrize("flags", ["--format xlsx", "--format docx -o /dev/stdout"])
def test_a_terminal_gets_no_binary_format(environment, flags):
    text, code = pexpect.run(f"archcli models {flags}", env=environment, withexitstatus=True)
    assert code == 2 and text.startswith(b"Error: a terminal cannot show")


def test_a_name_in_a_cell_is_not_markup(screen, workdir):
    rows = "".join(f"{y},{i % 7}\n" for i, y in enumerate(DEM_GBP[:300]))
    (workdir / "in.csv").write_text("[/r],[red]:smile:\n" + rows)
    text = "\n".join(screen("fit in.csv -c 1 --mean-x [red]:smile:", 80))
    assert "Dependent Variable: [/R]" in text and re.search(r"^\[RED\]:SMILE: +-?\d", text, re.M)


@pytest.mark.parametrize("width", WIDTHS)
def test_help_is_in_panels_at_any_width(screen, width):
    panels, _, examples = "\n".join(screen("fit --help", width)).partition("\nExamples")
    titles = re.findall(r"^(?:╭─ )?(Data|Model|Estimation|Output)(?: ─|:$)", panels, re.M)
    assert titles == ["Data", "Model", "Estimation", "Output"]
    assert max(map(len, panels.splitlines())) <= width and "<bool>" not in panels
    assert "--equation 'h = w + a*e(-1)^2' --initial w=0.1 --initial a=0.3\n" in examples


@pytest.mark.parametrize("name", COMMANDS)
@pytest.mark.parametrize("width", [60, 70, 80])
def test_help_shows_every_flag_whole(cli, monkeypatch, name, width):
    monkeypatch.setenv("COLUMNS", str(width))
    command = typer.main.get_command(app).get_command(None, name)
    flags = {flag for each in command.params for flag in each.opts if flag.startswith("-")}
    text = cli(f"{name} --help").out.partition("\nExamples")[0]
    assert flags | {"--help"} <= set(re.findall(r"--?[a-z-]+", text)) and "…" not in text


def test_simulate_offers_only_the_presample_that_it_takes(cli):
    assert "backcast" in cli("fit --help").out and "backcast" not in cli("simulate --help").out
    assert cli("simulate -s specs/gjr.yaml -n 2 --presample 2").code == 0


@pytest.mark.parametrize("shell", ["bash", "zsh", "fish"])
def test_installed_completion_works_in_a_new_shell(environment, shell):
    if not shutil.which(shell):
        pytest.skip(f"{shell} is not installed")
    environment["SHELL"] = shutil.which(shell)
    subprocess.run(["archcli", "--install-completion"], env=environment, check=True, capture_output=True)
    with pexpect.spawn(shell, ["-i"], env=environment, dimensions=(40, 200), timeout=60) as child:
        for typed, completed in [
            ("montec", "arlo"),
            ("fit --estimation-m", "ethod"),
            ("fit sample_d", "ata"),
        ]:
            child.send(f"archcli {typed}\t")
            child.expect(completed)
            child.sendcontrol("u")


def test_the_script_is_for_the_named_shell_or_else_the_users(cli, refused, monkeypatch):
    monkeypatch.setenv("SHELL", "/bin/fish")
    assert "_ARCHCLI_COMPLETE=complete_fish" in cli("--show-completion").out
    assert "_ARCHCLI_COMPLETE=complete_zsh" in cli("--show-completion zsh").out
    refused("--show-completion tcsh", "bash, zsh or fish")


@pytest.mark.parametrize(
    "shell, words, position, answer",
    [
        ("bash", "archcli fit --fam", "2", "plain,--family\n"),
        ("zsh", "archcli fit --fam", "2", "plain\n--family\n_\n"),
        ("fish", "archcli fit --fam", "--fam", "plain,--family\n"),
        ("fish", "archcli fit samp", "samp", "file,samp\n"),
    ],
)
def test_a_script_saved_from_release_0_1_still_completes(cli, monkeypatch, shell, words, position, answer):
    monkeypatch.setenv("_ARCHCLI_COMPLETE", f"{shell}_complete")
    monkeypatch.setenv("COMP_WORDS", words)
    monkeypatch.setenv("COMP_CWORD", position)
    assert cli("").out == answer
