import contextlib
import gc
import io
import json
import os
import sys
import tempfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pytest
import typer

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
if (
    "PYTEST_XDIST_WORKER" not in os.environ
):  # one run's processes share their machine code, and leave the user's alone
    _CACHE = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    os.environ["ARCHCLI_CACHE"] = _CACHE.name

from archcli.cli.main import run

ROOT = Path(__file__).parents[1]
_built_once = cache(typer.main.get_command)

gc.set_threshold(100_000)  # as the command does


def pytest_collection_finish():
    gc.freeze()  # the libraries and the tests stay to the end, so no collection need look at them


class Done(NamedTuple):
    code: int
    out: str
    err: str

    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def workdir(tmp_path, monkeypatch):
    """An empty current folder, but for sample_data/ and specs/."""
    for name in ("sample_data", "specs"):
        (tmp_path / name).symlink_to(ROOT / name)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cli(workdir, monkeypatch):
    """Runs `archcli LINE` in this process."""
    import shlex

    def call(line, stdin=""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        out, err = io.StringIO(), io.StringIO()
        words = shlex.split(line)
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err), monkeypatch.context() as patch:
            # Building a command takes longer than most fits. Help rewrites the one that it shows.
            if words and not {"--help", "-h"} & set(words):
                patch.setattr(typer.main, "get_command", _built_once)
            code = run(words)
        return Done(code, out.getvalue(), err.getvalue())

    return call


@pytest.fixture
def refused(cli):
    """Asserts that a command ends with exit code 2 and one line that holds each of the words."""

    def check(line, *words, stdin=""):
        done = cli(line, stdin)
        assert (done.code, done.out, done.err.count("\n")) == (2, "", 1), done
        for word in words:
            assert word in done.err

    return check
