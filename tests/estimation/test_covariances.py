"""Each kind of standard error, against published figures, closed forms and the spread of estimates."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import archcli
from archcli.findings import Finding
from archcli.report.notes import sentences
from tests.models.cases import full_spec
from tests.multivariate.cases import simulated
from tests.samples import DEM_GBP, SP500, garch

# Fiorentini, Calzolari and Panattoni (1996), for mu, omega, alpha1 and beta1.
PUBLISHED = {
    "information": [0.837628e-2, 0.192881e-2, 0.194012e-1, 0.218399e-1],
    "bw": [0.873092e-2, 0.312364e-2, 0.273219e-1, 0.301509e-1],
}


@pytest.mark.parametrize("kind", PUBLISHED)
def test_the_benchmark(kind):
    fit = archcli.fit(DEM_GBP, presample="benchmark", covariance=kind)
    assert list(fit.std_errors.values()) == pytest.approx(PUBLISHED[kind], rel=2e-5)


def test_each_sandwich_has_its_own_name():
    names = {
        "robust": "Huber-White",
        "all": "Huber-White",
        "bw": "Bollerslev-Wooldridge",
        "hac": "Newey-West",
    }
    for kind, name in names.items():
        for table in (archcli.fit, *[archcli.compare] * (kind != "all")):
            text = str(
                table(DEM_GBP, covariance=kind, family="garch", arch=1 if table is archcli.fit else "1,2")
            )
            assert {each for each in names.values() if each in text} == {name}


def test_hac_is_newey_and_west_s_in_a_regression():
    y, x = abs(SP500[1:2001]), abs(SP500[:2000])
    ours = archcli.fit({"y": y, "x": x}, column="y", mean_x="x", family="constant", covariance="hac")
    theirs = sm.OLS(y, sm.add_constant(x)).fit(cov_type="HAC", cov_kwds={"maxlags": 7})
    assert [ours.std_errors["mu"], ours.std_errors["mean_x"]] == pytest.approx(theirs.bse, rel=1e-5)
    assert "(7 lags)" in str(ours)


def test_the_information_of_a_t_sample():
    fit = archcli.fit(SP500, family="constant", dist="t", set={"nu": 5}, covariance="information")
    h, n = fit.parameters["omega"], fit.nobs
    expected = [np.sqrt(h * 3 / 5 * 8 / 6 / n), h * np.sqrt(2 * 8 / 5 / n)]
    assert [fit.std_errors["mu"], fit.std_errors["omega"]] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("family, errors", [("gjr", "skew-t"), ("egarch", "normal")])
def test_under_the_true_model_the_information_is_the_hessian(family, errors):
    """Asymmetry ties the mean to the variance, so the correlations count too."""
    y = archcli.simulate(full_spec(family, errors), nobs=60_000, seed=2).returns
    found = archcli.fit(y, family=family, dist=errors).fit.errors
    information, hessian = found.matrix("information"), found.matrix("hessian")
    sizes = np.sqrt(hessian.diagonal())
    assert 1e-3 < abs((information - hessian) / np.outer(sizes, sizes)).max() < 0.06
    assert abs(hessian[0, 1:] / sizes[0] / sizes[1:]).max() > 0.15


@pytest.mark.parametrize("nu", [None, 6])
def test_so_it_is_for_several_series(nu):
    y = simulated("scalar-bekk", 30_000, nu).returns
    found = archcli.fit(y, family="scalar-bekk", dist="t" if nu else "normal").fit.errors
    assert found.std_errors("information") == pytest.approx(found.std_errors("hessian"), rel=0.05)
    assert found.std_errors("information") != pytest.approx(found.std_errors("hessian"), rel=1e-3)


def test_a_mixture_over_regimes_has_no_expected_information(refused):
    refused("fit sample_data/dem_gbp.csv -f swarch --covariance bw", "expected information", "robust")


def test_under_like_eviews_the_notes_point_to_bw(cli):
    line = "sample_data/dem_gbp.csv --like eviews"
    for command in (f"fit {line}", f"fit {line} --covariance robust", f"diagnose {line}"):
        done = cli(command)
        assert "--covariance bw" in done.out + done.err and "--covariance robust" not in done.out + done.err


def test_like_arch_says_that_its_errors_differ_where_a_constraint_binds():
    def notes(family):
        return " ".join(archcli.fit(SP500, family=family, like="arch").notes)

    assert "differ from those of arch" in notes("gjr") and "differ" not in notes("garch")


CRASH = pd.DataFrame({"r": garch(800), "other": garch(800, seed=1), "crash": np.arange(800) == 500}).astype(
    float
)
CRASH.loc[500, "r"] = -12.0


@pytest.mark.parametrize("kind", ["opg", "hessian", "robust", "bw", "hac"])
@pytest.mark.parametrize("family", ["garch", "egarch"])
def test_a_dummy_of_one_day_has_about_that_day_s_volatility_as_its_error(family, kind):
    fit = archcli.fit(CRASH, column="r", mean_x="crash", family=family, covariance=kind)
    h = fit.fit.variances
    assert fit.std_errors["mean_crash"] == pytest.approx(h[500] ** 0.5, rel=0.25)
    assert fit.std_errors["mu"] == pytest.approx(np.sum(1 / h) ** -0.5, rel=0.12)
    assert not any("times these" in note for note in fit.notes)


@pytest.mark.parametrize("kind", ["opg", "robust"])
def test_so_it_has_as_two_steps_a_day_apart(kind):
    data = CRASH.assign(first=1.0 * (CRASH.index >= 500), second=1.0 * (CRASH.index > 500))
    fit = archcli.fit(data, column="r", mean_x=["first", "second"], covariance=kind)
    assert fit.std_errors["mean_second"] == pytest.approx(fit.fit.variances[500] ** 0.5, rel=0.05)


@pytest.mark.parametrize("family", ["ccc", "scalar-bekk"])
def test_so_it_has_among_several_series(family):
    fit = archcli.fit(CRASH, column=["r", "other"], mean_x="crash", family=family)
    found = [fit.std_errors[f"mean_crash_{i}"] for i in (1, 2)]
    assert found == pytest.approx(fit.fit.variances[500] ** 0.5, rel=0.25)


def test_a_cusp_does_not_shrink_the_error_of_the_mean():
    fit = archcli.fit(garch(800), family="aparch", set={"delta": 0.5})
    assert fit.std_errors["mu"] > 0.5 * np.sum(1 / fit.fit.variances) ** -0.5
    assert "cusp" in " ".join(fit.notes)


@pytest.mark.parametrize(
    "model", [{}, {"family": "tgarch", "set": {"mu": 0}}, {"family": "aparch", "dist": "ged"}]
)
def test_many_parameters_have_the_errors_of_the_exact_hessian(model, monkeypatch):
    errors = archcli.fit(SP500[:1000], ar=14, covariance="hessian", **model).std_errors
    monkeypatch.setattr("archcli.estimation.objective._MOST_EXACT", 99)
    exact = archcli.fit(SP500[:1000], ar=14, covariance="hessian", **model).std_errors
    assert errors["ar10"] > 0 and errors == pytest.approx(exact, rel=1e-5, nan_ok=True)


def test_no_note_prints_an_absurd_ratio():
    assert "over 100 times" in sentences(Finding("small-errors", ("mu",), (551387.0,), "robust"))[0]
    y = np.append(1e-7 * garch(99), 5.0)
    assert "over 1,000 times" in " ".join(archcli.fit(y, family="constant", no_constant=True).notes)


@pytest.mark.parametrize("kind", ["opg", "robust"])
def test_the_error_of_a_target_is_that_of_the_mean_of_the_squares(kind):
    alpha, beta, n = 0.1, 0.8, 100_000
    fit = archcli.fit(garch(n, 0.1, alpha, beta), no_constant=True, option="targeting=true", covariance=kind)
    mean_h2 = (1 - (alpha + beta) ** 2) / (1 - (alpha + beta) ** 2 - 2 * alpha**2)
    expected = (1 - beta) / (1 - alpha - beta) * np.sqrt(2 * mean_h2 / n)
    assert fit.std_errors["target"] == pytest.approx(expected, rel=0.06)


def test_targeting_is_never_more_precise_than_the_likelihood():
    """With the target taken as known, the error of alpha1 fell a quarter below that bound."""
    y = garch(20_000, 0.02, 0.13, 0.85, seed=4)
    free, targeted = (archcli.fit(y, option={"targeting": on}, covariance="robust") for on in (False, True))
    assert 0.97 < targeted.std_errors["alpha1"] / free.std_errors["alpha1"] < 1.4
    pair = np.column_stack([y, garch(20_000)])
    for method in ("two-step", "joint"):
        margin = archcli.fit(
            pair, family="ccc", option="targeting=true", estimation_method=method, covariance="robust"
        )
        assert margin.std_errors["alpha1_1"] == pytest.approx(targeted.std_errors["alpha1"], rel=0.03)
