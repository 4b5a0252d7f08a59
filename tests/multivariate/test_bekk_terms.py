"""Asymmetry, regressors and a premium in the BEKK families, against a plain loop."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import archcli
from tests.multivariate import reference
from tests.multivariate.cases import exchange_rates, truth

PAIR = "sample_data/fx.csv -c dm -c bp --transform log-returns"
WEIGHTS = np.array([0.3, 0.7])
FALLS = {"g1_1_1": 0.25, "g1_1_2": 0.1, "g1_2_1": -0.05, "g1_2_2": 0.2}
SHIFT = {"var_x_1_1": 0.2, "var_x_1_2": -0.05, "var_x_2_2": 0.1}
PREMIUMS = {
    None: lambda p, h: 0.0,
    "variance": lambda p, h: reference.vector(p, "in_mean", 2) * h.diagonal(),
    "std": lambda p, h: reference.vector(p, "in_mean", 2) * np.sqrt(h.diagonal()),
    "log-variance": lambda p, h: reference.vector(p, "in_mean", 2) * np.log(h.diagonal()),
    "covariance": lambda p, h: p["in_mean"] * h @ WEIGHTS,
}


def frame(rows=500):
    y = exchange_rates()[:rows, :2]
    return pd.DataFrame({"a": y[:, 0], "b": y[:, 1], "x": np.arange(rows) % 5 == 0}, dtype=float)


def plain(p, data, form=None):
    """Residuals and covariances, with one more of those for a following day on which x is zero."""
    y, x = data[["a", "b"]].to_numpy() - reference.vector(p, "mu", 2), [*data["x"], 0.0]
    m, a, b, g, d = (reference.matrix(p, stem, 2) for stem in ("m", "a1", "b1", "g1", "var_x"))

    def run(before):
        h, residuals = [m + a.T @ before @ a + b.T @ before @ b + x[0] * d], []
        for row, later in zip(y, x[1:]):
            residuals.append(e := row - PREMIUMS[form](p, h[-1]))
            n = np.minimum(e, 0)
            h.append(m + np.outer(e @ a, e @ a) + np.outer(n @ g, n @ g) + b.T @ h[-1] @ b + later * d)
        return np.array(residuals), np.array(h)

    first = y - PREMIUMS[form](p, np.cov(y.T, bias=True))
    return run(reference.backcast(run(reference.backcast(first))[0]))


def options(form):
    chosen = {"family": "bekk", "asymmetry": 1, "variance_x": "x", "in_mean": form}
    return chosen | ({"weights": WEIGHTS} if form == "covariance" else {})


def values(form):
    own = {"in_mean": 0.1} if form == "covariance" else {"in_mean_1": 0.1, "in_mean_2": -0.05}
    return truth("bekk") | FALLS | SHIFT | (own if form else {})


@pytest.mark.parametrize("form", PREMIUMS)
def test_the_filter_and_the_compiled_likelihood_are_those_of_a_plain_loop(form):
    data, held = frame(), values(form)
    del held["mu_1"]
    found = archcli.fit(data, set=held, **options(form))
    e, h = plain(found.parameters, data, form)
    np.testing.assert_allclose(found.covariances, h[:-1], rtol=1e-9)
    np.testing.assert_allclose(found.residuals, e, atol=1e-10)
    assert found.loglik == pytest.approx(reference.loglik(e, h[:-1]), abs=1e-8)
    assert found.fit.covariances.point.value == pytest.approx(found.loglik, abs=1e-8)

    ahead = archcli.forecast(spec=found, horizon=1, future={"x": [2.0]})
    tomorrow = h[-1] + 2 * reference.matrix(SHIFT, "var_x", 2)
    np.testing.assert_allclose(ahead.covariances[0], tomorrow, rtol=1e-9)
    means = reference.vector(found.parameters, "mu", 2) + PREMIUMS[form](found.parameters, tomorrow)
    np.testing.assert_allclose(ahead.means[0], means, rtol=1e-9)


@pytest.mark.parametrize("form", ["std", "covariance"])
def test_a_simulated_path_is_what_the_plain_loop_finds(form):
    data = frame(400)
    path = archcli.simulate(set=values(form), future=data[["x"]], nobs=400, **options(form))
    data[["a", "b"]] = path.returns
    np.testing.assert_allclose(path.covariances[-20:], plain(values(form), data, form)[1][-21:-1], rtol=1e-7)


def test_a_saved_model_goes_on_as_the_whole_sample_would(cli):
    model = f"{PAIR} -f diagonal-bekk --asymmetry 1 --variance-x monday --in-mean covariance"
    assert cli(f"fit {model} --weights 0.2,0.8 --to 1986-12-31 --save m.yaml").code == 0
    saved = archcli.load("m.yaml")
    assert saved.saved_model()["mean"]["weights"] == {"dm": 0.2, "bp": 0.8}
    turned = cli("fit sample_data/fx.csv -s m.yaml --refit --in-mean std --format json").json()
    assert "weights" not in turned["spec"]["mean"]
    later = saved.filter("sample_data/fx.csv")
    whole = archcli.fit(
        "sample_data/fx.csv", {key: value for key, value in saved.saved_model().items() if key != "fit"}
    )
    np.testing.assert_allclose(later.covariances[-50:], whole.covariances[-50:], rtol=1e-9)
    np.testing.assert_allclose(later.residuals[-50:], whole.residuals[-50:], rtol=1e-9)
    # Other weights make another portfolio, but leave the model's market as it is.
    one, other = (saved.forecast(1, weights=each).means for each in ("1,0", "0,1"))
    np.testing.assert_array_equal(one, other)


def test_the_market_may_be_given_by_name_and_serves_a_forecast_too():
    data, model = frame()[["a", "b"]], {"family": "scalar-bekk", "in_mean": "covariance"}
    found = archcli.fit(data, weights={"b": 0.7, "a": 0.3}, **model)
    assert (
        found.loglik
        == archcli.fit(data, weights=[0.3, 0.7], **model).loglik
        != archcli.fit(data, **model).loglik
    )
    ahead = archcli.forecast(data, horizon=1, weights=[0.3, 0.7], **model)
    np.testing.assert_allclose(ahead.means, found.forecast(1).means)


def test_a_random_premium_adds_to_the_variance_of_a_later_return():
    held = {
        "m_1_1": 0.2,
        "m_1_2": 0.0,
        "m_2_2": 0.2,
        "alpha1": 0.3,
        "beta1": 0.5,
        "in_mean_1": 2.0,
        "in_mean_2": 0.0,
    }
    ahead = archcli.forecast(
        1.0 + 0.3 * frame()[["a", "b"]].clip(-1, 1),
        family="scalar-bekk",
        no_constant=True,
        in_mean="variance",
        set=held,
        horizon=2,
        weights="1,0",
    )
    (first, second), found = ahead.portfolio["variance"], ahead.portfolio["return_variance"]
    assert found[1] - second == pytest.approx(2.0**2 * 2 * (0.3 * first) ** 2, rel=0.1)  # var e^2 = 2 h^2
    assert ahead.means[1, 0] == pytest.approx(2.0 * second)


@cache
def fitted(family, asymmetry):
    return archcli.fit(exchange_rates()[:, :2], family=family, asymmetry=asymmetry)


def test_the_asymmetric_families_nest_one_another_and_the_symmetric_ones():
    families = ["scalar-bekk", "diagonal-bekk", "bekk"]
    logliks = np.array([[fitted(family, order).loglik for family in families] for order in (0, 1)])
    assert (np.diff(logliks, axis=0) > -1e-6).all() and (np.diff(logliks, axis=1) > 0).all()
    assert "gamma1" in fitted("scalar-bekk", 1).parameters
    assert [fitted("bekk", order).fit.model.name[:11] for order in (0, 1)] == ["BEKK(1,1), ", "BEKK(1,1,1)"]


def test_the_terms_do_not_depend_on_the_units():
    data, units = frame(1500), pd.Series({"a": 1e-3, "b": 40.0, "x": 1e4})
    model = {"family": "diagonal-bekk", "asymmetry": 1, "variance_x": "x", "in_mean": "log-variance"}
    first, second = archcli.fit(data, **model), archcli.fit(data * units, **model)
    assert second.loglik == pytest.approx(first.loglik - 1500 * np.log(0.04), abs=1e-5)
    assert second.parameters["var_x_1_2"] == pytest.approx(first.parameters["var_x_1_2"] * 4e-6, rel=1e-3)


def test_the_long_run_takes_a_regressor_at_its_mean():
    held = truth("scalar-bekk") | SHIFT
    found = archcli.properties(frame(), family="scalar-bekk", variance_x="x", set=held).covariance
    intercept = reference.matrix(held, "m", 2) + 0.2 * reference.matrix(held, "var_x", 2)
    np.testing.assert_allclose(found, intercept / (1 - 0.08 - 0.87), rtol=1e-9)


def test_a_regressor_that_goes_negative_is_flagged():
    data = frame().assign(x=lambda each: each.x - 0.1)
    found = archcli.fit(data, family="scalar-bekk", variance_x="x", set=truth("scalar-bekk") | SHIFT)
    assert any("the term in x is not positive semi-definite" in note for note in found.notes)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"{PAIR} -f dcc --in-mean variance", "no term in the mean"),
        (f"{PAIR} -f bekk --variance-x monday:impulse", "adds to the covariance"),
        (f"{PAIR} -f bekk --variance-x sunday", "sunday"),
        (f"{PAIR} -f bekk --weights 1,2", "only --in-mean covariance"),
        (f"{PAIR} -f bekk --in-mean covariance --weights 1,2,3", "needs 2 numbers"),
        (f"{PAIR} -f vech --asymmetry 1", "no option 'asymmetry'"),
        ("sample_data/dem_gbp.csv --in-mean covariance", "one series has no covariance"),
    ],
)
def test_what_cannot_be_served_is_refused(refused, line, words):
    refused(f"fit {line}", words)


@pytest.mark.parametrize("command", ["diagnose", "test-arch", "fit --report page.html"])
def test_the_checks_of_a_fit_take_all_the_terms(cli, command):
    model = "-f scalar-bekk --asymmetry 1 --variance-x monday --in-mean covariance --to 1982"
    assert cli(f"{command} {PAIR} {model}").code == 0


def test_falls_that_add_nothing_are_on_a_bound():
    model = {
        "family": "scalar-bekk",
        "asymmetry": 1,
        "set": truth("scalar-bekk") | {"alpha1": 0.02, "gamma1": 0.15},
    }
    returns = archcli.simulate(nobs=1500, **model).returns
    found = archcli.fit(-returns, family="diagonal-bekk", asymmetry=1)  # only rises add to these variances
    assert abs(found.parameters["g1_1_1"]) < 1e-6 and np.isnan(found.std_errors["g1_1_1"])
    assert any(note.startswith("G1 is zero") for note in found.notes) and found.std_errors["a1_1_1"] > 0
