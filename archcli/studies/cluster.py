"""Batches of work on a Dask cluster."""

import logging
import threading
import uuid
from collections.abc import Callable, Generator
from typing import Any

import cloudpickle

from archcli.errors import InputError
from archcli.studies.packing import packed, unpacked
from archcli.version import fingerprint

CONNECT_SECONDS, WORKER_SECONDS = 3, 60
_ONE_AT_A_TIME = threading.Lock()  # the compiler's state belongs to one thread


def run_packed(content: bytes, batch: bytes) -> list:
    with _ONE_AT_A_TIME:
        task = unpacked(content)
        return [task(each) for each in cloudpickle.loads(batch)]


def _entry() -> Callable[[bytes, bytes], list | None]:
    """What a worker runs. It gives None where the worker's archcli is not this one.

    A nested function travels whole, and its arguments are bytes, so the check needs none of the code
    that it checks.
    """
    ours = fingerprint()

    def run_batch(content: bytes, batch: bytes) -> list | None:
        from importlib import import_module

        version = getattr(import_module("archcli"), "version", None)
        if not hasattr(version, "fingerprint") or version.fingerprint() != ours:  # type: ignore[union-attr]
            return None
        from archcli.studies.cluster import run_packed

        return run_packed(content, batch)

    return run_batch


def _connect(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install it with: python -m pip install 'dask[distributed]'"
        ) from None
    try:
        get_address_host_port(address)
    except (ValueError, NotImplementedError, ImportError):
        raise InputError(
            f"--scheduler '{address}' is not an address. Write it like tcp://127.0.0.1:8786."
        ) from None
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError):
        raise InputError(
            f"no Dask scheduler answers at '{address}'. Start one with `dask scheduler`, "
            "and give the address that it prints, such as tcp://127.0.0.1:8786."
        ) from None


def on_cluster(task: Callable, batches: list, address: str) -> Generator[Any, None, None]:
    """Dask gives the work of a lost worker to another."""
    was_disabled = logging.root.manager.disable
    try:
        logging.disable(logging.CRITICAL)  # Dask logs tracebacks for what is reported here in one line
        with _connect(address) as client:
            yield from _results(client, task, batches, address)
    finally:
        logging.disable(was_disabled)


def _results(client: Any, task: Callable, batches: list, address: str) -> Generator[Any, None, None]:
    import warnings
    from concurrent.futures import CancelledError

    from distributed import KilledWorker
    from distributed.comm import CommClosedError

    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # As a task and not as scattered data, so that it outlives the worker that holds it.
            shared = client.submit(bytes, packed(task), key=f"archcli-{uuid.uuid4().hex}")
            entry = _entry()
            futures = [client.submit(entry, shared, packed(each), pure=False) for each in batches]
        futures.reverse()
        while futures:
            if (results := _result(client, futures.pop(), address)) is None:
                raise InputError(
                    "a worker has another version of archcli, whose numbers may differ. "
                    "Install this one on each machine, and start the workers again."
                )
            yield from results
    except KilledWorker:
        raise InputError("workers keep dying on one task. Give them more memory; see their logs.") from None
    except (CancelledError, CommClosedError):
        raise InputError(f"the scheduler at '{address}' went away. Start it again.") from None
    except ModuleNotFoundError as error:
        raise InputError(
            f"the cluster lacks {error.name}. Install archcli on each of its machines."
        ) from None


def _result(client: Any, future: Any, address: str) -> list | None:
    idle = 0
    while idle < WORKER_SECONDS:
        try:
            return future.result(timeout=1)
        except TimeoutError:
            idle = 0 if client.nthreads() else idle + 1
    raise InputError(
        f"the scheduler at '{address}' has had no worker for {WORKER_SECONDS} s. "
        f"Start some with `dask worker {address}`."
    )
