"""How often each test rejects at 5%, with 2,000 observations: under its null, and under an alternative.

    python benchmarks/size_and_power.py [SAMPLES [JOBS [PART]]]

The data come from the plain recursion below, not from archcli. Power uses a fifth as many samples.
"""

import math
import os
import re
import sys
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from scipy.signal import lfilter

import archcli
from archcli.diagnostics.battery import Battery, Plan
from archcli.diagnostics.distribution_fit import distances
from archcli.diagnostics.outcome import Outcome
from archcli.studies.bootstrap import refitted
from archcli.studies.workers import Workers, ordered_map

NOBS, BURN = 2000, 300


class Process(NamedTuple):
    omega: float = 0.05
    alpha1: float = 0.1
    beta1: float = 0.85
    alpha2: float = 0.0
    alpha5: float = 0.0
    gamma1: float = 0.0
    ar1: float = 0.0
    in_mean: float = 0.0
    later_alpha1: float = 0.0  # added in the second half
    later_scale: float = 1.0  # of the variance in the second half
    errors: str = "normal"
    in_logs: bool = False  # an EGARCH in omega, alpha1, gamma1 and beta1

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        n = NOBS + BURN
        shocks = {
            "normal": lambda: rng.standard_normal(n),
            "t": lambda: rng.standard_t(8, n) * math.sqrt(6 / 8),
            "skewed": lambda: (rng.chisquare(100, n) - 100) / math.sqrt(200),
        }[self.errors]()
        if self.in_logs:
            news = self.omega + self.alpha1 * abs(shocks) + self.gamma1 * shocks
            return (shocks * np.exp(lfilter([0, 1], [1, -self.beta1], news) / 2))[BURN:]
        e, u, h, y = [0.0] * 5, 0.0, 1.0, []
        for t, z in enumerate(shocks.tolist()):
            h = self.omega + self.beta1 * h + self.later_alpha1 * (t >= BURN + NOBS / 2) * e[-1] ** 2
            h += (self.alpha1 + self.gamma1 * (e[-1] < 0)) * e[-1] ** 2
            h += self.alpha2 * e[-2] ** 2 + self.alpha5 * e[-5] ** 2
            e.append(z * math.sqrt(h))
            u = self.ar1 * u + e[-1]
            y.append(u + self.in_mean * math.sqrt(h))
        return np.array(y[BURN:]) * np.repeat([1.0, math.sqrt(self.later_scale)], NOBS // 2)


def series_tests(y: np.ndarray, dist: str) -> list[Outcome]:
    return archcli.test_arch(y, test="all").tests


def portmanteaus(y: np.ndarray, dist: str) -> list[Outcome]:
    last = archcli.describe(y).to_dict()["correlogram"][-1]
    return [Outcome(f"q{form}", 12, last[f"q{form}"], 12, last[f"p_value{form}"]) for form in ("", "_robust")]


def checks(*groups: str, family: str = "garch") -> Callable[[np.ndarray, str], list[Outcome]]:
    def run(y: np.ndarray, dist: str) -> list[Outcome]:
        battery = Battery(archcli.fit(y, family=family, dist=dist).fit, Plan())
        found = {
            "bds": lambda: [each.outcome for each in battery.bds],
            "moments": lambda: [each.outcome for each in battery.moments.conditions] + battery.moments.joint,
            "news": lambda: [battery.moments.news.outcome],
            "added": lambda: [outcome for each in battery.added for outcome in each.outcomes],
        }
        return [
            each for name in groups for each in (found[name]() if name in found else getattr(battery, name))
        ]

    return run


def after_fit(y: np.ndarray, dist: str) -> list[Outcome]:
    return archcli.test_arch(y, family="garch", dist=dist, test="lm,li-mak").tests


def break_tests(y: np.ndarray, dist: str, family: str | None = None) -> list[Outcome]:
    return archcli.test_arch(y, test="breaks,icss", family=family, dist=family and dist).tests


def restrictions(y: np.ndarray, dist: str) -> list[Outcome]:
    tests = archcli.fit(y, family="gjr", dist=dist, wald="gamma1 = 0", lr="gamma1 = 0").tests
    return [each for _, each in tests.outcomes if each.name in ("wald", "lr")]


def on_bound(y: np.ndarray, dist: str) -> list[Outcome]:
    (ratio,) = archcli.fit(y, family="arch", dist=dist, lr="alpha1 = 0").tests.ratios
    return [ratio.outcome._replace(name="lr, on a bound")]


NOISE, GARCH = Process(1.0, 0.0, 0.0), Process()
EVERY_CHECK = checks(
    "serial", "remaining_arch", "bias", "distribution", "stability", "bds", "moments", "added"
)
LEVERAGE, AR = Process(alpha1=0.04, gamma1=0.12), Process(ar1=0.08)
LATE = Process(0.45, 0.1, 0.3, alpha5=0.15)
EGARCH, NEWS = Process(-0.15, 0.2, 0.95, gamma1=-0.08, in_logs=True), checks("news", family="egarch")
BREAKS_IN_Z = partial(break_tests, family="garch")
# command: (its tests with their null, then each alternative: its label, process, tests and their names)
STUDY = {
    "describe": ([(portmanteaus, GARCH)], [("ar1 0.08", AR, portmanteaus, "")]),
    "test-arch": (
        [(series_tests, NOISE)],
        [("GARCH, alpha1 0.04, beta1 0.7", Process(0.26, 0.04, 0.7), series_tests, "")],
    ),
    "diagnose": (
        [(EVERY_CHECK, GARCH)],
        [
            (
                "ar1 0.08",
                AR,
                checks("serial", "moments", "added"),
                "ljung-box|moment-serial 1|moments-all|add-ar-",
            ),
            (
                "alpha5 0.15, beta1 0.3",
                LATE,
                checks("remaining_arch", "moments"),
                "ljung|li-mak|lm|f$|moment-squares 5",
            ),
            (
                "alpha1 0.04, gamma1 0.12",
                LEVERAGE,
                checks("bias", "moments", "added"),
                ".*-bias|moment-leverage 1|moments-var|add-asym",
            ),
            ("t(8) errors", Process(errors="t"), checks("distribution"), ""),
            ("skewness 0.28", Process(errors="skewed"), checks("moments"), "moment-skew"),
            (
                "alpha1 0.1, then 0.4; beta1 0.3",
                Process(0.5, 0.1, 0.3, later_alpha1=0.3),
                checks("stability"),
                "",
            ),
            (
                "alpha1 0.02, alpha2 0.12",
                Process(alpha1=0.02, alpha2=0.12, beta1=0.8),
                checks("added"),
                "add-arch",
            ),
            ("alpha2 0.6, no beta1", Process(0.35, 0.05, 0.0, 0.6), checks("bds"), ""),
            ("in_mean 0.3", Process(in_mean=0.3), checks("moments", "added"), "add-in-mean|moment-mean"),
        ],
    ),
    "diagnose -f egarch": ([(NEWS, EGARCH)], [("t(8) errors", EGARCH._replace(errors="t"), NEWS, "")]),
    "test-arch -f garch": ([(after_fit, GARCH)], [("alpha5 0.15, beta1 0.3", LATE, after_fit, "")]),
    "test-arch --test": (
        [(break_tests, NOISE)],
        [("variance 1, then 1.2", NOISE._replace(later_scale=1.2), break_tests, "")],
    ),
    "test-arch -f garch --test": (
        [(BREAKS_IN_Z, GARCH)],
        [("variance doubles", Process(later_scale=2.0), BREAKS_IN_Z, "")],
    ),
    "fit": (
        [(restrictions, GARCH), (on_bound, NOISE)],
        [
            ("alpha1 0.04, gamma1 0.12", LEVERAGE, restrictions, ""),
            ("alpha1 0.06", Process(1.0, 0.06, 0.0), on_bound, ""),
        ],
    ),
}


def one_sample(tests: Callable, process: Process, dist: str, number: int) -> list[Outcome]:
    return tests(process.draw(np.random.default_rng([2026, number])), dist)


def rates(tests: Callable, process: Process, dist: str, samples: int, jobs: int) -> dict[str, float]:
    """In percent, by test; BDS and the moment conditions also by dimension or lag."""
    rejections = defaultdict(list)
    for outcomes in ordered_map(partial(one_sample, tests, process, dist), range(samples), Workers(jobs)):
        for each in outcomes:
            if not math.isnan(each.p_value):
                lag = f" {each.lags}" if each.lags and each.name.startswith(("bds", "moment")) else ""
                rejections[each.name + lag].append(each.rejects)
    return {name: 100 * np.mean(found) for name, found in rejections.items() if len(found) > samples / 2}


def summary(by_name: dict[str, float], stem: str) -> str:
    """One figure, or the range over a test's lags, dimensions or parameters."""
    found = sorted(rate for name, rate in by_name.items() if stem_of(name) == stem)
    return " to ".join(dict.fromkeys(f"{rate:.1f}" for rate in found[:1] + found[-1:]))


def stem_of(name: str) -> str:
    return re.sub(r" \d+$", "", re.sub("^nyblom-.*", "nyblom-NAME", name))


def bootstrapped_rates(process: Process, dist: str, samples: int) -> np.ndarray:
    """One bootstrap draw a sample is enough to find the critical value (Giacomini, Politis and White)."""
    rng, statistics = np.random.default_rng(2026), []
    for _ in range(samples):
        fit = archcli.fit(process.draw(rng), dist=dist).fit
        statistics.append(
            [[x.statistic for x in distances(each)] for each in (fit, refitted(fit, rng, False))]
        )
    observed, drawn = np.swapaxes(statistics, 0, 1)
    return 100 * np.mean(observed > np.quantile(drawn, 0.95, axis=0), axis=0)


def main(samples: int = 2000, jobs: int = 1, part: str | None = None) -> None:
    print("| command | test | size | size, t(8) | power | against |\n|:--|:--|--:|--:|--:|:--|")
    for command, (nulls, alternatives) in STUDY.items():
        if part not in (None, command):
            continue
        sizes: dict[str, dict[str, float]] = {"normal": {}, "t": {}}
        for errors, found in sizes.items():
            for tests, process in nulls:
                found |= rates(tests, process._replace(errors=errors), errors, samples, jobs)
        sizes["t"].pop("jarque-bera", None)  # its null is false there
        powers = {}
        for label, process, tests, names in alternatives:
            found = rates(tests, process, "normal", samples // 5, jobs)
            found = {name: rate for name, rate in found.items() if re.match(names, name)}
            powers |= {stem_of(name): f"{summary(found, stem_of(name))} | {label}" for name in found}
        for stem in dict.fromkeys(map(stem_of, sizes["normal"])):
            cells = [command, f"`{stem}`", *(summary(found, stem) for found in sizes.values()), powers[stem]]
            print(f"| {' | '.join(cells)} |", flush=True)
    if part in (None, "false breaks"):
        for process in (GARCH, Process(0.01, 0.08, 0.91)):
            for name, rate in rates(break_tests, process, "normal", samples, jobs).items():
                label = f"no break: alpha1 {process.alpha1}, beta1 {process.beta1}"
                print(f"| test-arch --test | `{name}` | | | {rate:.1f} | {label} |")
    if part in (None, "false autocorrelation"):
        for process in (NOISE, Process(0.01, 0.08, 0.91), Process(0.01, 0.0, 0.9, gamma1=0.18)):
            for name, rate in rates(portmanteaus, process, "normal", samples, jobs).items():
                label = f"alpha1 {process.alpha1}, gamma1 {process.gamma1}, beta1 {process.beta1}"
                print(f"| describe | `{name}` | {rate:.1f} | | | {label} |")
    if part in (None, "bootstrap"):
        cases = [
            (GARCH, "normal", samples),
            (Process(errors="t"), "t", samples),
            (Process(errors="t"), "normal", samples // 5),
        ]
        for name, *found in zip(
            ("anderson-darling", "kolmogorov-smirnov"), *(bootstrapped_rates(*case) for case in cases)
        ):
            print(
                f"| diagnose --bootstrap | `{name}` | {' | '.join(f'{rate:.1f}' for rate in found)} "
                "| t(8) errors |"
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:3]), *sys.argv[3:])
