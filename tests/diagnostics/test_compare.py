import math
import re

import pytest
from scipy import stats

import archcli
from tests.diagnostics.series import DEM, SP500


def test_rows_are_the_fits_in_order(cli):
    for criterion in ("aic", "sc"):
        found = cli(f"compare {DEM} -f garch,gjr -d normal,t --criterion {criterion} --format json").json()
        values = [model[criterion] for model in found["models"]]
        assert len(values) == 4 and values == sorted(values)
    for model in found["models"]:
        family, dist = re.fullmatch(r"(\w+)\(.*\), (\w+) errors", model["name"]).groups()
        fit = archcli.fit(DEM, family=family, dist=dist)
        assert model["loglik"] == pytest.approx(fit.loglik, abs=1e-8)
        assert model["sc"] == pytest.approx((len(fit.parameters) * math.log(1974) - 2 * fit.loglik) / 1974)


def test_the_sample_is_common(cli, workdir):
    (workdir / "vix.yaml").write_text("variance: {regressors: [vix(-1)]}")
    (workdir / "plain.yaml").write_text("variance: {family: garch}")
    found = cli(f"compare {SP500} -s vix.yaml -s plain.yaml --ar 0,2 --format json").json()
    plain = next(model for model in found["models"] if model["name"] == "GARCH(1,1), normal errors")
    alone = archcli.fit(SP500, **found["sample"])
    assert found["nobs"] == alone.nobs < 5000
    assert plain["loglik"] == pytest.approx(alone.loglik, abs=1e-7)


def test_a_flag_goes_to_the_models_that_take_it():
    result = archcli.compare(DEM, family="constant,arch,garch", garch=[1, 2], dist="normal,t", set="nu=5")
    assert len(result.names) == len(set(result.names)) == 8
    assert "ARCH(1), t errors, nu = 5" in result.names


def test_a_failed_fit_is_a_row(cli):
    done = cli(f"compare {DEM} -f gjr,aparch --asymmetry 1,2 --format json")
    *good, bad = done.json()["models"]
    assert len(good) == 3 and not bad["converged"] and bad["aic"] is None
    assert "--asymmetry" in bad["error"] and "failed" in done.err
    assert cli(f"compare {DEM} --max-iterations 1").code == 3


def test_the_winner_is_saved_and_a_saved_model_is_refitted(cli):
    best = cli(f"compare {DEM} --save best.yaml --format json").json()["models"][0]
    assert cli(f"fit {DEM} -s best.yaml --format json").json()["loglik"] == pytest.approx(best["loglik"])
    assert cli(f"compare {DEM} -s best.yaml --format json").json()["models"][0]["aic"] == pytest.approx(
        best["aic"]
    )


def test_nested_pairs_and_their_null_distributions():
    result = archcli.compare(DEM, family="garch,gjr,egarch,tgarch", dist="normal,t,ged", lr=True).to_dict()
    logliks = {model["name"]: model["loglik"] for model in result["models"]}
    assert len(result["tests"]) == 3 + 4 * 2  # garch in gjr; the normal in t and in ged
    for test in result["tests"]:
        value = 2 * (logliks[test["alternative"]] - logliks[test["null"]])
        share = {"gamma1 = 0": 1, "nu = 2": 1, "nu = infinity": 0.5}[test["restriction"]]
        assert test["p_value"] == pytest.approx(share * stats.chi2.sf(value, 1), rel=1e-6, abs=0)


def test_the_paper_table_has_a_column_a_model(cli):
    fit = archcli.fit(DEM, dist="t")
    rows = [
        line.split("|")[1:-1] for line in cli(f"compare {DEM} -d normal,t --format markdown").out.splitlines()
    ]
    at = next(i for i, row in enumerate(rows) if row and row[0].strip() == "nu")
    assert [cell.strip() for cell in rows[at]] == ["nu", rf"{fit.parameters['nu']:.4f}\*\*\*", ""]
    assert rows[at + 1][1].strip() == f"({fit.std_errors['nu']:.4f})"
    assert r"\begin{tabular}{lrrrrrr}" in cli(f"compare {DEM} --format latex").out


def test_workers_and_standard_input_give_the_same_bytes(cli):
    with open(DEM) as file:
        assert cli("compare --jobs 2", file.read()).out == cli(f"compare {DEM}").out


def test_progress_is_reported():
    seen = []
    archcli.compare(DEM, dist="normal,t", progress=lambda *counts: seen.append(counts))
    assert seen == [(0, 2), (1, 2), (2, 2)]


@pytest.mark.parametrize(
    ("flags", "word"),
    [
        ("-f garch,gjrr", "gjr"),
        ("-f garch,", "empty"),
        ("--arch 1,x", "whole number"),
        ("-f garch,arch --asymmetry 1,2", "none of these"),
        ("-d normal,t --set skew=0", "none of these"),
        ("--criterion r2", "--criterion"),
        ("--covariance all", "--covariance"),
        ("--to 8", "no model could be fitted"),
        ("-s a.yaml -s b.yaml", "cannot be compared"),
    ],
)
def test_refusals(refused, workdir, flags, word):
    (workdir / "a.yaml").write_text("data: {scale: 1}")
    (workdir / "b.yaml").write_text("data: {scale: 100}")
    refused(f"compare {DEM} {flags}", word)
