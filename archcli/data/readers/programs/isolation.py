"""A library's reader, run in a process of its own.

A damaged file can make compiled code crash, loop or ask for all the memory. Here that ends only the reader.
The data sets come back as JSON and plain arrays.
"""

import io
import json
import os
import subprocess
import sys
import warnings
from contextlib import suppress
from importlib import import_module
from typing import Any

import numpy as np

from archcli.data import limits
from archcli.data.phrases import first_line
from archcli.data.readers.programs.datasets import Dataset, Unreadable, Variable


def datasets_in(raw: bytes, module: str) -> list[Dataset]:
    """In this process."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        return import_module(f"{__package__}.{module}").datasets(raw)


def _seconds(size: int) -> int:
    return limits.READER_SECONDS + size // 2**17


def _limit_resources(size: int) -> None:
    """As far as the system has such limits."""
    with suppress(ImportError, OSError, ValueError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        seconds = int(sum(os.times()[:2])) + _seconds(size)
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
        with open("/proc/self/statm") as file:
            room = int(file.read().split()[0]) * resource.getpagesize() + limits.READER_BYTES + 100 * size
        resource.setrlimit(resource.RLIMIT_AS, (room, room))


def serve(module: str) -> None:
    """The other process: the file comes on standard input."""
    raw, arrays = sys.stdin.buffer.read(), list[np.ndarray]()
    out = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints stays out of the answer

    def plain(value: Any) -> Any:
        if isinstance(value, Dataset):
            return vars(value)
        arrays.append(value)
        return len(arrays) - 1

    try:
        import_module(f"{__package__}.{module}")
        _limit_resources(len(raw))
        answer = json.dumps({"datasets": datasets_in(raw, module)}, default=plain)
    except Unreadable as error:
        answer = json.dumps({"unreadable": str(error)})
    except Exception as error:  # each library has errors of its own
        answer = json.dumps({"error": first_line(error)})
    content = io.BytesIO()
    for array in arrays:
        np.save(content, array, allow_pickle=False)
    with out:
        out.writelines((answer.encode(), b"\n", content.getbuffer()))


def _answer(raw: bytes, module: str) -> bytes:
    # -P and this path keep the current folder, where the user's files lie, out of the imports.
    root = __file__.rpartition("archcli")[0]
    path = os.pathsep.join(dict.fromkeys([*(each for each in sys.path if os.path.isabs(each)), root]))
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve({module!r})"],
            input=raw,
            capture_output=True,
            env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
            timeout=20 * _seconds(len(raw)),
        )
    except subprocess.TimeoutExpired:
        raise ValueError("its reader did not finish") from None
    if done.returncode:
        raise ValueError("its reader stopped short")
    return done.stdout


def isolated(raw: bytes, module: str) -> list[Dataset]:
    content = io.BytesIO(_answer(raw, module))
    answer = json.loads(content.readline())
    if "datasets" not in answer:
        raise Unreadable(answer["unreadable"]) if "unreadable" in answer else ValueError(answer["error"])

    def array(number: int | None) -> Any:
        """They follow in the order in which the JSON names them."""
        return None if number is None else np.load(content, allow_pickle=False)

    for each in answer["datasets"]:
        each["variables"] = [
            Variable(name, array(values), array(labels), owner)
            for name, values, labels, owner in each["variables"]
        ]
        each["dates"] = array(each["dates"])
    return [Dataset(**each) for each in answer["datasets"]]
