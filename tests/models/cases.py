"""A spec with every parameter given, for each registered family and distribution."""

from functools import cache

import numpy as np
import pandas as pd

import archcli
from archcli.forecasting.origin import given_model
from archcli.models import registry
from archcli.models.families.abilities import HiddenLevel, HiddenVariance
from archcli.models.families.measures import MeasureRegression, Realized
from archcli.models.families.slow import SlowComponent
from archcli.spec.load import load_spec
from tests.samples import DEM_GBP

SHAPES = {
    "t": {"nu": 8.0},
    "skew-t": {"nu": 9.0, "skew": -0.2},
    "fs-skew-t": {"nu": 9.0, "skew": 0.8},
    "skew-ged": {"nu": 1.5, "skew": 1.2},
    "generalized-t": {"eta": 1.6, "psi": 6.0},
    "jsu": {"nu": 2.0, "skew": -0.5},
    "nig": {"nu": 1.8, "skew": -0.2},
    "gh": {"nu": 1.0, "skew": -0.2, "lambda": -1.5},
    "normal-mixture": {"weight": 0.2, "ratio": 0.3, "skew": -0.3},
    "snp": {"hermite3": -0.05, "hermite4": 0.1},
}
# Every family with normal errors and with skewed, fat-tailed ones; every distribution with an asymmetric
# family.
CASES = [
    (family, errors)
    for family in registry.FAMILIES
    for errors in ("normal", "skew-t")
    if errors == "normal" or not issubclass(registry.family_named(family), MeasureRegression | HiddenVariance)
]
CASES += [("sv", "t")]
CASES += [("gjr", errors) for errors in registry.DISTRIBUTIONS if ("gjr", errors) not in CASES]


SLOW, ROWS_A_PERIOD = {"midas": "x", "period": "block", "lags": 6}, 10


def bare_spec(family, errors):
    kind = registry.family_named(family)
    extras = getattr(kind, "example_spec", {})
    if issubclass(kind, Realized | SlowComponent):
        extras = {"data": {"column": "return"}, "variance": SLOW if issubclass(kind, SlowComponent) else {}}
    return {**extras, "variance": {"family": family, **extras.get("variance", {})}, "distribution": errors}


@cache
def shape_of(errors):
    """A density that is measured has no example, so it comes from real data."""
    distribution = registry.distribution_named(errors)
    if any(parameter.measured for parameter in distribution.parameters):
        fitted = archcli.fit(DEM_GBP, dist=errors).parameters
        return {parameter.name: fitted[parameter.name] for parameter in distribution.parameters}
    return distribution.start | SHAPES.get(errors, {})


@cache
def _values(family):
    kind = registry.family_named(family)
    example = kind.example or archcli.fit(DEM_GBP, family=family).parameters
    return example if issubclass(kind, HiddenLevel) else {**example, "mu": 0.03}


def full_spec(family, errors):
    return {**bare_spec(family, errors), "parameters": _values(family) | shape_of(errors)}


def model_of(spec):
    return given_model(load_spec(spec))


def slow_rows(nobs):
    """A made-up slow variable, with a mean of zero over its periods."""
    blocks = np.arange(nobs) // ROWS_A_PERIOD
    shocks = np.random.default_rng(3).standard_normal(blocks[-1] + 3)
    values = np.convolve(shocks, [0.7, 0.5, 0.3], "valid")
    return pd.DataFrame({"block": blocks, "x": (values - values.mean())[blocks]})


def simulated(spec, nobs, **options):
    model, _ = model_of(spec)
    future = {"future": slow_rows(nobs)} if model.mean.columns else {}
    return archcli.simulate(spec, nobs=nobs, **future, **options)


def as_data(spec, returns, measures=None, before=1.0):
    """What the family observes, after the rows that only supply its lags. Their measure is `before`."""
    model, _ = model_of(spec)
    if model.mean.columns:
        lead = pd.DataFrame({"block": np.arange(-SLOW["lags"], 0), "x": 0.0, "return": 0.0})
        return pd.concat([lead, slow_rows(len(returns)).assign(**{"return": returns})], ignore_index=True)
    if not model.measures:
        return returns
    y = np.append(np.zeros(model.lead), returns)
    measures = 0.3 + np.square(returns) / 2 if measures is None else measures
    return pd.DataFrame({"return": y, "realized": np.append(np.full(model.lead, before), measures)})


def observed(spec, path, before=1.0):
    return as_data(
        spec, path.returns, path.to_frame().get("realized") if "realized" in path.header else None, before
    )
