"""A fit as one HTML page that needs no other file."""

import base64
import shlex
from collections.abc import Callable, Mapping, Sequence
from html import escape

from archcli.errors import InputError
from archcli.estimation.result import Result
from archcli.estimation.saved import resolved_spec
from archcli.report.base import Report
from archcli.report.blocks import Notes, written
from archcli.report.formats.html import html
from archcli.report.plots.canvas import picture
from archcli.spec.dump import spec_to_dict
from archcli.spec.yaml_text import dump_yaml
from archcli.version import __version__

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff; max-width: 54rem;
  margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h1 { font-size: 1.6rem } h2 { margin-top: 2.5rem; border-bottom: 2px solid #1f4e79 }
h3 { font-size: 1rem; margin: 1.8rem 0 0 } h3 + p { margin-top: .2rem } nav a { margin-right: 1.2rem }
a { color: #1f4e79 } img { width: 100% } .wide { overflow-x: auto; margin: .7rem 0 }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
thead, tbody { border-top: 1px solid #999; border-bottom: 1px solid #999 }
td, th { padding: .1rem .6rem; text-align: right; white-space: pre }
.label, .bars { text-align: left } .bars { font-family: monospace } .section { text-align: center }
.note { background: #fff6df; border-left: 3px solid #e0a800; padding: .3rem .7rem }
pre { background: #f3f4f6; padding: .8rem; overflow-x: auto }
"""


def _picture(report: Report, description: str) -> str:
    content = base64.b64encode(picture(report.draw, "svg")).decode()
    return f'<img alt="{description}" src="data:image/svg+xml;base64,{content}">'


def _section(make: Callable[[], Report], told: Sequence[str], title: str) -> str:
    """`told` holds the notes that the page has already."""
    try:
        report = make()
        notes = [note for note in report.notes if note not in told]
        # The page has its own title, and opens with the conclusion.
        _, *blocks, _, conclusion = report.blocks()
        return html([conclusion, Notes(notes)]) + _picture(report, title) + html(blocks)
    except InputError as error:
        return html([Notes([f"There are no {title.lower()}: {error}"])])


def _recipe(fit: Result, source: str | None) -> str:
    spec = spec_to_dict(resolved_spec(fit))
    spec.get("data", {}).pop("file", None)
    command = f"archcli fit {shlex.quote(source or 'DATA')} --spec model.yaml"
    return (
        f"<p>Save this as <code>model.yaml</code>, and run <code>{escape(written(command))}</code></p>"
        f"<pre id=spec>{escape(dump_yaml(spec))}</pre><p>Made with archcli {__version__}.</p>"
    )


def fit_page(
    fit: Result, report: Report, others: Mapping[str, Callable[[], Report]], source: str | None
) -> str:
    """`others` make the reports that follow the estimates. `source` is the data's file, if there is one."""
    title = escape(written(f"{fit.sample.name}: {fit.model.name}"))
    sections = {
        "Estimates": html([*report.blocks(), Notes(report.notes)])
        + _picture(report, "The fitted volatility"),
        **{name: _section(make, report.notes, name) for name, make in others.items()},
        "Reproduce": _recipe(fit, source),
    }
    return "\n".join(
        [
            "<!doctype html><html lang=en><head><meta charset=utf-8>",
            '<meta name=viewport content="width=device-width, initial-scale=1">',
            f"<title>{title}</title><style>{_STYLE}</style></head><body><h1>{title}</h1>",
            f"<nav>{''.join(f'<a href=#{name.lower()}>{name}</a> ' for name in sections)}</nav>",
            *(f"<h2 id={name.lower()}>{name}</h2>\n{body}" for name, body in sections.items()),
            "</body></html>\n",
        ]
    )
