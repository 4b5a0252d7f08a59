"""One model has one likelihood and one set of tests, however it is written; and what regressors allow."""

import numpy as np
import pandas as pd
import pytest

import archcli
from tests.samples import DEM_GBP, ROOT, SP500, garch

DAYS = ["monday", "tuesday", "wednesday", "thursday", "friday"]
DATES = pd.bdate_range("2018-01-01", periods=1000)
WEEKLY = pd.Series(garch(1000) * np.array([1.25, 0.9, 1, 1, 1])[DATES.day_of_week], DATES, name="r")


@pytest.mark.parametrize(
    "family, effect",
    [("garch", "additive"), ("garch", "multiplicative"), ("tgarch", "additive"), ("cgarch", "additive")],
)
def test_the_fit_does_not_depend_on_the_weekday_that_is_left_out(family, effect):
    first, second = (
        archcli.fit(WEEKLY, family=family, variance_x=[f"{day}:{effect}" for day in DAYS if day != base])
        for base in ("monday", "tuesday")
    )
    assert first.loglik == pytest.approx(second.loglik, abs=1e-5)
    assert first.std_errors["mu"] == pytest.approx(second.std_errors["mu"], rel=1e-3)
    assert archcli.fit(WEEKLY, second).loglik == pytest.approx(second.loglik)


def test_the_floor_is_on_the_intercept_of_most_days_however_they_are_spelled():
    data = pd.read_csv(ROOT / "sample_data/dem_gbp.csv").assign(ordinary=lambda x: 1 - x.after_closure)
    first, second = (archcli.fit(data, column="return", variance_x=x) for x in ("after_closure", "ordinary"))
    assert first.fit.convergence.on_bound == ("omega",) and second.fit.convergence.binding
    assert second.loglik == pytest.approx(first.loglik, abs=1e-6)


def test_without_a_peak_below_it_the_floor_comes_back():
    """So steep a week lets the second day's variance fall to zero, where the likelihood has no limit."""
    y = pd.Series(garch(1000) * np.array([1.6, 0.7, 1, 1, 1])[DATES.day_of_week], DATES)
    fit = archcli.fit(y, variance_x=[day for day in DAYS if day != "tuesday"])
    assert fit.converged and fit.fit.convergence.on_bound == ("omega",) and fit.fit.variances.min() > 0.1
    assert "proper peak" in " ".join(fit.notes)


def test_the_intercept_keeps_its_floor_beside_a_regressor_that_is_no_dummy():
    assert archcli.fit(ROOT / "sample_data/sp500.csv", variance_x="vix(-1)").parameters["omega"] > 0


def test_a_negative_effect_is_said_only_if_it_can_do_harm():
    def notes(data, **model):
        return " ".join(archcli.fit(data, variance_x=DAYS[1:], **model).notes)

    assert "nothing keeps it so" in notes(WEEKLY) and "negative" not in notes(WEEKLY, family="arch", arch=0)
    assert "var_tuesday_1" in notes(
        pd.concat([WEEKLY, WEEKLY[::-1].set_axis(DATES).rename("s")], axis=1), family="ccc"
    )


LAGGED = {"y": SP500[1:1500], "before": SP500[:1499]}
TYPED_GARCH = {"equation": "h = w + a*e(-1)^2 + b*h(-1)", "initial": {"w": 0.05, "a": 0.1, "b": 0.8}}


@pytest.mark.parametrize(
    "built_in, other",
    [
        ({"ar": 1}, {"mean_equation": "y = c + b*y(-1)", "initial": {"c": 0, "b": 0}}),
        ({"ar": 1}, {"mean_equation": "y = c*(1 - b) + b*y(-1)", "initial": {"c": 0, "b": 0}}),
        ({"ar": 1}, {"mean_equation": "y = c + b*before", "initial": {"c": 0, "b": 0}, "from_": 2}),
        ({"ar": 1}, {"mean_x": "y(-1)"}),
        ({"ar": 1}, {"mean_x": "before", "from_": 2}),
        ({"ma": 1}, {"mean_equation": "y = c + b*e(-1)", "initial": {"c": 0, "b": 0}}),
        ({"in_mean": "variance"}, {"mean_equation": "y = c + b*h", "initial": {"c": 0, "b": 0}}),
        ({}, TYPED_GARCH),
        ({"family": "egarch"}, {"family": "nelson-egarch"}),
    ],
)
def test_the_checks_do_not_depend_on_the_spelling(built_in, other):
    reports = [
        archcli.diagnose(LAGGED, column="y", presample=1.0, lags=5, **each) for each in (built_in, other)
    ]
    first, second = ({x.name: (x.df, x.p_value) for x in each.tests if "ljung" in x.name} for each in reports)
    assert second == {name: pytest.approx(values, rel=1e-3) for name, values in first.items()}
    assert second["ljung-box"][0] == 5 - len(built_in.keys() & {"ar", "ma"})
    assert second["ljung-box-squared"][0] == 3


@pytest.mark.parametrize(
    "model, words",
    [
        ({"family": "gjr", "like": "eviews"}, "alpha1 is negative. The variance is positive on every day"),
        ({"arch": 2, "set": {"alpha2": -0.02}}, "alpha2 is negative, but"),
        (
            {
                "equation": "h = w + a*e(-1)^2 + g*e(-1)^2*(e(-1) < 0) + b*h(-1)",
                "initial": {"w": 0.02, "a": 0.01, "g": 0.1, "b": 0.9},
            },
            "a is negative. The",
        ),
    ],
)
def test_a_negative_coefficient_is_said(model, words):
    assert words in " ".join(archcli.fit(SP500, **model).notes)
    assert "negative" not in " ".join(archcli.fit(DEM_GBP, like="eviews").notes)


def test_compare_says_so_too():
    notes = " ".join(archcli.compare(SP500, family="garch,gjr", like="eviews").notes)
    assert "For (1): alpha1 is negative" in notes


@pytest.mark.parametrize("start", [500, 1600])
def test_without_constraints_a_short_window_keeps_its_proper_peak(start):
    y = garch(2000, seed=3)[start : start + 200]
    within, without = archcli.fit(y, family="gjr"), archcli.fit(y, family="gjr", like="eviews")
    assert not (within.fit.convergence.on_bound or within.fit.convergence.binding)
    assert without.converged and without.parameters == pytest.approx(within.parameters, abs=1e-5)
    assert "highest proper peak" in " ".join(without.notes)


def test_a_regressor_can_drive_the_variance_without_any_shock(refused):
    x, z, h = (
        np.random.default_rng(0).exponential(size=3000),
        np.random.default_rng(1).normal(size=3000),
        [1.0],
    )
    for value in x:
        h.append(0.1 + 0.6 * h[-1] + 0.3 * value)
    fit = archcli.fit({"y": z * np.sqrt(h[1:]), "x": x}, column="y", arch=0, variance_x="x")
    for name, truth in {"omega": 0.1, "beta1": 0.6, "var_x": 0.3}.items():
        assert fit.parameters[name] == pytest.approx(truth, abs=3 * fit.std_errors[name])
    ahead, p = fit.forecast(2, future={"x": [1.0, 2.0]}).columns["variance"], fit.parameters
    assert ahead[1] == pytest.approx(p["omega"] + p["beta1"] * ahead[0] + 2 * p["var_x"])
    refused("fit sample_data/sp500.csv --arch 0 --variance-x monday:impulse", "no shock")
    refused("fit sample_data/sp500.csv --arch 0 -f nelson-egarch --variance-x monday", "no form with arch 0")
    refused("fit sample_data/sp500.csv --arch 0 -f arch", "no shock")


def test_regressors_in_the_permanent_equation(refused):
    y, x = garch(300), np.random.default_rng(0).exponential(size=300)
    values = {"mu": 0.0, "omega": 1.0, "rho": 0.9, "phi": 0.03, "alpha1": 0.08, "beta1": 0.5, "var_x": 0.05}
    q = h = e2 = 1.3
    expected = []
    for e, value in zip(y, x):
        q, before = 1 + 0.9 * (q - 1) + 0.03 * (e2 - h) + 0.05 * value, q
        h, e2 = q + 0.08 * (e2 - before) + 0.5 * (h - before), e**2
        expected.append((q, h))
    model = {"family": "cgarch", "option": "regressors_in=permanent", "variance_x": "x", "set": values}
    fit = archcli.fit({"y": y, "x": x}, column="y", presample=1.3, **model)
    assert np.transpose([fit.series["permanent"], fit.series["variance"]]) == pytest.approx(
        np.array(expected)
    )
    assert fit.to_dict()["statistics"]["unconditional_variance"] == pytest.approx(1 + 0.05 * x.mean() / 0.1)
    assert "- h(-1)) + C(7)*X" in " ".join(str(fit).split())
    refused("fit sample_data/sp500.csv -f cgarch --option regressors_in=permanent", "--variance-x")


@pytest.mark.parametrize(
    "command", ["fit", "forecast --horizon 1", "backtest --refit-every 500", "test-arch"]
)
def test_rows_lost_to_a_short_regressor_are_counted(cli, command):
    """The file has 5,030 returns, and vix on its last 1,257 rows."""
    done = cli(f"{command} sample_data/sp500.csv --mean-x 'vix(-1)' --format json")
    assert "'vix(-1)'" in done.err and "1,256 of the 5,030" in done.err
