"""Users' files as tables, tables as estimation samples, and the dates and regressors that lie ahead."""

from archcli.data.ahead import Future, future, future_without_data
from archcli.data.load import load_sample, load_samples
from archcli.data.read import read_numbers, read_table
from archcli.data.sample import Sample
from archcli.data.table import Table
from archcli.data.timeline import Timeline

__all__ = [
    "Future",
    "Sample",
    "Table",
    "Timeline",
    "future",
    "future_without_data",
    "load_sample",
    "load_samples",
    "read_numbers",
    "read_table",
]
