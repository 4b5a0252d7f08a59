import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

import archcli
from archcli.forecasting.cornish_fisher import expansion
from tests.risk.series import TRUTH, garch, table

Y = garch(1000)
OMEGA, ALPHA, BETA, MU = 0.05, 0.3, 0.65, 0.03
HELD = {"mu": MU, "omega": OMEGA, "alpha1": ALPHA, "beta1": BETA}
SP500 = "sample_data/sp500.csv"


def rows(**options):
    return archcli.forecast(Y, **{"set": HELD, "horizon": 2, **options}).to_frame()


def second_variance(h, z):
    return OMEGA + (ALPHA * z**2 + BETA) * h


@pytest.mark.parametrize("method", ["auto", "simulation"])
@pytest.mark.parametrize("prefix", ["", "cumulative_"])
def test_two_step_tails_agree_with_quadrature(method, prefix):
    found = rows(method=method, cumulative=True, paths=400_000, var=1)
    h, z = found.variance[0], np.linspace(-9, 9, 4001)
    centre, size = MU + (MU + np.sqrt(h) * z) * bool(prefix), np.sqrt(second_variance(h, z))

    def mean(values):
        return integrate.trapezoid(values * stats.norm.pdf(z), z)

    var = optimize.brentq(lambda q: mean(stats.norm.cdf(q, centre, size)) - 0.01, -30, 0)
    cut = (var - centre) / size
    es = mean(centre * stats.norm.cdf(cut) - size * stats.norm.pdf(cut)) / 0.01
    assert found[[f"{prefix}var_1", f"{prefix}es_1"]].iloc[1].tolist() == pytest.approx([var, es], rel=0.012)
    assert found.cumulative_var_1[0] == found.var_1[0]


def test_analytic_scales_the_errors_and_says_so():
    report = archcli.forecast(
        Y, set=HELD | {"nu": 5}, dist="t", horizon=3, method="analytic", cumulative=True
    )
    last, quantile = report.to_frame().iloc[2], stats.t.ppf(0.01, 5) * np.sqrt(3 / 5)
    assert last.var_1 == pytest.approx(MU + quantile * np.sqrt(last.variance))
    assert last.cumulative_var_1 == pytest.approx(3 * MU + quantile * np.sqrt(last.cumulative_variance))
    assert any("approximate" in note for note in report.notes)


def test_bootstrap_rescales_the_past_residuals():
    z = np.sort(archcli.fit(Y, set=HELD).series["std_residual"])
    found = rows(method="bootstrap", paths=200_000)
    size = found.volatility[0]
    assert found.var_1[0] == pytest.approx(MU + size * np.quantile(z, 0.01, method="hazen"))
    assert found.es_5[0] == pytest.approx(MU + size * z[:50].mean())
    every_pair = MU + np.outer(np.sqrt(second_variance(size**2, z)), z)
    assert found.var_1[1] == pytest.approx(np.quantile(every_pair, 0.01), rel=0.015)
    assert found.variance[1] == pytest.approx(second_variance(size**2, z).mean(), rel=0.005)


def test_cornish_fisher_uses_the_kurtosis_of_each_step():
    found, z = rows(method="cornish-fisher", paths=400_000), stats.norm.ppf(0.01)
    h, expected = found.variance
    excess = 3 * 2 * (ALPHA * h / expected) ** 2  # 3 Var(h) / (E h)^2
    assert found.var_1[0] == pytest.approx(MU + z * np.sqrt(h))
    assert found.var_1[1] == pytest.approx(
        MU + (z + (z**3 - 3 * z) * excess / 24) * np.sqrt(expected), rel=3e-3
    )


def test_cornish_fisher_is_close_for_a_gamma_and_its_shortfall_is_the_integral():
    gamma = stats.gamma(60)
    shape = np.array(gamma.stats("sk"))[:, None] + [[0], [3]]
    quantile, shortfall = (each.item() for each in expansion(shape, np.array([0.01])))
    assert quantile == pytest.approx((gamma.ppf(0.01) - gamma.mean()) / gamma.std(), abs=1e-3)
    area = integrate.quad(lambda p: expansion(shape, np.array([p]))[0].item(), 0, 0.01)[0]
    assert shortfall == pytest.approx(area / 0.01)


def test_cornish_fisher_is_flagged_or_refused_for_fat_tails():
    options = {"dist": "t", "horizon": 1, "method": "cornish-fisher"}
    assert "do not rely" in archcli.forecast(Y, set=HELD | {"nu": 4.2}, **options).notes[-1]
    with pytest.raises(archcli.InputError, match="no kurtosis"):
        archcli.forecast(Y, set=HELD | {"nu": 3.5}, **options)


def test_bands_are_quantiles_of_the_next_variance():
    found = rows(bands=True, level=90, paths=200_000)
    expected = np.sqrt(second_variance(found.variance[0], np.sqrt(stats.chi2.ppf([0.05, 0.95], 1))))
    assert [found.volatility_lower[1], found.volatility_upper[1]] == pytest.approx(expected, rel=0.005)
    assert found.volatility_lower[0] == pytest.approx(found.volatility[0]) == found.volatility_upper[0]


def test_parameter_uncertainty_gives_the_textbook_interval_of_a_constant_variance():
    y = np.random.default_rng(1).normal(0, 2, 5000)
    found = archcli.forecast(
        y, family="constant", covariance="hessian", horizon=1, parameter_uncertainty=True
    )
    width = np.diff(found.to_frame()[["volatility_lower", "volatility_upper"]]).item()
    assert width == pytest.approx(2 * 1.96 * y.std() / np.sqrt(2 * len(y)), rel=0.12)


def test_a_saved_model_brings_its_covariance():
    options = {"horizon": 2, "parameter_uncertainty": True, "paths": 1000}
    saved, direct = archcli.forecast(Y, archcli.fit(Y), **options), archcli.forecast(Y, **options)
    assert saved.columns["volatility_upper"] == pytest.approx(direct.columns["volatility_upper"])


def test_annualize_scales_only_volatilities(cli):
    line = f"forecast {SP500} --horizon 2 --bands --paths 1000 --format csv"
    plain, annual = table(cli(line)), table(cli(f"{line} --annualize"))
    scaled = list(plain.filter(like="volatility"))
    assert annual[scaled].to_numpy() == pytest.approx(plain[scaled].to_numpy() * np.sqrt(252))
    assert annual.drop(columns=scaled).equals(plain.drop(columns=scaled))


def test_origin_continues_the_fitted_variances(workdir):
    fitted = pd.DataFrame(archcli.fit(SP500, ar=1).series).set_index("date").loc["2008-10-13"]
    report = archcli.forecast(SP500, ar=1, origin="2008-10-11", horizon=1)
    row = report.to_frame().iloc[0]
    assert (row.date, row["mean"], row.variance) == pytest.approx(
        ("2008-10-13", fitted.fitted, fitted.variance)
    )
    assert "after the origin" in report.notes[-1]


def test_origin_may_lie_after_the_estimation_sample():
    later = archcli.forecast(Y, to=600, origin=800, horizon=1).to_frame()
    assert later.equals(archcli.forecast(Y[:800], archcli.fit(Y[:600]), horizon=1).to_frame())


def test_with_given_parameters_an_origin_sees_nothing_later():
    options = {"set": TRUTH, "origin": 40, "presample": "unconditional", "method": "bootstrap", "paths": 500}
    changed = np.append(Y[:40], 9 * Y[40:])
    assert archcli.forecast(Y, **options).render() == archcli.forecast(changed, **options).render()


def test_the_fan_is_drawn(cli, workdir):
    assert cli(f"forecast {SP500} --horizon 3 --paths 500 --annualize --plot fan.svg").code == 0
    assert "Volatility, annualised" in (workdir / "fan.svg").read_text()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--method boot", "bootstrap"),
        ("--method analytic --paths 500", "--paths"),
        ("--method analytic --in-mean std", "no closed form"),
        ("--annualize", "--periods-per-year"),
        ("--origin 2001-01-01", "--origin"),
        ("--from 500 --origin 20", "no history"),
        ("-s specs/gjr.yaml --parameter-uncertainty", "--refit"),
        ("--all-steps", "--all-columns"),
    ],
)
def test_refusals(refused, flags, words):
    refused(f"forecast sample_data/dem_gbp.csv {flags}", words)


def test_options_that_cannot_act_are_not_passed_over(cli, refused):
    assert cli("fit sample_data/sp500.csv --from 2017 --save m.yaml").code == 0
    refused("forecast -s m.yaml --scale 1", "--scale needs data")
    refused("forecast -s m.yaml --parameter-uncertainty --covariance robust", "--covariance needs data")
    refused("properties -s m.yaml --max-iterations 5", "--max-iterations needs data")
    assert "--paths has no effect" in cli("forecast -s m.yaml --horizon 1 --paths 200").out
    assert "--paths has no effect" not in cli("forecast -s m.yaml --horizon 2 --paths 200").out


@pytest.mark.parametrize("model", [{"ar": 3}, {"ma": 3}, {"family": "arch", "arch": 5}])
def test_an_origin_with_less_history_than_the_model_has_lags_is_refused(model):
    with pytest.raises(archcli.InputError, match="needs at least"):
        archcli.forecast(Y, origin=3 + model.get("ar", 0), **model)
