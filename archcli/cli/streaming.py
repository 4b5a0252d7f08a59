"""Long work at the shell: a progress bar, rows as they finish, and a journal for --resume."""

import os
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
    """`streams` says that the output is CSV, which can be written a row at a time."""

    def __init__(self, output: str | None, streams: bool, resume: bool, quiet: bool):
        is_file = output is not None and not is_stream(output)
        if resume and not is_file:
            raise InputError("--resume continues a run that was writing to a file. Name it with --output.")
        super().__init__(journal=f"{output}.resume" if is_file else None, resume=resume)
        self.output, self.quiet = output, quiet
        self.streams = streams and (is_file or output is None)
        self.has_streamed = False

    def watching(self, description: str) -> AbstractContextManager[Progress]:
        rows_show = self.streams and self.output is None and sys.stdout.isatty()
        return progress_bar(description, self.quiet or rows_show)

    def show(self, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        if not self.streams:
            return
        text = "".join(map(csv_line, rows if self.has_streamed else [header, *rows]))
        if self.output is None:
            with suppress(BrokenPipeError):  # the exit code and the other files still need the rest
                sys.stdout.write(text)
                sys.stdout.flush()
        else:
            # In one write, so that the file never ends inside a row.
            with open(self.output, "ab" if self.has_streamed else "wb", buffering=0) as file:
                file.write(text.encode())
        self.has_streamed = True

    def run(self, work: Work, workers: Workers, receive: Callable[[Any], None]) -> None:
        if self.resume and not self.quiet and not os.path.exists(self.journal or ""):
            tell("Note: There is no interrupted run to continue, so this one starts from the beginning.")
        try:
            super().run(work, workers, receive)
        except KeyboardInterrupt:
            can_resume = self.journal and os.path.exists(self.journal)
            tell(f"Interrupted.{' Repeat the command with --resume to continue.' * bool(can_resume)}")
            raise
