"""Published benchmarks and peers' results on the sample data."""

import json
import os
import subprocess
import sys

import pytest

import archcli
from tests.samples import DEM_GBP, ROOT, SP500

# Fiorentini, Calzolari and Panattoni (1996), with the longer digits of TSP's benchmark.
GARCH = [-0.0061904083799, 0.0107613978518, 0.15313406182, 0.80597367031]
GARCH_ERRORS = {
    "hessian": [0.00846212, 0.00285271, 0.0265228, 0.0335527],
    "opg": [0.00843359, 0.00132298, 0.0139737, 0.0165604],
    "robust": [0.009189354, 0.006493186, 0.053531703, 0.07246145],
}
# Brooks, Burke and Persand (2001), as recomputed in TSP.
EGARCH = [-0.01167873487, -0.12633933747, 0.33305592776, -0.03845788444, 0.91265373928]


@pytest.mark.parametrize("kind", GARCH_ERRORS)
def test_the_garch_benchmark(kind):
    result = archcli.fit(DEM_GBP, presample="benchmark", covariance=kind)
    assert list(result.parameters.values()) == pytest.approx(GARCH, rel=1e-8)
    assert list(result.std_errors.values()) == pytest.approx(GARCH_ERRORS[kind], rel=1e-5)
    assert result.loglik == pytest.approx(-1106.60788104129, abs=1e-8)


def test_like_gretl_is_that_benchmark_with_hessian_errors():
    assert list(archcli.fit(DEM_GBP, like="gretl").std_errors.values()) == pytest.approx(
        GARCH_ERRORS["hessian"], rel=1e-5
    )


def test_the_egarch_benchmark():
    result = archcli.fit(
        DEM_GBP, family="egarch", option={"centered": True}, presample="benchmark", covariance="hessian"
    )
    assert list(result.parameters.values()) == pytest.approx(EGARCH, rel=2e-6)
    assert result.loglik == pytest.approx(-1101.6843841, abs=1e-6)
    errors = [result.std_errors[name] for name in ("omega", "alpha1", "beta1")]
    assert errors == pytest.approx([0.0272134489, 0.0387569025, 0.0161780776], rel=5e-3)


# Python's arch 9, with tol=1e-12.
@pytest.mark.parametrize(
    "y, options, loglik, estimates",
    [
        (
            SP500,
            {"family": "gjr", "dist": "t"},
            -6748.27088415,
            [0.03673, 0.01316, 0, 0.18148, 0.8987, 7.50398],
        ),
        (
            DEM_GBP,
            {"family": "egarch", "dist": "ged"},
            -998.88209738,
            [-0.00065, -0.05704, 0.28084, -0.03346, 0.95687, 1.15624],
        ),
        (
            DEM_GBP,
            {"family": "tgarch", "dist": "skew-t"},
            -981.42081368,
            [-0.01129, 0.01533, 0.10521, 0.0505, 0.86955, 4.58593, -0.09985],
        ),
        (DEM_GBP, {"family": "figarch"}, -1095.33402086, [-0.00396, 0.01286, 0.30503, 0.38995, 0.47255]),
        (
            DEM_GBP,
            {"family": "aparch"},
            -1101.03971250,
            [-0.0091, 0.02165, 0.16926, 0.09281, 0.80434, 1.37134],
        ),
        (DEM_GBP, {"ar": 2}, -1102.87706987, [-0.00595, 0.05206, -0.02607, 0.01084, 0.15358, 0.805]),
    ],
)
def test_like_arch(y, options, loglik, estimates):
    result = archcli.fit(y, like="arch", **options)
    assert result.loglik == pytest.approx(loglik, abs=1e-6)
    assert list(result.parameters.values()) == pytest.approx(estimates, abs=1e-5, rel=2e-5)


def test_kernels_for_a_generic_processor_give_the_same_numbers():
    """No AVX and no fused multiply-add, on a loop, a window and a Hessian."""
    for flags, loglik in (("--like gretl", -1106.60788104129), ("-f figarch --like arch", -1095.33402086)):
        command = [
            sys.executable,
            "-m",
            "archcli",
            "fit",
            "sample_data/dem_gbp.csv",
            *flags.split(),
            "--format",
            "json",
        ]
        done = subprocess.run(
            command, cwd=ROOT, capture_output=True, env=os.environ | {"ARCHCLI_CPU": "generic"}
        )
        assert json.loads(done.stdout)["loglik"] == pytest.approx(loglik, abs=1e-7)
