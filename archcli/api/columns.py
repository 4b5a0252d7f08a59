"""Several columns that a call takes one by one, each on its own rows."""

from dataclasses import replace

from archcli.errors import InputError
from archcli.spec.schema import Spec


def one_by_one(spec: Spec) -> list[Spec]:
    """A spec for each column."""
    columns = spec.data.columns
    if len(set(columns)) < len(columns):
        raise InputError(
            f"column '{max(columns, key=columns.count)}' is chosen twice. Give each --column once."
        )
    return [replace(spec, data=replace(spec.data, columns=(each,))) for each in columns] or [spec]
