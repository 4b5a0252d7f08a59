import numpy as np
import pytest
from scipy import stats

import archcli
from tests.diagnostics.series import DEM, garch


@pytest.mark.parametrize("covariance", ["opg", "robust"])
def test_wald_is_the_quadratic_form(covariance):
    result = archcli.fit(
        DEM, covariance=covariance, wald=["alpha1 + beta1 = 1", "C(1) = 0; omega/(1-alpha1-beta1) = 0.2"]
    )
    (mu, omega, alpha, beta), matrix = result.parameters.values(), result.fit.covariance()
    rest = 1 - alpha - beta
    cases = [
        ([-rest], [[0, 0, 1, 1]]),
        ([mu, omega / rest - 0.2], [[1, 0, 0, 0], [0, 1 / rest, omega / rest**2, omega / rest**2]]),
    ]
    for test, (gap, slopes) in zip(result.tests.walds, cases, strict=True):
        value = gap @ np.linalg.solve(slopes @ matrix @ np.transpose(slopes), gap)
        *_, f, chi = test.outcomes
        assert (chi.statistic, chi.p_value) == pytest.approx(
            (value, stats.chi2.sf(value, len(gap))), rel=1e-7
        )
        assert f.p_value == pytest.approx(stats.f.sf(value / len(gap), len(gap), 1970), rel=1e-7)


@pytest.mark.parametrize("scale", [1e-4, 1e4])
def test_one_coefficient_gives_its_z_statistic_at_any_scale(scale):
    result = archcli.fit(garch(0) * scale, wald="OMEGA = 0", transform="none")
    z = result.to_dict()["parameters"]["omega"]["z"]
    assert result.tests.walds[0].outcomes[0].statistic == pytest.approx(z, rel=1e-7)
    assert "on a bound" in " ".join(result.notes)


def test_a_chain_is_several_restrictions(cli):
    found = cli(f"fit {DEM} --ar 2 --wald 'ar1 = ar2 = 0' --format json").json()["tests"][0]
    assert (found["name"], found["df"], found["null"]) == ("wald", 2, "ar1 = 0, ar2 = 0")
    assert "wald: ar1 = 0" in cli(f"fit {DEM} --ar 2 --wald ar1=0 --format csv").out


def test_likelihood_ratio_inside_the_bounds():
    result = archcli.fit(DEM, family="gjr", lr="gamma1 = 0, mu = 0")
    value = 2 * (result.loglik - archcli.fit(DEM, no_constant=True).loglik)
    (test,) = result.tests.ratios
    assert test.outcome[2:] == pytest.approx((value, 2, stats.chi2.sf(value, 2)), rel=1e-6)
    assert test.warning is None


def test_likelihood_ratio_on_a_bound_takes_the_mixture():
    (test,) = archcli.fit(garch(2, 500, 1.0, 0.08, 0.0), family="arch", lr="alpha1=0").tests.ratios
    assert test.outcome.statistic > 0
    assert test.outcome.p_value == pytest.approx(stats.chi2.sf(test.outcome.statistic, 1) / 2)
    assert "mixture" in test.warning


def test_a_null_without_arch_is_flagged():
    notes = " ".join(archcli.fit(DEM, lr="alpha1=0", wald="alpha1=0").notes)
    assert "beta1 cannot be identified" in notes and "Wald test is then not valid" in notes


@pytest.mark.parametrize(
    ("flags", "word"),
    [
        ("--wald 'alpah1 = 0'", "alpha1"),
        ("--wald alpha1", "not an equation"),
        ("--wald 'alpha1 >= 0'", "not an equation"),
        ("--wald 'C(9) = 0'", "C(4)"),
        ("--wald 'beta1 = 1, 2*beta1 = 2'", "not independent"),
        ("--wald 'log(-beta1) = 1'", "finite"),
        ("--wald '1 = 1'", "does not vary"),
        ("--wald 'eval(beta1) = 1'", "no function"),
        ("-f igarch --wald 'alpha1 + beta1 = 1'", "does not vary"),
        ("-f igarch --wald 'alpha1 + beta1 = 0.9'", "does not vary"),
        ("--set mu=0 --wald mu=1", "does not vary"),
        ("--lr 'alpha1 + beta1 = 1'", "--lr"),
        ("--set mu=0 --lr mu=1", "does not estimate"),
    ],
)
def test_refusals(refused, flags, word):
    refused(f"fit {DEM} {flags}", word)
