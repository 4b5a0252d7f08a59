import numpy as np
import pandas as pd
import pytest

import archcli

CONSTANT = {"family": "constant", "set": {"mu": 1, "omega": 4}}


def test_the_normal_mean_and_variance_behave_as_in_the_textbook():
    found = archcli.montecarlo(nobs=50, replications=1500, **CONSTANT).parameters
    assert found["mu"]["rmse"] == pytest.approx(2 / np.sqrt(50), rel=0.05)
    assert found["omega"]["bias"] == pytest.approx(-4 / 50, abs=3 * found["omega"]["bias_std_error"])
    assert found["mu"]["coverage_hessian"] == pytest.approx(0.942, abs=0.018)  # P(|t(49)| < 1.96 sqrt(49/50))


def test_under_fat_tails_only_robust_errors_cover():
    options = {"family": "constant", "dist": "t", "set": {"mu": 0, "omega": 1, "nu": 6}, "fit_dist": "normal"}
    omega = archcli.montecarlo(nobs=2000, replications=300, **options).parameters["omega"]
    assert omega["coverage_opg"] < omega["coverage_hessian"] < 0.86 < 0.9 < omega["coverage_robust"]


def test_lags_and_dummies_are_recovered():
    truth = {"mu": 0.1, "ar1": 0.3, "mean_return_lag2": -0.2, "mean_monday": 0.5, "omega": 0.5, "alpha1": 0.4}
    model = {
        "family": "arch",
        "ar": 1,
        "mean_x": ["return(-2)", "monday"],
        "set": truth,
        "start": "2001-01-01",
    }
    report = archcli.montecarlo(nobs=3000, replications=30, hold="omega", **model)
    assert report.parameters.keys() == truth.keys() - {"omega"}
    assert all(abs(row["bias"]) < 3.5 * row["bias_std_error"] < 0.05 for row in report.parameters.values())


def test_the_summary_is_that_of_the_estimates_for_any_number_of_workers(cli):
    line = "montecarlo -s specs/gjr.yaml -n 3000 -r 8 --format json"
    done = cli(f"{line} --estimates each.csv")
    errors = pd.read_csv("each.csv").beta1 - 0.85
    assert done.json()["parameters"]["beta1"]["rmse"] == pytest.approx(np.sqrt(np.mean(errors**2)))
    assert errors.nunique() == 8 and cli(f"{line} --jobs 2").out == done.out != cli(f"{line} --seed 1").out


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("", "--set mu"),
        ("-s specs/gjr.yaml -n 5 -r 2", "at least 25"),
        ("-s specs/gjr.yaml --hold beta", "beta1"),
    ],
)
def test_refusals(refused, flags, words):
    refused(f"montecarlo {flags}", words)
