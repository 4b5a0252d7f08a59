"""No method of a result writes over a file behind it, except a model over the saved one that it updates."""

import os
import pickle

import numpy as np
import pytest

import archcli
from tests.samples import DEM_GBP

DAYS = np.busday_offset("2020-01-02", np.arange(303))
GARCH = {"mu": 0, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85}


@pytest.fixture
def files(workdir):
    """Their contents do not change. A name that ends in .svg lets a picture aim at it."""
    contents = {
        "d.svg": "date,r,x\n" + "".join(map("{},{},{}\n".format, DAYS[:300], DEM_GBP, DEM_GBP[400:])),
        "future.svg": "x\n1\n2\n3\n",
        "closed.svg": "date\n2021-12-24\n",
        "spec.svg": "data: {file: d.svg, column: r}\ncalendar: {holidays: closed.svg}\n",
    }
    for name, content in contents.items():
        (workdir / name).write_text(content)
    yield
    assert {name: (workdir / name).read_text() for name in contents} == contents


def refuses(write, *names):
    for name in names:
        with pytest.raises(archcli.InputError, match="is an input"):
            write(name)


@pytest.mark.parametrize("method", ["save", "write_series", "write_report", "plot"])
def test_a_fit_keeps_its_inputs(files, method):
    refuses(getattr(archcli.fit(spec="spec.svg"), method), "d.svg", "spec.svg", "closed.svg")


def test_so_does_whatever_is_made_of_it(files):
    fit = archcli.fit("d.svg", column="r", mean_x="x")
    refuses(fit.forecast(3, future="future.svg").plot, "d.svg", "future.svg")
    refuses(fit.summary().save, "d.svg")
    refuses(pickle.loads(pickle.dumps(fit)).save, "d.svg")
    refuses(lambda name: archcli.properties(spec=fit, output=name), "d.svg")


def test_so_do_the_other_results(files):
    ranking = archcli.compare("d.svg", column="r", family="garch,arch")
    for write in (ranking.save, ranking.best.write_series, archcli.describe("d.svg", column="r").plot):
        refuses(write, "d.svg")
    study = archcli.montecarlo(set=GARCH, nobs=1000, replications=2, calendar={"holidays": "closed.svg"})
    refuses(study.write_estimates, "closed.svg")


def test_however_the_file_was_named(files, workdir, monkeypatch):
    monkeypatch.setenv("HOME", str(workdir))
    with open("d.svg", "rb") as file:
        fits = [archcli.fit(data, column="r") for data in ("d.svg", "~/d.svg", file)]
    refuses(lambda name: archcli.fit(spec={"data": {"file": "d.svg", "column": "r"}}, save=name), "d.svg")
    os.mkdir("elsewhere")
    monkeypatch.chdir("elsewhere")
    for fit in fits:
        refuses(fit.save, "../d.svg")
    fits[0].save("d.svg")  # another file of that name


def test_a_saved_model_gives_way_only_to_a_model(files, cli, refused):
    def update(how):
        archcli.fit(DEM_GBP[:400], save="m.yaml")
        how()
        assert archcli.load("m.yaml").names == ["r"]

    update(lambda: cli("fit d.svg -c r -s m.yaml --save m.yaml"))
    update(lambda: archcli.fit("d.svg", "m.yaml", column="r", save="m.yaml"))
    update(lambda: archcli.fit("d.svg", "m.yaml", column="r").save("m.yaml"))
    update(lambda: archcli.load("m.yaml").filter({"r": DEM_GBP[:300]}).save("m.yaml"))
    refuses(archcli.load("m.yaml").filter({"r": DEM_GBP[:300]}).write_series, "m.yaml")
    refused("fit d.svg -s m.yaml -o m.yaml", "is an input")
    refused("fit -s spec.svg --save spec.svg", "is an input")
