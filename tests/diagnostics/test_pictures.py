import html
import io
import re
import subprocess
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure

import archcli
from archcli.report.plots.panels import outline
from tests.diagnostics.series import DEM, SP500, garch


@pytest.mark.parametrize("command", ["describe", "test-arch", "fit", "diagnose", "compare", "properties"])
def test_each_command_draws_and_writes_every_format(cli, workdir, command):
    line = f"{command} {SP500} --from 2015"
    assert cli(f"{line} --plot out.svg").code == 0
    assert b"<svg" in (workdir / "out.svg").read_bytes()
    result = getattr(archcli, command.replace("-", "_"))(SP500, from_="2015")
    for format, mark in {"json": '"notes"', "csv": ",", "markdown": "|:--|", "latex": r"\hline"}.items():
        assert mark in result.render(format)


def test_the_bands_are_the_fitted_quantiles():
    result, figure = archcli.fit(DEM), Figure()
    result.draw(figure)
    actual, _, upper = (line.get_ydata() for line in figure.axes[0].lines)
    assert upper == pytest.approx(result.parameters["mu"] + 1.959964 * np.sqrt(result.fit.variances))
    assert actual == pytest.approx(result.fit.actual)


def test_a_long_series_keeps_its_extremes():
    y = np.random.default_rng(0).standard_normal(100_000)
    rows = outline(y)
    assert len(rows) <= 8000 and {y.argmin(), y.argmax()} <= set(rows)


class Terminal(io.TextIOWrapper):
    def isatty(self):
        return True


@pytest.mark.parametrize(("encoding", "mark"), [("utf-8", "█"), ("ascii", "#")])
def test_the_chart_shows_only_at_a_terminal(encoding, mark):
    result, screen = archcli.fit(DEM), Terminal(io.BytesIO(), encoding)
    result.write(screen)
    screen.flush()
    top = screen.buffer.getvalue().decode().split("Conditional standard deviation\n")[1].splitlines()[0]
    assert top.split("|")[1].index(mark) == pytest.approx(result.fit.variances.argmax() / 1974 * 60, abs=1)
    assert mark not in str(result)


def test_the_page_stands_alone_and_its_spec_reproduces_the_fit(cli, workdir):
    name = "<script>$x^$"
    np.savetxt(
        "y.csv",
        np.column_stack([garch(0, 600), garch(1, 600)]),
        delimiter=",",
        header=f"a,{name}",
        comments="",
    )
    first = cli(f"fit y.csv -c '{name}' -f gjr --from 20 --report out.html --format json").json()
    page = (workdir / "out.html").read_text()
    assert "<script" not in page.lower() and "Nyblom" in page
    assert {link[:5] for link in re.findall(r'src="([^"]*)', page)} == {"data:"} and "http" not in re.sub(
        r'src="[^"]*', "", page
    )
    (workdir / "model.yaml").write_text(html.unescape(re.search("<pre id=spec>(.*)</pre>", page, re.S)[1]))
    assert cli("fit y.csv --spec model.yaml --format json").json()["parameters"] == first["parameters"]


def test_a_short_sample_gets_a_page_without_checks(cli, workdir):
    cli(f"fit {DEM} --to 40 --report out.html")
    assert "There are no diagnostics" in (workdir / "out.html").read_text()


def test_a_plain_fit_imports_none_of_this():
    code = f"import sys, archcli; str(archcli.fit({DEM!r})); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not re.search(r"matplotlib|scipy|archcli\.(diagnostics|studies)", loaded)
