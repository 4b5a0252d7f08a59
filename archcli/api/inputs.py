"""From a call's arguments to a spec, a sample and a fit."""

from collections.abc import Mapping
from typing import Any

from archcli.data import Sample, load_sample
from archcli.errors import InputError
from archcli.estimation.estimate import estimate
from archcli.estimation.result import Fit
from archcli.estimation.saved import for_refit
from archcli.models.build import data_needs
from archcli.spec.load import load_spec
from archcli.spec.schema import Spec
from archcli.spec.values import flag

# Options that another route would have taken by now.
_ELSEWHERE = dict.fromkeys(
    ("all_columns", "by", "jobs", "scheduler", "resume"), "many series (--all-columns or --by)"
)
_ELSEWHERE["weights"] = "a multivariate family"


def spec_from(source: Any, options: Mapping[str, Any]) -> Spec:
    if isinstance(source, Spec) and not options:
        return source
    options = dict(options)
    refit = options.pop("refit", False)
    for name, needs in _ELSEWHERE.items():
        if (value := options.pop(name, None)) is not None and value is not False:
            raise InputError(f"{flag(name)} needs {needs}. Leave it out.")
    spec = load_spec(source.saved_model() if hasattr(source, "saved_model") else source, **options)
    return for_refit(spec) if refit else spec


def source_from(data: Any, spec: Spec) -> Any:
    if data is None and spec.data.file is None:
        raise InputError("no data. Name a file, or pipe one in; `archcli examples DIR` copies some to try.")
    return spec.data.file if data is None else data


def sample_from(data: Any, spec: Spec) -> Sample:
    regressors, lead = data_needs(spec)
    try:
        return load_sample(source_from(data, spec), spec.data, regressors, spec.calendar, lead)
    except InputError as error:
        for typed in regressors[len(spec.mean.regressors + spec.variance.regressors) :]:
            if not typed.lag and f"'{typed.name}'" in str(error):
                raise InputError(
                    f"{error} If {typed.name} is a parameter, give it a value in `start`."
                ) from None
        raise


def fit_from(data: Any, spec: Spec) -> Fit:
    return estimate(spec, sample_from(data, spec))
