"""From a spec to a model of either kind. The multivariate code is imported only when it is used."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from archcli.data import Sample, Table
from archcli.data.preparation.slow_sources import period_name, usual_lags, usual_period
from archcli.models.conventions import refusal
from archcli.models.model import Model
from archcli.models.registry import is_multivariate
from archcli.models.spans import at_period
from archcli.models.univariate.build import series_model
from archcli.models.univariate.model import SeriesModel
from archcli.models.weights import weights_of
from archcli.spec.schema import Measure, Regressor, Spec, Weights, slow_lags


class Needs(NamedTuple):
    """What a sample must hold for a model."""

    regressors: tuple[Regressor, ...] = ()
    lead: int = 0
    measures: tuple[Measure, ...] = ()
    with_series: bool = True


def data_needs(spec: Spec) -> Needs:
    """Known before the data are read, and so before the number of series is."""
    if is_multivariate(spec.variance.family):
        return Needs(spec.mean.regressors + spec.variance.regressors, max(spec.mean.ar, default=0))
    model = series_model(spec)
    return Needs(model.regressors, model.lead, model.measures, model.has_return)


def build_model(spec: Spec, own_lags: tuple[int, ...] = (), n: int | None = None) -> Model:
    """Without `n`, the spec must show how many series there are."""
    if not is_multivariate(spec.variance.family):
        return series_model(spec, own_lags)
    from archcli.models.multivariate.build import system_model

    return system_model(spec, n)


def model_of(spec: Spec, sample: Sample) -> Model:
    spec = at_period(spec, sample.measure_period)
    if slow := slow_lags(sample.background.regressors):
        spec = with_options(spec, period=slow[-1].period, lags=slow[-1].lag)
    if spec.mean.weights and spec.mean.weights.labels:
        spec = with_weights(spec, weights_of(spec.mean.weights, sample.names))
    model = build_model(spec, sample.own_lags, len(sample.series))
    # Not in `build_model`, since a test for such a term builds the wider model too, and never fits it.
    if isinstance(model, SeriesModel) and model.method == "two-step" and model.mean.needs_variance:
        message = "this mean depends on the variance, so least squares cannot estimate it first. Use joint."
        raise refusal(spec, "estimation.method", message)
    return model


def with_weights(spec: Spec, weights: tuple[float, ...], names: Sequence[str] = ()) -> Spec:
    return replace(spec, mean=replace(spec.mean, weights=Weights(weights, tuple(names))))


def with_options(spec: Spec, **settings: object) -> Spec:
    options = tuple((dict(spec.variance.options) | settings).items())
    return replace(spec, variance=replace(spec.variance, options=options))


def slow_needs(spec: Spec, variable: str, table: Table) -> Needs:
    """With the period and the lags of this slow variable, where the spec leaves them to the data."""
    given: dict = dict(spec.variance.options)
    period = period_name(given.get("period", "auto")) or usual_period(variable, table)
    return data_needs(with_options(spec, period=period, lags=given.get("lags") or usual_lags(table, period)))
