"""The families and distributions, and a spec to start from for each family."""

from typing import IO, Any

from archcli.errors import InputError
from archcli.models import registry
from archcli.models.families.abilities import HiddenLevel, TypedEquation
from archcli.models.families.measures import MeasureRegression
from archcli.report.base import Report
from archcli.report.blocks import Block, Heading, Lines, table
from archcli.report.formats.names import DOCUMENTS
from archcli.report.records import Records, as_objects


class Catalogue(Report):
    def records(self) -> Records:
        families = map(registry.family_named, [*registry.FAMILIES, *registry.MULTIVARIATE])
        distributions = map(registry.distribution_named, registry.DISTRIBUTIONS)
        rows = [
            [
                "multivariate" if registry.is_multivariate(each.name) else "family",
                each.name,
                each.summary,
                each.source,
                " ".join(each.options),
            ]
            for each in families
        ]
        rows += [["distribution", each.name, each.summary, "", ""] for each in distributions]
        return ["kind", "name", "equation", "source", "options"], rows

    def fields(self) -> dict[str, Any]:
        return {"models": as_objects(self.records())}

    def blocks(self) -> list[Block]:
        return self._blocks_for("table")

    def _blocks_for(self, format: str) -> list[Block]:
        rows = list(self.records()[1])
        width = max(len(name) for _, name, *_ in rows) + 2

        def lines(wanted: str) -> Block:
            pairs = [(name, text) for kind, name, text, *_ in rows if kind == wanted]
            if format in DOCUMENTS:
                return table(["Name", "Definition"], pairs, 2)
            return Lines([f"{name:{width}}{text}" for name, text in pairs])

        return [
            Heading("Families (--family); e is the residual, h its variance, s = sqrt(h), z = e/s"),
            lines("family"),
            Heading("Multivariate families (--family, several --column); H is the covariance matrix"),
            lines("multivariate"),
            Heading("Distributions (--dist), each with mean zero and variance one"),
            lines("distribution"),
        ]


def _yaml(value: Any) -> str:
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(_yaml, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_yaml(item)}" for key, item in value.items()) + "}"
    return "null" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


class StarterSpec(Report):
    """A family's spec, which prints as YAML."""

    def __init__(self, name: str):
        self.text = _starter_spec(name)

    def _write(self, file: IO, format: str) -> None:
        if format != self.default_format:
            raise InputError("a spec is always YAML. Leave out --format, and end a file's name with .yaml.")
        file.write(self.text)

    def saved_model(self) -> dict[str, Any]:
        """So that it can stand as the spec of a call."""
        import yaml

        return yaml.safe_load(self.text)

    fields = saved_model

    def _repr_html_(self) -> None:
        return None


def _starter_spec(name: str) -> str:
    is_system = registry.is_multivariate(name)
    family = registry.family_named(name)
    extras = dict(family.example_spec) if issubclass(family, TypedEquation) else {}
    options = family.options | extras.pop("variance", {})
    errors = registry.distribution_for(None, family).name
    lines = [
        f"# {family.summary}",
        f"# {family.source}",
        "data:",
        "  transform: auto     # none, log-returns, simple-returns or diff",
        "  # columns: [dm, bp]" if is_system else "  # column: close",
        "mean:",
        "  constant: true",
        "  ar: 0               # an order, or a list of lags",
        "variance:",
        f"  family: {family.name}",
        *(f"  {key}: {_yaml(value)}" for key, value in options.items()),
        *["  # regressors: [{name: weekend, effect: multiplicative}]"] * (not is_system),
        f"distribution: {errors:6}  # `archcli models` lists the others",
        *(f"{key}: {_yaml(value)}" for key, value in extras.items()),
    ]
    if family.example:
        has_no_mean = issubclass(family, HiddenLevel | MeasureRegression)
        values = family.example if has_no_mean else {"mu": 0.03, **family.example}
        lines += ["# A value given here is held, not estimated. `archcli simulate` needs them all."]
        lines += [f"# parameters: {_yaml(values)}"]
    return "\n".join(lines) + "\n"
