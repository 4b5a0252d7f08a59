"""What an option can hold, and how it is written at the shell."""

import os
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any, Literal, NamedTuple, Protocol, TypeAlias


class HasModel(Protocol):
    """The result of `fit`, `compare` or `load`."""

    def saved_model(self) -> dict[str, Any]: ...


class Array(Protocol):
    """A numpy array, or a pandas Series or DataFrame."""

    def __array__(self) -> Any: ...


Path: TypeAlias = str | os.PathLike[str]
DataSource: TypeAlias = Path | bytes | Array | Sequence[Any] | Mapping[str, Any]
SpecSource: TypeAlias = Path | Mapping[str, Any] | HasModel
Texts: TypeAlias = str | Sequence[str]
Numbers: TypeAlias = float | str | Sequence[float]
Orders: TypeAlias = int | str | Sequence[int]
Columns: TypeAlias = str | int | Sequence[str | int]
Moment: TypeAlias = str | int | date
Named: TypeAlias = Mapping[str, float] | Texts
Regressors: TypeAlias = Texts | Sequence[Mapping[str, Any]]
Presample: TypeAlias = (
    Literal["backcast", "unconditional", "benchmark", "stationary", "arch", "rugarch"] | float
)
Method: TypeAlias = Literal["auto", "analytic", "simulation", "bootstrap", "cornish-fisher", "evt"]
Loss: TypeAlias = Literal["qlike", "mse", "matrix-qlike", "frobenius"]


def flag(keyword: str) -> str:
    return "--" + keyword.strip("_").replace("_", "-")


class Flag(NamedTuple):
    """`usage` is such as `--column -c NAME`. A switch ends with no value, and an argument has no dashes."""

    panel: str | None
    usage: str
    help: str
    by_series: bool = False  # its list has one item for each series

    @property
    def is_repeatable(self) -> bool:
        return self.help.endswith("Repeatable.")

    @property
    def is_list(self) -> bool:
        return self.usage.endswith(" LIST")

    def __repr__(self) -> str:
        """As `help()` shows it in a signature."""
        return repr(self.help)


def panel(title: str | None) -> Callable[..., Flag]:
    """Declares flags for one panel of the help."""
    return partial(Flag, title)
