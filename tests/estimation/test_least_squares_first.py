"""One series in two steps: least squares, then ARCH on its residuals."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from arch import arch_model
from scipy.optimize import least_squares

import archcli

RATES = pd.read_csv(Path(__file__).parents[2] / "sample_data" / "dem_gbp.csv")
Y = RATES["return"].to_numpy()
DATA = "sample_data/dem_gbp.csv -c return --estimation-method two-step"


def in_two_steps(data, **options):
    return archcli.fit(data, estimation_method="two-step", **options)


def test_it_is_ols_with_whites_errors_and_then_archs_fit_to_the_residuals():
    found = in_two_steps(RATES, column="return", mean_x="after_closure", ar=1, like="arch", family="gjr")
    ols = sm.OLS(Y[1:], np.column_stack([np.ones(len(Y) - 1), RATES.after_closure[1:], Y[:-1]]))
    ols, names = ols.fit(cov_type="HC0"), ["mu", "mean_after_closure", "ar1"]
    assert [found.params[x] for x in names] == pytest.approx(ols.params, rel=1e-7)
    assert found.fit.covariance(names) == pytest.approx(ols.cov_params(), rel=1e-6)
    peer = arch_model(10 * ols.resid, mean="zero", o=1).fit(disp="off", tol=1e-12)
    ours = [found.params[x] for x in ("omega", "alpha1", "gamma1", "beta1")]
    assert ours == pytest.approx(peer.params.to_numpy() / [100, 1, 1, 1], rel=1e-3)
    assert found.loglik == pytest.approx(peer.loglikelihood + (len(Y) - 1) * np.log(10), abs=1e-4)


def test_an_arma_mean_has_the_least_conditional_sum_of_squares():
    values = {"mu": 0.1, "ar1": 0.6, "ma1": 0.3, "omega": 0.1, "alpha1": 0.15, "beta1": 0.75}
    y = np.ravel(archcli.simulate(ar=1, ma=1, set=values, nobs=600, seed=1).returns)

    def residuals(b):
        e = [0.0]
        for now, before in zip(y[1:] - b[0], y - b[0]):
            e.append(now - b[1] * before - b[2] * e[-1])
        return e[1:]

    best, found = (
        least_squares(residuals, [0.0, 0.5, 0.0], xtol=1e-12, ftol=1e-14),
        in_two_steps(y, ar=1, ma=1, presample="unconditional"),
    )
    assert list(found.parameters.values())[:3] == pytest.approx(best.x, abs=1e-5)
    assert list(found.parameters.values())[3:] == pytest.approx(
        list(archcli.fit(best.fun, constant=False, presample="unconditional").parameters.values()), rel=1e-3
    )


def test_where_block_diagonality_fails_the_errors_allow_for_the_first_step():
    """Under strong leverage an error in the mean passes into beta1, whose intervals would cover 87%."""
    values = {"mu": 0.0, "omega": -0.1, "alpha1": 0.12, "gamma1": -0.2, "beta1": 0.97}
    estimates, errors = [], []
    for seed in range(300):
        y = np.ravel(archcli.simulate(family="egarch", set=values, nobs=6000, seed=seed).returns)
        found = in_two_steps(y, family="egarch")
        estimates.append([found.params[x] for x in values])
        errors.append([found.std_errors[x] for x in values])
    covered = (abs(np.array(estimates) - list(values.values())) < 1.96 * np.array(errors)).mean(axis=0)
    assert covered == pytest.approx(0.95, abs=0.05)


def test_the_covariance_is_that_of_the_stacked_moment_conditions():
    y = np.ravel(
        archcli.simulate(
            family="gjr",
            dist="skew-t",
            nobs=1500,
            seed=2,
            set={"mu": 0.1, "omega": 0.1, "alpha1": 0.08, "gamma1": 0.2, "beta1": 0.7, "nu": 8, "skew": -0.5},
        ).returns
    )
    found = in_two_steps(y, family="gjr", presample=1.0)

    def densities(b):
        e, h = y - b[0], [b[1] + b[2] + b[4]]
        for x in e[:-1]:
            h.append(b[1] + (b[2] + b[3] * (x < 0)) * x * x + b[4] * h[-1])
        return -0.5 * (np.log(h) + e * e / h)

    def moments(b):
        scores = [(densities(b + x) - densities(b - x)) / 2e-5 for x in 1e-5 * np.eye(5)[1:]]
        return np.array([y - b[0], *scores])

    at = np.array(list(found.parameters.values()))
    slopes = np.transpose([(moments(at + x) - moments(at - x)).sum(1) / 2e-4 for x in 1e-4 * np.eye(5)])
    rows = np.linalg.solve(slopes, moments(at))
    sizes = np.outer(*[np.linalg.norm(rows, axis=1)] * 2)
    assert found.fit.covariance() / sizes == pytest.approx(rows @ rows.T / sizes, abs=0.01)


def test_a_saved_model_keeps_its_method_and_a_result_pickles(cli):
    first = cli(f"fit {DATA} --ar 1 --save two.yaml --format json").json()
    again = cli("fit sample_data/dem_gbp.csv -s two.yaml --refit --format json").json()
    joint = cli("fit sample_data/dem_gbp.csv -s two.yaml --refit --estimation-method joint --format json")
    usual = cli("fit sample_data/dem_gbp.csv -c return --ar 1 --format json").json()
    assert again["loglik"] == pytest.approx(first["loglik"], abs=1e-6)
    assert (
        joint.json()["loglik"] == pytest.approx(usual["loglik"], abs=1e-6)
        and usual["loglik"] > first["loglik"]
    )
    found = in_two_steps(Y)
    assert pickle.loads(pickle.dumps(found)).std_errors == found.std_errors


def test_the_table_says_what_was_done_and_a_likelihood_ratio_has_no_p_value(cli):
    table = cli(f"fit {DATA} --lr mu=0").out
    assert "Least Squares, then ML ARCH" in table and "White's" in table and "no p-value" in table


def test_diagnose_allows_for_the_estimates(cli):
    assert "Nyblom" in cli(f"diagnose {DATA}").out


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--in-mean std", "depends on the variance"),
        ("-f starch", "depends on the variance"),
        ("--covariance opg", "sandwich over both"),
    ],
)
def test_refusals(refused, flags, words):
    refused(f"fit {DATA} {flags}", words)
