"""Parameters that are taken from the sample before the fit: a variance target, knots, a curve, a density."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from archcli.data import Sample
from archcli.errors import InputError
from archcli.estimation.regression import first_guess
from archcli.estimation.result import Fit
from archcli.models.model import Model
from archcli.spec.schema import Spec


class Pilot:
    """The evidence for them."""

    def __init__(
        self,
        spec: Spec,
        model: Model,
        sample: Sample,
        held: Mapping[str, float],
        estimate: Callable[..., Fit],
    ):
        self._spec, self._model, self._sample, self.held, self._estimate = (
            spec,
            model,
            sample,
            held,
            estimate,
        )
        self.y, self.residuals = sample.y[sample.lead :], first_guess(model, sample, held).residuals

    def std_residuals(self) -> np.ndarray:
        shapes = {parameter.name for parameter in self._model.distribution.parameters}
        given, start = (
            {k: v for k, v in each.items() if k not in shapes}
            for each in (self._spec.parameters, self._spec.start)
        )
        normal = replace(self._spec, distribution="normal", parameters=given, start=start)
        first = self._estimate(normal, self._sample)
        if not first.verdict.converged:
            raise InputError(
                "the first fit, with normal errors, did not converge, so there are no residuals to measure "
                "a density from. Use a simpler family, or another distribution."
            )
        return first.innovations

    def measure(self, names: list[str]) -> dict[str, float]:
        found: dict[str, float] = {}
        for part in (self._model.mean, self._model.family, self._model.distribution):
            if not found.keys() >= set(names):
                found |= part.measure(self)
        return {name: found[name] for name in names}
