"""ADF, Phillips-Perron, KPSS and DF-GLS on one series, with EViews' defaults. arch supplies all but ADF."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from archcli.data import Sample
from archcli.diagnostics.unit_roots.dickey_fuller import (
    Deterministic,
    Regression,
    detrended,
    dickey_fuller,
    most_lags,
)
from archcli.diagnostics.unit_roots.mackinnon import mackinnon_p_value
from archcli.errors import InputError

LEVELS = ("1%", "5%", "10%")
NEED_A_CONSTANT = ("kpss", "dfgls")
_FEWEST = 10
_FEWEST_IN_SURFACE = 15  # below it, arch's polynomial for the critical values of DF-GLS runs away
_IN_ARCH: dict[str, Any] = {"none": "n", "constant": "c", "linear": "ct"}
# Table 1 of Kwiatkowski, Phillips, Schmidt and Shin (1992), which is what EViews prints.
_KPSS_CRITICAL = {"constant": (0.739, 0.463, 0.347), "linear": (0.216, 0.146, 0.119)}


class UnitRootTest(NamedTuple):
    name: str
    statistic: float
    p_value: float
    p_value_is_bound: bool  # the statistic lies beyond the table, so the truth is nearer to 0 or to 1
    lags: int  # or the bandwidth
    max_lags: int | None  # if SC chose the lags
    nobs: int
    critical_values: dict[str, float]

    @property
    def rejects(self) -> bool:
        """At 5%, by the critical value, since only that allows for the size of the sample."""
        return (self.statistic > self.critical_values["5%"]) == (self.name == "kpss")

    @property
    def finds_unit_root(self) -> bool:
        return self.rejects == (self.name == "kpss")


def _critical(trend: str, nobs: int, kind: Any = "adf-t") -> dict[str, float]:
    from arch.unitroot.unitroot import mackinnoncrit

    return dict(zip(LEVELS, mackinnoncrit(1, _IN_ARCH[trend], nobs, kind).tolist()))


def _of_t_ratio(name: str, fit: Regression, trend: str) -> UnitRootTest:
    p_value, critical = mackinnon_p_value(fit.statistic, trend), _critical(trend, fit.nobs)
    return UnitRootTest(name, fit.statistic, *p_value, fit.lags, fit.max_lags, fit.nobs, critical)


def _bandwidth(residuals: np.ndarray) -> int:
    """The rule of Newey and West (1994) for Bartlett's kernel."""
    from arch.unitroot.unitroot import auto_bandwidth

    with np.errstate(divide="ignore"):
        return int(min(auto_bandwidth(residuals), len(residuals) - 1))


def _adf(y: np.ndarray, trend: str, lags: int | None) -> UnitRootTest:
    return _of_t_ratio("adf", dickey_fuller(y, trend, lags), trend)


def _phillips_perron(y: np.ndarray, trend: str, lags: int | None) -> UnitRootTest:
    from arch.unitroot import PhillipsPerron

    if lags is None:
        lags = _bandwidth(np.asarray(PhillipsPerron(y, 0, _IN_ARCH[trend]).regression.resid))
    statistic = float(PhillipsPerron(y, lags, _IN_ARCH[trend]).stat)
    return _of_t_ratio("pp", Regression(statistic, lags, len(y) - 1, None), trend)


def _kpss(y: np.ndarray, trend: str, lags: int | None) -> UnitRootTest:
    from arch.unitroot import KPSS
    from arch.unitroot.unitroot import kpss_crit

    lags = _bandwidth(y) if lags is None else lags
    test = KPSS(y, lags, _IN_ARCH[trend])
    is_bound = bool(test.pvalue <= kpss_crit(1e9, _IN_ARCH[trend])[0])
    critical = dict(zip(LEVELS, _KPSS_CRITICAL[trend]))
    return UnitRootTest("kpss", float(test.stat), float(test.pvalue), is_bound, lags, None, len(y), critical)


def _dfgls(y: np.ndarray, trend: str, lags: int | None) -> UnitRootTest:
    """arch would choose the lags on another series than EViews does, so it only detrends."""
    from arch.unitroot import DFGLS
    from arch.unitroot.unitroot import mackinnonp

    model = DFGLS(y, 0, _IN_ARCH[trend]).regression.model
    levels = model.exog[:, 0]
    fit = dickey_fuller(np.append(levels, levels[-1] + model.endog[-1]), "none", lags)
    p_value = float(mackinnonp(fit.statistic, _IN_ARCH[trend], dist_type="dfgls"))
    critical = _critical(trend, max(fit.nobs, _FEWEST_IN_SURFACE), "dfgls")
    return UnitRootTest("dfgls", fit.statistic, p_value, False, fit.lags, fit.max_lags, fit.nobs, critical)


TESTS = {"adf": _adf, "pp": _phillips_perron, "kpss": _kpss, "dfgls": _dfgls}


def _check(y: np.ndarray, label: str, names: Sequence[str], trend: str, lags: int | None) -> None:
    if len(y) < _FEWEST:
        raise InputError(
            f"a unit-root test needs at least {_FEWEST} observations, but {label} has {len(y)}. Use more."
        )
    if y.min() == y.max():
        raise InputError(f"{label} is constant (always {y[0]:g}), so it cannot be tested. Check --column.")
    most = most_lags(len(y), trend) if {"adf", "dfgls"} & set(names) else len(y) - 2
    if lags is not None and lags > most:
        raise InputError(
            f"--lags {lags} is too many for the {len(y)} observations of {label}. Give {most} at most."
        )


def unit_root_tests(sample: Sample, names: Sequence[str], trend: str, lags: int | None) -> list[UnitRootTest]:
    """`lags` is the lag length of ADF and DF-GLS, and the bandwidth of the other two."""
    y = sample.y[sample.lead :]
    _check(y, sample.label, names, trend, lags)
    try:
        dickey_fuller(y, trend, 0)  # or arch might test the rounding errors of a straight line
        y = detrended(y, trend)
        return [TESTS[name](y / abs(y).max(), trend, lags) for name in names]
    except Deterministic:
        raise InputError(
            f"{sample.label} follows exactly from a trend and its own past, or has too few changes, so the "
            "test's regression is collinear. Check --column, or give fewer --lags."
        ) from None
