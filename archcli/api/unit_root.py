"""`archcli.unit_root`."""

from typing import Any, Literal, Unpack

from archcli.api.arguments.columns import one_by_one
from archcli.api.arguments.inputs import items_of, spec_from
from archcli.api.arguments.samples import source_from
from archcli.api.command import command
from archcli.data import Table, load_sample, read_table
from archcli.diagnostics.unit_roots.battery import NEED_A_CONSTANT, TESTS, unit_root_tests
from archcli.diagnostics.unit_roots.dickey_fuller import TERMS
from archcli.errors import InputError
from archcli.options.shared import Data, Many, Output, Reading
from archcli.options.types import DataSource, SpecSource, Texts
from archcli.report.base import Report
from archcli.report.tests.unit_roots import UnitRootReport, UnitRootsReport
from archcli.spec.schema import Spec
from archcli.spec.values import MOST_LAG, argument, choice, several, whole

_TEST = choice(*TESTS, "all", dickey_fuller="adf", phillips_perron="pp", df_gls="dfgls", ers="dfgls")
_TREND = choice(*TERMS, n="none", c="constant", intercept="constant", ct="linear", trend="linear")


class Options(Data, Many, Output, Reading, total=False):
    monitor: Any


def _tests(given: Any, trend: str) -> tuple[list[str], list[str]]:
    """Those to run, and a note on any that are left out."""
    lists = ["all"] if given is None else several(given) or [""]
    asked = [argument("test", _TEST, name) for each in lists for name in items_of("test", each)]
    barred = NEED_A_CONSTANT * (trend == "none")
    if named := [name for name in asked if name in barred]:
        raise InputError(
            f"{named[0]} always has a constant, so it has no --trend none. Give --trend constant or linear."
        )
    names = [name for name in TESTS if (name in asked or "all" in asked) and name not in barred]
    note = "KPSS and DF-GLS always have a constant, so --trend none leaves them out."
    return names, [note] * bool(barred and "all" in asked)


def _of_one(
    table: Table, spec: Spec, names: list[str], trend: str, lags: int | None, notes: list[str]
) -> UnitRootReport:
    sample = load_sample(table, spec.data, calendar=spec.calendar, must_vary=False)
    if spec.data.transform == "auto" and sample.variables[0].transform != "none":
        logged = f', or --column "log({sample.name})" for its log' * sample.name.isidentifier()
        notes = [
            f"The tests are of the returns {sample.label}, not of the price. "
            f"To test its level, give --transform none{logged}.",
            *notes,
        ]
    return UnitRootReport(sample, unit_root_tests(sample, names, trend, lags), trend, lags is None, notes)


@command
def unit_root(
    data: DataSource | None = None,
    spec: SpecSource | None = None,
    *,
    test: Texts | None = None,
    trend: Literal["none", "constant", "linear"] = "constant",
    lags: int | None = None,
    **options: Unpack[Options],
) -> Report:
    """Test each series for a unit root, by ADF, Phillips-Perron, KPSS and DF-GLS."""
    chosen, terms = spec_from(spec, options), argument("trend", _TREND, trend)
    names, notes = _tests(test, terms)
    lags = None if lags is None else argument("lags", whole(0, MOST_LAG), lags)
    table = read_table(source_from(data, chosen), chosen.data)
    reports = [_of_one(table, each, names, terms, lags, notes) for each in one_by_one(chosen)]
    return UnitRootsReport(reports) if reports[1:] else reports[0]
