"""`archcli.load`."""

import math
from typing import Any

import numpy as np

import archcli
from archcli.api.arguments.inputs import spec_from
from archcli.api.results import FitResult, Fitted
from archcli.errors import InputError
from archcli.estimation.saved import recorded, saved_covariance, saved_names
from archcli.files import Inputs, recording_inputs
from archcli.forecasting.origin import given_model
from archcli.options.types import DataSource, Path
from archcli.spec.dump import spec_to_dict
from archcli.spec.load import FORMAT
from archcli.spec.schema import Spec


class SavedModel(Fitted):
    """The result of `archcli.load`. It can stand as the spec of any call.

    It has the `name`, `names`, `parameters`, `std_errors`, `loglik`, `nobs` and `converged` of its fit.
    """

    def __init__(self, spec: Spec, inputs: Inputs | None = None):
        self.inputs = inputs or {}
        (model, p), self._spec, self.source = given_model(spec), spec, spec.origins.get("")
        covariance = saved_covariance(spec, len(p))
        errors = [math.nan] * len(p) if covariance is None else np.sqrt(abs(covariance.diagonal())).tolist()
        self.name: str = model.name
        self.names: list[str] = saved_names(spec)
        self.parameters: dict[str, float] = {name: float(value) for name, value in p.items()}
        self.std_errors: dict[str, float] = dict(zip(p, errors))
        self.loglik: float = recorded(spec, "loglik", float)
        self.nobs: int = recorded(spec, "sample", lambda rows: int(rows["nobs"]))
        self.converged: bool = recorded(spec, "converged", bool)

    def _arguments(self) -> tuple[Any, Any]:
        return None, self

    def saved_model(self) -> dict[str, Any]:
        """The file's content, as plain data."""
        return {"format": FORMAT, **spec_to_dict(self._spec), "fit": self._spec.fit}

    def filter(self, data: DataSource) -> FitResult:
        """Run the model over data, with its parameters as they are."""
        return archcli.fit(data, self)

    def __repr__(self) -> str:
        state = "" if self.converged else ", not converged"
        return f"<saved model of {', '.join(self.names)}: {self.name}; {self.nobs} observations{state}>"


def load(path: Path) -> SavedModel:
    """Open a model that `fit --save` or `save()` wrote."""
    with recording_inputs() as inputs:
        spec = spec_from(path, {})
    if spec.fit is None:
        raise InputError(f"{spec.where('')}this is a spec, not a saved model. Fit it, and save the result.")
    return SavedModel(spec, inputs)
