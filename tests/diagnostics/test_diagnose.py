import math

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.stattools import bds

import archcli
from archcli.diagnostics.battery import Battery, Plan
from archcli.diagnostics.distribution_fit import distances
from archcli.diagnostics.stability import bridge_tail
from archcli.models.registry import DISTRIBUTIONS
from tests.diagnostics.series import DEM, SP500, garch, named, returns


def test_statistics_on_the_residuals_equal_statsmodels():
    report = archcli.diagnose(DEM, ar=1, ma=1, lags=12)
    z, squares = report.fit.std_residuals, report.fields()["correlogram_squared"][-1]
    box = named(report, "ljung-box")
    assert [box.statistic, box.p_value] == pytest.approx(
        acorr_ljungbox(z, [12], model_df=2).values[0], rel=1e-8
    )
    assert [squares["q"], squares["p_value"]] == pytest.approx(
        acorr_ljungbox(z**2, [12], model_df=2).values[0], rel=1e-8
    )
    assert named(report, "lm").statistic == pytest.approx(
        len(z[12:]) * (1 - sm.tsa.AutoReg(z**2, 12).fit().sigma2 / np.var(z[12:] ** 2)), rel=1e-8
    )
    assert named(report, "jarque-bera").statistic == pytest.approx(sm.stats.jarque_bera(z)[0], rel=1e-8)
    assert named(report, "bds", 3).statistic == pytest.approx(bds(np.log(z**2), 3)[0][1], rel=1e-8)


def test_no_test_depends_on_the_scale():
    plain, scaled = (archcli.diagnose(returns("dem_gbp") * k, family="egarch", dist="t") for k in (1, 1e-4))
    for one, other in zip(plain.tests, scaled.tests, strict=True):
        if one.name != "nyblom-beta1":  # with omega held in the data's units, its score takes in ln(scale)
            assert other.statistic == pytest.approx(one.statistic, rel=2e-3, abs=2e-3, nan_ok=True), one.name


@pytest.fixture(scope="module")
def by_hand():
    """A zero-mean GARCH(1,1) from a given presample, with derivatives of ln h by their own recursion."""
    e = garch(3, gamma=0.05)
    report = archcli.diagnose(e, no_constant=True, presample=1.0, add=["arch", "asymmetry"])
    omega, alpha, beta = report.fit.parameters.values()
    h, slope, last, before, rows = 1.0, np.zeros(5), 1.0, 1.0, []
    for value in e:
        slope = np.array([1, last**2, h, before**2, last**2 * (last < 0)]) + beta * slope
        h = omega + alpha * last**2 + beta * h
        rows.append([value**2 / h - 1, *slope / h])
        last, before = value, last
    u, *x = np.array(rows).T
    return report, e, u, np.column_stack(x[:3]), {"arch": x[3], "asymmetry": x[4]}


def t_r_squared(y, x):
    return len(y) * (1 - sm.OLS(y, x).fit().ssr / (y @ y))


@pytest.mark.parametrize("term", ["arch", "asymmetry"])
def test_lm_forms_are_the_regressions_of_the_handbook(by_hand, term):
    report, _, u, x, added = by_hand
    wide, ones = np.column_stack([x, added[term]]), np.ones(len(u))
    expected = {
        "opg": t_r_squared(ones, wide * u[:, None]),  # (2.30)
        "hessian": t_r_squared(u, wide),  # (2.33)
        "robust": t_r_squared(ones, sm.OLS(added[term], x).fit().resid * u),  # (2.39)
    }
    assert {form: named(report, f"add-{term}-{form}").statistic for form in expected} == pytest.approx(
        expected, rel=1e-5
    )


def test_li_mak_is_their_quadratic_form(by_hand):
    report, _, u, x, _ = by_hand
    n, lags = len(u), range(1, 11)
    r = np.array([u[k:] @ u[:-k] for k in lags]) / (u @ u)
    cross = np.array([u[:-k] @ x[k:] for k in lags]) / n
    covariance = np.eye(10) - cross @ np.linalg.solve(x.T @ x / n, cross.T) / u.var()
    assert named(report, "li-mak").statistic == pytest.approx(
        n * r @ np.linalg.solve(covariance, r), rel=0.05
    )


def test_the_bias_tests_keep_their_power_when_the_mean_is_estimated():
    y = garch(1, 6000, alpha=0.02, gamma=0.16)
    known, estimated = archcli.diagnose(y, no_constant=True), archcli.diagnose(y)
    for name in ("negative-size-bias", "joint-bias", "moment-leverage", "add-asymmetry-hessian"):
        assert named(estimated, name).rejects
        assert named(estimated, name).statistic == pytest.approx(named(known, name).statistic, rel=0.2)


def test_joint_bias_is_engle_and_ngs_regression(by_hand):
    report, e, u, x, _ = by_hand
    last = np.append(0, e[:-1])
    design = np.column_stack([np.ones(len(u)), x, last < 0, last.clip(max=0), last.clip(min=0)])
    assert named(report, "joint-bias").statistic == pytest.approx(
        t_r_squared(u, design) - t_r_squared(u, design[:, :4]), rel=1e-3
    )


def test_nyblom_is_hansens_statistic(by_hand):
    report, _, u, x, _ = by_hand
    scores = x * u[:, None]
    sums = scores.cumsum(axis=0)
    joint = np.trace(np.linalg.solve(scores.T @ scores, sums.T @ sums)) / len(u)
    assert named(report, "nyblom").statistic == pytest.approx(joint, rel=1e-5)
    own = np.mean(sums[:, 2] ** 2) / np.sum(scores[:, 2] ** 2)
    assert named(report, "nyblom-beta1").statistic == pytest.approx(own, rel=1e-5)


def test_nyblom_p_values():
    # Anderson and Darling (1952) for one bridge; for two the series is exact.
    assert [bridge_tail(x, 1) for x in (0.34730, 0.46136, 0.74346)] == pytest.approx(
        [0.1, 0.05, 0.01], rel=1e-4
    )
    for x in (0.1, 0.75, 3.0):
        exact = 2 * sum((-1) ** (j + 1) * math.exp(-((j * math.pi) ** 2) * x / 2) for j in range(1, 30))
        assert bridge_tail(x, 2) == pytest.approx(exact, abs=1e-9)
    assert bridge_tail(4.52, 20) == pytest.approx(0.05, abs=0.01)  # Hansen (1992), Table 1


def test_tail_counts_and_distances():
    report = archcli.diagnose(DEM, dist="t")
    z, nu = report.fit.std_residuals, report.fit.parameters["nu"]
    law = stats.t(nu, scale=math.sqrt(1 - 2 / nu))
    for row in report.tails:
        assert row.actual == np.sum(abs(z) > row.beyond)
        assert row.expected == pytest.approx(2 * law.sf(row.beyond) * len(z))
    anderson, kolmogorov = distances(report.fit)
    assert kolmogorov.statistic == pytest.approx(stats.kstest(z, law.cdf).statistic)
    known = {"df": nu, "loc": 0, "scale": math.sqrt(1 - 2 / nu)}
    assert anderson.statistic == pytest.approx(
        stats.goodness_of_fit(stats.t, z, known_params=known, n_mc_samples=1).statistic
    )


def test_p_values_are_about_uniform_under_the_null():
    """A coarse guard; benchmarks/size_and_power.py measures the sizes."""
    batteries = (
        Battery(archcli.fit(garch(seed, 1000, alpha=0.15, beta=0.8)).fit, Plan(alternatives=[]))
        for seed in range(100)
    )
    found = [{x[:2]: x.p_value for x in each.on_dynamics() + each.on_distribution()} for each in batteries]
    for key in found[0].keys() - {("moment-variance", None)}:
        assert 0.38 < np.nanmean([each[key] for each in found]) < 0.62, key


@pytest.mark.parametrize(
    ("flaw", "test", "advice"),
    [
        ({"ar": 0.15}, "ljung-box", "try --ar 1"),
        ({"alpha": 0.0, "gamma": 0.25}, "joint-bias", "--family gjr"),
        ({"nu": 5}, "goodness-of-fit", "try --dist t"),
        ({"alpha": np.repeat([0.0, 0.6], 1000), "omega": 0.5, "beta": 0.0}, "nyblom", "not constant"),
    ],
)
def test_each_flaw_is_found_and_named(flaw, test, advice):
    report = archcli.diagnose(garch(1, **flaw))
    assert named(report, test).rejects
    assert advice in " ".join(report.verdict)


@pytest.mark.parametrize(
    ("term", "wider"),
    [
        ("ma", {"ma": 1}),
        ("variance-x=after_closure", {"variance_x": "after_closure"}),
        ("mean-x=after_closure", {"mean_x": "after_closure"}),
    ],
)
def test_an_added_term_agrees_with_its_likelihood_ratio(workdir, term, wider):
    closed = np.arange(4000) % 5 == 0
    flaws = {"ma": {"ar": 0.04}, "variance_x": {"omega": 0.04 + 0.1 * np.roll(closed, -1)}}
    y = garch(4, 4000, **flaws.get(*wider, {})) + 0.15 * closed * ("mean_x" in wider)
    np.savetxt(
        "y.csv", np.column_stack([y, closed]), delimiter=",", header="return,after_closure", comments=""
    )
    ratio = 2 * (archcli.fit("y.csv", **wider).loglik - archcli.fit("y.csv").loglik)
    report = archcli.diagnose("y.csv", add=term)
    for form in ("opg", "hessian", "robust"):
        assert named(report, f"add-{term}-{form}").statistic == pytest.approx(ratio, rel=0.25)


def test_a_lag_of_the_series_tests_like_an_ar_term():
    report = archcli.diagnose(DEM, add=["ar", "mean-x=return(-1)"])
    ar, lag = (each.outcomes[-1].statistic for each in report.battery.added)
    assert lag == pytest.approx(ar, rel=1e-2)


def test_a_saved_model_counts_as_estimated_only_on_its_own_sample(cli):
    cli(f"fit {DEM} -d t --save model.yaml")
    direct, saved = (
        cli(f"diagnose {DEM} {flags} --format json").json() for flags in ("-d t", "-s model.yaml")
    )
    assert [x["p_value"] or 0 for x in saved["tests"]] == pytest.approx(
        [x["p_value"] or 0 for x in direct["tests"]], abs=1e-4
    )
    assert "take the parameters as known" in cli(f"diagnose {DEM} -s model.yaml --from 900").out


def test_the_bootstrap_is_seeded_and_agrees_with_good_asymptotics():
    y = garch(6, 800, alpha=0.2, beta=0.75)
    plain, first = archcli.diagnose(y, add="ar"), archcli.diagnose(y, add="ar", bootstrap=99)
    for name in ("ljung-box", "li-mak", "joint-bias", "goodness-of-fit", "add-ar-robust"):
        assert named(first, name).p_value == pytest.approx(named(plain, name).p_value, abs=0.17)
    assert 0.01 < named(first, "anderson-darling").p_value <= 1
    again = [archcli.diagnose(y, add="ar", bootstrap=20, seed=seed).render("csv") for seed in (1, 1, 2)]
    assert again[0] == again[1] != again[2]


@pytest.mark.parametrize(
    "options",
    [{"dist": name} for name in DISTRIBUTIONS]
    + [{"family": x} for x in ("riskmetrics", "cgarch", "figarch", "kernel", "swarch")],
    ids=str,
)
def test_other_models_are_checked(options):
    report = archcli.diagnose(DEM, add="ma", **options)
    assert all(
        0 <= named(report, name).p_value <= 1
        for name in ("li-mak", "goodness-of-fit", "nyblom", "moments-all")
    )


@pytest.mark.parametrize(
    ("flags", "word"),
    [
        ("--add assymetry", "asymmetry"),
        ("--add variance-x", "variance-x=NAME"),
        ("--add mean-x=nothing", "nothing"),
        ("-f constant --add garch", "no such order"),
        ("--in-mean std --add in-mean", "already"),
        ("--to 40", "at least 50"),
        ("--to 100 --lags 60", "--lags"),
    ],
)
def test_refusals(refused, flags, word):
    refused(f"diagnose {DEM} {flags}", word)


def test_every_table_states_its_null_and_fits_the_screen(cli):
    lines = cli(f"diagnose {SP500} --from 2012 -f gjr -d t").out.split("\nConclusion\n")[0].splitlines()
    assert max(map(len, lines)) <= 80
    assert all(lines[i + 2].startswith("Null hypothesis") for i, line in enumerate(lines[:-1]) if not line)


def test_describe_finds_the_weekend_of_a_market_that_trades_from_sunday_to_thursday():
    days = pd.bdate_range("2021-01-03", periods=100, freq="C", weekmask="Sun Mon Tue Wed Thu")
    returns = pd.Series(np.random.default_rng(0).standard_normal(100), days).drop(days[[12, 37]])  # Tuesdays
    counts = {each["name"]: each["nobs"] for each in archcli.describe(returns).to_dict()["by_closure"]}
    assert counts == {"After a trading day": 76, "After a weekend": 19, "After a holiday": 2}
