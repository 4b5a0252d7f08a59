"""Under the true model: how often VaR is breached, and how often each test rejects at the 5% level.

    python benchmarks/var_coverage.py [REPLICATIONS]

The tests get the true VaR and ES of GARCH-t paths of 1,000 days. Then come whole backtests, and the
tests of several models on made-up losses of equal mean.
"""

import os
import sys

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from scipy import signal, stats

import archcli
from archcli.studies.backtest.coverage import shortfall_check, var_checks
from archcli.studies.backtest.resampling import Bootstrap
from archcli.studies.backtest.selection import confidence_set, superior_ability

DAYS, NU, count = 1000, 6, int(sys.argv[1]) if sys.argv[1:] else 2000
MODEL = {"dist": "t", "set": {"mu": 0, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85, "nu": NU}}
errors = stats.t(NU, scale=np.sqrt((NU - 2) / NU))

paths = archcli.simulate(nobs=DAYS, paths=count, seed=1, **MODEL).to_frame()
sizes = np.sqrt(paths["variance"].to_numpy()).reshape(count, DAYS)
shocks = paths["return"].to_numpy().reshape(count, DAYS) / sizes
print(f"Percent of {count} paths rejected    Prob.  Sim. Prob.")
for rate in (0.01, 0.05):
    var = errors.ppf(rate)
    es = errors.expect(ub=var, conditional=True)
    found = [
        [*var_checks(z < var, rate, var * s), shortfall_check(es - z[z < var])] for z, s in zip(shocks, sizes)
    ]
    for checks in zip(*found):
        rejected = 100 * (np.array([(x.p_value, x.simulated_p_value) for x in checks]) <= 0.05).mean(axis=0)
        print(f"VaR {rate:.0%}  {checks[0].name:22} {rejected[0]:6.1f} {rejected[1]:9.1f}", flush=True)

y = archcli.simulate(nobs=51_000, seed=2, **MODEL).to_frame()["return"].to_numpy()
for label, options in [
    ("true parameters", MODEL),
    ("refitted every 20 days", {"dist": "t", "refit_every": 20}),
    ("normal errors", {"refit_every": 20}),
    ("normal errors and evt", {"method": "evt", "refit_every": 20}),
]:
    rows = archcli.backtest(y, window=1000, **options).to_frame()
    rates = " and ".join(f"{(rows.actual < rows[name]).mean():.2%}" for name in ("var_1", "var_5"))
    print(f"{len(rows)} forecasts, {label}: breached {rates}", flush=True)

rng = np.random.default_rng(3)
for days in (50, 250, 1000):
    rejected = np.zeros(2)
    for seed in range(count):
        # QLIKE of four forecasts that miss a variance of 1 by lasting errors of one size
        misses = signal.lfilter([0.1], [1, -0.9], rng.standard_normal((days + 100, 4)), axis=0)[100:]
        losses = misses + errors.rvs((days, 1), rng) ** 2 / np.exp(misses)
        bootstrap = Bootstrap(500, seed)
        rejected += confidence_set(losses, bootstrap)[0] <= 0.1, superior_ability(losses, bootstrap) <= 0.05
    out, beaten = rejected / count
    print(f"{days} losses: a best model is out of the 90% set {out:.1%}; SPA rejects at 5% {beaten:.1%}")
