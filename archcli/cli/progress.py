"""A progress bar for long work."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_REDRAW = 0.1  # seconds


@contextmanager
def progress_bar(description: str, quiet: bool = False) -> Iterator[Callable[[int, int], None]]:
    """Gives `callback(done, total)`. The bar shows only on a terminal's standard error."""
    if quiet or not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        console=Console(file=sys.stderr),
        transient=True,
        auto_refresh=False,  # that takes a thread, and workers are forked while the bar shows
        redirect_stdout=False,
        redirect_stderr=False,
    )
    task, drawn = bar.add_task(description, total=None), 0.0

    def advance(done: int, total: int) -> None:
        nonlocal drawn
        if done == total or time.monotonic() > drawn + _REDRAW:
            bar.update(task, completed=done, total=total, refresh=True)
            drawn = time.monotonic()

    with bar:
        yield advance
