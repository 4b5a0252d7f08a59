"""The models that `compare` or `backtest` is asked for: each spec, at each point of a grid of flags."""

import math
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from archcli.api.arguments.inputs import grid, items_of, spec_from
from archcli.errors import InputError
from archcli.estimation.saved import for_refit
from archcli.models import registry
from archcli.models.build import build_model
from archcli.options.shared import GRID
from archcli.spec.schema import Spec
from archcli.spec.values import several

_USUAL = {"family": ["garch", "gjr", "egarch"], "dist": ["normal", "t"]}
_MOST = 10_000


def _axes(options: Mapping[str, Any], has_spec: bool) -> dict[str, list]:
    axes = {name: items_of(name, options[name]) for name in GRID if options.get(name) is not None}
    if "distribution" in axes and "dist" not in axes:
        axes["dist"] = axes.pop("distribution")
    is_system = any(registry.is_multivariate(str(name)) for name in axes.get("family", ()))
    if not (has_spec or is_system) and all(len(values) == 1 for values in axes.values()):
        return _USUAL | axes
    return axes


class _Pruner:
    """A flag goes to the models that can take it. One that none can take is an error."""

    def __init__(self) -> None:
        self.taken: dict[str, bool] = {}

    def _keep(self, spec: Spec, key: str, suits: bool, label: Callable[[str], str] = str) -> bool:
        origin = spec.where(key).removesuffix(": ")
        if not origin.startswith("--"):
            return True
        self.taken[label(origin)] = suits or self.taken.get(label(origin), False)
        return suits

    def __call__(self, spec: Spec) -> Spec:
        variance = spec.variance
        family = registry.family_named(variance.family or "garch")
        distribution = registry.distribution_for(spec.distribution, family)
        known = set(family.options)
        if "margins" in known:
            with suppress(InputError):
                known |= set(
                    registry.family_named(str(dict(variance.options).get("margins", "garch"))).options
                )
        options = [(k, v) for k, v in variance.options if self._keep(spec, f"variance.{k}", k in known)]
        for key, value in options:
            if spec.is_set_by_flag(f"variance.{key}") and key in family.options:
                family.check_option(key, value)
        variance = replace(variance, family=family.name, options=tuple(options))
        spec = replace(spec, variance=variance, distribution=distribution.name)
        if not self._keep(spec, "mean.weights", spec.mean.in_mean == "covariance"):
            spec = replace(spec, mean=replace(spec.mean, weights=None))
        with suppress(InputError):  # it will be a failed row
            names = {name.lower() for name in build_model(spec).parameters}
            held = {
                name: value
                for name, value in spec.parameters.items()
                if self._keep(spec, f"parameters.{name}", name.lower() in names, f"{{}} {name}".format)
            }
            spec = replace(spec, parameters=held)
        return spec


def _identity(spec: Spec) -> object:
    with suppress(InputError):
        return build_model(spec), tuple(spec.parameters.items()), spec.data, spec.estimation
    return repr(replace(spec, origins={}))


def afresh(spec: Spec) -> Spec:
    """A saved model's values would pay no penalty if held, and need not suit another point of the grid."""
    if not spec.fit:
        return spec
    freed = for_refit(spec)
    typed: Collection[str] = ()
    with suppress(InputError):  # only its start makes a typed name a parameter
        typed = build_model(spec).typed_names
    return replace(freed, start={**{k: v for k, v in freed.start.items() if k in typed}, **spec.start})


def candidates(specs: Any, options: Mapping[str, Any]) -> list[Spec]:
    sources = several(specs) or [None]
    axes = _axes(options, sources != [None])
    if (count := len(sources) * math.prod(map(len, axes.values()))) > _MOST:
        raise InputError(f"that is a grid of {count} models, and the most is {_MOST}. Shorten the lists.")
    fixed = {name: value for name, value in options.items() if name not in GRID}
    specs = _pruned([afresh(spec_from(*each)) for each in grid(sources, fixed | axes, list(axes))])
    found: dict[object, Spec] = {}
    for spec in specs:
        found.setdefault(_identity(spec), spec)
    return list(found.values())


def _pruned(specs: list[Spec]) -> list[Spec]:
    if any(registry.is_multivariate(spec.variance.family) for spec in specs):
        for i, spec in enumerate(specs):
            if (name := spec.variance.family or "garch") == "starch":
                specs[i] = replace(spec, variance=replace(spec.variance, family="latent-factor"))
            elif not registry.is_multivariate(name):
                raise InputError(
                    f"{name} is no multivariate family, so it cannot stand beside one. Use ccc with margins."
                )
    specs = list(map(prune := _Pruner(), specs))
    if unused := [name for name, is_taken in prune.taken.items() if not is_taken]:
        raise InputError(f"{unused[0]} suits none of these models. Leave it out.")
    return specs


def specs_from(sources: Any, options: Mapping[str, Any], one_at_a_time: bool = False) -> list[Spec]:
    """Each spec with each of the listed families and distributions."""
    specs = [spec_from(*each, one_at_a_time) for each in grid(sources, options, ("family", "dist"))]
    return _pruned(specs) if specs[1:] else specs
