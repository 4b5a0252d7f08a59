"""Hard fits, each against the best that a heavy search and arch can find.

usage: python benchmarks/torture.py [FITS] [PROCESSES] [FIRST]
A quarter as many again are pairs and triples, which are numbered from a million.
Every case follows from its number, so one can be run again alone: torture.py 1 1 NUMBER.
"""

import math
import os
import sys
import time
import warnings
from collections import Counter
from multiprocessing import get_context
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import several_series
from inputs import with_inputs

import archcli
from archcli.estimation.search import Search
from archcli.estimation.search.scan import settled
from archcli.models import registry
from archcli.models.starts import Start
from archcli.optimize import maximize, screen

DATA = Path(__file__).parents[1] / "sample_data"
NO_PEAK = "the higher point leads to no peak"
TOLERANCE, STARTS, SEVERAL = 0.001, 24, 1_000_000
KINDS = ["100 rows", "250 rows", "500 rows", "2000 rows", "white noise"]
KINDS += ["near-integrated", "explosive", "outlier", "zeros", "scaled"]
IN_ARCH = {
    "arch": {"vol": "ARCH"},
    "garch": {},
    "gjr": {"o": 1},
    "tgarch": {"o": 1, "power": 1.0},
    "avgarch": {"power": 1.0},
    "egarch": {"vol": "EGARCH", "o": 1},
}
IN_ARCH_ERRORS = {"normal": "normal", "t": "t", "ged": "ged", "skew-t": "skewt"}


def columns(name, which):
    return np.loadtxt(DATA / name, delimiter=",", skiprows=1, usecols=which, ndmin=2)


PRICES = [*columns("sp500.csv", 4).T, *columns("nasdaq.csv", 4).T, *columns("fx.csv", range(1, 6)).T]
REAL = [columns("dem_gbp.csv", 0)[:, 0], *(100 * np.diff(np.log(prices)) for prices in PRICES)]


def series(kind, rng):
    if kind == "white noise":
        return rng.standard_normal(rng.choice([250, 1000]))
    if kind in ("near-integrated", "explosive"):
        alpha, beta = (0.06, 0.939) if kind == "near-integrated" else (0.15, 0.88)
        shocks = rng.standard_t(8, 500) * 0.75**0.5
        return shocks * np.sqrt(list(_variances(shocks, alpha, beta)))
    rows = int(kind.split()[0]) if kind.endswith("rows") else int(rng.choice([250, 1000]))
    long_enough = [each for each in REAL if len(each) >= rows]
    whole = long_enough[rng.integers(len(long_enough))]
    y = whole[(first := rng.integers(len(whole) - rows + 1)) : first + rows].copy()
    if kind == "outlier":
        y[rng.integers(rows)] = rng.choice([-50, 50]) * y.std()
    if kind == "zeros":
        y[rng.random(rows) < 1 / 3] = 0.0
    return y * 10.0 ** rng.integers(-6, 7) if kind == "scaled" else y


def _variances(shocks, alpha, beta):
    h = 1.0
    for z in shocks:
        yield h
        h = 0.01 + (alpha * z * z + beta) * h


def case(number):
    """Every other case is one that arch can fit too, under its conventions; the rest go round all the
    models.
    """
    rng = np.random.default_rng([2024, number])
    kind = KINDS[number // 2 % len(KINDS)]
    families, errors = (
        (IN_ARCH, IN_ARCH_ERRORS) if number % 2 else (registry.FAMILIES, registry.DISTRIBUTIONS)
    )
    options = {"family": str(rng.choice(list(families))), "dist": str(rng.choice(list(errors)))}
    y = series(kind, rng)
    if options["family"] == "custom":
        spec = registry.family_named("custom").example_spec
        options["spec"] = spec | {"start": spec["start"] | {"omega": 0.05 * y.var()}}
    y, more = with_inputs(y, options["family"], rng)
    taken = {"har": ["normal"], "sv": ["normal", "t"]}.get(options["family"])
    options |= more | ({"dist": taken[number // 2 % len(taken)]} if taken else {})
    return kind, y, options | ({"like": "arch"} if number % 4 == 1 else {})


def maximised(fit):
    """The last step of the fit, with its objective. For sv that has the mean held."""
    return getattr(fit.covariances, "second", fit.covariances)


def heavy_search(fit, rng):
    """Where full local searches from random starts end."""
    objective = maximised(fit).objective
    search = Search(objective, fit.spec.start, None)
    starts = list(map(objective.theta, search.starts.scattered(STARTS // 2, seed=1 + rng.integers(10**9))))
    while len(starts) < STARTS:
        total = 1 - 10 ** rng.uniform(-3, 0)
        news = total * 10 ** rng.uniform(-2, 0)
        start = objective.theta(search.starts.at((news, total - news), fit.spec.start, {}))
        start *= rng.uniform(0.9, 1.0, len(start))
        start += objective.in_mean * rng.normal(size=len(start)) / math.sqrt(fit.nobs)
        starts.append(np.clip(start, objective.lower, objective.upper))
    # Our own search holds the mean still at a cusp until its scan; this one is left to climb it.
    local = (
        search.local if search.is_rough else lambda start: maximize(objective, start, search.max_iterations)
    )
    # Where the filter is unstable there is no maximum; the docs put that region out of bounds.
    return [each for each in map(local, starts) if not each.is_degenerate]


def highest_peak(fit, found):
    """A search that is above ours but has not converged goes on, to a peak or out of bounds."""
    objective = maximised(fit).objective
    search, above = Search(objective, {}, None), (x for x in found if x.value > maximised(fit).point.value)
    ends = (
        x if x.converged else search.restarted(settled(objective, x, search.max_iterations)) for x in above
    )
    return max(
        (x.value for x in ends if x.converged and not objective.is_degenerate(x.point)), default=-math.inf
    )


def from_arch(y, fit, options):
    """arch's estimates as a point of our likelihood, unless they lie outside our bounds."""
    from arch import arch_model

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = arch_model(
            y, dist=IN_ARCH_ERRORS[options["dist"]], rescale=False, **IN_ARCH[options["family"]]
        )
        theirs = model.fit(disp="off", show_warning=False).params.tolist()
    objective = maximised(fit).objective
    end = screen(
        objective, objective.theta(Start({}, dict(zip(fit.parameters, theirs, strict=True)))), None, 0
    )
    return [end] * bool(end.point.slack.min(initial=0) > -1e-9)


def judge(number):
    kind, y, options = (case if number < SEVERAL else several_series.case)(number)
    name, started = f"{options['family']}-{options.get('dist', 'normal')}", time.process_time()
    try:
        result = archcli.fit(y, **options)
        str(result)
    except archcli.InputError as error:
        return number, kind, name, "refused", 0.0, 0.0, str(error)
    except Exception as error:
        return number, kind, name, "crashed", 0.0, 0.0, repr(error)
    seconds, fit = time.process_time() - started, result.fit
    ours, objective = maximised(fit).point.value, maximised(fit).objective
    with np.errstate(all="ignore"):
        rng = np.random.default_rng(number)
        search = heavy_search if number < SEVERAL else several_series.heavy_search
        found = search(fit, rng) + (from_arch(y, fit, options) if "like" in options else [])
        highest, peak = max((each.value for each in found), default=-math.inf), highest_peak(fit, found)
        # A peak has nothing higher close by, whatever the optimiser says.
        theta = maximised(fit).point.theta
        sizes = 1e-3 * np.minimum(1 / maximised(fit).scale, 1 + abs(theta))
        near = (
            np.clip(theta + sizes * move, objective.lower, objective.upper)
            for move in rng.normal(size=(40, len(theta)))
        )
        rise = max(
            each.value - ours if each.slack.min(initial=0) >= 0 else 0 for each in map(objective.at, near)
        )
    gap = highest - ours
    is_flagged = (
        not result.converged
        or bool(fit.convergence.unidentified)
        or fit.convergence.has_other_maxima
        or fit.convergence.met_instability
        or bool(fit.convergence.starts_left_out)
    )
    verdict = "best" if gap <= TOLERANCE else "lower, flagged" if is_flagged else "lower, not flagged"
    if result.converged and rise > 1e-4:
        verdict = "falsely converged"
    remarks = ["not converged"] * (not result.converged) + [NO_PEAK] * (gap > TOLERANCE >= peak - ours)
    return number, kind, name, verdict, gap, seconds, ", ".join(remarks)


def main(fits=2000, processes=1, first=0):
    numbers = list(range(first, first + fits))
    numbers += [SEVERAL + number for number in numbers[: fits // 4] if number < SEVERAL]
    with get_context("spawn").Pool(processes) as pool:
        rows = []
        for row in pool.imap(judge, numbers, chunksize=5):
            rows.append(row)
            if row[3] != "best" or row[6]:
                print("{:5} {:16}{:32}{:19} gap {:8.3f} {:5.1f} s {}".format(*row), flush=True)
    groups = {"one series": [row for row in rows if row[0] < SEVERAL]}
    groups["families that arch has"] = [row for row in groups["one series"] if row[0] % 2]
    groups["pairs and triples"] = [row for row in rows if row[0] >= SEVERAL]
    groups |= {kind: [row for row in rows if row[1] == kind] for kind in KINDS + several_series.KINDS}
    for title, chosen in groups.items():
        counts = Counter(row[3] for row in chosen)
        print(
            f"{title:24}{len(chosen):5} fits  {counts['best'] / max(len(chosen), 1):7.2%} best ", dict(counts)
        )
    unconverged, no_peak = (sum(words in row[6] for row in rows) for words in ("not converged", NO_PEAK))
    print(f"not converged: {unconverged}; lower, but {NO_PEAK}: {no_peak}")
    print(f"CPU in our fits: {sum(row[5] for row in rows):.0f} s")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
