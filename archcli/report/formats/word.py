"""Blocks as a Word document, with tables as journals set them: horizontal rules only, figures in line."""

import io
import re
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from archcli.errors import InputError
from archcli.report import blocks
from archcli.report.blocks import Block, Cell, Heading, Marked, Notes, Pairs, Table, is_bar, written
from archcli.report.formats.grid import in_parts, text_width

_FONT, _BARS = "Times New Roman", "Courier New"
_PAGE, _MARGIN = (Mm(210), Mm(297)), Mm(25)  # the text of A4 fits on a letter page too
_WIDTH = Mm(160).pt
_SIZES = (10, 9, 8)  # of a table's letters, in points: the first at which it fits
_PADDING = 11  # points, on both sides of a cell together
_NARROW_LABEL = 12  # ems; a longer label may wrap
_ONE_PAGE = 45  # rows; no table of up to so many is broken
_MOST_CELLS = 50_000
_HEAVY, _LIGHT = 8, 4  # rules, in eighths of a point
_EMS = dict.fromkeys("0123456789*", 0.5) | dict.fromkeys(" .,", 0.25) | dict.fromkeys("()-fijlrtI", 0.34)


def _ems(text: str) -> float:
    """The width in Times: exact for figures, and no less than the true one for most words."""
    return sum(_EMS.get(c) or (0.75 if c.isupper() or c in "mw%@" else 0.56 * text_width(c)) for c in text)


def _sides(cell: Cell, only_marked: bool) -> tuple[float, float] | None:
    """A number's widths before its decimal point, and from it on."""
    if isinstance(cell, str) or (only_marked and not isinstance(cell, Marked)):
        return None
    found = re.match(r"\(?-?\d+", text := written(cell).rstrip())
    return (_ems(found[0]), _ems(text[found.end() :])) if found else None


class _Column(NamedTuple):
    """Its widths are in ems."""

    is_label: bool
    width: float
    least: float  # with its words wrapped
    before: float = 0  # the decimal point
    after: float = 0
    has_brackets: bool = False  # only its estimates and their errors then line up; the rest is centred


def _column(heading: str, cells: Sequence[Cell], is_label: bool) -> _Column:
    texts = [written(cell).rstrip() for cell in (heading, *cells)]
    if any(map(is_bar, cells)):
        width = 0.6 * max(map(len, texts[1:])) + 1
        return _Column(True, width, width)
    width = max(map(_ems, texts))
    if is_label:
        return _Column(True, width, min(width, _NARROW_LABEL))
    has_brackets = any(isinstance(cell, Marked) and cell.before for cell in cells)
    sides = (_sides(cell, has_brackets) for cell in cells)
    before, after = map(max, zip((0.0, 0.0), *filter(None, sides)))
    word = min(max(map(_ems, " ".join(texts).split()), default=0), _NARROW_LABEL)
    return _Column(False, max(width, before + after), max(word, before + after), before, after, has_brackets)


def _columns(table: Table, labels: Sequence[int]) -> list[_Column]:
    rows = [blocks.padded(row, table) for section in table.sections for row in section.rows]
    return [_column(name, cells, i in labels) for i, (name, *cells) in enumerate(zip(table.headings, *rows))]


def _span(columns: Sequence[_Column], size: int) -> float:
    return sum(size * column.least + _PADDING for column in columns)


def _widths(columns: Sequence[_Column], size: int) -> list[float]:
    """In points. Spare room unwraps the words, and the columns share what is left."""
    spare, wants = _WIDTH - _span(columns, size), [size * (x.width - x.least) for x in columns]
    share = min(max(spare, 0) / (sum(wants) or 1), 1)
    rest = (spare - share * sum(wants)) / len(columns)
    return [size * x.least + _PADDING + share * want + rest for x, want in zip(columns, wants)]


def _element(tag: str, **attributes: object) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): str(value) for name, value in attributes.items()})


class _Row(NamedTuple):
    cells: Sequence[Cell]
    rule: int = 0  # above it
    is_title: bool = False


def _rows(table: Table) -> Iterator[_Row]:
    if any(table.headings):
        yield _Row(table.headings)
    for rows, title in table.sections:
        if title:
            yield _Row([title], _LIGHT, is_title=True)
        for i, row in enumerate(rows):
            yield _Row(blocks.padded(row, table), _LIGHT * (not i and not title))


class _Document:
    def __init__(self, title: str):
        self.document = document = docx.Document()
        page, about = document.sections[0], document.core_properties
        page.page_width, page.page_height = _PAGE
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = _MARGIN
        about.title, about.author, about.comments = title[:255], "archcli", ""
        about.created = about.modified = datetime.now(UTC)
        self._style("Normal", 10, 0, 0)
        heading = self._style("Heading 2", 11, 12, 4)
        heading.font.color.rgb = RGBColor(0, 0, 0)
        self._style("Table Note", 9, 2, 0)
        self._style("Table Gap", 6, 0, 0)
        self.cell_styles = {size: self._style(f"Table Text {size}", size, 1, 1).style_id for size in _SIZES}

    def _style(self, name: str, size: int, before: int, after: int) -> Any:
        styles: Any = self.document.styles
        style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.element.get_or_add_rPr().remove_all("w:rFonts")  # a theme's font would win over ours
        style.font.name, style.font.size = _FONT, Pt(size)
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1
        return style

    def add(self, block: Block, before_table: bool) -> None:
        if isinstance(block, Heading):
            self.document.add_heading(written(block.text), 2)
        elif isinstance(block, Table):
            self._fitted(block)
        elif isinstance(block, Pairs):
            self._table(blocks.abreast(block), blocks.label_columns(block))
        else:
            for line in blocks.prose(block):
                paragraph = self.document.add_paragraph(
                    line, "Table Note" if isinstance(block, Notes) else None
                )
                paragraph.paragraph_format.keep_with_next = before_table or None

    def _fitted(self, table: Table) -> None:
        """One that is too wide in the smallest letters continues below, with its labels repeated."""
        labels = blocks.label_columns(table)
        columns, parts = _columns(table, labels), [table]
        if _span(columns, _SIZES[-1]) > _WIDTH:
            parts = in_parts(table, lambda some: _span([columns[i] for i in some], _SIZES[0]) <= _WIDTH)
        for part in parts:
            self._table(part, labels)

    def _table(self, table: Table, labels: Sequence[int]) -> None:
        columns, rows = _columns(table, labels), list(_rows(table))
        size = next((size for size in _SIZES if _span(columns, size) <= _WIDTH), _SIZES[-1])
        widths = _widths(columns, size)
        self._gap().paragraph_format.keep_with_next = True
        made = self.document.add_table(0, len(columns))
        made.autofit = False
        for column, width in zip(made.columns, widths):
            column.width = Pt(width)
        for i, row in enumerate(rows):
            added, is_last = made.add_row(), i == len(rows) - 1
            is_heading = not i and any(table.headings)
            added._tr.get_or_add_trPr().extend(map(_element, ["cantSplit", *["tblHeader"] * is_heading]))
            cells = added.cells
            if row.is_title:
                cells = (cells[0].merge(cells[-1]),)
            for cell, content, column, width in zip(cells, row.cells, columns, widths):
                self._rule(cell, top=row.rule if i else _HEAVY, bottom=_HEAVY * is_last)
                paragraph = cell.paragraphs[0]
                paragraph._p.style = self.cell_styles[size]  # by name, each cell would search the styles
                if (len(rows) <= _ONE_PAGE or is_heading or row.is_title) and not is_last:
                    paragraph.paragraph_format.keep_with_next = True
                if row.is_title:
                    paragraph.add_run(written(content)).italic = True
                else:
                    _fill(paragraph, content, column, width, size)

    def _gap(self) -> Any:
        """Word would join two tables that touch."""
        return self.document.add_paragraph(style="Table Gap")

    @staticmethod
    def _rule(cell: Any, **sides: int) -> None:
        if any(sides.values()):
            borders = _element("tcBorders")
            borders.extend(_element(side, val="single", sz=size) for side, size in sides.items() if size)
            cell._tc.get_or_add_tcPr().append(borders)


def _fill(paragraph: Any, cell: Cell, column: _Column, width: float, size: int) -> None:
    """Numbers are centred as a block. Indents line them up: a decimal tab looks for a comma in Germany."""
    text = written(cell).rstrip()
    if column.is_label:
        run = paragraph.add_run(text)
        if is_bar(cell):
            run.font.name = _BARS
        return
    if not (sides := _sides(cell, column.has_brackets)):
        paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
    else:
        spare = (width - _PADDING - size * (column.before + column.after)) / 2
        paragraph.paragraph_format.left_indent = Pt(max(spare, 0) + size * (column.before - sides[0]))
        paragraph.paragraph_format.right_indent = Pt(-_PADDING / 2)  # a wider font must not wrap a number
    stars = cell.after.count("*") if isinstance(cell, Marked) else 0
    paragraph.add_run(text[: len(text) - stars])
    if stars:
        paragraph.add_run("*" * stars).font.superscript = True


def document(content: Sequence[Block]) -> bytes:
    tables = (block for block in content if isinstance(block, Table))
    cells = sum(len(x.headings) * len(section.rows) for x in tables for section in x.sections)
    if cells > _MOST_CELLS:
        raise InputError(
            f"this result has {cells:,} cells, and a Word file is for at most {_MOST_CELLS:,}. "
            "Write an .xlsx or a .csv."
        )
    made, file = _Document(blocks.title_of(content)), io.BytesIO()
    shown = [block for block in content if any(block)]
    for before, block, following in zip([None, *shown], shown, [*shown[1:], None]):
        made.add(block, not isinstance(before, Table) and not isinstance(following, Heading | Notes | None))
    made.document.save(file)
    return file.getvalue()
