"""The library as a Python user meets it."""

import copy
import inspect
import json
import pickle
import re
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from html.parser import HTMLParser
from importlib.resources import files
from keyword import iskeyword

import numpy as np
import pandas as pd
import pytest
import typer
from matplotlib.figure import Figure
from scipy import stats

import archcli
from archcli.cli.main import COMMANDS, app
from tests.multivariate import reference
from tests.samples import FX, ROOT

MARKUP = "<b>&"
RATES = pd.DataFrame({MARKUP: FX["dm"], "bp": FX["bp"]}, pd.bdate_range("2001-01-01", periods=1866))[:900]
CALLS = [name for name in archcli.__all__ if name not in ("InputError", "__version__")]
# family: how many parameters it estimates
FAMILIES = {"garch": 4, "scalar-bekk": 7, "dcc": 11}
every_kind = pytest.mark.parametrize("family", FAMILIES)


def data(family):
    return RATES[MARKUP] if family == "garch" else RATES


@cache
def fitted(family):
    return archcli.fit(data(family), family=family)


def plain_filter(family, p):
    """The residuals, and the covariance matrices up to the day after the sample."""
    if family != "garch":
        e = RATES.to_numpy() - reference.vector(p, "mu", 2)
        return e, reference.covariances(family, p, np.vstack([e, e[:1]]))
    e = RATES[[MARKUP]].to_numpy() - p["mu"]
    h = [p["omega"] + (p["alpha1"] + p["beta1"]) * reference.backcast(e).item()]
    for shock in e[:, 0]:
        h.append(p["omega"] + p["alpha1"] * shock**2 + p["beta1"] * h[-1])
    return e, np.reshape(h, (-1, 1, 1))


def next_variances(report):
    step = report.to_dict()["forecasts"][0]
    return np.diagonal(step["covariance"]) if "covariance" in step else np.array([step["variance"]])


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


@every_kind
def test_the_criteria_are_per_observation(family):
    result, k, n = fitted(family), FAMILIES[family], len(RATES)
    e, h = plain_filter(family, result.parameters)
    loglik = reference.loglik(e, h[:-1])
    assert result.loglik == pytest.approx(loglik, rel=1e-10)
    expected = [(k * penalty - 2 * loglik) / n for penalty in (2, np.log(n), 2 * np.log(np.log(n)))]
    assert [result.aic, result.sc, result.hq] == pytest.approx(expected, rel=1e-10)


@every_kind
def test_the_series_are_pandas_on_the_index_of_the_input(family):
    result = fitted(family)
    e, h = plain_filter(family, result.parameters)
    s = np.sqrt(h[:-1].diagonal(0, 1, 2))
    for found, expected in [
        (result.residuals, e),
        (result.conditional_volatility, s),
        (result.std_residuals, e / s),
    ]:
        assert type(found) is type(data(family)) and found.index.equals(RATES.index)
        assert family == "garch" or list(found.columns) == list(RATES.columns)
        assert found.to_numpy().reshape(expected.shape) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("family", ["garch", "scalar-bekk"])
@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2001-01-01", periods=900, freq="h", tz="Europe/Zurich"),
        pd.period_range("1940-01", periods=900, freq="M"),
        pd.RangeIndex(100, 1000),
        pd.Index([f"day {i}" for i in range(900)]),
    ],
    ids=["zoned", "periods", "offset", "labels"],
)
def test_the_index_loses_only_the_rows_that_supply_lags(family, index):
    result = archcli.fit(data(family).set_axis(index), family=family, ar=1)
    assert result.residuals.index.equals(index[1:])


def test_changing_a_series_leaves_the_result_alone():
    result = archcli.fit(RATES["bp"])
    residuals = result.residuals
    residuals.iloc[:] = 0.0
    assert result.residuals.to_numpy() == pytest.approx(RATES["bp"].to_numpy() - result.parameters["mu"])


@every_kind
def test_the_summary_is_the_estimation_table(family):
    result = fitted(family)
    assert str(result.summary()) == str(result)
    shown = re.search(r"Log likelihood +(\S+)", str(result.summary()))[1]
    assert float(shown) == pytest.approx(result.loglik, rel=1e-6)


@every_kind
def test_forecast_and_simulate_go_on_from_the_end_of_the_sample(family):
    result = fitted(family)
    expected = plain_filter(family, result.parameters)[1][-1].diagonal()
    forecast = result.forecast(3)
    assert next_variances(forecast) == pytest.approx(expected, rel=1e-9)
    days = pd.bdate_range(RATES.index[-1], periods=4)[1:]
    assert list(forecast.to_frame()["date"]) == list(days.strftime("%Y-%m-%d"))
    paths = result.simulate(5, continue_=True, seed=1)
    assert len(paths.returns) == 5 and np.ravel(paths.variances[0]) == pytest.approx(expected, rel=1e-9)
    assert not np.array_equal(paths.returns, result.simulate(5, continue_=True, seed=2).returns)


@every_kind
def test_diagnose_checks_this_fit(family):
    found = fitted(family).diagnose(lags=4).to_dict()["tests"]
    assert found == archcli.diagnose(data(family), family=family, lags=4).to_dict()["tests"]
    assert {test["lags"] for test in found if test["name"] == "lm"} == {4}


def test_diagnose_tests_the_standardised_residuals():
    e, h = plain_filter("garch", fitted("garch").parameters)
    tests = {test["name"]: test["statistic"] for test in fitted("garch").diagnose().to_dict()["tests"]}
    assert tests["jarque-bera"] == pytest.approx(stats.jarque_bera(e[:, 0] / h[:-1, 0, 0] ** 0.5).statistic)


@every_kind
def test_plot_gives_a_figure_or_writes_a_file(family, tmp_path):
    result = fitted(family)
    figure, expected = result.plot(), np.sqrt(plain_filter(family, result.parameters)[1][:-1, 0, 0])
    assert isinstance(figure, Figure)
    curves = [line.get_ydata() for axes in figure.axes for line in axes.lines]
    assert any(len(curve) == len(expected) and np.allclose(curve, expected) for curve in curves)
    assert result.plot(tmp_path / "fit.svg") is None and "<svg" in (tmp_path / "fit.svg").read_text()


@every_kind
def test_html_shows_a_name_as_text(family):
    result = fitted(family)
    for report in (result, result.summary(), result.forecast(1), result.diagnose()):
        page = Page(report._repr_html_())
        assert "table" in page.tags and "b" not in page.tags
        assert MARKUP in page.text.lower()


@every_kind
@pytest.mark.parametrize("clone", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
@pytest.mark.parametrize("is_used", [False, True], ids=["fresh", "used"])
def test_a_copy_does_all_that_the_result_does(family, clone, is_used):
    def uses(result):
        reports = result, result.forecast(2, paths=200), result.simulate(3), result.diagnose()
        return [report.render("json") for report in reports], result.residuals.to_csv()

    result = archcli.fit(data(family), family=family)
    if is_used:
        uses(result)
    assert uses(clone(result)) == uses(result)


@every_kind
def test_load_opens_what_was_saved(family, tmp_path):
    result = fitted(family)
    result.save(tmp_path / "model.yaml")
    saved = archcli.load(tmp_path / "model.yaml")
    assert (saved.parameters, saved.loglik, saved.nobs) == (result.parameters, result.loglik, len(RATES))
    assert saved.std_errors == pytest.approx(result.std_errors) and saved.converged
    assert saved.names == list(pd.DataFrame(data(family)).columns)
    expected = plain_filter(family, saved.parameters)[1][-1].diagonal()
    for each in (saved, pickle.loads(pickle.dumps(saved))):
        assert next_variances(each.forecast(1)) == pytest.approx(expected, rel=1e-9)
    assert saved.filter(data(family)).loglik == pytest.approx(result.loglik, rel=1e-12)


def test_load_refuses_a_spec(workdir):
    with pytest.raises(archcli.InputError, match="not a saved model"):
        archcli.load("specs/garch.yaml")


@pytest.mark.parametrize("family", ["garch", "dcc"])
def test_keywords_write_the_files_that_the_flags_do(family, workdir):
    paths = {"save": "m.yaml", "series": "s.csv", "plot": "p.png", "report": "r.html", "output": "o.json"}
    result = archcli.fit(data(family), family=family, **paths | {"save": workdir / "m.yaml"})
    assert archcli.load("m.yaml").parameters == result.parameters
    variances = pd.read_csv("s.csv").filter(regex="^variance").to_numpy()
    assert variances == pytest.approx(plain_filter(family, result.parameters)[1][:-1].diagonal(0, 1, 2))
    assert (workdir / "p.png").read_bytes().startswith(b"\x89PNG")
    page = Page((workdir / "r.html").read_text("utf-8"))
    assert {"table", "img"} <= page.tags and "b" not in page.tags and MARKUP in page.text
    assert json.loads((workdir / "o.json").read_text())["loglik"] == result.loglik


def test_a_keyword_cannot_overwrite_the_data(workdir):
    RATES["bp"].to_csv("bp.csv")
    before = (workdir / "bp.csv").read_bytes()
    with pytest.raises(archcli.InputError, match="bp.csv"):
        archcli.fit("bp.csv", series="bp.csv")
    assert (workdir / "bp.csv").read_bytes() == before


def test_models_lists_the_families_and_gives_a_spec():
    kinds = archcli.models().to_frame().set_index("name")["kind"]
    assert list(kinds[["gjr", "dcc", "skew-t"]]) == ["family", "multivariate", "distribution"]
    result = archcli.fit(RATES["bp"], archcli.models("gjr"))
    assert list(result.parameters) == ["mu", "omega", "alpha1", "gamma1", "beta1"]


@pytest.mark.parametrize("command", COMMANDS)
def test_every_flag_has_a_keyword(command):
    parameters = typer.main.get_command(app).get_command(None, command).params
    words = {
        word.lstrip("-").replace("-", "_")
        for each in parameters
        for word in (*each.opts, *each.secondary_opts)
        if word.startswith("--") or not word.startswith("-")
    }
    wanted = {word + "_" * iskeyword(word) for word in words} - {"quiet", "resume"}
    known = inspect.signature(getattr(archcli, command.replace("-", "_"))).parameters
    assert wanted and not wanted - set(known)


@pytest.mark.parametrize("name", CALLS)
def test_a_call_names_every_keyword(name):
    parameters = inspect.signature(getattr(archcli, name)).parameters.values()
    assert not [each.name for each in parameters if each.kind is each.VAR_KEYWORD]


def test_a_method_names_every_keyword():
    methods = inspect.getmembers(type(fitted("garch")), inspect.isfunction)
    assert not [
        name
        for name, method in methods
        for each in inspect.signature(method).parameters.values()
        if each.kind is each.VAR_KEYWORD
    ]


def test_the_package_declares_its_types():
    assert (files("archcli") / "py.typed").is_file()


def test_a_method_never_writes_over_the_file_behind_it(workdir):
    np.savetxt("in.csv", FX["dm"])
    result = archcli.fit("in.csv", save="model.yaml")
    for fit, name in ((result, "in.csv"), (archcli.load("model.yaml"), "model.yaml")):
        before = (workdir / name).read_bytes()
        with pytest.raises(archcli.InputError, match="is an input"):
            fit.forecast(2, output=name)
        assert (workdir / name).read_bytes() == before


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda fit: fit.forecast(3, annualise=True), "unknown option 'annualise'.*annualize"),
        (lambda fit: fit.diagnose(lag=5), "unknown option 'lag'.*lags"),
        (lambda fit: archcli.forecast(spec=fit, horizn=5), "unknown option 'horizn'.*horizon"),
        (lambda fit: archcli.fit(FX["dm"], progress=print), "unknown option 'progress'"),
        (lambda fit: fit.forecast(plot=True), "name of a file"),
        (lambda fit: archcli.fit(FX["dm"], output="-"), "name of a file"),
    ],
)
def test_a_wrong_keyword_is_named(workdir, call, words):
    with pytest.raises(archcli.InputError, match=words):
        call(fitted("garch"))


def test_none_is_the_default_and_arrays_are_lists():
    fit = fitted("garch")
    rows = archcli.forecast(spec=fit, horizon=None, seed=None, method=None, var=np.array([2.0, 5])).to_frame()
    assert len(rows) == 10 and {"var_2", "var_5"} <= set(rows)
    assert archcli.fit(data("garch"), set=fit.params).loglik == pytest.approx(fit.loglik)


@pytest.mark.parametrize("family, columns", [("dcc", ["dm", "bp"]), ("egarch", "dm")])
def test_threads_that_share_a_fit_get_the_errors_of_one_thread(family, columns):
    options = {"family": family, "column": columns, "transform": "log-returns", "covariance": "robust"}
    alone = archcli.fit(ROOT / "sample_data/fx.csv", **options).to_dict()
    with ThreadPoolExecutor(2) as pool:
        for _ in range(20):
            shared = archcli.fit(ROOT / "sample_data/fx.csv", **options)
            assert list(pool.map(type(shared).to_dict, [shared] * 2)) == [alone] * 2
