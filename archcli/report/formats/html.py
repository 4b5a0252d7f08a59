"""Blocks as HTML. Every piece of text is escaped, since any of it may be a user's."""

from collections.abc import Sequence
from html import escape

from archcli.report.blocks import (
    Block,
    Cell,
    Heading,
    Lines,
    Marked,
    Notes,
    Pairs,
    Table,
    abreast,
    is_bar,
    label_columns,
    written,
)

_LONG_LABEL, _MANY_COLUMNS = 30, 9  # beyond these a label wraps, and the page widens
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff; max-width: 54rem;
  margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h1 { font-size: 1.6rem } h2 { margin-top: 2.5rem; border-bottom: 2px solid #1f4e79 }
h3 { font-size: 1rem; margin: 1.8rem 0 0 } h3 + p { margin-top: .2rem } nav a { margin-right: 1.2rem }
a { color: #1f4e79 } img { width: 100% } .wide { overflow-x: auto; margin: .7rem 0 }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
thead, tbody { border-top: 1px solid #999; border-bottom: 1px solid #999 }
td, th { padding: .1rem .6rem; text-align: right; white-space: pre }
.mark { display: inline-block; width: 0; text-align: left } .marked :is(td, th) { padding-right: 1.5rem }
.long { white-space: pre-wrap } body:has(.many) { max-width: 75rem } tbody tr:hover { background: #f3f4f6 }
.label, .long, .bars { text-align: left } .bars { font-family: monospace } .section { text-align: center }
.note { background: #fff6df; border-left: 3px solid #e0a800; padding: .3rem .7rem }
pre { background: #f3f4f6; padding: .8rem; overflow-x: auto }
@media print { body { font-size: 10pt; max-width: none; margin: 0 } .wide { overflow: visible } }
"""


def _text(cell: Cell) -> str:
    """A mark takes no width, so that the figures of a column line up."""
    if isinstance(cell, Marked):
        return (
            escape(written(cell._replace(after=""))) + f"<span class=mark>{escape(cell.after.strip())}</span>"
        )
    return escape(written(cell).rstrip())


def _row(cells: Sequence[Cell], labels: Sequence[int], tag: str = "td") -> str:
    def cell(i: int, value: Cell) -> str:
        kind = "bars" if is_bar(value) else "long" if len(written(value)) > _LONG_LABEL else "label"
        return f"<{tag}{f' class={kind}' * (i in labels)}>{_text(value)}</{tag}>"

    return f"<tr>{''.join(cell(*each) for each in enumerate(cells))}</tr>"


def _table(block: Table | Pairs) -> str:
    table, labels = abreast(block), label_columns(block)
    columns = len(table.headings)
    parts = [f"<thead>{_row(table.headings, labels, 'th')}</thead>"] * any(table.headings)
    for rows, title in table.sections:
        heading = f"<tr><th class=section colspan={columns}>{_text(title)}</th></tr>" * bool(title)
        parts += [f"<tbody>{heading}{''.join(_row(row, labels) for row in rows)}</tbody>"] * bool(rows)
    kind = "marked" if any("<span" in part for part in parts) else "many" * (columns > _MANY_COLUMNS)
    return f"<div class=wide><table{f' class={kind}' * bool(kind)}>{''.join(parts)}</table></div>"


def html(blocks: Sequence[Block]) -> str:
    def part(block: Block) -> str:
        if isinstance(block, Heading):
            return f"<h3>{_text(block.text)}</h3>"
        if isinstance(block, Notes):
            return "".join(f"<p class=note>{_text(line)}</p>" for line in block.lines)
        if isinstance(block, Lines):
            return f"<p>{'<br>'.join(map(_text, block.lines))}</p>" * bool(block.lines)
        return _table(block)

    return "\n".join(filter(None, map(part, blocks)))


def page(title: str, body: str) -> str:
    """A whole document, which needs no other file."""
    return (
        "<!doctype html><html lang=en><head><meta charset=utf-8>\n"
        '<meta name=viewport content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title><style>{_STYLE}</style></head><body>\n{body}\n</body></html>\n"
    )
