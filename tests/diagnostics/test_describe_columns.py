"""Several columns side by side, against pandas."""

import io

import numpy as np
import pandas as pd
import pytest

import archcli


@pytest.fixture
def frame(workdir):
    """`late` starts late and has a gap."""
    shocks = np.random.default_rng(0).standard_normal((3, 120))
    columns = {"close": 50 * np.exp(shocks[0].cumsum() / 100), "x": shocks[0] + shocks[1], "late": shocks[2]}
    frame = pd.DataFrame(columns | {"flat": 1.0}, pd.bdate_range("2020-01-06", periods=120, name="date"))
    frame.iloc[[*range(30), 70], 2] = np.nan
    frame.to_csv("data.csv")
    return frame


def with_returns(frame):
    return frame.assign(close=100 * np.log(frame.close).diff())


def test_each_series_has_its_own_rows_and_the_correlations_the_common_ones(cli, frame):
    found = cli("describe data.csv -c close -c x -c late --format json").json()
    three = frame[["close", "x", "late"]]
    own, common = with_returns(three), with_returns(three.drop(three.index[70])).dropna()
    assert [each["nobs"] for each in found["results"]] == [119, 120, 89]
    assert [each["statistics"]["sd"] for each in found["results"]] == pytest.approx(list(own.std()))
    assert found["correlation"] == pytest.approx(common.corr().to_numpy())
    assert found["common_sample"] == {"from": "2020-02-17", "to": "2020-06-19", "nobs": 89}


def test_the_csv_and_the_table(cli, frame):
    rows = pd.read_csv(io.StringIO(cli("describe data.csv -c close -c x --format csv").out))
    alone = pd.read_csv(io.StringIO(cli("describe data.csv -c close --format csv").out))
    expected = with_returns(frame).corr().close.x
    assert rows.iloc[:1, : alone.shape[1]].equals(alone)
    assert list(rows.correlation_x) == pytest.approx([expected, 1])
    lines = [line.split() for line in cli("describe data.csv -c close -c x").out.splitlines()]
    for line in ("100*DLOG(CLOSE) X", "Observations 119 120", f"X {expected:.4f} 1.0000"):
        assert line.split() in lines


def test_all_columns_leaves_out_a_constant_but_a_chosen_one_is_an_error(cli, refused, frame, workdir):
    found = cli("describe data.csv --all-columns --format json --plot all.svg").json()
    assert found["series"] == ["close", "x", "late"] and "'flat' is left out" in found["notes"][-1]
    assert b"<svg" in (workdir / "all.svg").read_bytes()
    refused("describe data.csv -c x -c flat", "'flat' is constant")
    refused("describe data.csv -c x -c x", "chosen twice")


@pytest.mark.parametrize("shared", [0, 2])
def test_series_that_hardly_overlap_have_no_correlations(frame, shared):
    frame = frame[["x", "late"]].assign(x=frame.x.iloc[: 30 + shared])
    report = archcli.describe(frame, all_columns=True)
    assert report.to_dict()["correlation"] is None and "no correlations" in report.notes[-1]
    assert report.to_frame().correlation_x.isna().all() and "Correlations" not in str(report)


def test_a_series_that_is_constant_on_the_common_rows_has_no_correlation(frame):
    frame = frame.assign(x=frame.x.iloc[:20]).fillna({"x": 0.1})
    matrix = archcli.describe(frame, columns=["x", "late"]).to_dict()["correlation"]
    assert matrix == [[None, None], [None, pytest.approx(1)]]


def test_a_long_name_becomes_a_number_with_a_key(frame):
    name = "an index with a name much too long for a column"
    text = str(archcli.describe(frame.rename(columns={"x": name}), columns=["close", name]))
    assert f"(2) is {name.upper()}" in text and text.count(name.upper()) == 1


def test_by_gives_a_row_for_each_group(cli, frame):
    frame = frame.assign(half=["a"] * 60 + ["b"] * 60)
    frame.to_csv("long.csv")
    rows = cli("describe long.csv -c x --by half --format json").json()["results"]
    assert {row["series"]: row["sd"] for row in rows} == pytest.approx(dict(frame.groupby("half").x.std()))
