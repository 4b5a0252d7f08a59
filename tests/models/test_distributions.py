import numpy as np
import pytest
from scipy import integrate, stats

import archcli
from archcli.models import registry
from archcli.models.parameters import Values
from tests.models.cases import shape_of
from tests.samples import DEM_GBP


def made(name, **values):
    return registry.distribution_named(name)(Values(shape_of(name) | values))


def integral(errors, function, upper=np.inf):
    cuts = [-np.inf, *(cut for cut in sorted({-3, 0, float(errors.kink), 3}) if cut < upper), upper]

    def integrand(z):
        return function(z) * np.exp(errors.log_density(z))

    return sum(integrate.quad(integrand, *ends, epsabs=1e-12)[0] for ends in zip(cuts, cuts[1:]))


@pytest.mark.parametrize("name", registry.DISTRIBUTIONS)
class TestEach:
    def test_is_standardised(self, name):
        assert [integral(made(name), lambda z, k=k: z**k) for k in range(3)] == pytest.approx(
            [1, 0, 1], abs=1e-8
        )

    def test_quantile_cdf_and_shortfall_follow_from_the_density(self, name):
        errors, chances = made(name), np.array([1e-4, 0.01, 0.3, 0.5, 0.9, 0.999])
        quantiles = errors.quantile(chances)
        assert errors.cdf(quantiles) == pytest.approx(chances, rel=1e-8)
        assert [integral(errors, np.ones_like, q) for q in quantiles] == pytest.approx(chances, rel=1e-7)
        below = np.array([integral(errors, lambda z: z, q) for q in quantiles])
        assert errors.expected_shortfall(chances) == pytest.approx(below / chances, rel=1e-6)

    def test_moments(self, name):
        errors = made(name)
        halves = [integral(errors, lambda z, sign=sign: max(sign * z, 0) ** 1.4) for sign in (-1, 1)]
        assert errors.half_moments(1.4) == pytest.approx(halves, rel=1e-6)
        assert errors.mean_abs == pytest.approx(integral(errors, abs), rel=1e-6)
        assert errors.chance_down == pytest.approx(integral(errors, np.ones_like, 0), rel=1e-6)

    def test_the_sampler_follows_the_cdf(self, name):
        errors = made(name)
        assert stats.kstest(errors.sample(np.random.default_rng(3), (40_000,)), errors.cdf).pvalue > 0.001


@pytest.mark.parametrize(
    "name, values, peer",
    [
        ("t", {"nu": 5.0}, stats.t(5)),
        ("ged", {"nu": 1.3}, stats.gennorm(1.3)),
        ("jsu", {"nu": 1.7, "skew": 0.6}, stats.johnsonsu(-0.6, 1.7)),
        ("generalized-t", {"eta": 2.0, "psi": 3.0}, stats.t(6)),
        ("nig", {"nu": 1.6, "skew": -0.6}, stats.norminvgauss(2.0, -1.2)),
    ],
)
def test_densities_equal_scipys_once_standardised(name, values, peer):
    z = np.linspace(-6, 6, 25)
    expected = peer.logpdf(peer.mean() + peer.std() * z) + np.log(peer.std())
    assert made(name, **values).log_density(z) == pytest.approx(expected, rel=1e-10)


def test_fernandez_steel_stretches_the_halves_by_skew():
    xi, base = 1.4, stats.t(7)
    mean_abs = 2 * integrate.quad(lambda x: x * base.pdf(x), 0, np.inf)[0]
    mean = mean_abs * (xi - 1 / xi)
    sd = np.sqrt(base.var() * (xi**2 + xi**-2 - 1) - mean**2)
    z = np.linspace(-5, 5, 21)
    x = mean + sd * z
    expected = np.log(sd * 2 / (xi + 1 / xi) * base.pdf(x * xi ** -np.sign(x)))
    assert made("fs-skew-t", nu=7.0, skew=xi).log_density(z) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("skew", [-0.99, 0.3])
@pytest.mark.parametrize(
    "name, nu, order",
    [("nig", 0.01, -0.5), ("nig", 25.0, -0.5), *(("gh", nu, x) for nu in (0.25, 25.0) for x in (-6, 0.5, 6))],
)
def test_the_hyperbolic_holds_at_the_ends_of_its_range(name, nu, order, skew):
    errors, a = made(name, nu=nu, skew=skew, **{"lambda": order}), nu / np.sqrt(1 - skew**2)
    peer, z = stats.genhyperbolic(order, a, skew * a), np.sinh(np.linspace(-12, 12, 49))
    mean, sd = peer.mean(), peer.std()
    assert errors.log_density(z) == pytest.approx(
        peer.logpdf(mean + sd * z) + np.log(sd), rel=1e-10, abs=1e-10
    )
    far = np.array([-1e50, 1e50])
    assert errors.log_density(far) == pytest.approx(a * sd * (skew * far - abs(far)), rel=1e-9)
    assert [errors.expect(lambda z, k=k: z**k) for k in range(3)] == pytest.approx([1, 0, 1], abs=1e-9)
    chances = np.array([1e-9, 0.01, 0.5, 0.999])
    assert errors.cdf(errors.quantile(chances)) == pytest.approx(chances, rel=1e-8, abs=0)
    assert errors.partial_mean(np.zeros(1)) == pytest.approx(-errors.mean_abs / 2, rel=1e-9)
    assert stats.kstest(errors.sample(np.random.default_rng(3), (5000,)), errors.cdf).pvalue > 0.001


def test_gh_nests_nig():
    assert "lambda = -0.5" in archcli.compare(DEM_GBP, dist="nig,gh", jobs=1).render()


def test_a_fit_warns_of_the_ridge_between_the_shapes_of_gh():
    y = archcli.simulate(
        dist="t", set={"mu": 0, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85, "nu": 6}
    ).returns
    for held, is_noted in (({}, True), ({"lambda": -2}, False)):
        notes = archcli.fit(y, dist="gh", set=held).notes
        assert any("nu and lambda do much the same work" in note for note in notes) == is_noted
