"""A system's fit as a spec with every parameter filled in."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from archcli.estimation.multivariate.result import SystemFit
from archcli.models.multivariate.matrices import flattened
from archcli.spec.dump import spec_to_dict
from archcli.spec.load import FORMAT
from archcli.spec.schema import Spec, VarianceSpec


def resolved_spec(fit: SystemFit) -> Spec:
    """The spec with the choices that were left to us written out."""
    spec, system, first = fit.spec, fit.system, fit.panel.first
    settings = dict(system.family.settings)
    if system.margin:
        settings |= {"margins": system.margin.family.name, **system.margin.family.settings}
    data = spec.data
    if len({(sample.transform, sample.scale) for sample in fit.panel.samples}) == 1:
        data = replace(data, transform=first.transform, scale=first.scale)
    options = tuple((key, value) for key, value in settings.items() if value is not None)
    return replace(
        spec,
        data=data,
        variance=VarianceSpec(system.family.name, spec.variance.regressors, options),
        distribution=system.distribution.name,
        estimation=replace(spec.estimation, method=system.method),
    )


def saved_model(fit: SystemFit) -> dict[str, Any]:
    """It names no file and no range of rows, so that it serves new data."""
    spec, first, outset, covariance = (
        resolved_spec(fit),
        fit.panel.first,
        fit.filtered.outset,
        fit.covariance(),
    )
    record = {
        "series": fit.panel.names,
        "label": fit.panel.label,
        "sample": {"from": first.first_stamp, "to": first.last_stamp, "nobs": fit.nobs},
        "converged": fit.verdict.converged,
        "loglik": fit.loglik,
        "held": list(fit.held),
        "covariance_kind": "opg" if fit.covariance_kind == "all" else fit.covariance_kind,
        "covariance": None
        if covariance is None
        else np.where(np.isfinite(covariance), covariance, None).tolist(),  # type: ignore[call-overload]
        "state": {
            "family": flattened(outset.state),
            "margins": [dict(origin.history) for origin in outset.margins],
            "returns": outset.recent.tolist(),
        },
        "regressor_means": fit.panel.x.mean(axis=0).tolist(),
        "known_values": first.known_values(),
        "timeline": asdict(first.timeline),
    }
    data = replace(spec.data, file=None, first=None, last=None)
    content = spec_to_dict(replace(spec, data=data, parameters=dict(fit.parameters), start={}))
    return {"format": FORMAT, **content, "fit": record}
