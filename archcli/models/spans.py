"""A family's defaults for a realised measure that was built by week or by month."""

from dataclasses import replace

from archcli.models.families.measures import Realized
from archcli.models.registry import family_named
from archcli.spec.schema import Spec


def at_period(spec: Spec, period: str) -> Spec:
    """`period` is empty for a measure that the user gave, whose defaults are those of days."""
    family = family_named(spec.variance.family or "garch") if period else None
    if not (family and issubclass(family, Realized)):
        return spec
    options = family.by_period.get(period, {}) | dict(spec.variance.options)
    return replace(spec, variance=replace(spec.variance, options=tuple(options.items())))
