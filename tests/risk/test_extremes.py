import numpy as np
import pytest
from scipy import integrate, optimize, stats

import archcli
from archcli.forecasting.extremes import Extremes
from archcli.forecasting.pareto import fit_tail
from tests.risk.series import TRUTH, garch, table, wide

Y = garch(1000, nu=4)
Z = np.sort(archcli.fit(Y, set=TRUTH).series["std_residual"])
AS_IT_IS = {"family": "constant", "set": {"mu": 0, "omega": 1}, "method": "evt"}
SP500 = "sample_data/sp500.csv"


def scipy_fit(excesses):
    def closely(function, start, args, disp):
        return optimize.fmin(function, start, args, xtol=1e-7, ftol=1e-10, disp=disp)

    return stats.genpareto.fit(excesses, 0.1, floc=0, scale=excesses.mean(), optimizer=closely)


def losses_beyond(z, count):
    """Of sorted residuals."""
    shape, _, scale = scipy_fit(z[count] - z[:count])
    return stats.genpareto(shape, -z[count], scale)


def with_tail(shape):
    """Sorted values whose largest losses lie at a Pareto's quantiles."""
    return np.append(-1 - stats.genpareto.isf((np.arange(40) + 0.5) / 40, shape), np.linspace(-1, 2, 360))


@pytest.mark.parametrize("shape, count", [(-0.5, 100), (-0.1, 20), (0, 500), (0.3, 100), (1.5, 50)])
def test_the_fit_is_scipys_in_any_units(shape, count):
    excesses = np.sort(stats.genpareto.rvs(shape, size=count, random_state=1))[::-1]
    expected = scipy_fit(excesses)
    for unit in (1e-9, 1e9):
        found = fit_tail(unit * np.append(2 + excesses, 2))
        assert (found.shape, 0, found.scale / unit) == pytest.approx(expected, abs=1e-5)


def test_an_exponential_tail_loses_no_digits():
    # The likelihood peaks at a shape of zero when the standard deviation equals the mean.
    x = stats.expon.isf((np.arange(50) + 0.5) / 50)
    x **= optimize.brentq(lambda a: stats.variation(x**a) - 1, 0.5, 2)
    tail = fit_tail(np.append(x, 0))
    assert (tail.shape, tail.loss(0.01)) == pytest.approx((0, x.mean() * np.log(100)), abs=1e-6)


def test_step_one_is_mcneil_and_freys():
    report = archcli.forecast(Y, set=TRUTH, method="evt", tail=8, horizon=1, var=[0.1, 5, 20])
    row, pareto = report.to_frame().iloc[0], losses_beyond(Z, 80)
    shape, threshold, scale = pareto.args
    tail = {"threshold": threshold, "exceedances": 80, "shape": shape, "scale": scale}
    assert report.to_dict()["tail"] == pytest.approx(tail, abs=1e-5) and f"{threshold:.6f}" in str(report)
    rare = pareto.isf(0.001 / 0.08)
    expected = {
        "var_0.1": -rare,
        "es_0.1": -pareto.expect(lb=rare, conditional=True),
        "var_5": -pareto.isf(5 / 8),
        "lower": -pareto.isf(2.5 / 8),
        "upper": np.quantile(Z, 0.975, method="hazen"),
        "var_20": np.quantile(Z, 0.2, method="hazen"),
        "es_20": (Z[80:200].sum() - 80 * pareto.mean()) / 200,
    }
    assert {k: (row[k] - 0.03) / row.volatility for k in expected} == pytest.approx(expected, rel=1e-5)
    assert any("20% lies outside --tail 8" in note for note in report.notes)


def test_later_steps_draw_the_tail_from_the_pareto():
    z = with_tail(0.2)
    report = archcli.forecast(z, horizon=2, var=0.1, cumulative=True, paths=200_000, **AS_IT_IS)
    rows, pareto = report.to_frame(), losses_beyond(z, 40)
    assert rows["var_0.1"][1] == pytest.approx(-pareto.isf(0.01), rel=1e-3)
    assert rows["es_0.1"][1] == pytest.approx(rows["es_0.1"][0], rel=1e-6)
    fine = np.append(-pareto.isf((np.arange(40_000) + 0.5) / 40_000), np.repeat(z[40:], 1000))
    sum_below = np.mean(np.searchsorted(fine, rows["cumulative_var_0.1"][1] - fine)) / len(fine)
    assert sum_below == pytest.approx(0.001, rel=0.12)
    draws = Extremes(z, 10).sample(np.random.default_rng(0), (20_000,))
    assert stats.kstest(-draws[draws < -1], pareto.cdf).pvalue > 0.01
    assert set(draws[draws >= -1]) == set(z[40:])


def test_hidden_regimes_scale_the_tail_at_step_one():
    held = {"mu": 0, "omega": 0.5, "alpha1": 0, "scale2": 4, "p12": 0.3, "p21": 0.7}
    options = {"family": "swarch", "set": held}  # each day is N(0, 0.5) or, with chance 0.3, N(0, 2)
    weights, sizes = np.array([0.7, 0.3]), np.sqrt([0.5, 2])
    y = Y.clip(-7, 7)
    z = np.sort(stats.norm.ppf(stats.norm.cdf(y[:, None] / sizes) @ weights))
    report = archcli.forecast(y, method="evt", horizon=1, var=0.5, presample=1, **options)
    row, pareto = report.to_frame().iloc[0], losses_beyond(z, 100)

    def chance(loss):
        return 0.1 * pareto.sf(loss / sizes) @ weights

    loss = optimize.brentq(lambda x: chance(x) - 0.005, 1, 20)
    beyond = loss + integrate.quad(chance, loss, 100)[0] / 0.005
    assert (-row["var_0.5"], -row["es_0.5"]) == pytest.approx((loss, beyond), rel=1e-4)


def test_a_tail_without_a_mean_has_no_shortfall():
    y = np.random.default_rng(0).permutation(with_tail(1.5))
    report = archcli.forecast(y, horizon=2, cumulative=True, paths=500, **AS_IT_IS)
    for row in report.to_dict()["forecasts"]:
        assert row["es_1"] is row["cumulative_es_5"] is None and row["var_1"] < -10
    assert "there is no ES" in " ".join(report.notes) and "no finite variance" in " ".join(report.notes)


def test_the_test_of_shortfalls_passes_over_rows_that_have_none():
    y = np.concatenate([with_tail(2)[::2], Y[:300]])
    y[200] = -1e3  # a breach on the first row, which has no ES
    test = archcli.backtest(y, window=200, var=5, **AS_IT_IS)
    rows = test.to_frame()
    assert np.isnan(rows.es_5[0]) and rows.actual[0] < rows.var_5[0]
    excess = (rows.es_5 - rows.actual)[rows.actual < rows.var_5].dropna()
    found = test.to_dict()["models"][0]["var"][0]["tests"][-1]["statistic"]
    assert found == pytest.approx(stats.ttest_1samp(excess, 0).statistic)
    assert "The test of ES leaves out the rows that have no ES." in test.notes


def test_a_pareto_tail_makes_a_variance_in_logs_infinite():
    held = {"mu": 0, "omega": 0, "alpha1": 0.02, "gamma1": 0, "beta1": 0.5}
    for shape, method in ((0.3, "evt"), (-0.5, "evt"), (0.3, "bootstrap")):
        y = np.random.default_rng(0).permutation(with_tail(shape))
        notes = archcli.forecast(y, family="egarch", set=held, method=method, horizon=2, paths=500).notes
        assert any("exp(E ln h)" in note for note in notes) == (shape > 0 and method == "evt")


def test_short_and_tied_tails():
    report = archcli.forecast(np.linspace(-1, 1, 401), horizon=1, **AS_IT_IS)
    assert report.to_dict()["tail"] == pytest.approx(
        {"threshold": 0.8, "exceedances": 40, "shape": -1, "scale": 0.2}
    )
    assert "bound of -1" in " ".join(report.notes)
    report, z = archcli.forecast(Y.round(1), horizon=1, **AS_IT_IS), np.sort(Y.round(1))
    assert report.to_dict()["tail"]["shape"] == pytest.approx(losses_beyond(z, 100).args[0], abs=1e-5)
    assert "tie with the threshold" in " ".join(report.notes)
    for y in (np.sign(Y), np.append(np.sign(Y), [-2, -3])):
        with pytest.raises(archcli.InputError, match="losses are equal"):
            archcli.forecast(y, horizon=1, **AS_IT_IS)


def test_each_window_and_origin_has_its_own_tail():
    options = {"set": TRUTH, "method": "evt", "tail": 20, "presample": 1}
    report = archcli.backtest(Y[:430], window=400, **options)
    assert report.to_dict()["tail_percent"] == 20
    for i, row in list(report.to_frame().iterrows())[::29]:
        z = np.sort(archcli.fit(Y[i : 400 + i], set=TRUTH, presample=1).series["std_residual"])
        assert row.var_1 == pytest.approx(0.03 - row.variance**0.5 * losses_beyond(z, 80).isf(0.05), rel=1e-5)
    at_origin = archcli.forecast(Y, origin=400, horizon=1, **options).to_frame()
    assert at_origin.var_1[0] == pytest.approx(report.to_frame().var_1[0])


def test_many_series_show_their_tails(cli):
    wide(300, 2).to_csv("wide.csv")
    rows = table(cli("forecast wide.csv --all-columns --method evt --horizon 1 --format csv"))
    assert rows.tail_exceedances.tolist() == [30, 30] and rows.tail_shape.nunique() == 2


@pytest.mark.parametrize(
    "line, words",
    [
        (f"forecast {SP500} --to 200", "10% of 199 residuals is 19"),
        (f"forecast {SP500} --tail 95", "Try 5"),
        (f"backtest {SP500} --window 199", "Lengthen --window"),
        ("forecast sample_data/fx.csv -c dm -c bp -f ccc", "serves one series"),
        ("forecast -s saved.yaml", "needs data"),
    ],
)
def test_refusals(refused, line, words):
    archcli.fit(Y, set=TRUTH, save="saved.yaml")
    refused(f"{line} --method evt", words)


def test_a_tail_without_evt_is_noted():
    notes = archcli.forecast(Y, set=TRUTH, horizon=1, tail=5).notes
    assert "--tail has no effect without --method evt." in notes
