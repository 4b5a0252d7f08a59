"""What every result can do."""

import io
import os
from collections.abc import Sequence
from typing import IO, TYPE_CHECKING, Any

from archcli.errors import InputError
from archcli.files import Inputs, binary_side, replacing
from archcli.report.blocks import Block, Notes, title_of
from archcli.report.formats.names import BINARY, format_for, format_named
from archcli.report.records import Records, plain, write_csv

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure
else:
    Figure = Any  # matplotlib is imported only to draw


class Report:
    """A result. It prints as its table, and shows as HTML in a notebook. It has `notes` and `converged`."""

    default_format = "table"
    notes: Sequence[str] = ()  # what to know before trusting the numbers
    converged: bool = True  # False if the estimates behind it are no maximum
    inputs: Inputs = {}  # the files behind it, which no method writes over

    @property
    def exit_code(self) -> int:
        """That of the command: 3 if a fit did not converge. To filter data with a saved one is no failure."""
        fit = getattr(self, "fit", None)
        return 0 if self.converged or (fit and fit.is_unconverged_copy) else 3

    # A subclass gives these three views, and perhaps pictures.

    def blocks(self) -> list[Block]:
        """The table, without the notes."""
        raise NotImplementedError

    def fields(self) -> dict[str, Any]:
        """The JSON object, without the notes."""
        raise NotImplementedError

    def records(self) -> Records:
        """The CSV."""
        raise NotImplementedError

    def chart(self, encoding: str | None) -> list[Block]:
        """What a terminal shows below the table."""
        return []

    def draw(self, figure: Figure) -> None:
        raise InputError("this result has no picture. Leave out --plot.")

    def plot(self, path: str | os.PathLike | None = None) -> Figure | None:
        """Save the picture as PNG, SVG or PDF. Without a path, give the matplotlib figure."""
        from archcli.report.plots.canvas import figure_of, save_picture

        if path is None:
            return figure_of(self.draw)
        save_picture(self.draw, path, self.inputs)
        return None

    def to_dict(self) -> dict[str, Any]:
        """The JSON object."""
        return plain({**self.fields(), "notes": list(self.notes)})

    def to_frame(self) -> "pandas.DataFrame":
        """The rows of the CSV."""
        import pandas

        header, rows = self.records()
        return pandas.DataFrame(list(rows), columns=list(header))

    def write(self, file: IO | str | os.PathLike, format: str | None = None) -> None:
        """Write it to an open file, or to a path, whose suffix can choose the format."""
        if isinstance(file, str | os.PathLike):
            format = format_for(file, format)
            with replacing(file, self.inputs) as opened:
                self.write(opened, format)
        else:
            self._write(file, format_named(format or self.default_format))

    def _blocks_for(self, format: str) -> list[Block]:
        """A subclass may show more on paper, or less beside the rows of a workbook."""
        return self.blocks()

    def _write(self, file: IO, format: str) -> None:
        if format == "csv":
            write_csv(self.records(), file)
        elif format == "json":
            import json

            file.write(json.dumps(self.to_dict(), indent=2, allow_nan=False) + "\n")
        elif format in BINARY:
            binary_side(file, format).write(self._document(format))
        elif format == "table" and file.isatty():
            from archcli.report.formats.terminal import TerminalPage

            chart = self.chart(getattr(file, "encoding", None))
            TerminalPage([*self._blocks_for(format), *chart, Notes(self.notes)], file).write()
        elif format == "table":
            from archcli.report.formats.text import Page

            Page(self._with_notes(format), file).write()
        elif format == "html":
            from archcli.report.formats.html import html, page

            blocks = self._with_notes(format)
            file.write(page(title_of(blocks), html(blocks)))
        else:
            from archcli.report.formats import markup

            file.write(getattr(markup, format)(self._with_notes(format)))

    def _with_notes(self, format: str) -> list[Block]:
        return [*self._blocks_for(format), Notes(self.notes)]

    def _document(self, format: str) -> bytes:
        if format == "xlsx":
            from archcli.report.formats.excel import sheet_of, workbook

            return workbook(sheet_of(self.records()), self._with_notes(format))
        from archcli.report.formats.word import document

        return document(self._with_notes(format))

    def render(self, format: str = "table") -> str:
        """The text of a table, or of json, csv, markdown, latex or html."""
        if (format := format_named(format)) in BINARY:
            raise InputError(f"{format} is not text, so it cannot be rendered. Use write('table.{format}').")
        text = io.StringIO()
        self.write(text, format)
        return text.getvalue()

    def __repr__(self) -> str:
        return self.render().rstrip("\n")

    def _repr_html_(self) -> str | None:
        """For a notebook."""
        from archcli.report.formats.html import html

        return html(self._with_notes("table"))
