"""Blocks as Markdown and LaTeX. Every piece of text is escaped, since any of it may be a user's."""

import re
from collections.abc import Iterator, Sequence

from archcli.report.blocks import (
    Block,
    Cell,
    Heading,
    Lines,
    Notes,
    Pairs,
    Table,
    as_table,
    padded,
    prose,
    written,
)

_LATEX = {c: f"\\{c}" for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}


def _markdown_text(cell: Cell) -> str:
    return re.sub(r"([\\`*_\[\]<>|~&$#])", r"\\\1", written(cell))


def _latex_text(cell: Cell) -> str:
    text = "".join(_LATEX.get(c, c) for c in written(cell))
    return re.sub(r"^(\(?)-(?=\d)", r"\1$-$", text)


def _markdown_table(table: Table) -> Iterator[str]:
    def row(cells: Sequence[Cell]) -> str:
        return f"| {' | '.join(map(_markdown_text, padded(cells, table)))} |"

    yield row(table.headings)
    yield "|" + "".join(":--|" if i < table.labels else "--:|" for i in range(len(table.headings)))
    for section in table.sections:
        if section.title:
            yield f"| **{_markdown_text(section.title)}** |" + " |" * (len(table.headings) - 1)
        yield from map(row, section.rows)


def _latex_table(table: Table) -> Iterator[str]:
    def row(cells: Sequence[Cell]) -> str:
        return " & ".join(map(_latex_text, padded(cells, table))) + r" \\"

    columns = len(table.headings)
    yield rf"\noindent\begin{{tabular}}{{{'l' * table.labels}{'r' * (columns - table.labels)}}}"
    yield from (r"\hline", row(table.headings), r"\hline")
    for section in table.sections:
        if section.title:
            yield from (rf"\multicolumn{{{columns}}}{{c}}{{{_latex_text(section.title)}}} \\", r"\hline")
        if section.rows:
            yield from (*map(row, section.rows), r"\hline")
    yield r"\end{tabular}"


def markdown(blocks: Sequence[Block]) -> str:
    def part(block: Block) -> str:
        if isinstance(block, Heading):
            return f"### {_markdown_text(block.text)}"
        if isinstance(block, Lines | Notes):
            return "  \n".join(map(_markdown_text, prose(block)))
        return "\n".join(_markdown_table(as_table(block) if isinstance(block, Pairs) else block))

    return "\n\n".join(filter(None, map(part, blocks))) + "\n"


def latex(blocks: Sequence[Block]) -> str:
    def part(block: Block) -> str:
        if isinstance(block, Heading):
            return rf"\noindent\textbf{{{_latex_text(block.text)}}}"
        if isinstance(block, Lines | Notes):
            return "\\noindent " * bool(block.lines) + " \\\\\n".join(map(_latex_text, prose(block)))
        return "\n".join(_latex_table(as_table(block) if isinstance(block, Pairs) else block))

    return "\n\n".join(filter(None, map(part, blocks))) + "\n"
