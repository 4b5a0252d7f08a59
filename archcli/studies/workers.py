"""One task over many inputs: in this process, in local processes, or on Dask."""

import os
import signal
import sys
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from functools import cache
from typing import Any, NamedTuple, TypeVar

from archcli.errors import InputError
from archcli.spec import values

T = TypeVar("T")
Progress = Callable[[int, int], None]  # (done, total)

_MOST_JOBS = 1024
# A forked worker starts at once, with the data and the compiled kernels. That is safe only on Linux.
_FORKS = sys.platform == "linux"
_BATCHES, _LARGEST_BATCH = 64, 32  # a batch spreads the cost of a message over quick tasks


class Workers(NamedTuple):
    jobs: int = 1
    scheduler: str | None = None


def workers_from(jobs: Any = None, scheduler: Any = None) -> Workers:
    """From the values of --jobs and --scheduler."""
    if scheduler is None:
        return Workers(1 if jobs is None else values.argument("jobs", values.whole(1, _MOST_JOBS), jobs))
    if jobs is not None:
        raise InputError("--jobs counts local processes, and --scheduler uses a cluster's. Leave one out.")
    return Workers(scheduler=values.argument("scheduler", values.text, scheduler))


def ordered_map(
    task: Callable[[Any], T], inputs: Sequence[Any], workers: Workers, progress: Progress | None = None
) -> Generator[T, None, None]:
    """`task(input)` for each input, in order, as each is ready. Closing the iterator stops the workers.

    The task reaches each worker once, so let it hold what is large and shared (a `functools.partial`).
    Results must be picklable. An exception in a task is raised here.
    """
    size = max(min(len(inputs) // _BATCHES, _LARGEST_BATCH), 1)
    batches = [inputs[start : start + size] for start in range(0, len(inputs), size)]
    if workers.scheduler is not None:
        from archcli.studies.cluster import on_cluster

        results = on_cluster(task, batches, workers.scheduler)
    elif workers.jobs > 1 and len(batches) > 1:
        results = _in_processes(task, batches, min(workers.jobs, len(batches)))
    else:
        results = (task(each) for each in inputs)
    with closing(results):
        if progress:
            progress(0, len(inputs))
        for done, result in enumerate(results, 1):
            if progress:
                progress(done, len(inputs))
            yield result


_work: Any = None  # in a worker process: the task and the batches


def _start_worker(work: Any) -> None:
    import multiprocessing
    import threading

    global _work
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
    if isinstance(work, bytes):
        from archcli.studies.packing import unpacked

        work = unpacked(work)
    _work = work

    def end_with_parent() -> None:
        multiprocessing.parent_process().join()  # type: ignore[union-attr]
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()


def _run_batch(index: int) -> list:
    task, batches = _work
    return [task(each) for each in batches[index]]


@cache
def _check_spawning() -> None:
    """A spawned worker runs the user's script again, and dies if that asks for workers in turn.

    One with nothing to do is tried first: sending much data to a worker that has died would never end.
    """
    import multiprocessing

    if getattr(multiprocessing.current_process(), "_inheriting", False):
        raise SystemExit(1)  # this is that worker, and its parent gives the reason
    trial = multiprocessing.get_context("spawn").Process()
    trial.start()
    trial.join()
    if trial.exitcode:
        raise InputError(
            "the workers cannot start, since each runs your script again. Keep the script in a file, "
            'with its work under `if __name__ == "__main__":`, or leave out jobs.'
        )


def _in_processes(task: Callable[[Any], T], batches: list, jobs: int) -> Generator[T, None, None]:
    import multiprocessing
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

    work: Any = (task, batches)
    if not _FORKS:
        from archcli.studies.packing import packed

        _check_spawning()
        work = packed(work)
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context("fork" if _FORKS else "spawn")
    with ProcessPoolExecutor(jobs, context, _start_worker, (work,)) as pool:
        try:
            for future in [pool.submit(_run_batch, index) for index in range(len(batches))]:
                yield from future.result()
        except BrokenProcessPool:
            raise InputError(
                "a worker process was killed, perhaps for lack of memory. Lower --jobs."
            ) from None
        except BaseException:
            for process in set(multiprocessing.active_children()) - others:
                process.kill()
            raise
