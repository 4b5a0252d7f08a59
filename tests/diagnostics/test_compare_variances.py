"""The variances of a comparison: side by side, in a picture, and judged by a loss."""

import numpy as np
import pandas as pd
import pytest

import archcli
from tests.diagnostics.series import DATA, DEM, SP500, garch

PAIR = "sample_data/fx.csv -c dm -c bp --transform log-returns -f ccc,ewma"


def losses(squares, h):
    """Bollerslev, Engle and Nelson (1994), 7.1 to 7.4 and the absolute form of 7.2, as means."""
    return {
        "mse": np.mean((squares - h) ** 2),
        "hmse": np.mean((squares - h) ** 2 / h**2),
        "hmae": np.mean(abs(squares - h) / h),
        "qlike": np.mean(np.log(h) + squares / h),
        "log_squared": np.mean([np.log(ratio) ** 2 for ratio in squares / h if ratio]),
    }


def test_the_file_and_the_picture_hold_each_fits_variances(cli):
    assert cli(f"compare {SP500} --from 2016 -f garch,gjr --ar 0,1 --series v.csv").code == 0
    found, result = pd.read_csv("v.csv"), archcli.compare(SP500, from_="2016", family="garch,gjr", ar=[0, 1])
    alone = archcli.fit(SP500, from_=found.date[0], family="gjr").series
    name = "GJR(1,1,1), normal errors"
    assert list(found) == ["date", *result.names] and list(found.date) == list(alone["date"])
    assert list(found[name]) == pytest.approx(alone["variance"], rel=1e-5)
    curves = result.plot().axes[0].lines
    assert len(curves) == 4 and curves[result.names.index(name)].get_ydata() == pytest.approx(found[name])


def test_a_system_has_a_column_for_each_series_and_no_loss(cli, refused):
    assert cli(f"compare {PAIR} --series v.xlsx --plot v.svg").code == 0
    alone = archcli.fit("sample_data/fx.csv", column=["dm", "bp"], transform="log-returns", family="ewma")
    found = pd.read_excel("v.xlsx")
    assert found.shape[1] == 5 and list(found["EWMA, normal errors: bp"]) == pytest.approx(
        alone.fit.variances[:, 1]
    )
    refused(f"compare {PAIR} --criterion mse", "backtest --matrices")


@pytest.mark.parametrize("criterion", ["mse", "hmse", "hmae", "qlike", "log-squared"])
def test_every_model_is_judged_on_the_residuals_of_the_closest_mean(criterion):
    y, key = garch(0, 800, ar=0.4), criterion.replace("-", "_")
    result = archcli.compare(y, family="arch,garch", ar=[0, 1], criterion=criterion)
    fits = [archcli.fit(y[1 - ar :], family=x, ar=ar).fit for x in ("arch", "garch") for ar in (0, 1)]
    closest = min(fits, key=lambda fit: fit.residuals @ fit.residuals)
    wanted = {fit.model.name: losses(closest.residuals**2, fit.variances)[key] for fit in fits}
    rows = result.to_frame()
    assert list(rows.name) == sorted(wanted, key=wanted.get) and list(rows[f"rank_{key}"]) == [1, 2, 3, 4]
    assert list(rows[key]) == pytest.approx(sorted(wanted.values()), rel=1e-5)
    assert result.to_dict()["residuals_of"] == closest.model.name and "AR(1)" in closest.model.name
    assert result.verdict[0].startswith(criterion.upper()) and f"{criterion.upper()}\n" in str(result)


def test_zero_residuals_leave_the_log_loss_with_a_note():
    y = garch(1, 600) * (np.arange(600) % 100 > 0)
    result = archcli.compare(y, dist="normal,t", no_constant=True, criterion="log-squared")
    _, best, _ = result.series.values()
    assert result.to_frame().log_squared[0] == pytest.approx(losses(y**2, best)["log_squared"])
    assert "leaves out 6 of the rows" in " ".join(result.notes)


def test_har_without_returns_is_judged_on_its_measure(refused):
    data = pd.read_csv(path := DATA / "made_up_realized.csv")
    result = archcli.compare(data, family="har", realized="rv", dist="normal,normal", criterion="qlike")
    _, h = result.series.values()
    assert result.to_frame().qlike[0] == pytest.approx(losses(data.rv[22:], h)["qlike"])
    refused(f"compare {path} -f garch,har --realized rv --criterion mse", "--column")


@pytest.mark.parametrize("criterion", ["aic", "mse"])
def test_a_likelihood_of_other_data_is_left_out_of_the_ranks(criterion):
    result = archcli.compare(DEM, family="sv,garch", criterion=criterion)
    rows = {row["name"][:2]: row for row in result.to_dict()["models"]}
    assert (rows["SV"]["loglik"], rows["SV"]["rank_aic"], rows["GA"]["rank_aic"]) == (None, None, 1)
    assert criterion == "aic" or {rows["SV"]["rank_mse"], rows["GA"]["rank_mse"]} == {1, 2}
    assert not result.nested and "no information criteria" in str(result) and result.plot()


def test_without_a_converged_model_nothing_is_written(refused, workdir):
    refused(f"compare {DEM} --max-iterations 1 --criterion mse --series v.csv", "no model converged")
    assert not (workdir / "v.csv").exists()


def test_a_loss_ranks_har_beside_models_of_the_returns():
    data = pd.read_csv(DATA / "made_up_realized.csv")
    options = {"column": "return", "realized": "rv"}
    result = archcli.compare(data, family="garch,har,realized-garch", criterion="qlike", **options)
    rows = {row["name"][:3]: row for row in result.to_dict()["models"]}
    alone, squares = archcli.fit(data, family="har", **options).fit, result.comparison.yardstick.proxy
    assert rows["HAR"]["qlike"] == pytest.approx(losses(squares, alone.variances)["qlike"])
    assert rows["HAR"]["aic"] is None and sorted(row["rank_qlike"] for row in rows.values()) == [1, 2, 3]
