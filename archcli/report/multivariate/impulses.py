"""A system's properties, with the responses of its covariance matrix to one day's shock."""

from typing import Any

import numpy as np

from archcli.report.base import Figure, Report
from archcli.report.blocks import Block, Heading, Lines, table
from archcli.report.multivariate.parts import by_entry
from archcli.report.multivariate.properties import SystemPropertiesReport
from archcli.report.records import Records, distinct, from_columns
from archcli.studies.properties.impulses import Impulse

_MOST_SHOWN = 4  # series, whose variances and covariances make ten columns
_STEPS = [m * 10**k for k in range(5) for m in (1, 2, 5)]


class ImpulseReport(Report):
    """`responses` holds one matrix a step."""

    def __init__(self, properties: SystemPropertiesReport, impulse: Impulse):
        self.properties, self.impulse, self.responses = properties, impulse, impulse.responses
        self.names, self.fit = properties.names, properties.fit
        self.notes, self.converged = properties.notes, properties.converged

    def fields(self) -> dict[str, Any]:
        day, shock, size, responses = self.impulse
        return self.properties.fields() | {
            "shock": {"date": day, "residuals": shock, "size": size},
            "responses": [{"step": step, "covariance": each} for step, each in enumerate(responses, 1)],
        }

    def records(self) -> Records:
        steps = range(1, len(self.responses) + 1)
        return from_columns(distinct([("step", steps), *by_entry(self.names, self.responses)]))

    def blocks(self) -> list[Block]:
        day, shock, size, responses = self.impulse
        names, horizon = self.names, len(responses)
        steps = sorted({horizon, *(step for step in _STEPS if step < horizon)})
        shown = responses[np.array(steps) - 1, :_MOST_SHOWN, :_MOST_SHOWN]
        headings, columns = zip(*by_entry(names[:_MOST_SHOWN], shown))
        cut = f", for the first {_MOST_SHOWN} series" * (len(names) > _MOST_SHOWN)
        return [
            *self.properties.blocks(),
            Heading(f"Volatility Impulse Responses to a Shock on {day}"),
            table(
                ["Series", "Residual", "Standardised"], map(list, zip(names, shock.tolist(), size.tolist()))
            ),
            Lines([f"The change in what is expected at some steps{cut}; --format csv has all."]),
            table(
                ["Step", *headings],
                [[step, *row] for step, row in zip(steps, np.transpose(columns).tolist())],
            ),
        ]

    def draw(self, figure: Figure) -> None:
        from archcli.report.plots.systems import draw_responses

        draw_responses(figure, self.names, self.responses, self.impulse.day)
