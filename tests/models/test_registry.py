"""What must hold for every registered family and distribution."""

import math

import numpy as np
import pytest

import archcli
from archcli.api.arguments.samples import sample_from
from archcli.estimation.objective import Objective
from archcli.models.given import held_values
from archcli.models.starts import Start
from archcli.spec.load import load_spec
from tests.models.cases import CASES, bare_spec, full_spec, model_of, observed, simulated
from tests.models.declarations import check_second_lags, check_traits
from tests.models.plain import plain_filter

pytestmark = pytest.mark.parametrize("family, errors", CASES)
INTEGRATED = ("igarch", "riskmetrics", "riskmetrics-2006")


def draw(spec, nobs, seed=1):
    start = {"presample": 1.0} if spec["variance"]["family"] in INTEGRATED else {}
    return observed(spec, simulated(spec, nobs, seed=seed, **start))


def rescaled(data, factor):
    if isinstance(data, np.ndarray):
        return data * factor
    return data * [factor ** {"return": 1, "realized": 2}.get(name, 0) for name in data]


def estimated_part(spec):
    """The spec with only its measured and default values held, and the true values of the rest."""
    model, p = model_of(spec)
    held = {name: p[name] for name, x in model.parameters.items() if x.measured or x.default is not None}
    return {**spec, "parameters": held}, {name: value for name, value in p.items() if name not in held}


def test_compiled_equals_plain_python(family, errors):
    spec = full_spec(family, errors)
    result = archcli.fit(draw(spec, 150), spec, presample=1.3)
    loglik, variances = plain_filter(*model_of(spec), result.fit.sample, 1.3)
    assert result.loglik == pytest.approx(loglik, rel=1e-11)
    assert result.fit.variances == pytest.approx(variances, rel=1e-10)


def test_the_family_declares_what_its_equation_does(family, errors):
    check_traits(family, errors)
    if errors == "normal":
        check_second_lags(family)


def test_derivatives_equal_finite_differences(family, errors):
    part, truth = estimated_part(full_spec(family, errors))
    spec, (model, _) = load_spec(part), model_of(full_spec(family, errors))
    objective = Objective(
        model, sample_from(draw(full_spec(family, errors), 300), spec), held_values(spec, model)
    )
    theta = objective.theta(Start({}, truth))
    point, moves = objective.at(theta), 1e-6 * np.eye(len(theta))
    ends = [(objective.at(theta + move), objective.at(theta - move)) for move in moves]

    def differences(field):
        return np.array([(getattr(up, field) - getattr(down, field)) / 2e-6 for up, down in ends])

    scale = np.sqrt(point.outer.diagonal()) + 1
    assert point.gradient / scale == pytest.approx(differences("value") / scale, abs=1e-5)
    assert objective.hessians(theta)[0] / np.outer(scale, scale) == pytest.approx(
        differences("gradient") / np.outer(scale, scale), rel=1e-4, abs=1e-5
    )
    assert (
        pytest.approx(differences("slack").reshape(len(theta), -1), rel=1e-5, abs=1e-6)
        == point.slack_gradients.T
    )
    scores = objective.scores(theta)
    assert scores.sum(axis=0) / scale == pytest.approx(point.gradient / scale, abs=1e-9)
    assert point.outer == pytest.approx(scores.T @ scores, rel=1e-9, abs=1e-9)
    assert objective.values(theta[None]) == pytest.approx([point.value], rel=1e-12)


def test_filtering_a_simulated_path_returns_its_variances(family, errors):
    spec = full_spec(family, errors)
    path = simulated(spec, 1200, presample=0.8)
    data, (model, _) = observed(spec, path, 0.8), model_of(spec)
    if not model.measures and model.mean.lead:  # a path's own lags start at zero
        data = np.append(np.zeros(model.mean.lead), data)
    fit = archcli.fit(data, spec, presample=0.8).fit
    if "weight 1" in fit.filtered.series:
        pytest.skip("the simulated variance is that of a hidden regime")
    assert fit.variances == pytest.approx(path.variances, rel=1e-8)


def test_forecasts_equal_the_mean_of_simulated_paths(family, errors):
    spec = full_spec(family, errors)
    saved = archcli.fit(draw(spec, 300), spec)
    forecast = archcli.forecast(None, saved, horizon=6, var=5, paths=20_000).to_dict()
    rows = {name: np.array([row[name] for row in forecast["forecasts"]]) for name in forecast["forecasts"][0]}
    paths = archcli.simulate(saved, nobs=6, paths=20_000, continue_=True, seed=7)

    def agrees(draws, expected):
        return (abs(draws.mean(axis=0) - expected) <= 6 * draws.std(axis=0) / 20_000**0.5 + 1e-9).all()

    assert agrees(paths.returns, rows["mean"])
    assert agrees(paths.returns < rows["var_5"], 0.05)
    if any("expected variance is infinite" in note for note in forecast["notes"]):
        assert saved.fit.model.family.in_logs and saved.fit.moments.errors.has_heavy_tails
        assert agrees(np.log(paths.variances), np.log(rows["variance"]))
    else:
        assert agrees(paths.variances, rows["variance"])
        assert agrees((paths.returns - rows["mean"]).cumsum(axis=1) ** 2, rows["cumulative_variance"])


def test_step_one_is_the_same_at_every_horizon(family, errors):
    spec = full_spec(family, errors)
    saved = archcli.fit(draw(spec, 300), spec)
    tables = [archcli.forecast(None, saved, horizon=n, paths=500).to_dict()["forecasts"] for n in (1, 2, 100)]
    assert [len(rows) for rows in tables] == [1, 2, 100]
    assert tables[0][0] == tables[1][0] == tables[2][0]
    assert all(row["variance"] > 0 and row["lower"] < row["upper"] for row in tables[2])


def test_a_fit_recovers_known_parameters(family, errors):
    spec = full_spec(family, errors)
    (part, truth), y = estimated_part(spec), draw(spec, 6000)
    result = archcli.fit(y, part)
    assert result.converged
    if family == "sv":  # its likelihood is of the residuals, so both must have the same
        spec = {**spec, "parameters": spec["parameters"] | {"mu": result.parameters["mu"]}}
    # Twice the gain over the truth is chi-square: a check that needs no standard error.
    assert -1e-6 <= 2 * (result.loglik - archcli.fit(y, spec).loglik) < 16 + 2.5 * len(truth)
    for name, error in result.std_errors.items():
        if name in truth and not math.isnan(error):
            assert abs(result.parameters[name] - truth[name]) < 4.5 * error, name


def test_rescaling_the_data_changes_only_the_units(family, errors):
    spec, y = bare_spec(family, errors), draw(full_spec(family, errors), 3000, seed=2)
    plain = archcli.fit(y, spec)
    for factor in (1e-4, 1e4):
        # A typed equation keeps the data's units, so its start is the user's to rescale.
        start = {"omega": spec["start"]["omega"] * factor**2} if "start" in spec else None
        scaled = archcli.fit(rescaled(y, factor), spec, start=start)
        assert scaled.converged == plain.converged
        # A likelihood may be of a variance, or of the log of a square.
        power = 2 if plain.fit.model.is_regression else int(family != "sv")
        assert scaled.loglik + power * scaled.nobs * math.log(factor) == pytest.approx(plain.loglik, abs=1e-5)
        # pytest.approx takes longer over so many rows than the fit does.
        np.testing.assert_allclose(
            scaled.fit.variances / factor**2, plain.fit.variances, rtol=1e-3, equal_nan=False
        )
        if long_run := plain.fit.statistics["long_run_volatility"]:
            assert scaled.fit.statistics["long_run_volatility"] / factor == pytest.approx(long_run, rel=5e-3)
