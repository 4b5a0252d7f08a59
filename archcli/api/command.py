"""What every call does besides its own work: shared keywords, many series, and output files."""

import inspect
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Annotated, Any, TypeVar, cast

from archcli.api.arguments.inputs import check_keywords, is_initial
from archcli.api.arguments.outputs import PATHS, check_paths, inherited_inputs, write_beside
from archcli.errors import InputError
from archcli.files import recording_inputs
from archcli.keywords import named_keywords
from archcli.options import usage
from archcli.options.shared import Data, Estimation, Later, Many, Model, Output, Plot, Reading
from archcli.options.types import Columns, Named, flag
from archcli.spec.keys import OPTIONS
from archcli.spec.pipes import keeping_pipes

Call = TypeVar("Call", bound=Callable[..., Any])
# The library words its own refusal of these.
_ALSO_KNOWN = {*OPTIONS, *Many.__annotations__, "option", "monitor", "resume"}


class OnData(Data, Later, Model, Estimation, Output, Plot, Reading, total=False):
    start: Annotated[Named, "Another name for `initial`."]


class OnMany(OnData, Many, total=False):
    monitor: Any  # a `studies.monitor.Monitor`, which a plain fit must not import


class WithoutData(Model, Estimation, Output, total=False):
    column: Columns
    columns: Columns


def _usage_of(given: Mapping[str, Any]) -> usage.Usage:
    aliases = {"no_header": "header", "columns": "column", "start": "initial"}
    # A switch that is off was not given.
    names = [name for name, value in given.items() if value is not False or name in ("header", "constant")]
    if "start" in given and not is_initial(given["start"]):
        del aliases["start"]
    return usage.Usage({aliases.get(name, name): name for name in names})


def command(call: Call) -> Call:
    """A keyword that is None counts as not given."""
    own = inspect.signature(call).parameters
    known = inspect.signature(named_keywords(call)).parameters
    positional = [name for name, each in own.items() if each.kind is each.POSITIONAL_OR_KEYWORD]
    outputs = [name for name in PATHS if name in known]

    @wraps(call)
    def run(*arguments: Any, **keywords: Any) -> Any:
        if len(arguments) > len(positional) or not keywords.keys().isdisjoint(positional[: len(arguments)]):
            return call(*arguments, **keywords)  # for Python's own error
        given = {name: value for name, value in keywords.items() if value is not None}
        check_keywords(given, known, _ALSO_KNOWN)
        given.update(zip(positional, arguments))
        outer = usage.current()  # a call within a call leaves the notes to that one
        record = outer or _usage_of(given)
        paths = {name: given.pop(name) for name in outputs if name in given}
        format = given.pop("format", None)
        if format and "output" not in paths:
            raise InputError(
                "format says how to write the file that output names. Add that, or use render()."
            )
        with recording_inputs(*inherited_inputs(given)) as inputs, keeping_pipes(), usage.recording(record):
            if not outer and (
                foreign := [name for name, typed in record.given.items() if typed not in known]
            ):
                usage.ignored(f"in {call.__name__}", *foreign)
            # A call with an `all_columns` or a `by` of its own takes those series together.
            is_many = any(given.get(name) and name not in own for name in ("by", "all_columns"))
            if is_many and (others := sorted(paths.keys() - {"output"})):
                raise InputError(
                    f"{flag(others[0])} is for one series at a time. Leave it out, or choose a --column."
                )
            if paths:
                check_paths(paths, {**given, "format": format})
            if is_many:
                if "by" not in known:
                    raise InputError(f"{call.__name__} takes one series. Leave out --all-columns and --by.")
                from archcli.api.runs.many import for_each_series

                result = for_each_series(run, own, given)
            else:
                result = call(**given)
            if "save" in paths:  # for the dates of later forecasts
                usage.used("calendar")
        result.inputs = inputs
        if record.idle and not outer:
            result.notes = [*result.notes, *record.notes()]
        write_beside(result, paths)
        if "output" in paths:
            result.write(paths["output"], format)
        return result

    return cast(Call, run)
