"""Every command in the docs and in --help is run, and every spec is fitted."""

import os
import re
import subprocess
import sys

import pytest

from archcli.cli.main import COMMANDS
from tests import api_page, commands_page
from tests.equations_page import PAGE, page
from tests.samples import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SOURCES = (ROOT / "docs/sources.md").read_text("utf-8")


def blocks(path, language):
    return re.findall(rf"^```{language}\n(.*?)^```", path.read_text("utf-8"), re.S | re.M)


def run(script):
    define = f'archcli() {{ "{sys.executable}" -m archcli "$@"; }}\n'
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(
        ["bash", "-eo", "pipefail", "-c", define + script],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        env=environment,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_a_page(path, workdir):
    run("".join(blocks(path, "sh")))
    if code := "".join(blocks(path, "python")):
        subprocess.run(
            [sys.executable, "-c", code],
            check=True,
            capture_output=True,
            env=os.environ | {"PYTHONPATH": str(ROOT)},
        )
    for target in re.findall(r"\]\((?!http)([^)#]+)", path.read_text("utf-8")):
        assert (path.parent / target).exists(), target


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_the_examples_in_help(cli, command):
    examples = cli(f"{command} --help").out.partition("\nExamples")[2].splitlines()[1:]
    assert examples
    run("\n".join(examples))


@pytest.mark.parametrize("path", sorted((ROOT / "specs").glob("*.yaml")), ids=lambda path: path.name)
def test_a_spec(cli, path):
    data = "" if "file:" in path.read_text() else "sample_data/sp500.csv --refit"
    assert cli(f"fit {data} -s specs/{path.name} --format json").json()["converged"]


def test_the_readme_shows_the_real_table(cli):
    line = re.search(r"archcli (fit .*)", blocks(ROOT / "README.md", "console")[0])[1]
    assert cli(line).out.startswith(blocks(ROOT / "README.md", "text")[0])


def test_the_page_of_equations_is_current():
    assert PAGE.read_text("utf-8") == page(), "run python -m tests.equations_page"


def test_the_page_of_commands_is_current():
    assert commands_page.PAGE.read_text("utf-8") == commands_page.page(), "run python -m tests.commands_page"


def test_the_page_of_the_api_is_current():
    assert api_page.PAGE.read_text("utf-8") == api_page.page(), "run python -m tests.api_page"


@pytest.mark.parametrize("line", re.findall(r"(?:\| |, )`([^`]+)`(?=,| \|)", SOURCES.partition("|---|")[2]))
def test_a_command_in_the_table_of_sources(cli, line):
    for name in ("FILE", "PAIR"):
        line = line.replace(name, re.search(rf"`{name}` is [^`]+`([^`]+)`", SOURCES)[1])
    done = cli(line)
    assert done.code == 0 and done.out and "no effect" not in done.err, done.err


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_each_link_to_a_section_finds_its_heading(path):
    for target, section in re.findall(r"\]\((?!http)([^)#]*)#([^)]+)\)", path.read_text("utf-8")):
        headings = re.findall(
            r"^#+ (.*)", (path.parent / target if target else path).read_text("utf-8"), re.M
        )
        assert section in {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"\(docs/([\w-]+\.md)", PAGES[0].read_text("utf-8")))
    assert listed == {path.name for path in PAGES[1:]}
