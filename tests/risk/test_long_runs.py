"""Workers, streaming, Ctrl-C, --resume and Dask, with real processes."""

import contextlib
import errno
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import archcli
from archcli.cli.streaming import ShellMonitor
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
# The run gets the signal once three results are in, and can do no more before that.
STOPPED = """
import contextlib, os, signal
from archcli.cli import main, streaming

def progress(done, total):
    if done == 3:
        os.killpg(0, signal.{})
        while True:
            pass

signal.signal(signal.SIGINT, signal.default_int_handler)
streaming.ShellMonitor.watching = lambda *_: contextlib.nullcontext(progress)
if __name__ == "__main__":
    main.main()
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


@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_a_stopped_run_leaves_the_output_untouched_and_resume_finishes_it(cli, launch, workdir, name):
    wide(600, 6).to_csv("wide.csv")
    line, rows = "forecast wide.csv --all-columns --paths 500", workdir / "rows.csv"
    rows.write_text("an earlier result")
    (workdir / "stopped.py").write_text(STOPPED.format(name))
    process = launch(f"stopped {line} -o rows.csv --jobs 2", subprocess.PIPE)
    message = process.communicate()[1].decode()
    if name == "SIGINT":
        assert (process.returncode, message.count("\n")) == (130, 1) and "--resume" in message
        with pytest.raises(ProcessLookupError):
            os.killpg(process.pid, 0)  # no worker is left
    else:
        assert process.returncode == -signal.SIGKILL
    assert "other data or options" in cli(f"{line} -o rows.csv --ar 1 --resume").err
    assert rows.read_text() == "an earlier result"
    resumed = cli(f"{line} -o rows.csv --resume")
    assert resumed.code == 0 and "from the beginning" not in resumed.err
    assert rows.read_text() == cli(f"{line} --format csv").out and list(workdir.glob("rows*")) == [rows]


@pytest.fixture
def midway(monkeypatch):
    """Has the next run at the shell call `action` when its second piece of work is done."""

    def arrange(action):
        def watching(self, description):
            monkeypatch.setattr(ShellMonitor, "watching", usual)
            return contextlib.nullcontext(lambda done, total: done == 2 and action())

        usual = ShellMonitor.watching
        monkeypatch.setattr(ShellMonitor, "watching", watching)

    return arrange


def interrupt():
    raise KeyboardInterrupt


@pytest.fixture
def inputs(workdir, monkeypatch):
    monkeypatch.setattr("archcli.studies.backtest.rolling.QUICK_STRETCH", 5)
    frame = wide(700, 3).assign(v=np.linspace(1, 2, 700))
    frame.to_csv("wide.csv")
    (workdir / "holidays.csv").write_text("date\n2003-09-10\n")
    (workdir / "future.csv").write_text("v\n" + "1.25\n" * 300)
    (workdir / "spec.yaml").write_text("mean: {ar: 1}\ncalendar: {holidays: holidays.csv}\n")
    hours = (frame.index.values[:, None] + np.array([10, 12, 14], "m8[h]")).ravel()
    prices = 100 * np.exp(garch(len(hours)).cumsum() / 200)
    prices[-2] = 77.25
    pd.DataFrame({"time": hours, "s0": prices}).to_csv("hours.csv", index=False)


ROLLING = "backtest wide.csv -c s0 --window 685 --refit-every 5"
MANY = "forecast wide.csv --all-columns --horizon 3 --method analytic"
STUDY = "montecarlo --set mu=0 --set omega=1 --set alpha1=0.3 -f arch -n 300 -r 3"


@pytest.mark.parametrize("line", [ROLLING, f"{ROLLING} -c s1 -c s2 --all-columns", MANY, STUDY])
def test_two_runs_with_one_name_each_write_a_whole_file(cli, inputs, midway, workdir, line):
    other, rows, seen = f"{ROLLING} -f gjr", workdir / "rows.csv", []

    def second_run():
        journal = (workdir / "rows.csv.resume").read_bytes()
        seen.extend([rows.exists(), cli(f"{other} -o rows.csv").err, rows.read_text()])
        assert (workdir / "rows.csv.resume").read_bytes() == journal

    midway(second_run)
    assert cli(f"{line} -o rows.csv").code == 0
    assert not seen[0] and "Another run" in seen[1] and seen[2] == cli(f"{other} --format csv").out
    assert rows.read_text() == cli(f"{line} --format csv").out and list(workdir.glob("rows*")) == [rows]


def test_a_run_that_ends_spares_the_journal_of_a_later_one(tmp_path):
    journal, options = tmp_path / "journal", {"window": 698}
    archcli.backtest(garch(700), monitor=(first := Monitor(None, str(journal))), **options)
    with pytest.raises(KeyboardInterrupt):
        archcli.backtest(garch(700, seed=1), monitor=Monitor(stop_after(1), str(journal)), **options)
    first.finish()
    assert journal.read_text().count("\n") == 2


def test_where_files_cannot_be_locked_a_run_goes_without_a_journal(cli, workdir, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("fcntl.flock", refuse)
    assert "cannot be resumed" in cli(f"{STUDY} -o rows.csv").err
    assert list(workdir.glob("rows*")) == [workdir / "rows.csv"]


def test_a_stream_that_leads_to_a_file_has_no_journal(refused, workdir):
    with open(workdir / "log", "w") as log:
        refused(f"{STUDY} -o /dev/fd/{log.fileno()} --resume", "writing to a file")


@pytest.mark.parametrize(
    ("line", "file", "old", "new"),
    [
        (f"{MANY} --calendar holidays.csv", "holidays.csv", "09-10", "09-09"),
        (f"{MANY} -s spec.yaml", "holidays.csv", "09-10", "09-09"),
        (f"{ROLLING} --calendar holidays.csv", "holidays.csv", "09-10", "09-09"),
        (f"{STUDY} --start 2003-01-06 --calendar holidays.csv", "holidays.csv", "09-10", "09-09"),
        (f"{ROLLING} --proxy v", "wide.csv", ",2.0\n", ",3.0\n"),
        (ROLLING, "wide.csv", "2003-09-05", "2003-09-08"),
        (f"{ROLLING} --proxy realized --intraday hours.csv", "hours.csv", "77.25", "78.25"),
        (f"{ROLLING} -s spec.yaml", "spec.yaml", "ar: 1", "ma: 1"),
        (f"{MANY} --mean-x v --future future.csv", "future.csv", "1.25", "1.75"),
        (
            f"{STUDY} --mean-x v --set mean_v=1 --hold mean_v --future future.csv",
            "future.csv",
            "1.25",
            "1.75",
        ),
    ],
)
def test_resume_notices_a_changed_file(cli, refused, inputs, midway, workdir, line, file, old, new):
    midway(interrupt)
    assert cli(f"{line} -o rows.csv").code == 130
    (workdir / file).write_text((workdir / file).read_text().replace(old, new))
    refused(f"{line} -o rows.csv --resume", "other data or options")


@pytest.mark.parametrize("changed", ["dates", "future"])
def test_resume_notices_a_change_deep_in_a_frame(tmp_path, changed):
    frame, future = wide(300, 3).assign(v=garch(300, 1)), pd.DataFrame({"v": np.ones(100)})
    options = {"all_columns": True, "mean_x": "v", "future": future, "horizon": 100, "method": "analytic"}
    with pytest.raises(KeyboardInterrupt):
        archcli.forecast(frame, monitor=Monitor(stop_after(1), str(tmp_path / "journal")), **options)
    if changed == "dates":
        frame.index += pd.Timedelta(days=7)
    else:
        future.loc[50, "v"] = 2.0
    with pytest.raises(archcli.InputError, match="other data"):
        archcli.forecast(frame, monitor=Monitor(None, str(tmp_path / "journal"), True), **options)


def test_resume_notices_a_changed_archcli(cli, launch, midway, workdir):
    midway(interrupt)
    assert cli(f"{STUDY} -o rows.csv").code == 130
    copy = shutil.copytree(Path(archcli.__file__).parent, workdir / "archcli")
    with open(copy / "estimation" / "search.py", "a") as source:
        source.write("CLEAR_ARCH = 0.0\n")
    process = launch(f"archcli {STUDY} -o rows.csv --resume", subprocess.PIPE)
    assert b"another version" in process.communicate()[1] and process.returncode == 2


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
