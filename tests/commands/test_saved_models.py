"""A saved model serves every command, with the data or without."""

import numpy as np
import pytest

import archcli
from tests.samples import ROOT, SP500


@pytest.mark.parametrize(
    "flags",
    [
        "-f gjr -d t --ar 2 --ma 1 --variance-x weekend:impulse --calendar NYSE",
        "-f igarch --in-mean std --mean-x return(-2)",
        "-f figarch --to 2001",
        "-f cgarch --lebaron",
        "-f swarch --variance-x weekend:multiplicative",
        "-f kernel",
        "-d semiparametric --option targeting=true",
        "-s specs/custom.yaml",
    ],
)
def test_without_the_data_it_forecasts_as_the_fit_does(cli, flags):
    ahead = "--horizon 3 --paths 500 --format json"
    assert cli(f"fit sample_data/sp500.csv {flags} --save model.yaml").code == 0
    direct, saved = (
        cli(f"forecast {line} {ahead}").json() for line in (f"sample_data/sp500.csv {flags}", "-s model.yaml")
    )
    assert saved["origin"] == direct["origin"]
    for ours, theirs in zip(saved["forecasts"], direct["forecasts"], strict=True):
        assert ours | {"date": 0} == pytest.approx(theirs | {"date": 0}, rel=1e-12)
    first = cli("simulate -s model.yaml --continue -n 1 --format json").json()["rows"][0]
    assert first["date"] == saved["forecasts"][0]["date"]


def test_new_data_are_filtered_unless_refit():
    early = archcli.fit(SP500[:2000], dist="t", set={"nu": 8})
    filtered, refitted = archcli.fit(SP500, early), archcli.fit(SP500, early, refit=True)
    assert filtered.parameters == early.parameters and "nothing was estimated" in " ".join(filtered.notes)
    assert filtered.fit.variances[:2000] == pytest.approx(early.fit.variances, rel=1e-12)
    assert refitted.parameters == pytest.approx(
        archcli.fit(SP500, dist="t", set={"nu": 8}).parameters, rel=1e-6
    )


def test_a_state_that_does_not_suit_the_model_is_refused(cli, refused):
    cli("fit sample_data/dem_gbp.csv --save model.yaml")
    refused("forecast -s model.yaml --ma 1 --set ma1=0.1", "saved 'state'")


def test_a_model_of_format_1_opens(cli):
    """The file must never be edited. Its step 1 is 0.05 + (0.04 + 0.12) 2^2 + 0.85 * 1."""
    (row,) = cli(f"forecast -s {ROOT}/tests/commands/format_1.yaml --horizon 1 --format json").json()[
        "forecasts"
    ]
    assert (row["date"], row["mean"], row["variance"]) == (
        "2019-01-02",
        pytest.approx(0.03 - 0.1 * 1.5),
        pytest.approx(1.54),
    )


def test_given_shocks_and_a_path_longer_than_one_piece():
    shocks = np.random.default_rng(0).standard_normal(70_000)
    path = archcli.simulate(set={"mu": 0.1, "omega": 0.2, "alpha1": 0.1, "beta1": 0.8}, shocks=shocks)
    assert path.variances[0] == pytest.approx(2) and path.returns == pytest.approx(
        0.1 + shocks * path.variances**0.5
    )
    np.testing.assert_allclose(path.variances[1:], 0.2 + ((0.1 * shocks**2 + 0.8) * path.variances)[:-1])


@pytest.mark.parametrize(
    "change", [{"dist": "ged"}, {"dist": "normal"}, {"family": "egarch"}, {"family": "garch"}]
)
def test_a_flag_replaces_a_part_of_a_saved_model(change):
    y, first = SP500[-1500:], {"family": "gjr", "dist": "t"}
    saved = archcli.fit(y, **first)
    assert archcli.fit(y, saved, refit=True, **change).loglik == pytest.approx(
        archcli.fit(y, **first | change).loglik
    )
    if change != {"dist": "normal"}:
        with pytest.raises(archcli.InputError, match="needs a value"):
            archcli.forecast(None, saved, **change)


def test_other_units_than_the_saved_ones_are_said(cli):
    cli("fit sample_data/sp500.csv --save model.yaml")
    assert (
        "units of 100*DLOG(CLOSE)"
        in cli("forecast sample_data/sp500.csv -s model.yaml --scale 1 --horizon 1").err
    )
    returns = cli("fit sample_data/dem_gbp.csv -s model.yaml --transform none --format json").json()
    assert returns["spec"]["data"]["scale"] == 1


def test_a_saved_typed_model_can_be_compared(cli):
    cli("fit -s specs/custom.yaml --from 2014 --save typed.yaml")
    cli("fit sample_data/sp500.csv --from 2014 -f nagarch --save built_in.yaml")
    first, second = cli(
        "compare sample_data/sp500.csv --from 2014 -s typed.yaml -s built_in.yaml --format json"
    ).json()["models"]
    assert first["loglik"] == pytest.approx(second["loglik"])
