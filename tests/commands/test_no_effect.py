"""Options that mean something else than they seem to, or nothing in this call, get a note."""

import os

import pandas as pd
import pytest

import archcli
from tests.samples import DEM_GBP, ROOT

DATA, DATED = "sample_data/dem_gbp.csv", "sample_data/sp500.csv --from 2015"
GIVEN = "--set mu=0 --set omega=0.1 --set alpha1=0.1 --set beta1=0.8"
PAIR = "sample_data/fx.csv -c dm -c bp --transform log-returns"
BACKTEST = f"backtest {DATA} --start 1970 --refit-every 5"


@pytest.fixture
def saved(cli, workdir):
    """m.yaml, of all but the last rows of dem_gbp.csv, which are in later.csv."""
    assert cli(f"fit {DATA} --to 1900 --save m.yaml").code == 0
    (workdir / "later.csv").write_text("\n".join(["return", *map(str, DEM_GBP[1900:])]))


def numbers(done):
    return {
        key: value
        for key, value in done.json().items()
        if key not in ("notes", "spec", "covariance", "method")
    }


@pytest.mark.parametrize(
    ("line", "flag"),
    [
        (f"test-arch {DATA} -f garch", "--covariance robust"),
        (f"test-arch {PAIR} -f ccc", "--covariance robust"),
        (f"forecast {DATA} --horizon 1", "--covariance robust"),
        (f"fit {DATA} {GIVEN}", "--covariance robust"),
        (f"fit {DATA} {GIVEN}", "--max-iterations 3"),
        (f"fit {DATA} {GIVEN}", "--constraints stationary"),
        (f"fit {DATA} --set mu=0", "--initial mu=1"),
        (f"fit {DATA}", "--refit"),
        (f"fit {DATED}", "--calendar NYSE"),
        (f"fit {DATED} --date none --from 4000", "--date-format %Y-%m-%d"),
        (f"forecast {DATA} --horizon 1", "--calendar NYSE"),
        (f"forecast {DATA} --horizon 1", "--seed 3"),
        (f"forecast {DATA} --horizon 1", "--method simulation"),
        (f"forecast {DATA} --method analytic", "--seed 3"),
        (f"forecast {PAIR} -f ccc", "--seed 3"),
        (BACKTEST, "--seed 3"),
        (f"{BACKTEST} -f constant --horizon 2", "--paths 200"),
        ("fit later.csv -s m.yaml --continue", "--presample 5"),
        (f"fit {DATA} --mean-equation y=c --initial c=0", "--no-constant"),
        ("forecast -s m.yaml --horizon 1", "--presample 5"),
        ("forecast -s m.yaml --horizon 1", "--initial mu=1"),
        ("forecast -s m.yaml --horizon 1", "--like gretl"),
        ("forecast -s m.yaml --horizon 1", "--column other"),
        ("properties -s m.yaml", "--presample 5"),
        ("properties later.csv -s m.yaml", "--presample 5"),
        ("simulate -s m.yaml -n 3", "--calendar NYSE"),
        ("simulate -s m.yaml -n 3", "--constraints stationary"),
    ],
)
def test_a_flag_without_effect_is_noted(cli, saved, line, flag):
    without, done = cli(f"{line} --format json"), cli(f"{line} {flag} --format json")
    assert numbers(done) == numbers(without)
    (note,) = (note for note in done.json()["notes"] if note not in without.json()["notes"])
    assert note.startswith(f"{flag.split()[0]} has no effect") and note in done.err


@pytest.mark.parametrize(
    "line",
    [
        f"forecast {DATA} --horizon 1 --paths 200 --parameter-uncertainty --covariance robust --seed 3",
        f"forecast {DATA} --horizon 1 --paths 200 --seed 3 --plot fan.svg",
        f"diagnose {DATA} --add ar --wald mu=0 --covariance robust",
        "diagnose later.csv --continue -s m.yaml --add ar --presample 5",
        f"fit {DATA} -s m.yaml --refit --max-iterations 50 --initial mu=0",
        f"fit {DATED} --calendar NYSE --save other.yaml",
        f"fit {DATED} --calendar NYSE --variance-x pre_holiday:multiplicative",
        f"compare {DATA} --arch 1,2 --jobs 2 --covariance robust --max-iterations 50 --initial mu=0",
        f"{BACKTEST} --jobs 2 --max-iterations 50 --constraints stationary",
        f"fit {PAIR} --all-columns --covariance hessian --delimiter , --jobs 2",
        "montecarlo -s specs/gjr.yaml -r 2 --jobs 2 --max-iterations 50 --like gretl",
        "properties --set omega=0.1 --set alpha1=0.1 --set beta1=0.9 --presample 5",
        "test-arch sample_data/dem_gbp.csv -s keys.yaml",  # a spec serves every command
    ],
)
def test_a_flag_with_an_effect_and_a_key_of_a_spec_are_not(cli, saved, workdir, line):
    (workdir / "keys.yaml").write_text("calendar: NYSE\nestimation: {covariance: robust, presample: 2}")
    done = cli(line)
    assert done.code == 0 and "no effect" not in done.out + done.err


@pytest.mark.parametrize(
    ("line", "flag"),
    [
        (f"describe {DATA}", "--lags 3"),
        (f"compare {DATA} --arch 1,2", "--top 1"),
        (f"compare {DATA} --arch 1,2", "--covariance robust"),
        (f"compare {DATA} --arch 1,2 -f garch,gjr -d normal,t --jobs 1", "--lr"),
    ],
)
def test_so_is_a_flag_for_a_part_that_the_format_leaves_out(cli, line, flag):
    done = cli(f"{line} {flag} --format csv")
    assert done.out == cli(f"{line} --format csv").out
    assert f"{flag.split()[0]} has no effect on the CSV" in done.err
    assert "no effect" not in cli(f"{line} {flag}").err


@pytest.mark.parametrize("jobs", [1, 2])
def test_many_series_give_the_note_once(cli, jobs):
    done = cli(f"test-arch {PAIR} --all-columns --covariance robust --jobs {jobs}")
    assert done.err.count("--covariance has no effect") == 1 == done.out.count("no effect")


@pytest.mark.parametrize(
    ("call", "keywords", "start"),
    [
        (archcli.test_arch, {"covariance": "robust"}, "--covariance has"),
        (archcli.fit, {"delimiter": ";", "encoding": "latin-1"}, "--delimiter and --encoding have"),
        (archcli.fit, {"header": False}, "--header has"),
        (archcli.fit, {"skip": 3}, "--skip has"),
        (archcli.fit, {"sheet": "a"}, "--sheet has"),
        (archcli.fit, {"decimal": ","}, "--decimal has"),
        (archcli.describe, {"family": "gjr"}, "--family has"),
        (archcli.compare, {"arch": [1, 2], "continue_": True}, "--continue has"),
        (archcli.backtest, {"start": 1970, "continue_": True}, "--continue has"),
        (archcli.backtest, {"start": 1970, "covariance": "robust"}, "--covariance has"),
        (archcli.backtest, {"start": 1970, "cumulative": True}, "--cumulative has"),
    ],
)
def test_so_is_a_python_keyword(call, keywords, start):
    notes = [note for note in call(DEM_GBP, **keywords).notes if "no effect" in note]
    assert len(notes) == 1 and notes[0].startswith(f"{start} no effect")


def test_the_options_of_a_fit_are_not_those_of_its_forecast():
    fit = archcli.fit(DEM_GBP, covariance="robust", refit=False, skip=1)
    assert "--skip has no effect" in fit.summary().render()
    assert not any("no effect" in note for note in fit.forecast(1).notes)


def test_a_reading_flag_of_another_format_is_noted(cli):
    frame = pd.DataFrame({"r": DEM_GBP[:100]})
    frame.to_parquet("r.parquet")
    frame.to_excel("r.xlsx", index=False)
    assert "--skip and --no-header have no effect" in cli("describe r.parquet --skip 2 --no-header").err
    err = cli("describe r.xlsx --skip 2 --delimiter ,").err
    assert "--delimiter has no effect" in err and "--skip" not in err


@pytest.mark.parametrize("line", [f"forecast {DATA}", BACKTEST, f"forecast {PAIR} -f ccc --weights equal"])
@pytest.mark.parametrize(
    ("given", "meant"), [("0.95", "5"), ("0.99", "1"), ("1,0.975", "2.5"), ("0.9", "10")]
)
def test_a_confidence_in_place_of_a_tail_is_noted(cli, line, given, meant):
    assert f"% confidence, use --var {meant}." in cli(f"{line} --horizon 1 --var {given}").err


def test_usual_tails_and_levels_are_not(cli):
    assert "use --" not in cli(f"forecast {DATA} --horizon 1 --var 0.1,0.5,1 --level 50").err


@pytest.mark.parametrize("line", [f"forecast {DATA} --horizon 1", "montecarlo -s specs/gjr.yaml -r 2"])
def test_a_significance_in_place_of_a_level_is_noted(cli, refused, line):
    assert "use --level 95." in cli(f"{line} --level 5").err
    refused(f"{line} --level 0.05", "--level 95.")


@pytest.mark.parametrize(
    "line",
    [
        f"forecast {DATED} -s crisis.yaml --horizon 2",
        "simulate -s crisis.yaml -n 2 --start 2020-01-01",
        "montecarlo -s crisis.yaml -n 600 -r 2 --start 2015-01-01",
    ],
)
def test_a_misnamed_column_of_future_values_is_noted(cli, workdir, line):
    (workdir / "crisis.yaml").write_text(
        "mean: {regressors: [{name: crisis, from: 2016-01-01, to: 2016-03-01}]}\n"
        "parameters: {mu: 0, mean_crisis: 1, omega: 0.1, alpha1: 0.3, beta1: 0.6}"
    )
    for name in ("crises", "Crisis"):
        (workdir / f"{name}.csv").write_text(f"{name}\n" + "1\n0\n" * 300)
    err = cli(f"{line} --future crises.csv").err
    assert "The column 'crises' of --future is not used" in err and "no column 'crisis'" in err
    right = cli(f"{line} --future Crisis.csv")
    assert right.code == 0 and "--future" not in right.err


@pytest.mark.parametrize(
    ("model", "header", "words"),
    [
        ("--mean-x monday", "mondy", "'monday' come from the calendar"),
        ("--mean-x 'Open(-1)'", "opn", "'Open(-1)' come from the data"),
        ("--mean-x 'Open(-1)'", "open", "'Open(-1)' come from the data"),  # its lag is that of the last row
        ("--mean-x Open --to 2017", "opn", "'Open' come from the data"),
    ],
)
def test_values_from_elsewhere_than_the_future_file_are_noted(cli, workdir, model, header, words):
    (workdir / "ahead.csv").write_text(f"{header}\n1\n")
    line = f"forecast {DATED} {model} --horizon 1 --format csv"
    done = cli(f"{line} --future ahead.csv")
    assert (done.code, done.out) == (0, cli(line).out)
    assert words in done.err and f"'{header}' of --future is not used" in done.err


def test_compare_names_every_covariance_that_it_takes(refused):
    refused(f"compare {DATA} --covariance all", "opg, hessian, robust, bw, information or hac")


@pytest.fixture
def piped():
    """A name such as the shell gives to <(...)."""
    ends = []

    def name(content):
        reading, writing = os.pipe()
        os.write(writing, content.encode())
        os.close(writing)
        ends.append(reading)
        return f"/dev/fd/{reading}"

    yield name
    for end in ends:
        os.close(end)


@pytest.mark.parametrize(
    "line", [f"fit {DATA}", f"compare {DATA} -d normal,t", "simulate", "montecarlo -r 2"]
)
def test_a_spec_may_come_through_a_pipe(cli, piped, workdir, line):
    spec = (ROOT / "specs/gjr.yaml").read_text()
    assert cli(f"{line} -s {piped(spec)} -o piped.csv").code == 0
    assert (workdir / "piped.csv").read_text() == cli(f"{line} -s specs/gjr.yaml --format csv").out
