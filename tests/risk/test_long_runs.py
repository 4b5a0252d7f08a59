"""Workers, streaming, Ctrl-C, --resume and Dask, with real processes."""

import contextlib
import json
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

import archcli
from archcli.studies import cluster
from archcli.studies.monitor import Monitor
from archcli.studies.workers import Workers, ordered_map
from tests.risk.series import garch, wide

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[2])}
BACKTEST = "backtest sample_data/sp500.csv --to 2006 --refit-every 50 -f garch,gjr"
# The first worker to take up a second batch dies of it, however fast or slow the machine is.
DYING = """
import contextlib, os, signal
from distributed import WorkerPlugin

class Dying(WorkerPlugin):
    begun = 0

    def transition(self, key, start, finish, **others):
        self.begun += finish == "executing" and "run_batch" in str(key)
        if self.begun == 2:
            with contextlib.suppress(FileExistsError):
                os.mkdir("one-has-died")
                os.kill(os.getpid(), signal.SIGKILL)

async def dask_setup(worker):
    await worker.plugin_add(plugin=Dying(), name="dying")
"""


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@pytest.fixture
def launch(workdir):
    """Starts `python -m MODULE ...` in a process group of its own, and ends what is left of it."""
    started = []

    def start(line, stderr=subprocess.DEVNULL):
        command = [sys.executable, "-m", *line.split()]
        streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": stderr}
        started.append(subprocess.Popen(command, env=ENVIRONMENT, start_new_session=True, **streams))
        return started[-1]

    yield start
    for process in started:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def stop_after(count):
    def progress(done, total):
        if done == count:
            raise KeyboardInterrupt

    return progress


def test_a_backtest_has_the_same_bytes_for_any_number_of_workers(cli):
    alone = cli(f"{BACKTEST} --format csv")
    assert alone == cli(f"{BACKTEST} --format csv --jobs 3") and alone.out.count("\n") == 1 + 2 * 1010


def test_workers_that_are_spawned_give_the_same_rows(cli, monkeypatch):
    line = "montecarlo -s specs/gjr.yaml -n 3000 -r 4 --format csv"
    monkeypatch.setattr("archcli.studies.workers._FORKS", False)
    assert cli(f"{line} --jobs 2").out == cli(line).out != ""


def test_a_killed_worker_is_an_error_and_not_a_hang():
    with pytest.raises(archcli.InputError, match="killed"):
        list(ordered_map(lambda code: os._exit(code), [1, 1], Workers(2)))


def test_ctrl_c_leaves_whole_rows_and_resume_finishes_them(cli, launch, workdir):
    wide(3000, 60).to_csv("wide.csv")
    line, rows = "forecast wide.csv --all-columns --paths 10000 -o rows.csv", workdir / "rows.csv"
    process = launch(f"archcli {line} --jobs 2", subprocess.PIPE)
    wait_for(lambda: rows.exists() and rows.read_text().count("\n") > 3)
    os.killpg(process.pid, signal.SIGINT)
    message = process.communicate()[1].decode()
    assert (process.returncode, message.count("\n")) == (130, 1) and "--resume" in message
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)  # no worker is left
    begun = rows.read_text()
    assert "other data or options" in cli(f"{line} --ar 1 --resume").err and rows.read_text() == begun
    assert cli(f"{line} --resume").code == 0 and not (workdir / "rows.csv.resume").exists()
    whole = cli(line.replace("-o rows.csv", "--format csv")).out
    assert rows.read_text() == whole != begun and whole.startswith(begun) and begun.endswith("\n")


def test_resume_repeats_no_work_and_survives_a_torn_line(tmp_path):
    y, journal, seen = garch(1300), str(tmp_path / "journal"), []
    options = {"window": 500, "refit_every": 50}
    with pytest.raises(KeyboardInterrupt):
        archcli.backtest(y, monitor=Monitor(stop_after(2), journal), **options)
    with open(journal, "a") as file:
        file.write("[[[0.1, 0.")
    with pytest.raises(archcli.InputError, match="other data"):
        archcli.backtest(y * 2, monitor=Monitor(None, journal, resume=True), **options)
    resumed = archcli.backtest(
        y, monitor=Monitor(lambda done, _: seen.append(done), journal, True), **options
    )
    assert seen == [2, 3, 4] and resumed.render("json") == archcli.backtest(y, **options).render("json")


@pytest.mark.parametrize(("flag", "shows"), [("", True), ("--quiet", False)])
def test_progress_shows_at_a_terminal(launch, monkeypatch, flag, shows):
    monkeypatch.setitem(ENVIRONMENT, "TERM", "xterm")
    ours, theirs = os.openpty()
    launch(f"archcli montecarlo -s specs/gjr.yaml -n 5000 -r 3 {flag}", theirs)
    os.close(theirs)
    screen = b""
    with contextlib.suppress(OSError), open(ours, "rb", buffering=0) as terminal:
        while piece := terminal.read(4096):
            screen += piece
    assert (b"Replications" in screen and b"3/3" in screen) == shows


def test_dask_gives_the_same_rows_though_a_worker_is_killed(cli, launch, workdir, monkeypatch):
    from distributed import Client

    local = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"
    launch(f"distributed.cli.dask_scheduler {local} --port 0 --scheduler-file scheduler.json")
    file = workdir / "scheduler.json"
    wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
    address = json.loads(file.read_text())["address"]
    with monkeypatch.context() as patch, pytest.raises(archcli.InputError, match="no worker"):
        patch.setattr(cluster, "WORKER_SECONDS", 1)
        list(ordered_map(abs, [1], Workers(scheduler=address)))
    (workdir / "dying.py").write_text(DYING)
    worker = f"distributed.cli.dask_worker {address} {local} --nthreads 1 --no-nanny --local-directory ."
    workers = [launch(f"{worker} --preload dying.py") for _ in range(2)]
    wide(3000, 60).to_csv("wide.csv")
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
    options = {"all_columns": True, "paths": 10_000}
    shared = archcli.forecast("wide.csv", scheduler=address, **options)
    wait_for(lambda: {each.poll() for each in workers} == {None, -signal.SIGKILL})
    assert shared.render("csv") == archcli.forecast("wide.csv", **options).render("csv")
    assert cli(f"{BACKTEST} --format csv --scheduler {address}") == cli(f"{BACKTEST} --format csv")


def test_an_unreachable_scheduler_is_a_clear_error(refused, workdir, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
    refused(f"{BACKTEST} --scheduler {address} -o rows.csv", address, "dask scheduler")
    assert not list(workdir.glob("rows*"))
