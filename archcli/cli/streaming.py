"""Long work at the shell: a progress bar, rows as they finish, and a journal for --resume."""

import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager, suppress
from typing import Any

from archcli.cli.progress import progress_bar
from archcli.cli.streams import tell
from archcli.errors import InputError
from archcli.files import is_stream
from archcli.report.records import csv_line
from archcli.studies.monitor import Monitor, Work
from archcli.studies.workers import Progress, Workers


class ShellMonitor(Monitor):
    """`streams` says that the output is CSV, which can be written a row at a time.

    Only standard output gets it so. A file is written once, at the end, so that it is whole or absent.
    """

    def __init__(self, output: str | None, streams: bool, resume: bool, quiet: bool):
        is_file = output is not None and not is_stream(output)
        if resume and not is_file:
            raise InputError("--resume continues a run that was writing to a file. Name it with --output.")
        super().__init__(journal=f"{output}.resume" if is_file else None, resume=resume)
        self.quiet, self.streams = quiet, streams and output is None
        self.has_streamed = False

    def watching(self, description: str) -> AbstractContextManager[Progress]:
        return progress_bar(description, self.quiet or (self.streams and sys.stdout.isatty()))

    def show(self, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        if self.streams:
            with suppress(BrokenPipeError):  # the exit code and the other files still need the rest
                sys.stdout.write("".join(map(csv_line, rows if self.has_streamed else [header, *rows])))
                sys.stdout.flush()
            self.has_streamed = True

    def tell(self, note: str) -> None:
        if not self.quiet:
            tell(f"Note: {note}")

    def run(self, work: Work, workers: Workers, receive: Callable[[Any], None]) -> None:
        try:
            super().run(work, workers, receive)
        except KeyboardInterrupt:
            tell(f"Interrupted.{' Repeat the command with --resume to continue.' * self.can_resume}")
            raise
