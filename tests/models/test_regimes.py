"""Markov-switching GARCH against Hamilton's filter written out."""

import numpy as np
import pytest
from scipy import stats

import archcli
from archcli.errors import InputError
from tests.samples import DEM_GBP, garch

Y = DEM_GBP[:400]
OMEGA, ALPHA, GAMMA, BETA = np.array([[0.01, 0.2], [0.05, 0.2], [0.04, 0.1], [0.85, 0.5]])
MOVES = np.array([[0.95, 0.05], [0.2, 0.8]])
STEMS = {"omega": OMEGA, "alpha1": ALPHA, "gamma1": GAMMA, "beta1": BETA}
P = {f"{stem}_{k + 1}": values[k] for stem, values in STEMS.items() for k in (0, 1)}
MODEL = {"family": "ms-garch", "asymmetry": 1, "no_constant": True, "set": P | {"p12": 0.05, "p21": 0.2}}


def hamilton(y, h):
    """The log likelihood, the filtered chances of regime 2, and the next day's chances and variances."""
    chances, loglik, filtered = np.array([0.8, 0.2]), 0.0, []
    for e in y:
        joint = chances * stats.norm.pdf(e, scale=np.sqrt(h))
        loglik += np.log(joint.sum())
        filtered.append(joint[1] / joint.sum())
        chances, h = joint / joint.sum() @ MOVES, OMEGA + (ALPHA + GAMMA * (e < 0)) * e * e + BETA * h
    return loglik, filtered, chances, h


def test_the_filter_and_the_var_of_the_mixture():
    result = archcli.fit(Y, presample=0.3, **MODEL)
    loglik, filtered, chances, h = hamilton(Y, OMEGA + (ALPHA + BETA) * 0.3)
    assert result.loglik == pytest.approx(loglik, rel=1e-12)
    assert result.series["filtered_2"] == pytest.approx(filtered, rel=1e-9)
    (step,) = result.forecast(1, var=1).to_dict()["forecasts"]
    assert step["variance"] == pytest.approx(chances @ h)
    assert chances @ stats.norm.cdf(step["var_1"] / np.sqrt(h)) == pytest.approx(0.01, rel=1e-8)
    assert "20.00000" in str(result) and "5.000000" in str(result)  # the durations


def test_the_stationary_rule_leaves_out_the_first_row():
    level = OMEGA / (1 - ALPHA - GAMMA / 2 - BETA)
    first = OMEGA + (ALPHA + GAMMA * (Y[0] < 0)) * Y[0] ** 2 + BETA * level
    result = archcli.fit(Y, presample="stationary", **MODEL)
    assert (result.nobs, result.loglik) == (399, pytest.approx(hamilton(Y[1:], first)[0], rel=1e-12))
    single = archcli.fit(
        Y, presample="stationary", set={"mu": 0.1, "omega": 0.2, "alpha1": 0.1, "beta1": 0.5}
    )
    assert single.series["variance"][0] == pytest.approx(0.2 + 0.1 * (Y[0] - 0.1) ** 2 + 0.5 * 0.5)
    with pytest.raises(InputError, match="1 - persistence in regime 2"):
        archcli.fit(Y, presample="stationary", **MODEL | {"set": MODEL["set"] | {"beta1_2": 0.8}})


def test_the_long_run_is_that_of_simulated_paths():
    found = archcli.fit(Y, **MODEL).to_dict()["statistics"]
    means = archcli.simulate(presample=50.0, nobs=60, paths=20_000, **MODEL).variances.mean(axis=0)
    long_run = archcli.simulate(nobs=300_000, **MODEL).variances.mean()
    assert found["unconditional_variance"] == pytest.approx(long_run, rel=0.02)
    assert found["persistence"] == pytest.approx(
        ((means[50] - long_run) / (means[25] - long_run)) ** 0.04, abs=0.01
    )


def test_variance_forecasts_are_the_mean_over_every_path_of_the_regimes():
    _, _, chances, first = hamilton(Y, OMEGA + (ALPHA + BETA) * 0.3)
    paths, expected = [(chance, k, first) for k, chance in enumerate(chances)], []
    for _ in range(7):
        expected.append(sum(chance * h[k] for chance, k, h in paths))
        paths = [
            (chance * MOVES[k, later], later, OMEGA + (ALPHA + GAMMA / 2) * h[k] + BETA * h)
            for chance, k, h in paths
            for later in (0, 1)
        ]
    found = archcli.forecast(Y, presample=0.3, horizon=7, **MODEL).to_frame()["variance"].to_numpy()
    assert found == pytest.approx(expected, rel=1e-10)


def test_a_stationary_model_may_have_an_explosive_regime():
    def held(alpha):
        p = MODEL["set"] | {"alpha1_2": alpha}
        return archcli.fit(Y, constraints="stationary", **MODEL | {"set": p})

    assert held(0.6).to_dict()["statistics"]["persistence"] < 1  # regime 2 alone has 1.15
    with pytest.raises(InputError, match="1 - persistence"):
        held(2.0)


def test_true_values_may_number_the_regimes_the_other_way():
    p = {"omega_2": 0.02, "alpha1_2": 0.05, "beta1_2": 0.8, "p21": 0.02, "p12": 0.04}
    p |= {"omega_1": 1.0, "alpha1_1": 0.1, "beta1_1": 0.6}
    model = {"family": "ms-garch", "no_constant": True, "set": p}
    assert any("not numbered from the calmest" in note for note in archcli.fit(Y, **model).notes)
    means = archcli.montecarlo(nobs=2600, replications=3, **model).to_frame().set_index("parameter")["mean"]
    assert means["omega_1"] > 0.4 > 0.05 > means["omega_2"]


def test_an_outlier_underflows_in_no_regime():
    y = np.append(Y, 60.0)  # in the regime with the lower variance on that day, its density is exp(-10,000)
    for order in ((1, 2), (2, 1)):
        p = {f"{stem}_{k}": values[i] for stem, values in STEMS.items() for i, k in enumerate(order)}
        p |= {"p{}{}".format(*order): 0.05, "p{1}{0}".format(*order): 0.2}
        loglik, _, chances, h = hamilton(Y, OMEGA + (ALPHA + BETA) * 0.3)
        expected = loglik + np.log(chances[1]) + stats.norm.logpdf(60, scale=h[1] ** 0.5)
        assert archcli.fit(y, presample=0.3, **MODEL | {"set": p}).loglik == pytest.approx(expected)


def test_regimes_are_numbered_from_the_calmest():
    y, model = np.tile(DEM_GBP, 2)[:2600], {"family": "ms-garch", "no_constant": True}
    usual = archcli.fit(y, **model)
    swapped = {
        name.translate(str.maketrans("12", "21"))
        if name[0] == "p"
        else f"{name[:-1]}{3 - int(name[-1])}": value
        for name, value in usual.parameters.items()
    }
    again = archcli.fit(y, initial=swapped, **model)
    assert again.parameters == pytest.approx(usual.parameters, rel=1e-3)
    (test,) = archcli.fit(y, lr=f"omega_1={usual.parameters['omega_2']}", **model).to_dict()["tests"]
    assert test["p_value"] is None  # the restricted fit only swaps the regimes
    assert usual.fit.filtered.series["h_1"].mean() < usual.fit.filtered.series["h_2"].mean()


def test_a_regime_does_not_collapse_on_zero_returns():
    y = np.tile(DEM_GBP, 2)[:2600] * (np.random.default_rng(1).random(2600) > 0.1)
    result = archcli.fit(y, family="ms-garch", no_constant=True)
    assert any("collapses" in note for note in result.notes)
    assert not result.converged or result.fit.filtered.series["h_1"].min() > 1e-4


def test_an_empty_regime_is_an_error():
    held = {"omega_2": 1e4, "alpha1_2": 0.0, "beta1_2": 0.0, "p21": 0.5}
    with pytest.raises(InputError, match="regime 2 is empty"):
        archcli.fit(garch(2600), family="ms-garch", set=held)
