"""Options that are lists of lags or real numbers, from a flag to a saved model."""

import json

import pytest
import yaml

import archcli
from archcli.errors import InputError
from archcli.models.families.arch import Arch
from archcli.models.univariate.build import series_model
from archcli.report.catalogue import StarterSpec
from archcli.spec.load import load_spec
from tests.models.extending import register
from tests.samples import DEM_GBP


class Listed(Arch):
    name = "listed"
    options = Arch.options | {"lags": (1, 5, 22), "rate": 1.5}
    ranges = {"lags": (1, 300), "rate": (1.0, 10.0)}


@pytest.fixture(autouse=True)
def _registered(monkeypatch):
    register(monkeypatch, Listed)


def family(option):
    return series_model(load_spec(family="listed", option=option)).family


@pytest.mark.parametrize(
    "option, lags",
    [
        ("lags=5", (5,)),
        ("lags=1,5,250", (1, 5, 250)),
        ("lags=[10, 2]", (2, 10)),
        ({"lags": [2, 10]}, (2, 10)),
        ({"lags": "2,10"}, (2, 10)),
        ({"lags": range(1, 4)}, (1, 2, 3)),
    ],
)
def test_every_spelling_of_a_list_gives_one_model(option, lags):
    assert family(option).lags == lags
    assert {family(option), Listed(lags=lags)} == {Listed(lags=lags)}


def test_a_whole_number_serves_as_a_real_one():
    assert [repr(family(f"rate={text}").rate) for text in ("2", "2.5", "1e1")] == ["2.0", "2.5", "10.0"]


@pytest.mark.parametrize(
    "option, words",
    [
        ("lags=0,5", "whole number from 1 to 300, not '0'"),
        ("lags=1,301", "whole number from 1 to 300, not '301'"),
        ("lags=1.5", "whole number"),
        ("lags=true", "whole number"),
        ("lags=5,5", "twice"),
        ({"lags": []}, "is empty"),
        ("rate=0.5", "a number from 1 to 10"),
        ("rate=nan", "must be a number"),
        ("rate=true", "must be a number"),
        ("rate=1,5", "must be a number"),
    ],
)
def test_a_bad_value_is_refused(option, words):
    with pytest.raises(InputError, match=words):
        family(option)


def test_they_are_saved_and_read_back(tmp_path):
    path = tmp_path / "model.yaml"
    fit = archcli.fit(DEM_GBP, family="listed", option=["lags=7", "rate=2"], save=path)
    assert yaml.safe_load(path.read_text())["variance"].items() >= {"lags": [7], "rate": 2.0}.items()
    assert series_model(load_spec(path)).family == Listed(lags=(7,), rate=2.0)
    assert '"lags": [7], "rate": 2.0' in json.dumps(fit.to_dict())


def test_the_starter_spec_gives_the_defaults():
    starter = StarterSpec("listed")
    assert "lags: [1, 5, 22]" in starter.text
    assert series_model(load_spec(starter.saved_model())).family == Listed()
