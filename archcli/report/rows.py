"""Rows that a result writes beside its own output, as `--series` does."""

import os

from archcli.report.base import Report
from archcli.report.blocks import Block, table
from archcli.report.formats.names import DOCUMENTS, format_for
from archcli.report.records import Records


class Rows(Report):
    def __init__(self, records: Records, source: Report):
        self._records, self.inputs, self.notes = records, source.inputs, source.notes

    def records(self) -> Records:
        return self._records

    def _blocks_for(self, format: str) -> list[Block]:
        return [] if format == "xlsx" else [table(*self._records)]

    def save(self, path: str | os.PathLike) -> None:
        """As CSV, unless the suffix is that of a document."""
        format = format_for(path)
        self.write(path, format if format in DOCUMENTS else "csv")
