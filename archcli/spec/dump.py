"""A spec as plain data that `load_spec` reads back."""

import math
from typing import Any

from archcli.spec.keys import FIELDS, READING
from archcli.spec.schema import Regressor, SecondFile, Spec
from archcli.spec.second_files import stem_of

_KEYS = {field: key for key, field in FIELDS.items()}


def _given(**values: Any) -> dict[str, Any]:
    return {key.strip("_"): value for key, value in values.items() if value not in (None, [], {})}


def _section(section: Any, **written: Any) -> dict[str, Any]:
    """Its fields in order, under their keys. `written` holds those that a spec writes in another form."""
    return _given(**{_KEYS.get(field, field): value for field, value in (vars(section) | written).items()})


def _plain(value: Any) -> Any:
    return [_plain(item) for item in value] if isinstance(value, tuple) else value


def _regressor(x: Regressor) -> str | dict[str, Any]:
    effect = None if x.effect == "additive" else x.effect
    details = _given(expression=x.expression, effect=effect, from_=x.first, to=x.last, dates=list(x.dates))
    return {"name": x.label, **details} if details or ":" in x.label else x.label


def _second_file(second: SecondFile, path: str) -> str | dict[str, Any]:
    reading = {key: _plain(value) for key, value in vars(second.reading).items() if key in READING}
    details = _given(name=None if second.name == stem_of(path) else second.name, **reading)
    return {"file": path, **details} if details else path


def _lags(lags: tuple[int, ...]) -> int | list[int] | None:
    return len(lags) or None if lags == tuple(range(1, len(lags) + 1)) else list(lags)


def spec_to_dict(spec: Spec) -> dict[str, Any]:
    data, mean, variance, calendar = spec.data, spec.mean, spec.variance, spec.calendar
    return _given(
        data=_section(
            data,
            columns=data.columns[0] if len(data.columns) == 1 else list(data.columns),
            missing=None if data.missing == "drop" else data.missing,
            na=list(data.na),
            joined=[_second_file(each, each.source) for each in data.joined if isinstance(each.source, str)],
            convert=dict(data.convert),
        ),
        mean=_section(
            mean,
            ar=_lags(mean.ar),
            ma=_lags(mean.ma),
            lebaron=mean.lebaron or None,
            fractional=mean.fractional or None,
            regressors=[_regressor(x) for x in mean.regressors],
            weights=mean.weights
            and (dict(zip(mean.weights.labels, mean.weights.values)) or list(mean.weights.values)),
        ),
        variance=_given(
            family=variance.family,
            **{key: _plain(value) for key, value in variance.options},
            regressors=[_regressor(x) for x in variance.regressors],
        ),
        calendar=_section(calendar, dates=list(calendar.dates))
        if calendar.holidays or calendar.dates
        else calendar.name,
        distribution=spec.distribution,
        parameters=dict(spec.parameters),
        start=dict(spec.start),
        bounds={
            name: [end if math.isfinite(end) else None for end in ends] for name, ends in spec.bounds.items()
        },
        estimation=_section(spec.estimation, split=_plain(spec.estimation.split)),
    )
