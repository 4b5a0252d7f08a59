import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import archcli
from archcli.studies.properties.long_run import LongRun
from tests.diagnostics.series import DEM

GARCH = {"omega": 0.05, "alpha1": 0.1, "beta1": 0.85}
# Mild enough for an eighth moment, without which a simulated kurtosis has no standard error.
MODELS = {
    "garch": ({}, {"omega": 0.1, "alpha1": 0.08, "beta1": 0.8}),
    "garch(2,2)": (
        {"arch": 2, "garch": 2},
        {"omega": 0.1, "alpha1": 0.03, "alpha2": 0.08, "beta1": 0.4, "beta2": 0.3},
    ),
    "arch, ged": ({"family": "arch", "dist": "ged"}, {"omega": 1, "alpha1": 0.15, "nu": 1.6}),
    "gjr, skew-t": (
        {"family": "gjr", "dist": "skew-t"},
        {"omega": 0.1, "alpha1": 0.02, "gamma1": 0.06, "beta1": 0.8, "nu": 16, "skew": -0.2},
    ),
    "nagarch": ({"family": "nagarch"}, {"omega": 0.1, "alpha1": 0.06, "gamma1": 0.7, "beta1": 0.8}),
    "qgarch": ({"family": "qgarch"}, {"omega": 0.1, "alpha1": 0.06, "gamma1": -0.14, "beta1": 0.85}),
    "tgarch": ({"family": "tgarch"}, {"omega": 0.1, "alpha1": 0.05, "gamma1": 0.1, "beta1": 0.8}),
    "egarch": ({"family": "egarch"}, {"omega": -0.1, "alpha1": 0.2, "gamma1": -0.1, "beta1": 0.9}),
    "egarch(2,2)": (
        {"family": "egarch", "arch": 2, "garch": 2},
        {"omega": -0.1, "alpha1": 0.1, "alpha2": 0.15, "gamma1": -0.1, "beta1": 0.6, "beta2": 0.3},
    ),
    "log-garch": ({"family": "log-garch"}, {"omega": 0.08, "alpha1": 0.06, "beta1": 0.85}),
    "cgarch": ({"family": "cgarch"}, {"omega": 2, "rho": 0.95, "phi": 0.03, "alpha1": 0.06, "beta1": 0.6}),
}


def properties(p=GARCH, **options):
    return archcli.properties(set=p, **options)


def mean_over_normal(function):
    return integrate.quad(lambda z: function(z) * stats.norm.pdf(z), -40, 40, points=[0])[0]


@pytest.mark.parametrize("name", MODELS)
def test_closed_forms_agree_with_a_long_simulation(name):
    options, p = MODELS[name]
    implied = properties(p, **options, lags=4, aggregate=5).implied
    run = LongRun(implied.moments, seed=7, variance=1.0)
    names = ["unconditional_variance", "kurtosis", *(f"autocorrelation_{k}" for k in range(1, 5))]
    names += ["aggregate_variance", "aggregate_kurtosis", "lyapunov"]
    lyapunov = (math.nan, 0) if implied.model.family.in_logs else run.lyapunov()
    values, errors = np.column_stack([run.of_sums(1, 4), run.of_sums(5, 0), lyapunov])
    assert implied["unconditional_variance"].method == "closed form"
    for key, value, error in zip(names, values, errors, strict=True):
        if implied[key].method == "closed form" and error:
            assert abs(implied[key].value - value) < 4 * error < 0.1 * max(abs(value), 0.2), key


def test_garch_has_bollerslevs_moments():
    (omega, a, b), found = GARCH.values(), properties().to_dict()
    first = a * (1 - a * b - b**2) / (1 - 2 * a * b - b**2)
    assert found["half_life"] == pytest.approx(math.log(0.5) / math.log(a + b))
    assert found["unconditional_variance"] == pytest.approx(omega / (1 - a - b))
    assert found["kurtosis"] == pytest.approx(3 + 6 * a**2 / (1 - b**2 - 2 * a * b - 3 * a**2))
    assert found["autocorrelations_squared"] == pytest.approx(first * (a + b) ** np.arange(10))
    assert found["lyapunov"] == pytest.approx(mean_over_normal(lambda z: math.log(b + a * z * z)))
    order = optimize.brentq(lambda k: mean_over_normal(lambda z: (b + a * z * z) ** (k / 2)) - 1, 2, 20)
    assert found["tail_index"] == pytest.approx(order)
    assert [x["variance"] for x in found["news_impact"]] == pytest.approx(
        omega + a * np.arange(-4, 5) ** 2 + b
    )


@pytest.mark.parametrize(
    ("alpha", "strict", "moments"),
    # Engle (1982): the 2r-th moment needs alpha^r (2r - 1)!! < 1. Nelson (1990): stationary below 3.56.
    [
        (0.31, True, 4),
        (0.32, True, 3),
        (0.41, True, 2),
        (0.58, True, 1),
        (1.0, True, 0),
        (3.55, True, 0),
        (3.57, False, 0),
    ],
)
def test_thresholds_of_arch(alpha, strict, moments):
    found = properties({"omega": 1, "alpha1": alpha}, family="arch").to_dict()
    assert found["strictly_stationary"] is strict
    assert list(found["moments_exist"].values()) == [True] * moments + [False] * (4 - moments)


def test_infinite_moments_are_named_not_simulated():
    heavy = properties(GARCH | {"nu": 4}, dist="t")
    assert heavy.implied["kurtosis"].value == math.inf and "Not defined" in str(heavy)
    logs = properties(MODELS["egarch"][1] | {"nu": 8}, family="egarch", dist="t")
    assert logs.implied["unconditional_variance"].value == math.inf and logs.implied.is_strictly_stationary
    assert "shrinks to zero" in str(properties({}, family="riskmetrics"))


@pytest.mark.parametrize(("alpha2", "holds"), [(-0.08, True), (-0.09, False)])
def test_nelson_and_cao(alpha2, holds):
    """In GARCH(2,1) the condition is alpha2 >= -alpha1 beta1."""
    assert properties(GARCH | {"alpha2": alpha2}, arch=2).to_dict()["positive"] is holds


@pytest.mark.parametrize("m", [2, 5, 21])
def test_aggregation_is_drost_and_nijmans(m):
    (omega, alpha, beta), found = GARCH.values(), properties(aggregate=m).to_dict()
    s, kappa = alpha + beta, found["kurtosis"]
    news, rest = alpha - alpha * beta * s, 1 - beta**2 - 2 * alpha * beta
    a = m * (1 - beta) ** 2 + 2 * m * (m - 1) * (1 - s) ** 2 * rest / ((kappa - 1) * (1 - s**2))
    a += 4 * (m - 1 - m * s + s**m) * news / (1 - s**2)
    b, ours = news * (1 - s ** (2 * m)) / (1 - s**2), found["aggregate"]
    assert ours["beta1"] / (1 + ours["beta1"] ** 2) == pytest.approx(
        (a * s**m - b) / (a * (1 + s ** (2 * m)) - 2 * b)
    )
    assert ours["alpha1"] + ours["beta1"] == pytest.approx(s**m)
    assert ours["omega"] == pytest.approx(m * omega * (1 - s**m) / (1 - s))


@pytest.mark.parametrize("name", ["garch", "gjr, skew-t"])
def test_the_weak_garch_is_the_best_linear_predictor_of_simulated_sums(name):
    options, p = MODELS[name]
    implied = properties(p, **options, aggregate=3).implied
    omega, alpha, beta = (implied[f"aggregate_{key}"].value for key in ("omega", "alpha1", "beta1"))
    squares = LongRun(implied.moments, 7, 1.0).residuals[:, :32_766].reshape(-1, 3).sum(axis=1) ** 2
    errors = (
        squares[1:]
        - omega / (1 - beta)
        - np.convolve(squares, alpha * beta ** np.arange(60))[: len(squares) - 1]
    )
    assert abs(errors.mean() / squares.mean()) < 0.01
    assert all(abs(np.corrcoef(errors[k:], squares[: -k - 1])[0, 1]) < 0.008 for k in (1, 2))
    assert abs(np.corrcoef(errors, squares[:-1])[0, 1]) < 0.008


@pytest.mark.parametrize("name", ["garch", "gjr, skew-t", "egarch"])
def test_the_diffusion_matches_simulated_increments(name):
    options, p = MODELS[name]
    found = properties(p, **options).to_dict()
    frame = archcli.simulate(set=p, no_constant=True, nobs=300_000, **options).to_frame()
    h, limit = frame["variance"].to_numpy(), found["diffusion"]
    level, size = (np.log(h), np.ones(len(h) - 1)) if name == "egarch" else (h, h[:-1])
    (slope, intercept), z = (
        np.polyfit(level[:-1], np.diff(level), 1, w=1 / size),
        frame["return"][:-1] / h[:-1] ** 0.5,
    )
    noise = (np.diff(level) - intercept - slope * level[:-1]) / size
    simulated = {
        "intercept": intercept,
        "speed": -slope,
        "volatility": noise.std(),
        "correlation": np.corrcoef(noise, z)[0, 1],
    }
    assert limit == pytest.approx(simulated, rel=0.03, abs=0.006)


def test_delta_method_errors_survive_saving(cli):
    result = archcli.fit(DEM)
    (_, omega, a, b), covariance = result.parameters.values(), result.fit.covariance()
    slopes = np.array([0, 1, omega / (1 - a - b), omega / (1 - a - b)]) / (1 - a - b)
    result.save("model.yaml")
    for flags in (DEM, "-s model.yaml", f"{DEM} -s model.yaml"):
        found = cli(f"properties {flags} --format json").json()["details"]["unconditional_variance"]
        assert found["std_error"] == pytest.approx(math.sqrt(slopes @ covariance @ slopes), rel=1e-5)
    changed = cli("properties -s model.yaml --set beta1=0.7 --format json").json()
    assert changed["details"]["persistence"]["std_error"] is None


def test_simulated_values_are_marked_and_seeded():
    p = {"omega": 0.1, "alpha1": 0.08, "gamma1": 0.3, "beta1": 0.8, "delta": 1.4}
    first, again, other = (properties(p, family="aparch", seed=seed) for seed in (1, 1, 2))
    assert first.implied["kurtosis"].method == "simulation"
    assert str(first) == str(again) != str(other)


@pytest.mark.parametrize(
    ("flags", "word"),
    [
        ("--set omega=1", "alpha1"),
        (f"{DEM} --aggregate 1", "--aggregate"),
        ("-f riskmetrics -c dm", "needs data"),
    ],
)
def test_refusals(refused, flags, word):
    refused(f"properties {flags}", word)


def test_a_saved_fit_that_did_not_converge_is_flagged(cli):
    assert cli("fit sample_data/dem_gbp.csv --max-iterations 1 --save early.yaml").code == 3
    done = cli("properties -s early.yaml")
    assert done.code == 3 and "did not converge" in done.out
