"""Arguments that the calls with tests share."""

import math
from typing import Any

from archcli.api.arguments.inputs import Check, fit_from
from archcli.diagnostics.bds import BdsSettings
from archcli.errors import InputError
from archcli.estimation.estimate import Mapper, estimate
from archcli.estimation.result import Result
from archcli.estimation.saved import estimation_record, for_refit
from archcli.spec import values
from archcli.spec.schema import Spec
from archcli.spec.values import Wrong, argument, whole


def estimated_fit(
    data: Any, spec: Spec, mapper: Mapper = map, std_errors: bool = True, check: Check = None
) -> Result:
    """A saved model on its own sample was estimated on it, and tests must allow for that."""
    fit = fit_from(data, spec, mapper, std_errors, check)
    if (
        spec.fit
        and not fit.free
        and math.isclose(fit.loglik, estimation_record(spec)["loglik"], rel_tol=1e-11)
    ):
        again = estimate(for_refit(spec), fit.sample)
        if math.isclose(again.loglik, fit.loglik, rel_tol=1e-9):
            return again
    return fit


def _distance(value: Any) -> float:
    if not 0.1 <= values.number(value) <= 5:
        raise Wrong("is in standard deviations, and must lie between 0.1 and 5.")
    return values.number(value)


def bds_settings(dimension: Any, distance: Any) -> BdsSettings:
    usual = BdsSettings()
    return BdsSettings(
        usual.dimension if dimension is None else argument("dimension", whole(2, 10), dimension),
        usual.distance if distance is None else argument("distance", _distance, distance),
    )


def bootstrap_settings(bootstrap: Any, seed: Any) -> tuple[int, int] | None:
    """The number of samples and the seed."""
    if bootstrap is None:
        if seed is not None:
            raise InputError("--seed needs --bootstrap: nothing else here is random. Leave it out.")
        return None
    # With fewer than 20 samples no p-value could fall below 5%.
    return argument("bootstrap", whole(20, 1_000_000), bootstrap), argument("seed", values.seed, seed or 0)
