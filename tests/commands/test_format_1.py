"""Saved models of format 1 keep opening, and keep their meaning.

Release 0.1.0 wrote each `format_1/NAME.yaml`. `NAME.json` holds the command that did so (`made_by`), and
what that release printed for other commands on the model, to ten digits. Never edit or regenerate them:
they stand for the files that users have.
"""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
import yaml

import archcli

FOLDER = Path(__file__).with_name("format_1")
RELEASED = {path.stem: json.loads(path.read_text()) for path in sorted(FOLDER.glob("*.json"))}

every_model = pytest.mark.parametrize("name", RELEASED)


@pytest.fixture(autouse=True)
def saved_models(workdir):
    shutil.copytree(FOLDER, workdir, dirs_exist_ok=True)


def read(path):
    return yaml.safe_load(Path(path).read_text())


def assert_holds(found, expected, where=""):
    """Every key and value that is expected is there. A later release may add keys."""
    if isinstance(expected, dict):
        assert isinstance(found, dict) and not expected.keys() - found.keys(), where
        for key, value in expected.items():
            assert_holds(found[key], value, f"{where}.{key}")
    elif isinstance(expected, list):
        assert isinstance(found, list) and len(found) == len(expected), where
        for i, value in enumerate(expected):
            assert_holds(found[i], value, f"{where}[{i}]")
    elif isinstance(expected, float):
        assert found == pytest.approx(expected, rel=1e-6, abs=1e-9), where
    else:
        assert found == expected, where


def test_there_are_models_of_one_series_and_of_several():
    assert {type(read(f"{name}.yaml")["fit"]["series"]) for name in RELEASED} == {str, list}


@every_model
@pytest.mark.parametrize(
    "use", ["forecast", "simulate", "continue", "properties", "filter", "new_data", "new_forecast"]
)
def test_it_gives_what_the_release_gave(cli, name, use):
    """The first four have only the file; `filter` has the fit's own rows, and the last two other rows.

    On those the release started afresh, which a spec of the same parameters still does.
    """
    released = RELEASED[name][use]
    if use.startswith("new"):
        Path(f"{name}.yaml").write_text(yaml.safe_dump(read(f"{name}.yaml") | {"fit": None}, sort_keys=False))
    done = cli(f"{released['command']} --format json")
    assert done.code == released["exit_code"], done.err
    assert_holds(json.loads(done.out), released["printed"], use)


@pytest.mark.parametrize("name", [k for k, v in RELEASED.items() if "--from 801" in v["new_data"]["command"]])
def test_on_later_rows_it_starts_with_the_variance_that_the_release_forecast(cli, name):
    done = cli(f"{RELEASED[name]['new_data']['command']} --series later.csv")
    assert done.code == 0, done.err
    first, step = pd.read_csv("later.csv").iloc[0], RELEASED[name]["forecast"]["printed"]["forecasts"][0]
    assert (first.fitted, first.variance) == pytest.approx((step["mean"], step["variance"]), rel=1e-6)


@pytest.mark.parametrize(
    "name", ["adcc", "bekk", "ccc", "dcc", "diagonal-vech", "ewma", "factor", "latent-factor"]
)
def test_so_does_a_model_of_several_series(name):
    """The rows start with the saved sample's last prices."""
    prices = (
        pd.read_csv("sample_data/fx.csv", index_col=0).iloc[[-1, -2]].set_axis(["1987-05-21", "1987-05-22"])
    )
    covariance = archcli.fit(prices.rename_axis("date").reset_index(), f"{name}.yaml").covariances[0]
    assert covariance == pytest.approx(archcli.forecast(None, f"{name}.yaml", horizon=1).covariances[0])


@every_model
def test_saving_it_again_loses_no_key(cli, name):
    done = cli(f"{RELEASED[name]['filter']['command']} --save again.yaml")
    assert done.code == 0, done.err
    first, again = read(f"{name}.yaml"), read("again.yaml")
    assert again["parameters"] == pytest.approx(first["parameters"], rel=1e-12)

    first["fit"]["loglik"] = RELEASED[name]["filter"]["printed"]["loglik"]
    if name == "kernel":  # the fit left each day out of its own variance; a filter uses the whole curve
        assert again["fit"]["state"].keys() >= first["fit"].pop("state").keys()
    assert_holds(again, first)

    released = RELEASED[name]["forecast"]
    ahead = cli(f"{released['command'].replace(f'{name}.yaml', 'again.yaml')} --format json")
    assert ahead.code == released["exit_code"]
    assert_holds(json.loads(ahead.out)["forecasts"], released["printed"]["forecasts"])


@pytest.mark.parametrize("name", ["garch", "held", "targeting", "like-arch", "ccc", "dcc", "ewma"])
def test_a_refit_keeps_its_settings_and_what_it_held(cli, name):
    done = cli(f"{RELEASED[name]['filter']['command']} --refit --save again.yaml")
    assert done.code == 0, done.err
    first, again = read(f"{name}.yaml"), read("again.yaml")
    assert again["parameters"] == pytest.approx(first["parameters"], rel=1e-4, abs=1e-6)
    assert again["fit"]["loglik"] == pytest.approx(first["fit"]["loglik"], abs=1e-4)
    assert_holds(again["fit"], {key: first["fit"][key] for key in ("held", "covariance_kind", "sample")})


@pytest.mark.parametrize("name, options", [("egarch", {}), ("dcc", {"weights": [0.6, 0.4]})])
def test_it_opens_in_python(name, options):
    ahead = archcli.forecast(spec=f"{name}.yaml", horizon=3, var=[5], paths=400, seed=1, **options)
    assert_holds(ahead.to_dict(), RELEASED[name]["forecast"]["printed"])
    assert_holds(archcli.properties(spec=f"{name}.yaml").to_dict(), RELEASED[name]["properties"]["printed"])
