"""The commands as a user types them."""

import csv
import io

import numpy as np
import pytest

from tests.multivariate.cases import FX, exchange_rates

PAIR = "sample_data/fx.csv -c dm -c bp --transform log-returns"


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_the_table_has_eviews_system_layout(cli):
    table = cli(f"fit {PAIR} -f diagonal-bekk").out
    assert "Covariance specification: Diagonal BEKK" in table and "(joint)" in table
    assert "GARCH = M + A1*RESID(-1)*RESID(-1)'*A1 + B1*GARCH(-1)*B1" in table
    assert all(f"\n{label} " in table for label in ("M(1,2)", "A1(2,2)", "B1(1,1)"))
    table = cli(f"fit {PAIR} -f ccc").out
    assert "(two-step)" in table and all(
        f"\n{label} " in table for label in ("M(1)", "A1(2)", "B1(1)", "R(1,2)")
    )
    assert max(map(len, table.splitlines())) <= 80


def test_a_saved_model_serves_every_command(cli, workdir):
    model = "-f adcc -d t --ar 1 --option margins=gjr --variance-x weekend:multiplicative"
    first = cli(f"fit {FX} {model} --save m.yaml --series s.csv --plot f.png --format json").json()
    again = cli("fit sample_data/fx.csv -s m.yaml --format json").json()
    assert again["loglik"] == first["loglik"] and "filtered" in again["notes"][-1]
    assert cli("fit sample_data/fx.csv -s m.yaml --refit --format json").json()["loglik"] == pytest.approx(
        first["loglik"]
    )

    day = {
        name: float(value)
        for name, value in rows_of((workdir / "s.csv").read_text())[-1].items()
        if name != "date"
    }
    assert day["beta_sf"] == pytest.approx(day["covariance_dm_sf"] / day["variance_dm"])
    assert day["correlation_dm_sf"] ** 2 == pytest.approx(
        day["beta_sf"] * day["covariance_dm_sf"] / day["variance_sf"]
    )
    assert day["actual_bp"] == pytest.approx(exchange_rates()[-1, 1])

    ahead = "--horizon 3 --weights equal --paths 2000 --format csv"
    from_state = cli(f"forecast -s m.yaml {ahead} --plot g.svg").out
    assert from_state == cli(f"forecast {FX} {model} {ahead}").out
    steps = rows_of(from_state)
    assert [step["date"] for step in steps] == ["1987-05-22", "1987-05-25", "1987-05-26"]
    (drawn,) = rows_of(cli("simulate -s m.yaml --continue -n 1").out)
    assert float(drawn["covariance_dm_bp"]) == pytest.approx(float(steps[0]["covariance_dm_bp"]))
    assert cli("properties -s m.yaml --plot p.png --format json").json()["stationary"]
    names = {
        test["name"]
        for test in cli("diagnose sample_data/fx.csv -s m.yaml --plot d.png --format json").json()["tests"]
    }
    assert names >= {"lm", "portmanteau", "tse", "engle-sheppard", "common-arch", "causality-in-variance"}
    assert all((workdir / name).stat().st_size > 5000 for name in ("f.png", "g.svg", "p.png", "d.png"))


def test_a_simulation_pipes_into_a_fit(cli):
    cli(f"fit {PAIR} -f scalar-bekk --save m.yaml")
    paths = cli("simulate -s m.yaml -n 3000 --seed 2").out
    assert paths == cli("simulate -s m.yaml -n 3000 --seed 2").out != cli("simulate -s m.yaml -n 3000").out
    found = cli("fit -f scalar-bekk --format json", stdin=paths).json()
    truth = cli("fit sample_data/fx.csv -s m.yaml --format json").json()["parameters"]["beta1"]["estimate"]
    beta = found["parameters"]["beta1"]
    assert found["series"] == ["dm", "bp"] and abs(beta["estimate"] - truth) < 3 * beta["std_error"]


def test_compare_ranks_on_common_rows_and_tests_nested_pairs(cli):
    found = cli(
        f"compare {PAIR} -f ccc,scalar-bekk,diagonal-bekk --ar 0,1 --save best.yaml --format json"
    ).json()
    models = {each["name"]: each for each in found["models"]}
    assert found["nobs"] == 1865 and len(models) == 6
    assert [each["aic"] for each in found["models"]] == sorted(each["aic"] for each in found["models"])
    assert len(found["tests"]) == 2
    for test in found["tests"]:
        gain = models[test["alternative"]]["loglik"] - models[test["null"]]["loglik"]
        assert (test["statistic"], test["df"]) == pytest.approx((2 * gain, 2))
    best = cli("fit sample_data/fx.csv -s best.yaml --from 1980-01-04 --format json").json()
    assert best["loglik"] == pytest.approx(found["models"][0]["loglik"])


def test_different_holidays_are_aligned_on_prices(cli, workdir):
    lines = (workdir / "sample_data/fx.csv").read_text().splitlines()[:400]
    cells = [line.split(",")[:3] for line in lines]
    cells[100][1] = cells[200][2] = ""
    (workdir / "gaps.csv").write_text("\n".join(map(",".join, cells)))
    done = cli("fit gaps.csv --transform log-returns -f ewma --series s.csv --format json")
    days = {row["date"]: row for row in rows_of((workdir / "s.csv").read_text())}
    assert done.json()["nobs"] == 396 and cells[100][0] not in days and cells[100][0] in done.err
    across = 100 * np.log(float(cells[101][2]) / float(cells[99][2]))
    assert float(days[cells[101][0]]["actual_bp"]) == pytest.approx(across)


def test_bekk_stays_positive_definite_while_a_variance_shrinks(cli, workdir):
    returns = np.random.default_rng(0).standard_normal((1000, 2)) @ [[1, 0.5], [0, 1]]
    returns[:, 1] *= 0.99 ** np.arange(1000)
    np.savetxt("shrinks.csv", returns, delimiter=",", header="a,b", comments="")
    done = cli("fit shrinks.csv -f bekk --series s.csv")
    days = rows_of((workdir / "s.csv").read_text())
    assert all(float(day["variance_b"]) > 0 and abs(float(day["correlation_a_b"])) < 1 for day in days)
    assert (done.code == 3) == ("did not converge" in done.out)


def test_a_fit_that_is_cut_short_says_so(cli):
    done = cli(f"fit {PAIR} -f bekk --max-iterations 2")
    assert done.code == 3 and "Convergence not achieved" in done.out and "Raise --max-iterations" in done.err


def test_vech_warns_that_nothing_keeps_it_definite(cli):
    assert "nothing keeps later ones so" in cli(f"fit {PAIR} -f vech").err


def test_stationarity_can_be_imposed(cli):
    command = "fit sample_data/fx.csv -c cd -c dy --transform log-returns -f diagonal-bekk --format json"
    free, bound = (cli(command + more).json() for more in ("", " --constraints stationary"))
    assert bound["statistics"]["persistence"] < 1 < free["statistics"]["persistence"]
    assert bound["converged"] and any("constraint binds" in note for note in bound["notes"])


def test_a_full_vech_on_twenty_series_is_refused_with_its_size(refused, workdir):
    np.savetxt("wide.csv", np.random.default_rng(0).standard_normal((50, 20)), delimiter=",")
    refused("fit wide.csv -f vech", f"{20 + 210 + 2 * 210**2:,} parameters", "dcc")


def test_a_series_that_copies_others_is_named(refused, workdir):
    y = exchange_rates()[:, :2]
    np.savetxt(
        "cross.csv", np.column_stack([y, y @ [1, -1]]), delimiter=",", header="dm,bp,cross", comments=""
    )
    refused("fit cross.csv -f dcc", "'cross' is a linear combination of 'dm' and 'bp'")


def test_a_saved_model_keeps_its_order(cli, refused):
    cli(f"fit {PAIR} -f ccc --save m.yaml")
    refused("fit sample_data/fx.csv -s m.yaml -c bp -c dm", "in that order")
    refused("simulate -s m.yaml --set r_1_2=1", "not positive definite")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"fit {FX} -f bivariate-egarch", "two series"),
        (f"fit {PAIR} -f dcc -d ged", "normal or t"),
        (f"fit {PAIR} -f dcc --ma 1", "Remove 'ma'"),
        (f"fit {PAIR} -f dcc --covariance opg", "sandwich"),
        (f"fit {PAIR} -f dcc --option margins=swarch", "cannot be a margin"),
        (f"fit {PAIR} -f dcc --option margin=gjr", "no option 'margin'"),
        ("fit sample_data/fx.csv -c dm -c bp -f dcc --mean-x 'dm(-1)'", "--ar"),
        (f"fit {PAIR} -f dcc --set a=0.5 --set b=0.7", "1 - a - b"),
        (f"fit {PAIR} -f dcc --set r_2_1=0.5", "no parameter 'r_2_1'"),
        (f"fit {PAIR} -f dcc --to 1980-01-20", "needs at least"),
        (f"fit {PAIR} -f bekk --estimation-method two-step", "estimated jointly"),
        (f"fit {PAIR} -f ewma --variance-x weekend", "no variance regressors"),
        (f"fit {PAIR} -f bekk --constraints stationary", "cannot be imposed"),
        (f"fit {PAIR} -f bekk --jobs 2", "margins"),
        (f"fit {PAIR} -f factor --set weight_1_1=2", "weight_1_1 follows from the other parameters"),
        (f"fit {PAIR} -f scalar-bekk --set m_1_1=1 --set m_2_2=1 --set m_1_2=9", "positive definite"),
        (f"forecast {PAIR} -f ewma --var 1", "--weights"),
        (f"forecast {PAIR} -f ewma --weights 1,2,3", "2 numbers"),
        (f"forecast {PAIR} -f ewma --method bootstrap", "one series"),
        (f"compare {PAIR} -f dcc,garch", "no multivariate family"),
        (f"test-arch {PAIR} -d t", "Name a family"),
        (f"backtest {PAIR} -f bekk --window 20", "too short"),
        ("simulate -f dcc", "every parameter"),
        ("simulate -f ewma --set mu_1=0 --set mu_2=0", "--presample"),
    ],
)
def test_what_cannot_be_served_is_refused(refused, line, words):
    refused(line, words)


def test_unused_paths_get_a_note(cli):
    done = cli(f"forecast {PAIR} -f ewma --paths 1000 --format json").json()
    assert any("--paths has no effect" in note for note in done["notes"])


def test_a_portfolio_var_at_99_percent_is_flagged_as_a_gain(cli):
    done = cli(f"forecast {PAIR} -f ewma --horizon 1 --weights equal --var 99 --format json").json()
    assert done["forecasts"][0]["var_99"] > 0 and "use --var 1." in done["notes"][-1]
