"""The weights of a portfolio, in the order of its series."""

from collections.abc import Sequence

from archcli.data import in_order_of
from archcli.errors import InputError, some
from archcli.spec.schema import Weights


def weights_of(given: Weights | None, names: Sequence[str]) -> tuple[float, ...]:
    """Equal ones, unless others are given."""
    if given is None or given.are_equal:
        return (1 / len(names),) * len(names)
    if len(given.values) != len(names) or not any(given.values):
        raise InputError(
            f"--weights needs {len(names)} numbers, not all zero, one for each of {some(names)}. "
            "Separate them with commas, or write --weights equal."
        )
    places = in_order_of(names, given.labels, "the weights") if given.labels else range(len(names))
    return tuple(given.values[i] for i in places)
