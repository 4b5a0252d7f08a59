"""From a call's arguments to a spec, several series, a fit and portfolio weights."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from archcli.api.inputs import grid, reader_of, source_from, spec_from
from archcli.data import Table, load_samples, read_table
from archcli.errors import InputError
from archcli.estimation.multivariate.estimate import Mapper, estimate_system
from archcli.estimation.multivariate.notes import some
from archcli.estimation.multivariate.panel import Panel
from archcli.estimation.multivariate.result import SystemFit
from archcli.estimation.saved import recorded
from archcli.models.multivariate.build import build_system
from archcli.models.multivariate.registry import family_named
from archcli.models.registry import is_multivariate
from archcli.spec import values
from archcli.spec.keys import OPTIONS
from archcli.spec.schema import Spec
from archcli.spec.values import argument, comma_list, flag

_CALLBACKS = ("progress", "monitor")  # the shell offers these unasked


def system_spec(source: Any, options: Mapping[str, Any]) -> Spec:
    """Refuses each option that is no part of a spec: the call has taken those that it serves."""
    given = {
        name: v for name, v in options.items() if v is not None and v is not False and name not in _CALLBACKS
    }
    for name in given:
        if name not in (*OPTIONS, "option", "refit"):
            raise InputError(f"{flag(name)} does not apply to this command on several series. Leave it out.")
    return spec_from(source, {name: v for name, v in options.items() if name in given or name in OPTIONS})


def grid_of_specs(sources: Any, options: Mapping[str, Any], axes: Sequence[str]) -> list[Spec]:
    """Each spec at each point of the comma lists. A family's option goes to the families that have it."""
    specs = [system_spec(*each) for each in grid(sources, options, axes)]
    for spec in specs:
        if not is_multivariate(name := spec.variance.family or "garch") and name != "starch":
            raise InputError(
                f"{name} is no multivariate family, so it cannot stand beside one. Use ccc with margins."
            )

    def takes(spec: Spec, key: str) -> bool:
        kind = family_named(str(spec.variance.family))
        return key in kind.options or (kind.has_margins and key != "factors")

    def pruned(spec: Spec) -> Spec:
        kept = [
            (k, v) for k, v in spec.variance.options if takes(spec, k) or not any(takes(s, k) for s in specs)
        ]
        return replace(spec, variance=replace(spec.variance, options=tuple(kept)))

    found: list[Spec] = []
    for spec in map(pruned, specs):
        found += [spec] * (spec not in found)
    return found


def _every_column(table: Table, specs: Sequence[Spec]) -> tuple[str, ...]:
    """All that hold numbers, but for regressors and for the covariances that `simulate` writes."""
    others = {table.find(x.name) for spec in specs for x in spec.mean.regressors + spec.variance.regressors}
    columns = tuple(
        table.headings[i] or str(i + 1)
        for i in table.numeric_positions()
        if i not in others and not table.headings[i].startswith(("variance_", "covariance_"))
    )
    if not columns:
        raise InputError(
            f"{table.origin} has no column of numbers to model. Check the file, or give --column."
        )
    return columns


def panels_from(data: Any, specs: Sequence[Spec]) -> tuple[list[Spec], list[Panel]]:
    """The specs with their columns named, and each one's series on the rows that all can use."""
    reader = reader_of(data, specs)
    if len({(replace(spec.data, file=None), spec.calendar) for spec in specs}) > 1:
        raise InputError("the specs read different data. Give all one file, --column, --transform and range.")
    table, remarks = read_table(source_from(data, reader), reader.data), []
    if not (columns := reader.data.columns):
        columns = _every_column(table, specs)
        names = [table.name(table.position(column)) for column in columns]
        remarks.append(f"No --column was given, so the series are {some(names)}.")
    needs = [spec.mean.regressors + spec.variance.regressors for spec in specs]
    every = tuple(dict.fromkeys(x for own in needs for x in own))
    lead = max(max(spec.mean.ar, default=0) for spec in specs)
    wide = load_samples(table, replace(reader.data, columns=columns), every, reader.calendar, lead)
    for sample in wide:
        for x, lag in zip(every, sample.own_lags):
            if lag:
                raise InputError(
                    f"'{x.label}' is a lag of one of the series. Use --ar, which adds the lags of all."
                )

    def narrowed(spec: Spec, own: tuple) -> Panel:
        spare, places = lead - max(spec.mean.ar, default=0), [every.index(x) for x in own]
        background = replace(wide[0].background, regressors=own)
        common: dict = {"lead": lead - spare, "own_lags": (0,) * len(own), "background": background}
        return Panel(
            tuple(replace(s, y=s.y[spare:], x=s.x[spare:, places], **common) for s in wide), tuple(remarks)
        )

    for spec in specs:
        _check_order(spec, [sample.name for sample in wide])
    named = [replace(spec, data=replace(spec.data, columns=columns)) for spec in specs]
    return named, list(map(narrowed, specs, needs))


def _check_order(spec: Spec, names: list[str]) -> None:
    """Parameters go by position."""
    saved = recorded(spec, "series", lambda each: list(map(str, each))) if spec.fit else names
    if len(saved) != len(names) or any(name in saved and name != own for name, own in zip(names, saved)):
        raise InputError(
            f"the saved model is of {some(saved)}, in that order, not of {some(names)}. Match its columns."
        )


def fit_from(data: Any, spec: Spec, mapper: Mapper = map, std_errors: bool = True) -> SystemFit:
    if spec.data.columns:
        build_system(spec, len(spec.data.columns))  # refuse before reading
    (spec,), (panel,) = panels_from(data, [spec])
    return estimate_system(spec, panel, mapper, std_errors)


def weights_from(given: Any, names: Sequence[str]) -> np.ndarray:
    if isinstance(given, str) and given.strip().lower() == "equal":
        return np.full(len(names), 1 / len(names))
    items = given.tolist() if hasattr(given, "tolist") else given
    weights = np.array([argument("weights", values.number, each) for each in comma_list(items)])
    if len(weights) != len(names) or not weights.any():
        raise InputError(
            f"--weights needs {len(names)} numbers, not all zero, one for each of {some(names)}. "
            "Separate them with commas, or write --weights equal."
        )
    return weights
