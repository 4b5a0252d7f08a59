"""What we assume of threads, spawned workers, Dask, LLVM and matplotlib."""

import os
import shutil
import subprocess
import sys
import warnings

import matplotlib
import numpy as np
import pytest

import archcli
from archcli.studies.workers import Workers, ordered_map
from tests.samples import DEM_GBP, ROOT

# A thread stops inside the compiler, and goes on only once the fork has begun.
FORK = """
import os, signal, threading
import llvmlite.binding as llvm
import archcli
from tests.samples import DEM_GBP

archcli.fit(DEM_GBP, dist="t", ar=1)  # or the child could inherit Python's own lock on a lazy import
inside, forking, parse = threading.Event(), threading.Event(), llvm.parse_assembly

def stopping(source):
    inside.set()
    forking.wait()
    return parse(source)

llvm.parse_assembly = stopping
threading.Thread(target=lambda: archcli.fit(DEM_GBP, dist="t")).start()
inside.wait()
os.register_at_fork(before=forking.set)  # the latest hook runs first
if not (child := os.fork()):
    signal.alarm(30)
    os._exit(not archcli.fit(DEM_GBP, dist="t").converged)
print(os.waitpid(child, 0)[1])
"""
# The data are more than a pipe holds.
UNGUARDED = """
from archcli import InputError
from archcli.studies import workers

workers._FORKS = False
try:
    list(workers.ordered_map(len, [bytes(10**6), bytes(10**6)], workers.Workers(2)))
except InputError as error:
    print(error)
"""


def python(*arguments, **environment):
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | environment
    return subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, env=environment, timeout=60
    )


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_a_fork_while_another_thread_compiles():
    assert python("-c", FORK).stdout == "0\n"


def test_a_script_without_a_main_guard_is_told_so(workdir):
    (workdir / "script.py").write_text(UNGUARDED)
    done = python("script.py")
    assert 'if __name__ == "__main__"' in done.stdout and done.stderr == ""


def test_a_dask_worker_with_other_code_is_refused(workdir):
    """Its version number is ours, and it lacks the module that would have made the check."""
    from distributed import LocalCluster

    shutil.copytree(ROOT / "archcli", "archcli", ignore=shutil.ignore_patterns("__pycache__", "cluster.py"))
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with LocalCluster(n_workers=0, processes=False, **local) as cluster:
        line = f"-m distributed.cli.dask_worker {cluster.scheduler_address} --host 127.0.0.1 --no-nanny"
        line += " --no-dashboard --dashboard-address 127.0.0.1:0 --nthreads 1 --local-directory ."
        worker = subprocess.Popen([sys.executable, *line.split()], stderr=subprocess.DEVNULL)
        try:
            with pytest.raises(archcli.InputError, match="another version of archcli"):
                list(ordered_map(abs, [1], Workers(scheduler=cluster.scheduler_address)))
        finally:
            worker.kill()
            worker.wait()


@pytest.mark.parametrize("name, code", [("native", 0), ("pentium-nine", 2)])
def test_the_processors_name(workdir, name, code):
    done = python("-m", "archcli", "fit", "sample_data/dem_gbp.csv", "-q", ARCHCLI_CPU=name)
    assert (done.returncode, done.stderr.count("\n")) == (code, bool(code))
    assert ("ARCHCLI_CPU" in done.stderr) == bool(code)


def test_a_picture_ignores_the_users_settings(workdir):
    days = np.datetime64("2020-01-01T00") + np.arange(100)
    fit = archcli.fit({"date": days.astype("M8[s]"), "r": DEM_GBP[:100]})
    fit.plot("plain.svg")
    theirs = {"savefig.bbox": "tight", "font.family": "none such", "timezone": "Asia/Tokyo"}
    with matplotlib.rc_context(theirs | {"axes.prop_cycle": "cycler(color=['w'])"}):
        fit.plot("styled.svg")
        assert matplotlib.rcParams["timezone"] == "Asia/Tokyo"
    assert (workdir / "styled.svg").read_bytes() == (workdir / "plain.svg").read_bytes()


def test_a_matplotlibrc_that_cannot_be_read_is_named(workdir):
    (workdir / "matplotlibrc").write_bytes(b"# caf\xe9\n")
    done = python("-m", "archcli", "describe", "sample_data/dem_gbp.csv", "--plot", "p.png", MPLBACKEND="?")
    assert done.returncode == 2 and "Error: matplotlib cannot start: its matplotlibrc" in done.stderr


def test_letters_come_from_a_font_that_has_them_or_else_a_note_says_so(cli, monkeypatch):
    """Of matplotlib's own fonts, only STIX has this letter."""
    from matplotlib import font_manager

    letter, installed = "\N{HIRAGANA LETTER NO}", []
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: installed)
    done = cli("fit --plot p.svg", f"{letter}\n" + "\n".join(map(str, DEM_GBP[:100])))
    assert done.code == 0 and f"Note: No installed font has '{letter}'" in done.err
    installed.append(os.path.join(matplotlib.get_data_path(), "fonts", "ttf", "STIXGeneral.ttf"))
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        archcli.fit({letter: DEM_GBP[:100]}, plot="p.svg")
    with open("p.svg", encoding="utf-8") as picture:
        assert "STIXGeneral" in picture.read()
