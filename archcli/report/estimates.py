"""What the fits of one series and of a system have in common."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from archcli.estimation.covariance import KINDS
from archcli.files import replacing
from archcli.report.base import Report
from archcli.report.blocks import Cell, Section, Table, probability
from archcli.report.machine import Records

Estimates = Mapping[str, Mapping[str, float]]  # by parameter, the columns of the CSV

COVARIANCE_LINES = {
    "opg": "Coefficient covariance computed using outer product of gradients",
    "hessian": "Coefficient covariance computed using observed Hessian",
    "robust": "Coefficient covariance computed using Bollerslev-Wooldridge QML sandwich",
    "all": "Standard errors: outer product of gradients, Hessian, Bollerslev-Wooldridge",
}
PRESAMPLES = {
    "backcast": "backcast (parameter = 0.7)",
    "unconditional": "unconditional",
    "benchmark": "sample means, as in the published benchmarks",
    "arch": "backcast as in Python's arch (parameter = 0.94)",
}


def inference(estimate: float, std_error: float) -> dict[str, float]:
    z = estimate / std_error if std_error > 0 else math.nan
    return {"estimate": estimate, "std_error": std_error, "z": z, "p_value": math.erfc(abs(z) / math.sqrt(2))}


def convergence_line(converged: bool, iterations: int) -> str:
    return (
        f"Convergence {'' if converged else 'not '}achieved after {iterations} "
        f"iteration{'s' * (iterations != 1)}"
    )


def estimates_of(
    values: Mapping[str, float], std_errors: Callable[..., Mapping[str, float]], kind: str
) -> Estimates:
    """The kind `all` adds a column for each kind of standard error."""
    usual, others = std_errors(), {f"std_error_{each}": std_errors(each) for each in KINDS if kind == "all"}
    return {
        name: inference(value, usual[name]) | {key: errors[name] for key, errors in others.items()}
        for name, value in values.items()
    }


def coefficient_row(label: str, values: Mapping[str, float]) -> list[Cell]:
    cells: list[Cell] = [values[key] for key in values if key.startswith("std_error_")]
    return [
        label,
        values["estimate"],
        *(cells or [values["std_error"], values["z"], probability(values["p_value"])]),
    ]


def coefficient_table(sections: Sequence[Section], kind: str) -> Table:
    rest = ["OPG", "Hessian", "Robust"] if kind == "all" else ["Std. Error", "z-Statistic", "Prob."]
    return Table(["Variable", "Coefficient", *rest], sections)


class EstimatesReport(Report):
    """It can stand as the spec of any other call, like a saved model."""

    estimates: Estimates

    def saved_model(self) -> dict[str, Any]:
        raise NotImplementedError

    def save(self, path: str | os.PathLike) -> None:
        from archcli.spec.yaml_text import dump_yaml

        with replacing(path) as file:
            file.write(dump_yaml(self.saved_model()))

    def records(self) -> Records:
        header = ["parameter", *next(iter(self.estimates.values()))]
        return header, [[name, *row.values()] for name, row in self.estimates.items()]
