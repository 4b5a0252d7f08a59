"""A name for each model of a comparison, which no other has."""

from collections import Counter
from collections.abc import Sequence

from archcli.data import Sample
from archcli.errors import InputError
from archcli.models.build import model_of
from archcli.models.registry import is_multivariate
from archcli.report.parts import told_apart
from archcli.spec.schema import Spec


def _name(spec: Spec, sample: Sample) -> str:
    try:
        name = model_of(spec, sample).name
    except InputError:
        orders = ", ".join(f"{key} {value}" for key, value in spec.variance.options)
        name = f"{str(spec.variance.family).upper()}({orders}), {spec.distribution} errors"
    if is_multivariate(spec.variance.family):
        return name.replace("()", "")
    extras = [f"{x.label} in the mean" for x in spec.mean.regressors]
    extras += [x.label + f" ({x.effect})" * (x.effect != "additive") for x in spec.variance.regressors]
    extras += [f"{key} = {value:g}" for key, value in spec.parameters.items()]
    return ", ".join([name, *extras, *["no constant"] * (not spec.mean.constant)])


def model_names(specs: Sequence[Spec], samples: Sequence[Sample]) -> list[str]:
    """Models that would share a name are told apart by their in-mean form, their file or their number."""
    names = list(map(_name, specs, samples))
    if is_multivariate(specs[0].variance.family):
        return told_apart(names)
    for mark in (
        lambda i: specs[i].mean.in_mean,
        lambda i: specs[i].origins.get(""),
        lambda i: f"no. {i + 1}",
    ):
        counts = Counter(names)
        names = [
            f"{name} ({mark(i)})" if counts[name] > 1 and mark(i) else name for i, name in enumerate(names)
        ]
    return names
