"""`archcli.describe`."""

from typing import Any, Unpack

from archcli.api.arguments.columns import one_by_one, with_columns
from archcli.api.arguments.inputs import spec_from
from archcli.api.arguments.samples import source_from, table_of
from archcli.api.command import command
from archcli.data import Sample, Table, load_sample, prepared_table, read_table
from archcli.diagnostics.stylised_facts import stylised_facts
from archcli.errors import InputError
from archcli.options.shared import Data, Output, Plot, Reading
from archcli.options.types import DataSource, SpecSource
from archcli.report.tests.description import DescriptionReport
from archcli.report.tests.descriptions import DescriptionsReport
from archcli.spec.schema import Spec
from archcli.spec.values import MOST_LAG, argument, whole

_FEWEST_COMMON = 3  # two rows always have a correlation of 1 or -1


class Options(Data, Output, Plot, Reading, total=False):
    by: str
    monitor: Any


def _of_one(table: Table, spec: Spec, lags: int) -> DescriptionReport:
    sample = load_sample(table, spec.data, calendar=spec.calendar)
    return DescriptionReport(table_of(sample).facts, sample, stylised_facts(sample, lags))


def _common_sample(table: Table, spec: Spec) -> tuple[Sample | None, list[str]]:
    """Prices are aligned before returns are taken, as in a model of several series."""
    try:
        common = load_sample(table, spec.data, calendar=spec.calendar, must_vary=False)
    except InputError as error:
        return None, [f"There are no correlations: {error}"]
    if common.nobs < _FEWEST_COMMON:
        return None, [f"There are no correlations: the series share fewer than {_FEWEST_COMMON} rows."]
    return common, []


def _of_several(table: Table, spec: Spec, lags: int) -> DescriptionsReport:
    """Without chosen columns it takes all that hold numbers, and leaves out any that it cannot describe."""
    if not (columns := list(spec.data.columns)):
        joined = prepared_table(table, spec.data)
        names = joined.names
        columns = [names[i] if names.count(names[i]) == 1 else str(i + 1) for i in joined.numeric_positions()]
    if not columns:
        raise InputError(f"{table.origin} has no column of numbers to describe. Check the file.")
    results, faults = {}, {}
    for column, each in zip(columns, one_by_one(with_columns(spec, columns))):
        try:
            results[column] = _of_one(table, each, lags)
        except InputError as error:
            if spec.data.columns or spec.data.missing == "error":
                raise
            faults[column] = error
    if not results:
        raise faults[columns[0]]
    common, notes = _common_sample(table, with_columns(spec, list(results)))
    left_out = [f"Column '{column}' is left out: {error}" for column, error in faults.items()]
    return DescriptionsReport(list(results.values()), common, [*left_out, *notes])


@command
def describe(
    data: DataSource | None = None,
    spec: SpecSource | None = None,
    *,
    lags: int = 12,
    all_columns: bool = False,
    **options: Unpack[Options],
) -> DescriptionReport | DescriptionsReport:
    """Show how the data were read, and the stylised facts of one series, or of several side by side."""
    chosen, lags = spec_from(spec, options), argument("lags", whole(1, MOST_LAG), lags)
    table = read_table(source_from(data, chosen), chosen.data)
    return (_of_several if all_columns or chosen.data.columns[1:] else _of_one)(table, chosen, lags)
