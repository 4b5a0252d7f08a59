"""Equations that users type."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import archcli
from archcli.errors import InputError
from archcli.models.equations.typed import evaluate
from archcli.spec.expression import Parser
from tests.samples import DEM_GBP, SP500

START = {"omega": 0.02, "alpha1": 0.08, "gamma1": 0.05, "beta1": 0.88}
TYPED = [
    ("gjr", "h = omega + (alpha1 + gamma1*[e(-1)<0])*e(-1)^2 + beta1*h(-1)"),
    ("nagarch", "h = omega + alpha1*(e(-1) - gamma1*sqrt(h(-1)))**2 + beta1*h(-1)"),
    ("egarch", "log(h) = omega + alpha1*abs(z(-1)) + gamma1*z(-1) + beta1*log(h(-1))"),
    ("egarch", "LN(h) = omega + alpha1*abs(e(-1)/sqrt(h(-1))) + gamma1*e(-1)/s(-1) + beta1*ln(h(-1))"),
    ("tgarch", "sqrt(h) = omega + alpha1*abs(e(-1)) − gamma1*min(e(-1), 0) + beta1*s(-1)"),
]


def numbers(fields):
    return {name: value for name, value in fields.items() if value is not None}


@pytest.mark.parametrize("dist", ["normal", "skew-t"])
@pytest.mark.parametrize("family, equation", TYPED)
def test_a_typed_equation_is_served_like_the_built_in_one(family, equation, dist):
    built_in, typed = (
        archcli.fit(DEM_GBP, family=family, dist=dist),
        archcli.fit(DEM_GBP, equation=equation, start=START, dist=dist),
    )
    assert typed.parameters == pytest.approx(built_in.parameters, rel=5e-7)
    assert typed.std_errors == pytest.approx(built_in.std_errors, rel=1e-3)
    assert numbers(typed.fit.statistics) == pytest.approx(numbers(built_in.fit.statistics), rel=1e-4)
    ours, theirs = (
        archcli.forecast(None, each, horizon=20, paths=200).to_dict() for each in (typed, built_in)
    )
    assert ours["method"] == theirs["method"]
    assert numbers(ours["forecasts"][-1]) == pytest.approx(numbers(theirs["forecasts"][-1]), rel=1e-5)


def test_columns_dummies_and_several_lags(workdir):
    equation = 'h = omega + alpha1*e(-1)^2 + alpha2*e(-2)^2 + beta1*h(-1) + w*weekend + v*"volume"(-1)'
    start = {"omega": 0.02, "alpha1": 0.05, "alpha2": 0.05, "beta1": 0.85, "w": 0.0, "v": 1e-12}
    typed = archcli.fit("sample_data/sp500.csv", equation=equation, start=start)
    built_in = archcli.fit(
        "sample_data/sp500.csv", arch=2, variance_x=["weekend", "volume(-1)"], constraints="none"
    )
    assert list(typed.parameters.values()) == pytest.approx(list(built_in.parameters.values()), rel=1e-5)


def test_a_typed_mean_equals_the_built_in_one():
    start = {"c": 0.0, "b": 0.0, "m": 0.0, "k": 0.0}
    typed = archcli.fit(
        SP500, mean_equation="y = k*sqrt(h) + c + b*y(-1) + m*e(-1)", start=start, presample=1.0
    )
    built_in = archcli.fit(SP500, in_mean="std", mean_x="y(-1)", ma=1, presample=1.0)
    assert typed.loglik == pytest.approx(built_in.loglik, abs=1e-6)
    assert archcli.simulate(typed, continue_=True).returns == pytest.approx(
        archcli.simulate(built_in, continue_=True).returns, abs=1e-4
    )


def test_bounds_bind_and_are_reported():
    result = archcli.fit(DEM_GBP, equation=TYPED[0][1], start=START, bounds={"beta1": [0.86, None]})
    assert result.parameters["beta1"] == 0.86 and "beta1 is on its bound" in " ".join(result.notes)
    assert archcli.fit(DEM_GBP * 10, bounds={"omega": [2, 3]}).parameters["omega"] == pytest.approx(2)


def test_an_equation_that_mixes_days_claims_no_persistence():
    equation = "h = omega + alpha1*(e(-1) + e(-2))^2/2 + beta1*h(-1) + 0*gamma1"
    result = archcli.fit(DEM_GBP, equation=equation, start=START)
    assert result.to_dict()["statistics"]["persistence"] is None
    assert "do not identify gamma1" in " ".join(result.notes)
    assert archcli.simulate(result, nobs=50).variances.min() > 0


@pytest.mark.parametrize(
    "equation, words",
    [
        ("h = omega + alpha1 e(-1)^2", "alpha1 >>>e(-1)^2': an operator is missing"),
        ("h = omega + alpha1*e^2", "today's e. Write e(-1)"),
        ("h = omega + sqr(h(-1))", "Did you mean 'sqrt'"),
        ("h = omega + (alpha1*e(-1)^2", "expected ')'"),
        ("h^2 = omega", "the left side must be"),
        ("h = omega + h(1)", "a lag looks back"),
        ("h = omega + __import__('os')", "no function '__import__'"),
        ("h = omega + betta*h(-1)", "If betta is a parameter"),
        ("h = " + "(" * 40 + "omega" + ")" * 40, "nested more than"),
        ("h = omega" + " + 1" * 600, "longer than"),
    ],
)
def test_an_error_points_at_the_spot(equation, words):
    with pytest.raises(InputError) as raised:
        archcli.fit({"return": DEM_GBP}, equation=equation, start={"omega": 0.1})
    assert words in str(raised.value)


@pytest.mark.parametrize(
    "text, value",
    [
        ("-2^2", -4),
        ("2^-1", 0.5),
        ("2^3^2", 512),
        ("8/2/2", 2),
        ("1 - 2 - 3", -4),
        ("(1 >= 1) + (2 <= 1)", 1),
        ("(-3)²", 9),
    ],
)
def test_precedence(text, value):
    assert evaluate(Parser(text, "").whole(), None) == value


PIECES = [
    "omega",
    "e(-1)",
    "h(-1)",
    "z(-2)",
    "y(-1)",
    "0",
    "2",
    "1e300",
    "-1",
    "log(",
    "sqrt(",
    "(",
    ")",
    "+",
    "*",
    "/",
    "^",
    "<",
]


@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    st.lists(st.sampled_from(PIECES), max_size=7), st.lists(st.sampled_from("+*/^<-"), min_size=7, max_size=7)
)
def test_any_text_gives_a_fit_or_our_own_error(pieces, signs):
    text = "h = omega" + "".join(sign * (piece[0].isalnum()) + piece for sign, piece in zip(signs, pieces))
    try:
        result = archcli.fit(DEM_GBP[:60], equation=text, start={"omega": 0.2}, max_iterations=5)
    except InputError:
        return
    assert np.isfinite(result.loglik) and "Variance Equation" in str(result)
