"""Between a command's flags and its library call: standard input, output files, notes and the exit code."""

import os
import sys
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from archcli.errors import InputError
from archcli.files import check_outputs, picture_format, replacing

if TYPE_CHECKING:
    from archcli.report.base import Report

NOT_CONVERGED = 3
_SUFFIXES = {".json": "json", ".csv": "csv", ".md": "markdown", ".tex": "latex"}
_INPUT_FLAGS = ("data", "spec", "future", "shocks", "calendar", "intraday")


def format_of(path: str) -> str | None:
    """The format that a file's suffix names."""
    return _SUFFIXES.get(os.path.splitext(path)[1].lower())


def _named_in_specs(given: Mapping[str, Any]) -> tuple[list[str | None], list[str | None]]:
    """The data files and the holiday files that the specs name."""
    from archcli.spec.load import load_spec
    from archcli.spec.values import several

    specs = [load_spec(path) for path in several(given.get("spec", []))]
    return [spec.data.file for spec in specs], [spec.calendar.holidays for spec in specs]


def _piped() -> bytes | None:
    """Standard input, unless it is a terminal or empty."""
    if sys.stdin is None or sys.stdin.isatty():
        return None
    try:
        return sys.stdin.buffer.read() or None
    except (OSError, ValueError):
        return None


class Invocation:
    """`given` holds the flags that were used, as keywords for the library call.

    `side_outputs` are the flags that name further files to write; they are kept in `paths`.
    A call that `is_long`, or that takes many series, is also given a `monitor`.
    """

    def __init__(self, flags: Mapping[str, Any], side_outputs: Iterable[str] = (), is_long: bool = False):
        from archcli.report.base import format_named
        from archcli.spec.values import argument, flag, several

        self.given = {name: value for name, value in flags.items() if value not in (None, [], (), False)}
        self.paths = {
            name: self.given.pop(name) for name in ("output", "plot", *side_outputs) if name in self.given
        }
        if self.paths.get("output") == "-":
            del self.paths["output"]
        if "plot" in self.paths:
            picture_format(self.paths["plot"])
        self.quiet = bool(self.given.pop("quiet", False))
        self.format = format_of(self.paths.get("output", ""))
        if "format" in self.given:
            self.format = argument("format", format_named, self.given.pop("format"))

        is_many = "all_columns" in self.given or "by" in self.given
        if is_many and (others := sorted(self.paths.keys() - {"output"})):
            raise InputError(
                f"{flag(others[0])} is for one series at a time. Leave it out, or choose a --column."
            )
        self.monitor = None
        if is_long or is_many:
            from archcli.cli.streaming import ShellMonitor

            resume = bool(self.given.pop("resume", False))
            self.monitor = ShellMonitor(self.paths.get("output"), self.format == "csv", resume, self.quiet)
            self.given["monitor"] = self.monitor

        needs_data = "data" in flags and "data" not in self.given
        data_files, holiday_files = _named_in_specs(self.given) if self.paths or needs_data else ([], [])
        inputs = [path for name in _INPUT_FLAGS for path in several(self.given.get(name, []))]
        check_outputs(self.paths.values(), ["-", *inputs, *data_files, *holiday_files])
        if needs_data and not any(data_files) and "-" not in inputs:
            self.given["data"] = _piped()

    def deliver(self, report: "Report", **writers: Callable[[str], None]) -> int:
        """Write the side outputs that were asked for, then the report. Gives the exit code."""
        for name, write in {"plot": report.plot, **writers}.items():
            if name in self.paths:
                write(self.paths[name])
        format = self.format or report.default_format
        if not (self.monitor and self.monitor.has_streamed):
            try:
                self._write(report, format)
            except BrokenPipeError:
                return 0
        if self.monitor:
            self.monitor.finish()
        on_screen = "output" not in self.paths and format != "csv" and sys.stdout.isatty()
        if not (self.quiet or on_screen):
            from archcli.report.blocks import written

            sys.stderr.writelines(f"Note: {written(note)}\n" for note in report.notes)
        return 0 if report.converged else NOT_CONVERGED

    def _write(self, report: "Report", format: str) -> None:
        if "output" in self.paths:
            with replacing(self.paths["output"]) as file:
                report.write(file, format)  # type: ignore[arg-type]
        else:
            report.write(sys.stdout, format)
            sys.stdout.flush()
