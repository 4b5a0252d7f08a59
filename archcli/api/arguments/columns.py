"""Several columns that a call takes one by one, each on its own rows."""

from collections.abc import Iterable
from dataclasses import replace

from archcli.errors import InputError
from archcli.spec.schema import Spec


def with_columns(spec: Spec, columns: Iterable[str]) -> Spec:
    return replace(spec, data=replace(spec.data, columns=tuple(columns)))


def one_by_one(spec: Spec) -> list[Spec]:
    """A spec for each column."""
    columns = spec.data.columns
    if len(set(columns)) < len(columns):
        raise InputError(
            f"column '{max(columns, key=columns.count)}' is chosen twice. Give each --column once."
        )
    return [with_columns(spec, [each]) for each in columns] or [spec]
