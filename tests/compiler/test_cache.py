"""Machine code on disk saves compiling, and nothing that happens to it changes a result."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from archcli.compiler import Kernel, Procedure, Program, symbol
from archcli.compiler.machine import cache, jit
from tests.compiler import test_procedures
from tests.samples import ROOT


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("ARCHCLI_CACHE", str(tmp_path))
    return tmp_path / "archcli"


@pytest.fixture
def compiles(monkeypatch):
    """Whether making a kernel that multiplies by this factor compiles anything. It checks the kernel too."""
    calls, original = [], jit._compiled
    monkeypatch.setattr(jit, "_compiled", lambda *arguments: calls.append(1) or original(*arguments))

    def make(factor=3.0):
        before, x = len(calls), symbol()
        assert Kernel(Program([], [x], [x * factor])).bind({})([2.0]).values[0] == 2 * factor
        return len(calls) > before

    return make


def test_only_the_same_code_for_the_same_processor_and_versions_is_taken(folder, compiles, monkeypatch):
    assert [compiles(), compiles(), compiles(4.0)] == [True, False, True]
    monkeypatch.setenv("ARCHCLI_CPU", "" if os.environ.get("ARCHCLI_CPU") == "generic" else "generic")
    assert [compiles(), compiles()] == [True, False]
    monkeypatch.setattr("llvmlite.__version__", "0.0")
    assert compiles()


def test_two_keys_with_one_name_are_told_apart(folder, compiles, monkeypatch):
    monkeypatch.setattr(cache, "_name", lambda key: "same.code")
    assert [compiles(3.0), compiles(4.0), compiles(3.0)] == [True] * 3


@pytest.mark.parametrize("damage", [lambda x: b"", lambda x: x[:-9], lambda x: x[:-200] + b"?" + x[-199:]])
def test_a_damaged_file_is_replaced(folder, compiles, damage):
    compiles()
    (file,) = folder.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert [compiles(), compiles()] == [True, False]


@pytest.mark.skipif(os.name != "posix", reason="it needs file modes")
def test_it_is_private_and_is_not_used_once_others_can_write_to_it(folder, compiles):
    compiles()
    (file,) = folder.iterdir()
    assert (folder.stat().st_mode & 0o777, file.stat().st_mode & 0o777) == (0o700, 0o600)
    folder.chmod(0o777)
    assert compiles() and compiles(4.0) and list(folder.iterdir()) == [file]


@pytest.mark.parametrize("setting", ["off", "0", "a file"])
def test_without_a_folder_it_compiles_each_time(tmp_path, compiles, monkeypatch, setting):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a file").touch()
    monkeypatch.setenv("ARCHCLI_CACHE", setting)
    assert compiles() and compiles() and os.listdir() == ["a file"]


def test_the_oldest_files_go_and_no_others(folder, compiles, monkeypatch):
    compiles()
    (first,) = folder.iterdir()
    os.utime(first, (0, 0))
    (folder / "notes.txt").write_text("mine")
    monkeypatch.setattr(cache, "_TRIMMED", 1)
    monkeypatch.setattr(cache, "_MOST_BYTES", 4.5 * first.stat().st_size)
    for factor in range(4, 8):
        compiles(factor)
    assert not first.exists() and len(list(folder.glob("*.code"))) == 2 and (folder / "notes.txt").exists()


def test_a_procedure_is_compiled_again_if_a_constant_changes(folder, monkeypatch):
    Procedure(test_procedures.Sample.work)._compile()
    assert Procedure(test_procedures.Sample.work).is_at_hand
    monkeypatch.setattr(test_procedures, "LIMIT", 3.5)
    assert not Procedure(test_procedures.Sample.work).is_at_hand


def test_source_that_changes_under_a_process_is_neither_compiled_nor_saved(folder, monkeypatch):
    procedure = Procedure(test_procedures.Sample.work)
    monkeypatch.setattr(Path, "read_text", lambda *_: "a newer release")
    (record := test_procedures.Sample()).count = 7
    procedure.compiled(record, 0)
    assert (record.count, procedure._code, folder.exists()) == (0, None, False)


def test_processes_that_fill_it_at_once_print_what_one_without_it_does(folder):
    def start(**environment):
        line = [
            sys.executable,
            "-m",
            "archcli",
            "fit",
            "sample_data/dem_gbp.csv",
            "--to=200",
            "--format=json",
        ]
        return subprocess.Popen(line, cwd=ROOT, env=os.environ | environment, stdout=subprocess.PIPE)

    printed = [each.communicate()[0] for each in [start(), start(), start(ARCHCLI_CACHE="off")]]
    assert b"loglik" in printed[0] and printed == [start().communicate()[0]] * 3
    assert len(list(folder.iterdir())) == 2  # the likelihood and the optimiser
