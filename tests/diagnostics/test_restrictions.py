import re

import numpy as np
import pytest
from scipy import integrate, stats

import archcli
from tests.diagnostics.series import DEM, garch
from tests.samples import ROOT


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


def test_gamma_functions_beside_parameters_of_those_names():
    """Under t errors, E|z| is 2 sqrt(nu - 2) / ((nu - 1) B(1/2, nu/2))."""
    forms = [
        "beta(0.5, nu/2)",
        "@BETA(0.5, nu/2)",
        "gamma(0.5) * @gamma(nu/2) / gamma((nu + 1)/2)",
        "@exp(lgamma(0.5) + gammalog(nu/2) - @gammalog((nu + 1)/2))",
    ]
    tests = [f"gamma * 2 * sqrt(nu - 2) / ((nu - 1) * {form}) = beta1 / 5" for form in forms]
    result = archcli.fit(DEM, family="nelson-egarch", dist="t", wald=tests)
    gamma, beta, nu = (result.parameters[name] for name in ("gamma", "beta1", "nu"))

    def size(nu):
        return stats.t(nu, scale=np.sqrt(1 - 2 / nu)).expect(abs)

    slopes = np.array([size(nu), -0.2, gamma * (size(nu + 0.01) - size(nu - 0.01)) / 0.02])
    error = np.sqrt(slopes @ result.fit.covariance(["gamma", "beta1", "nu"]) @ slopes)
    for test in result.tests.walds:
        assert (*test.values, *test.std_errors) == pytest.approx(
            (gamma * size(nu) - beta / 5, error), rel=1e-4
        )


def test_the_restriction_of_the_handbook_is_that_the_news_has_the_shape_of_the_score(workdir):
    """The generalised t's density is a power of 1 + c |z|^eta, and the null is gamma2 = c."""
    page = (ROOT / "docs/diagnostics.md").read_text("utf-8")
    null = re.search(r'handbook_stock_index.yaml --wald "(.*?)"', page)[1]
    result = archcli.fit(spec="specs/handbook_stock_index.yaml", wald=null)
    gamma2, eta, psi = (result.parameters[name] for name in ("gamma2", "eta", "psi"))
    c = gamma2 - result.tests.walds[0].values[0]

    def moment(order):
        return integrate.quad(lambda z: z**order * (1 + c * z**eta) ** -(psi + 1 / eta), 0, np.inf)[0]

    assert moment(2) / moment(0) == pytest.approx(1)


@pytest.mark.parametrize(
    ("null", "word"),
    [("gama(beta1) = 1", "'gamma'"), ("beta(beta1) = 1", "','"), ("lgamma(-beta1) = 1", "no finite value")],
)
def test_a_gamma_function_is_misused(refused, null, word):
    refused(f"fit {DEM} --wald '{null}'", word)


def test_a_slip_for_gamma1_is_not_taken_for_the_function(cli, refused):
    refused("fit sample_data/dem_gbp.csv -f gjr --wald 'alpha1 + gamma(1)/2 + beta1 = 1'", "Write gamma1")
    assert cli("fit sample_data/dem_gbp.csv -f gjr --wald 'alpha1 + beta1 = @gamma(1)'").code == 0
