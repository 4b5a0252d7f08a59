"""Warm fits of the newer models beside arch: python benchmarks/newer_models.py

A model that arch lacks is set against arch's plain GARCH on the same rows.
"""

import warnings

import numpy as np
import pandas as pd
from arch import arch_model
from arch.univariate import HARX, ConstantMean, RiskMetrics2006
from speed import FILE, Y, ours, race

import archcli

RANGES = pd.read_csv(FILE).eval("(100 * log(high / low)) ** 2 / 2.7726")[1:].to_numpy()
MEASURED = pd.DataFrame({"y": Y, "realized": RANGES})


def midas_rows(period, lags):
    days = pd.bdate_range("1975-01-01", periods=11_000, name="date")
    codes = days.to_period(period[0].upper()).factorize()[0]
    slow = np.convolve(np.random.default_rng(0).standard_normal(codes[-1] + 30), np.full(30, 0.18), "valid")
    rows = pd.DataFrame({"x": slow[codes]}, days)
    model = {"family": "garch-midas", "midas": "x", "option": {"period": period, "lags": lags}}
    truth = {"mu": 0.03, "alpha1": 0.02, "gamma1": 0.11, "beta1": 0.9, "m": 0, "theta": 0.4, "w2": 3}
    return rows.assign(y=archcli.simulate(nobs=len(rows), future=rows, set=truth, **model).returns), model


def against_garch():
    for period, lags in (("week", 52), ("month", 36)):
        rows, model = midas_rows(period, lags)
        yield f"`garch-midas`, {lags} {period}s", rows["y"].to_numpy(), ours(rows, **model)
    for first, rows in ((0, 2500), (1200, 2500), (2530, 2500), (4030, 1000)):
        y = Y[first : first + rows]
        yield (
            f"`ms-garch`, GJR and t, from row {first + 1}",
            y,
            ours(y, family="ms-garch", asymmetry=1, dist="t"),
        )
    yield "`realized-garch`", Y, ours(MEASURED, family="realized-garch")
    names = ("gas", "hentschel", "fiaparch", "hygarch", "nelson-foster", "sv")
    for options in ({"family": name} for name in names):
        yield f"`{options['family']}`", Y, ours(Y, **options)
    yield "ARFIMA(1,d,0) with GARCH", Y, ours(Y, fractional=True, ar=1)
    for dist in ("nig", "gh"):
        yield f"GARCH with `{dist}`", Y, ours(Y, dist=dist)


def against_the_same():
    for rows in (250, 1000, len(Y)):
        y, v = Y[-rows:], RANGES[-rows:]
        harch = arch_model(y, vol="HARCH", p=[1, 5, 22])
        yield "`harch`", y, ours(y, family="harch", like="arch"), harch
        averages = ConstantMean(y, volatility=RiskMetrics2006())
        yield "`riskmetrics-2006`", y, ours(y, family="riskmetrics-2006", like="arch"), averages
        yield "`har`", y, ours(pd.DataFrame({"realized": v}), family="har"), HARX(v, lags=[1, 5, 22])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print("| model | rows | archcli, ms | in GARCH fits of arch |\n|---|--:|--:|--:|")
    for name, y, fit in against_garch():
        own, theirs = race(fit, lambda y=y: arch_model(y).fit(disp="off").std_err, seconds=1.5)
        print(f"| {name} | {len(y):,} | {own:.3g} | {own / theirs:.2g} |", flush=True)
    print("\n| model | rows | archcli, ms | arch, ms | ratio |\n|---|--:|--:|--:|--:|")
    for name, y, fit, peer in against_the_same():
        own, theirs = race(fit, lambda peer=peer: peer.fit(disp="off").std_err, seconds=1.5)
        print(f"| {name} | {len(y):,} | {own:.3g} | {theirs:.3g} | {theirs / own:.2g} |", flush=True)
