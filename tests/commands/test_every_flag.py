"""Every flag of every command changes the result, or is refused, or is noted as having no effect."""

import json
import multiprocessing.process
import os
import re
from functools import cache, partial
from pathlib import Path

import pytest

from tests.commands import flag_walk
from tests.commands.flag_walk import ANYWHERE, BASES, ONLY_IN

# These must leave the result as it is. Each has a test of what it does instead.
ELSEWHERE = {
    "--jobs": "commands/test_every_flag.py::test_jobs_starts_processes",
    "--scheduler": "risk/test_long_runs.py::test_dask_gives_the_same_rows_though_a_worker_is_killed",
    "--resume": "risk/test_long_runs.py::"
    "test_a_stopped_run_leaves_the_output_untouched_and_resume_finishes_it",
    "--quiet": "commands/test_repeated_flags.py::test_quiet_silences_the_note",
}
# What only repeats the request is no result.
_ECHOES = {"spec", "notes", "method", "model", "name", "covariance", "level", "seed", "proxy", "refit_every"}
DECLARED = flag_walk.declared()


def _without_echoes(content):
    return json.loads(content, object_hook=lambda each: {k: each[k] for k in each.keys() - _ECHOES})


def result_of(cli, line):
    """The run, and what it gave: None if it was refused, else its output and the files that it wrote."""
    before = set(os.listdir())
    done = cli(line)
    written = {name: Path(name).read_bytes() for name in set(os.listdir()) - before}
    for name in written:
        os.remove(name)
    assert all(written.values())
    output = _without_echoes(done.out) if done.out.startswith("{") else done.out
    return done, None if done.code == 2 else (output, written)


def is_noted(flag, done):
    return bool(re.search(rf"{flag}(?![\w-])[^.]* ha(s|ve) no effect(?! beyond)", done.err))


@pytest.mark.parametrize("command", [name for name, flags in DECLARED.items() if flags])
def test_every_flag_changes_the_result_or_is_refused_or_noted(cli, command):
    flag_walk.write_files()
    assert cli("fit two.csv -c a --date none --save saved.yaml").code == 0
    tries, run, faults = ANYWHERE | ONLY_IN.get(command, {}), cache(partial(result_of, cli)), []
    for flag in (each for each in DECLARED[command] if each not in ELSEWHERE):
        assert flag in tries, f"{flag} is new: give it a value in flag_walk.py"
        tried = tries[flag]
        base = f"{command} {BASES[command].format(data=tried.data)} --format json {tried.beside}".strip()
        (_, without), (done, result) = run(base), run(f"{base} {flag} {tried.value}")
        found = {
            "refused": result is None and without is not None and (tried.says or flag) in done.err,
            "changes": result is not None and result != without,
            "noted": is_noted(flag, done),
        }
        # So a note on a flag that does change the result is a fault too.
        if (outcomes := [name for name, holds in found.items() if holds]) != [tried.outcome]:
            faults.append(f"{base} {flag} {tried.value}: {outcomes or 'ignored'}. {done.err[-200:]}")
    assert result_of(cli, base)[1] == without, "two runs differ by themselves, so a change shows nothing"
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("flag", ELSEWHERE)
def test_each_flag_that_is_left_out_has_its_test(flag):
    file, name = ELSEWHERE[flag].split("::")
    assert f"def {name}(" in (Path(__file__).parents[1] / file).read_text()


@pytest.mark.parametrize("command", [name for name, flags in DECLARED.items() if "--jobs" in flags])
def test_jobs_starts_processes(cli, monkeypatch, command):
    flag_walk.write_files()
    started, process = [], multiprocessing.process.BaseProcess
    start = process.start
    monkeypatch.setattr(process, "start", lambda self: started.append(start(self)))
    work = {"compare": "--ar 0,1", "montecarlo": ""}.get(command, "--all-columns")
    line = f"{command} {BASES[command].format(data='named.csv')} {work}"
    alone = cli(f"{line} --jobs 1")
    assert alone.code == 0 and not started
    assert cli(f"{line} --jobs 2") == alone and len(started) == 2
