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
from archcli.report.formats.html import html, page
from archcli.report.plots.canvas import picture
from archcli.spec.dump import spec_to_dict
from archcli.spec.yaml_text import dump_yaml
from archcli.version import __version__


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
    title = written(f"{fit.sample.name}: {fit.model.name}")
    sections = {
        "Estimates": html([*report.blocks(), Notes(report.notes)])
        + _picture(report, "The fitted volatility"),
        **{name: _section(make, report.notes, name) for name, make in others.items()},
        "Reproduce": _recipe(fit, source),
    }
    body = [
        f"<h1>{escape(title)}</h1>",
        f"<nav>{''.join(f'<a href=#{name.lower()}>{name}</a> ' for name in sections)}</nav>",
        *(f"<h2 id={name.lower()}>{name}</h2>\n{body}" for name, body in sections.items()),
    ]
    return page(title, "\n".join(body))
