"""Users' files as tables, and tables as estimation samples. What follows a sample is in `ahead`."""

from archcli.data.background import Tail
from archcli.data.calendars.dummies import calendar_dummy
from archcli.data.calendars.timeline import DAY_NAMES, Timeline
from archcli.data.cells.date_formats import numeric_form
from archcli.data.cells.dates import weekday_of
from archcli.data.load import load_sample
from archcli.data.phrases import abridged
from archcli.data.preparation.computed import chosen_series, series_name
from archcli.data.preparation.measures import with_measures
from archcli.data.preparation.proxies import PROXIES, proxy_values, source_columns
from archcli.data.preparation.realized import is_realized, realized_kind
from archcli.data.preparation.regressors import names_in, row_names
from archcli.data.preparation.rows import asked_range, edge_row
from archcli.data.preparation.series import Series
from archcli.data.prepare import prepared_table
from archcli.data.read import in_order_of, read_numbers, read_table
from archcli.data.readers.source import read_bytes
from archcli.data.sample import Sample, SavedState, Variable, numbered_sample
from archcli.data.table import Table

__all__ = [
    "DAY_NAMES",
    "PROXIES",
    "Sample",
    "SavedState",
    "Series",
    "Table",
    "Tail",
    "Timeline",
    "Variable",
    "abridged",
    "asked_range",
    "calendar_dummy",
    "chosen_series",
    "edge_row",
    "is_realized",
    "in_order_of",
    "load_sample",
    "names_in",
    "numbered_sample",
    "numeric_form",
    "prepared_table",
    "proxy_values",
    "read_bytes",
    "read_numbers",
    "read_table",
    "realized_kind",
    "row_names",
    "series_name",
    "source_columns",
    "weekday_of",
    "with_measures",
]
