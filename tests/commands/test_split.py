"""`fit --split`: the parts, the test of no change, and what is said of it."""

import csv
import io
import json
import math
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2

import archcli
from tests.samples import garch

ROWS = 1400
DAYS = pd.bdate_range("2001-01-01", periods=ROWS)
MIDDLE = f"{DAYS[700]:%Y-%m-%d}"
DATA = pd.DataFrame(
    {
        "return": garch(ROWS, 0.1, 0.3, 0.6, 1),
        "b": garch(ROWS, 0.1, 0.3, 0.6, 2),
        "early": 1.0 * (abs(np.arange(ROWS) - 300) < 100),
        "late": 1.0 * (np.arange(ROWS) > 500),
    },
    DAYS,
)


@pytest.fixture
def file(workdir):
    DATA.to_csv("in.csv", index_label="date")


def has_note(result, words):
    return any(words in note for note in result.notes)


def test_a_constant_variance_gives_the_closed_form():
    y = DATA["return"].to_numpy()
    result = archcli.fit(y, family="constant", split=[1001, 401])
    statistic = ROWS * math.log(y.var()) - sum(len(x) * math.log(x.var()) for x in np.split(y, [400, 1000]))
    assert [fit.nobs for fit in result.fits] == [ROWS, 400, 600, 400]
    assert result.test[2:] == pytest.approx((statistic, 4, chi2.sf(statistic, 4)), rel=1e-6)


@pytest.mark.parametrize(
    "model, df",
    [
        ({"ar": 2, "mean_x": "b(-1)"}, 7),
        ({"set": {"mu": 0}}, 3),
        ({"option": {"targeting": True}}, 4),
        ({"column": ["return", "b"], "family": "ccc"}, 9),
    ],
)
def test_the_parts_cover_the_sample_and_are_the_fits_to_their_rows(model, df):
    result = archcli.fit(DATA, split=DAYS[700], from_="2001-01-02", **model)
    ranges = {"from_": "2001-01-02", "to": DAYS[699]}, {"from_": DAYS[700]}
    alone = [archcli.fit(DATA, **each, **model).loglik for each in ranges]
    assert [part.loglik for part in result.parts] == pytest.approx(alone, abs=1e-6)
    assert [day for part in result.parts for day in part.series["date"]] == result.series["date"]
    assert result.test[2:4] == pytest.approx((2 * (sum(alone) - result.loglik), df), abs=1e-5)
    assert has_note(result, "only a guide") == ("option" in model or "family" in model)


@pytest.mark.parametrize("equation", ["mean_x", "variance_x"])
def test_a_dummy_that_is_zero_in_a_part_costs_no_degree_of_freedom(equation):
    result = archcli.fit(DATA, split=MIDDLE, **{equation: "early"})
    assert result.test.df == 4 and has_note(result, "In part 2 the regressor")
    assert result.parts[1].loglik == pytest.approx(archcli.fit(DATA, from_=MIDDLE).loglik, abs=1e-6)


@pytest.mark.parametrize(
    "flags, words",
    [
        ("--split 1999", "no rows before it"),
        ("--split 2004 --to 2003", "no rows from it on"),
        ("--split soon", "not one clear date"),
        ("--split 2003-03-01 --split 2003-03-03", "the same part"),
        ("--split 2001-01-05", "part from 2001-01-01 to 2001-01-04"),
        ("--split 2004 --mean-x late", "'late' is collinear with the constant"),
        ("--split 2004 -c return -c b -f ccc --variance-x early", "'early' is zero"),
        ("--split 2004 --mean-equation 'y = c*early' --initial c=0", "'early' is constant"),
        ("--split 2004 --covariance all", "one standard error"),
        ("--split 2004 -s specs/gjr.yaml", "--refit"),
    ],
)
def test_what_cannot_be_split_is_refused(file, refused, flags, words):
    refused(f"fit in.csv {flags}", "--split", words)


def test_a_part_that_did_not_converge_gives_no_p_value(file, cli):
    done = cli("fit in.csv --split 2004 --max-iterations 1 --format json")
    found = json.loads(done.out)
    assert done.code == 3 and not found["converged"] and found["tests"][0]["p_value"] is None
    assert "has no p-value" in done.err


def test_a_negative_statistic_has_no_p_value():
    """Both halves are the same, so nothing is gained, and the second starts from an absurd variance."""
    result = archcli.fit(np.tile(DATA["b"][:700], 2), split=701, presample=1e4)
    assert result.test.statistic < 0 and math.isnan(result.test.p_value) and has_note(result, "is negative")


def test_doubts_about_the_test_are_noted():
    assert not archcli.fit(DATA["b"], split=MIDDLE).notes
    false_alarm = archcli.fit(DATA, split=MIDDLE)  # these data have no change
    assert false_alarm.test.rejects and has_note(false_alarm, "the verdict is in doubt")
    assert has_note(archcli.fit(DATA, split=DAYS[-200]), "part 2 (200)")
    bounded = archcli.fit(DATA, split=MIDDLE, bounds={"alpha1": [0, 0.1]})
    assert has_note(bounded, "an estimate is on a bound")
    fat = DATA["return"] * np.random.default_rng(1).standard_t(5, ROWS)
    assert has_note(archcli.fit(fat, split=MIDDLE), "rejects too often")


def test_the_json_the_csv_and_the_files_agree(file, cli):
    line = f"fit in.csv --split {MIDDLE} --wald alpha1=0.3"
    found = cli(f"{line} --format json --series s.csv --save m.yaml --plot p.svg").json()
    models, (test,) = found["models"], found["tests"]
    assert [x["name"] for x in models] == ["whole", "part 1", "part 2"]
    *rows, last = csv.DictReader(io.StringIO(cli(f"{line} --format csv").out))
    assert (float(last["statistic"]), last["df"]) == (test["statistic"], "4")
    for model in models:
        own = {row["parameter"]: row for row in rows if row["model"] == model["name"]}
        alpha = model["parameters"]["alpha1"]
        assert float(own["alpha1"]["estimate"]) == alpha["estimate"]
        assert model["tests"][0]["statistic"] == pytest.approx(
            ((alpha["estimate"] - 0.3) / alpha["std_error"]) ** 2
        )
    days = pd.read_csv("s.csv")
    terms = -(np.log(2 * np.pi * days.part_variance) + days.part_std_residual**2) / 2
    assert list(terms.groupby(days.part).sum()) == pytest.approx([x["loglik"] for x in models[1:]])
    assert "Each part" in Path("p.svg").read_text()
    assert cli("fit in.csv -s m.yaml --format json").json()["loglik"] == pytest.approx(models[0]["loglik"])
    refitted = cli(f"fit in.csv -s m.yaml --refit --split {MIDDLE} --format json").json()
    assert refitted["tests"][0]["statistic"] == pytest.approx(test["statistic"], abs=1e-6)
    assert archcli.fit("in.csv", found["spec"]).test.statistic == test["statistic"]


def test_many_series_get_a_row_for_each_part():
    rows = archcli.fit(DATA[["return", "b"]], all_columns=True, split=MIDDLE).to_frame()
    alone = archcli.fit(DATA["b"], split=MIDDLE)
    assert list(rows["sample"]) == ["whole", "part 1", "part 2"] * 2
    assert list(rows.loglik[3:]) == [fit.loglik for fit in alone.fits]
    assert rows.change_p_value[3] == alone.test.p_value


def test_each_part_is_a_fit_of_its_own(file):
    result = pickle.loads(pickle.dumps(archcli.fit("in.csv", split=MIDDLE)))
    assert result.parts[0].forecast(1).to_frame().date[0] == MIDDLE
    with pytest.raises(archcli.InputError, match="is an input"):
        result.parts[0].write_series("in.csv")
