import numpy as np
import pytest

import archcli
from archcli.forecasting.sketch import sketch_of
from tests.diagnostics.test_picture_layout import HELD, NAMES, faults, prices


def drawn(**options):
    return archcli.simulate(set=HELD, **options)


def test_one_path_is_drawn_as_it_is_written():
    path = drawn(nobs=300, start="2025-01-02")
    figure = path.plot()
    returns, volatility = (axes.lines[0].get_ydata()[::2] for axes in figure.axes)
    assert returns == pytest.approx(path.returns) and volatility == pytest.approx(np.sqrt(path.variances))
    assert not list(faults(figure))


def test_a_long_path_keeps_its_extremes_in_little_memory():
    path = drawn(nobs=600_000)
    sketch = sketch_of(path.simulation)
    assert len(list(path.simulation.pieces())) > 1
    assert sketch.lowest[:, 0, 0] == pytest.approx(path.returns.reshape(2000, -1).min(axis=1))
    assert sketch.highest[:, 0, 1] ** 2 == pytest.approx(path.variances.reshape(2000, -1).max(axis=1))
    assert sketch.paths[0, :, 0, 0] == pytest.approx(path.returns[::300])


def test_bands_are_percentiles_of_the_first_paths():
    paths = drawn(nobs=30, paths=700)
    figure = paths.plot()
    edge = figure.axes[0].collections[0].get_paths()[0].vertices
    assert np.unique(edge[edge[:, 0] == 7, 1]) == pytest.approx(
        np.percentile(paths.returns[:500, 6], [5, 95])
    )
    assert "the first 500 of 700" in figure.legends[0].get_texts()[0].get_text()


def test_several_series_have_two_panels_each():
    paths = archcli.fit(prices(names=NAMES[:2]), family="ewma").simulate(40, paths=3, continue_=True)
    figure = paths.plot()
    assert figure.axes[3].lines[-1].get_ydata()[::2] == pytest.approx(np.sqrt(paths.variances[0, :, 1]))
    assert len(figure.axes[3].lines) == 3 and not list(faults(figure))


def test_the_command_writes_the_same_rows_beside_it_or_nothing(cli, refused, workdir):
    line = "simulate -s specs/gjr.yaml -n 1 --paths 30"
    assert cli(f"{line} --plot a.svg").out == cli(line).out and (workdir / "a.svg").exists()
    explosive = "simulate -f arch --no-constant --set omega=1 --set alpha1=90 --presample 1"
    refused(f"{explosive} --plot b.png", "overflows")
    assert not (workdir / "b.png").exists()
