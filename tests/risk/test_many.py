import numpy as np
import pytest

import archcli
from tests.risk.series import table, wide

FRAME = wide(600, 3)


@pytest.fixture
def files(workdir):
    FRAME.to_csv("wide.csv")
    long = FRAME.reset_index().melt("date", var_name="ticker", value_name="return")
    long.sort_values("date", kind="stable").to_csv("long.csv", index=False)


@pytest.mark.parametrize("command", ["fit", "test-arch", "forecast --paths 500", "backtest --window 590"])
def test_wide_and_long_files_give_the_same_row_a_series(cli, files, command):
    found = table(cli(f"{command} wide.csv --all-columns --format csv"))
    assert found.series.tolist() == ["s0", "s1", "s2"] and found.error.isna().all()
    assert found.equals(table(cli(f"{command} long.csv --by ticker --format csv")))
    assert "for 3 series" in cli(f"{command} long.csv --by ticker").out


def test_each_row_is_the_result_for_its_series():
    def row(call, **options):
        return call(FRAME, all_columns=True, **options).to_frame().iloc[1], call(FRAME.s1, **options)

    found, alone = row(archcli.fit, family="gjr", covariance="robust", wald="gamma1 = 0")
    assert found.wald_1 == pytest.approx((found.gamma1 / found.se_gamma1) ** 2)
    assert [found[name] for name in alone.parameters] == list(alone.parameters.values())
    assert (found.loglik, found.se_beta1) == (alone.loglik, alone.std_errors["beta1"])
    found, alone = row(archcli.test_arch, lags=(1, 4))
    assert found.lm_4 == next(x.statistic for x in alone.tests if (x.name, x.lags) == ("lm", 4))
    found, alone = row(archcli.forecast, horizon=4, paths=500)
    assert (found.step, found.var_1) == (4, alone.columns["var_1"][3])
    found, alone = row(archcli.backtest, window=400, refit_every=200)
    rows = alone.to_frame()
    assert found.breaches_5 == (rows.actual < rows.var_5).sum()


def test_all_steps_gives_every_step():
    found = archcli.forecast(FRAME, all_columns=True, all_steps=True, horizon=2, paths=500).to_frame()
    assert found.step.tolist() == [1, 2] * 3


def test_a_bad_series_is_a_row_with_its_reason(cli):
    frame = FRAME.assign(short=FRAME.s0.where(np.arange(600) < 9), empty=np.nan, word=FRAME.s1.astype(object))
    frame.insert(0, "=flat", 1.0)
    frame.iloc[7, -1] = "oops"
    frame.to_csv("mixed.csv")
    done = cli("fit mixed.csv --all-columns --format csv")
    found = table(done).set_index("series")
    assert (
        found.loglik.notna().tolist() == found.converged.tolist() == [False, True, True, True] + [False] * 3
    )
    for name, words in {
        "'=flat": "constant",
        "short": "at least 20",
        "empty": "no row",
        "word": "oops",
    }.items():
        assert words in found.error[name]
    assert "4 of 7 series gave no result" in done.err


def test_a_regressor_is_shared_and_is_no_series():
    found = archcli.fit(FRAME, all_columns=True, mean_x="s0").to_frame()
    assert found.series.tolist() == ["s1", "s2"]
    assert found.mean_s0[1] == archcli.fit(FRAME, column="s2", mean_x="s0").parameters["mean_s0"]


def test_a_series_that_does_not_converge_gives_exit_code_3(cli, files):
    done = cli("fit wide.csv --all-columns -c s2 -c s0 --max-iterations 1")
    assert done.code == 3 and "2 of 2 series did not converge (s2, s0)" in done.out


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("fit wide.csv --all-columns -f garhc", "garch"),
        ("forecast wide.csv --all-columns --horizon 0 --format csv", "--horizon"),
        ("fit wide.csv --all-columns --save m.yaml", "--save"),
        ("forecast wide.csv --all-columns --plot f.png", "--plot"),
        ("fit long.csv --by ticker --all-columns", "Leave one out"),
        ("fit long.csv --by tickr", "ticker"),
        ("fit wide.csv --all-columns --jobs 0", "--jobs"),
    ],
)
def test_a_fault_of_the_command_is_one_error(refused, files, line, words):
    refused(line, words)
