import numpy as np
import pytest
from arch.bootstrap import MCS, SPA

import archcli
from archcli.studies.backtest.resampling import Bootstrap, blocks
from archcli.studies.backtest.selection import Contest, Selection
from tests.risk.series import TRUTH, garch, table, wide

Y = garch(500, seed=3)
SPECS = [{"parameters": TRUTH | {"alpha1": a, "beta1": 0.95 - a}} for a in (0.3, 0.1, 0.02)]


def made_up(rows, gaps):
    """Losses that last, with means these many standard errors apart."""
    noise = np.random.default_rng(1).chisquare(2, (rows + 2, len(gaps)))
    noise = noise[2:] + noise[1:-1] + noise[:-2]
    return noise - noise.mean(axis=0) + 8 * np.array(gaps) / np.sqrt(rows)


def selection(losses, horizon=1, resamples=2000):
    names = list("abcdefgh"[: losses.shape[1]])
    return Selection(names, losses, Contest("mse", Bootstrap(resamples, 0)), horizon)


def p_values(found):
    return [*(each["p_value"] for each in found.mcs), found.spa["p_value"]]


def by_arch(losses, reps):
    pytest.importorskip("arch", "9")  # the release whose way of studentising we follow
    tests = MCS(losses, 0.1, reps, seed=0), SPA(losses[:, 0], losses[:, 1:], reps=reps, seed=0)
    for test in tests:
        test.compute()
    return [*tests[0].pvalues.sort_index().Pvalue, tests[1].pvalues["consistent"]]


@pytest.mark.parametrize("gaps", [(1.5, 0, 1.6, 2.6, 0.7), (0.8, 0, 9, 9, 9)])
def test_both_agree_with_arch(gaps):
    losses = made_up(120, gaps)
    assert p_values(selection(losses, resamples=5000)) == pytest.approx(by_arch(losses, 2000), abs=0.035)


def test_running_sums_give_what_the_resamples_themselves_do():
    n, x = 50, made_up(50, (0, 0))
    drawn = list(blocks(n, 200, np.random.default_rng(4)))
    rows = np.array([np.concatenate([a[i] + np.arange(size[i]) for a, size in drawn]) for i in range(200)])
    assert np.mean(np.diff(rows) != 1) == pytest.approx(1 / 7, abs=0.01)
    resamples, bootstrap = x[rows % n], Bootstrap(200, 4)
    assert bootstrap.means(x) == pytest.approx(resamples.mean(axis=1))
    # Politis and Romano's variance of the mean
    lags = abs(np.subtract.outer(np.arange(n), np.arange(n)))
    weights = (1 - lags / n) * (6 / 7) ** lags + lags / n * (6 / 7) ** (n - lags)
    for found, each in zip(bootstrap.errors(x), (x, resamples)):
        each = each - each.mean(axis=-2, keepdims=True)
        assert found == pytest.approx(np.sqrt((each * (weights @ each)).sum(axis=-2)) / n, rel=0.005)


def test_tied_models_count_as_one():
    losses = made_up(100, (2, 0, 1))
    a, b, c, spa = p_values(selection(losses))
    found = selection(np.column_stack([losses, losses[:, 0], losses[:, 1] + 1e-9]))
    assert p_values(found) == [a, b, c, a, b, spa] and "Models (2) and (5) have" in " ".join(found.notes())
    assert p_values(selection(losses[:, [0, 0]])) == [1, 1, 1]
    assert p_values(selection(losses[:, [0, 0]] + [1, 0])) == [0, 1, 0]
    losses[0] = 1e12  # an outlier that all share ties none
    assert not list(selection(losses).notes())


def test_huge_and_infinite_losses():
    losses = made_up(100, (2, 0, 1))
    *mcs, spa = p_values(selection(losses))
    assert p_values(selection(losses * 1e200)) == pytest.approx([*mcs, spa])
    found = selection(np.column_stack([losses, np.append(np.inf, losses[1:, 0])]))
    assert p_values(found) == pytest.approx([*mcs, np.nan, spa], nan_ok=True)
    assert found.mcs[3]["included"] is False and "infinite for (4)" in next(found.notes())
    assert np.isnan(selection(found.losses[:, ::-1]).spa["p_value"])


def test_few_forecasts_and_long_horizons_are_noted():
    found = selection(made_up(9, (0, 1)))
    assert np.isnan(p_values(found)).all() and found.mcs[0]["included"] is None
    assert "fewer than 10" in next(found.notes())
    assert [len(list(selection(made_up(100, (0, 1)), horizon).notes())) for horizon in (5, 6)] == [0, 1]


@pytest.mark.parametrize("loss", ["qlike", "mse"])
def test_a_backtest_tests_the_rows_that_have_a_proxy(loss):
    proxy = np.where(np.arange(500) % 3, Y**2, np.nan)
    report = archcli.backtest({"r": Y, "v": proxy}, SPECS, column="r", proxy="v", window=380, loss=loss)
    rows, found = report.to_frame().dropna(), report.to_dict()
    v, h = (rows[name].to_numpy().reshape(3, -1).T for name in ("proxy", "variance"))
    *mcs, spa = by_arch(np.log(h) + v / h if loss == "qlike" else (v - h) ** 2, 1000)
    names = [model["name"] for model in found["models"]]
    assert found["mcs"] == [
        {"name": name, "p_value": pytest.approx(p, abs=0.045), "included": p > 0.1}
        for name, p in zip(names, mcs)
    ]
    assert found["spa"] == {"benchmark": names[0], "p_value": pytest.approx(spa, abs=0.045)}
    assert all(f"{each['p_value']:.4f}" in str(report) for each in (*found["mcs"], found["spa"]))


def test_the_seed_and_the_number_of_resamples_count():
    runs = [archcli.backtest(Y, SPECS, window=470, bootstrap=200, seed=seed) for seed in (1, 1, 2)]
    first, again, other = ([each["p_value"] for each in run.to_dict()["mcs"]] for run in runs)
    assert first == again != other and 200 * np.array(first) == pytest.approx(np.round(200 * np.array(first)))
    assert not any("no effect" in note for note in runs[0].notes)
    alone = archcli.backtest(Y, SPECS[0], window=470, loss="mse")
    assert "mcs" not in alone.to_dict() and "only one model" in alone.notes[-1]


def test_each_of_many_series_has_its_own_set(cli):
    wide(330, 2).to_csv("wide.csv")
    line = "backtest wide.csv -f constant,riskmetrics --window 300 --refit-every 30 --loss mse"
    rows = table(cli(f"{line} --all-columns --format csv"))[2:]
    alone = cli(f"{line} -c s1 --format json").json()
    assert rows.mcs_p_value.tolist() == [each["p_value"] for each in alone["mcs"]]
    assert set(rows.spa_p_value) == {alone["spa"]["p_value"]}
