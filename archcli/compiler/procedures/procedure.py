"""A method of a record, as machine code."""

import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from archcli.cached import attribute
from archcli.compiler.machine.jit import MachineCode, is_translated
from archcli.compiler.machine.locks import COMPILING
from archcli.compiler.procedures.records import Record

_TRANSLATOR = (
    "procedures/records",
    "procedures/expressions",
    "procedures/statements",
    "ir/assembly",
    "ir/operations",
)


def _sources(method: Callable) -> str:
    """All that its IR follows from: the translator, and each module of its package that it may use, with the
    numbers that they hold. Reading these is far quicker than translating."""
    package, names, parts = (
        method.__module__.rpartition(".")[0],
        [method.__module__],
        [sys.version, method.__qualname__],
    )
    for name in names:
        scope = vars(sys.modules[name])
        parts += [
            Path(scope["__file__"]).read_text("utf-8"),
            repr({k: v for k, v in scope.items() if isinstance(v, int | float)}),
        ]
        used = {str(getattr(value, "__module__", "")) for value in scope.values()}
        names += sorted(other for other in used if other.startswith(f"{package}.") and other not in names)
    return "\n".join(
        parts + [(Path(__file__).parents[1] / f"{name}.py").read_text("utf-8") for name in _TRANSLATOR]
    )


class Procedure:
    """The method takes a whole number. All its state is in the record, so a caller may change between the
    two ways of running it at any call. It calls only what is in its own package."""

    def __init__(self, method: Callable[[Any, int], None]):
        self.method = method
        self._code: MachineCode | None = None
        # Read now, while the files are those that were imported. Without them it can only be interpreted.
        self._text = ""
        with suppress(OSError, ValueError):
            self._text = _sources(method)

    @attribute
    def _is_on_disk(self) -> bool:
        return is_translated(self._text)

    @property
    def is_at_hand(self) -> bool:
        """Whether it needs no compiling."""
        return self._code is not None or self._is_on_disk

    def interpreted(self, record: Record, argument: int) -> None:
        with np.errstate(all="ignore"):
            self.method(record, argument)

    def compiled(self, record: Record, argument: int) -> None:
        if self._code is None and self._text:
            self._compile()
        if self._code:
            self._code.call(argument, record.address)
        else:
            self.interpreted(record, argument)

    def _compile(self) -> None:
        with COMPILING:
            try:
                self._code = self._code or MachineCode(self._text, self._translated)
            except (OSError, ValueError):
                self._text = ""

    def _translated(self) -> str:
        self._check_source()
        from archcli.compiler.procedures.statements import translate

        found = translate(self.method)
        self._check_source()
        return found

    def _check_source(self) -> None:
        if _sources(self.method) != self._text:
            raise OSError("the source has changed since it was imported")
