"""Between a command's flags and its library call: standard input, output files, notes and the exit code."""

import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from typing import TYPE_CHECKING, Any

from archcli.cli.progress import progress_bar
from archcli.cli.streams import joins_errors, tell
from archcli.errors import Caution
from archcli.files import binary_side, replacing
from archcli.options.usage import Usage
from archcli.spec.pipes import keeping_pipes

if TYPE_CHECKING:
    from archcli.report.base import Report


@contextmanager
def _cautions() -> Iterator[list[str]]:
    """What the library warns of becomes notes. Other warnings show as ever."""
    found: list[str] = []
    with warnings.catch_warnings():
        show = warnings.showwarning
        warnings.simplefilter("always", Caution)
        warnings.showwarning = lambda message, kind, *where: (
            found.append(str(message)) if kind is Caution else show(message, kind, *where)
        )
        yield found


@keeping_pipes()
def run(
    call: Callable[..., "Report"],
    flags: Mapping[str, Any],
    is_long: bool = False,
    progress: str | None = None,
    needs_data: bool = True,
    unshown: Mapping[str, Sequence[str]] = {},
) -> int:
    """Call with the flags that were used, write the report and its notes, and give the exit code.

    A call that `is_long`, or that takes many series, gets a `monitor`. `progress` titles a progress bar.
    `unshown` holds, by format, the options that shape only what that format leaves out.
    """
    from archcli.api.arguments.outputs import PATHS, check_paths
    from archcli.report.blocks import written
    from archcli.report.formats.names import BINARY, format_for

    given = {name: value for name, value in flags.items() if value not in (None, [], (), False)}
    if given.get("output") == "-":
        del given["output"]
    if paths := {name: given[name] for name in PATHS if name in given}:
        check_paths(paths, given, "-")
    output, quiet = given.pop("output", None), given.pop("quiet", False)
    if not output:
        sys.stdout.write("")  # if it is closed, fail before any work is done or any file written
    format = format_for(output, given.pop("format", None))
    if format in BINARY and not output:
        binary_side(sys.stdout, format)  # a terminal is refused before any work is done
    monitor = None
    if is_long or "all_columns" in given or "by" in given:
        from archcli.cli.streaming import ShellMonitor

        monitor = given["monitor"] = ShellMonitor(output, format == "csv", given.pop("resume", False), quiet)
    if "data" in flags and "data" not in given:
        from archcli.cli.piped import piped_data

        given["data"] = piped_data(given, needs_data)
    with _cautions() as cautions, progress_bar(progress or "", quiet or not progress) as advance:
        report = call(**given, progress=advance) if progress else call(**given)

    format = format or report.default_format
    if paths.keys() <= {"output"}:  # another file might show it
        idle = dict.fromkeys(unshown.get(format, ()), f"on the {format.upper()}, which leaves that part out")
        cautions += Usage({name: name for name in given}, idle).notes()
    if not (monitor and monitor.has_streamed):
        # A reader that has left, as `head` does, changes neither the notes nor the exit code.
        with suppress(BrokenPipeError), replacing(output) if output else nullcontext(sys.stdout) as file:
            report.write(file, format)
            file.flush()
    if monitor:
        monitor.finish()
    with_notes = [output] * (format != "csv") + [given.get("summary")] * ("summary" in given)
    are_seen = any(joins_errors(each) or (not each and sys.stdout.isatty()) for each in with_notes)
    for note in [] if quiet else [*(() if are_seen else report.notes), *dict.fromkeys(cautions)]:
        tell(f"Note: {written(note)}")
    return report.exit_code
