"""The families and distributions, and a spec to start from for each family."""

from typing import Any

from archcli.models import registry
from archcli.report.base import Report
from archcli.report.blocks import Block, Heading, Lines
from archcli.report.machine import Records, as_objects


class Catalogue(Report):
    def records(self) -> Records:
        families = map(registry.family_named, registry.FAMILIES)
        distributions = map(registry.distribution_named, registry.DISTRIBUTIONS)
        rows = [["family", each.name, each.summary, each.source, " ".join(each.options)] for each in families]
        rows += [["distribution", each.name, each.summary, "", ""] for each in distributions]
        return ["kind", "name", "equation", "source", "options"], rows

    def fields(self) -> dict[str, Any]:
        return {"models": as_objects(self.records())}

    def blocks(self) -> list[Block]:
        rows = list(self.records()[1])
        width = max(len(name) for _, name, *_ in rows) + 2

        def lines(wanted: str) -> Lines:
            return Lines([f"{name:{width}}{text}" for kind, name, text, *_ in rows if kind == wanted])

        return [
            Heading("Families (--family); e is the residual, h its variance, s = sqrt(h), z = e/s"),
            lines("family"),
            Heading("Distributions (--dist), each with mean zero and variance one"),
            lines("distribution"),
        ]


def _yaml(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_yaml, value))}]"
    return "null" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def starter_spec(name: str) -> str:
    family = registry.family_named(name)
    values = ", ".join(f"{key}: {value}" for key, value in {"mu": 0.03, **family.example}.items())
    lines = [
        f"# {family.summary}",
        f"# {family.source}",
        "data:",
        "  transform: auto     # none, log-returns, simple-returns or diff",
        "  # column: close",
        "mean:",
        "  constant: true",
        "  ar: 0               # an order, or a list of lags",
        "  ma: 0",
        "variance:",
        f"  family: {family.name}",
        *(f"  {key}: {_yaml(value)}" for key, value in family.options.items()),
        "  # regressors: [{name: weekend, effect: multiplicative}]",
        "distribution: normal  # `archcli models` lists the others",
        "estimation:",
        "  covariance: opg     # hessian, robust or all",
        "# A value given here is held, not estimated. `archcli simulate` needs them all.",
        f"# parameters: {{{values}}}",
    ]
    return "\n".join(lines) + "\n"
