from typing import Any

from archcli.api.inputs import source_from, spec_from
from archcli.data import load_sample, read_table
from archcli.diagnostics.stylised_facts import stylised_facts
from archcli.report.description import DescriptionReport
from archcli.spec.values import MOST_LAG, argument, whole


def describe(data: Any = None, spec: Any = None, *, lags: int = 12, **options: Any) -> DescriptionReport:
    """Show how the data were read, and the stylised facts of the series."""
    chosen = spec_from(spec, options)
    table = read_table(source_from(data, chosen), chosen.data)
    sample = load_sample(table, chosen.data, calendar=chosen.calendar)
    return DescriptionReport(
        table.facts, sample, stylised_facts(sample, argument("lags", whole(1, MOST_LAG), lags))
    )
