"""A value for every flag, and the files that make it matter. `test_every_flag.py` walks them."""

import json
from pathlib import Path
from typing import NamedTuple

import numpy as np
import typer
from openpyxl import Workbook

from archcli.cli.main import COMMANDS, app
from tests.samples import garch

ROWS = 500  # of strong ARCH, since a fit that is in doubt searches for much longer


class Try(NamedTuple):
    """`value` follows the flag. Both runs, with the flag and without, have `beside` and read `data`."""

    value: str = ""
    beside: str = ""
    data: str = "two.csv -c a"
    outcome: str = "changes"  # or "refused", or "noted"
    says: str = ""  # in a refusal, if not the flag


def declared():
    """Each command with each of its flags."""
    root = typer.main.get_command(app)
    return {
        name: [each.opts[0] for each in root.get_command(None, name).params if each.opts[0].startswith("--")]
        for name in COMMANDS
    }


# A flag that is tried replaces the same one here, or adds to it.
BASES = {
    "fit": "{data}",
    "test-arch": "{data}",
    "forecast": "{data} --paths 300 --horizon 3",
    "simulate": "-s given.yaml -n 5",
    "describe": "{data}",
    "unit-root": "{data}",
    "diagnose": "{data} --add ar",
    "compare": "{data} -s plain.yaml",
    "backtest": "{data} --start 498 --window 450",
    "properties": "{data}",
    "option": "{data} --returns percent --paths 300 --horizon 3",
    "spillover": "{data} -c 'peak=1/abs(@trend-100.5)'",
    "montecarlo": "-s given.yaml -n 500 -r 2",
    "models": "",
}

_PAIR = "two.csv -c a -c b"
_TYPED = "--initial w=0.5 --initial k=0.2"
ANYWHERE = {
    "--column": Try("b", data="named.csv"),
    "--transform": Try("diff"),
    "--scale": Try("3"),
    "--from": Try("3"),
    "--to": Try("499"),
    "--where": Try("'@trend != 7'"),
    "--duplicates": Try("last", data="twice.csv -c a"),
    "--with": Try("second.csv", data="two.csv -c c"),
    "--whole-periods": Try(outcome="noted"),
    "--frequency": Try("weekly", data="long.csv -c a"),
    "--convert": Try("a=last", "--frequency weekly", data="long.csv -c a"),
    "--split": Try("2001-12-03"),
    "--continue": Try(beside="-s saved.yaml", data="bare.csv -c a"),
    "--spec": Try("other.yaml"),
    "--family": Try("gjr"),
    "--arch": Try("2"),
    "--garch": Try("0"),
    "--asymmetry": Try("0", "-f gjr"),
    "--option": Try("targeting=true"),
    "--equation": Try("'h = w + k*e(-1)^2'", _TYPED),
    "--realized": Try("rq", "-f realized-garch", "measures.csv -c a"),
    "--quarticity": Try("rq", "-f har", "measures.csv -c a"),
    "--midas": Try("slow", "-f garch-midas --option period=week --option lags=2", "measures.csv -c a"),
    "--fractional": Try(),
    "--dist": Try("t"),
    "--no-constant": Try(),
    "--ar": Try("1"),
    "--ma": Try("1"),
    "--ar-lags": Try("1"),
    "--ma-lags": Try("1"),
    "--in-mean": Try("variance"),
    "--lebaron": Try(),
    "--mean-equation": Try("'y = k*y(-1)'", "--initial k=0"),
    "--mean-x": Try("monday"),
    "--variance-x": Try("monday"),
    "--calendar": Try("NYSE", outcome="noted"),
    "--set": Try("mu=0.5"),
    "--presample": Try("9"),
    "--constraints": Try("none", "--set alpha1=-0.001 --set beta1=0.5"),
    "--like": Try("gretl"),
    "--max-iterations": Try("1"),
    "--initial": Try("mu=3", "--max-iterations 1"),
    "--refit": Try(beside="-s given.yaml"),
    "--estimation-method": Try("two-step"),
    "--covariance": Try("robust"),
    "--wald": Try("mu=0"),
    "--lr": Try("mu=0"),
    "--all-columns": Try(data="named.csv"),
    "--by": Try("half"),
    "--format": Try("markdown"),
    "--output": Try("out.txt"),
    "--plot": Try("out.svg"),
    "--save": Try("out.yaml"),
    "--series": Try("out.csv"),
    "--report": Try("out.html"),
    "--summary": Try("out.txt"),
    "--estimates": Try("out.csv"),
    "--date": Try("backwards"),
    "--date-format": Try("%Y_%d_%m", data="odd_dates.csv -c a"),
    "--missing": Try("error", data="gap.csv -c a", outcome="refused"),
    "--na": Try("7.5", data="coded.csv -c a"),
    "--delimiter": Try("!", data="odd_delimiter.csv -c a"),
    "--decimal": Try(".", data="commas.csv -c a"),
    "--encoding": Try("cp500", data="ebcdic.csv -c a"),
    "--skip": Try("3", data="two.csv -c 3"),
    "--no-header": Try(data="years.csv -c 1"),
    "--sheet": Try("second", data="book.xlsx"),
    "--lags": Try("3"),
    "--test": Try("tsay"),
    "--dimension": Try("2"),
    "--distance": Try("1"),
    "--bootstrap": Try("20"),
    "--seed": Try("1"),
    "--horizon": Try("2"),
    "--origin": Try("2001-06-01"),
    "--level": Try("60"),
    "--cumulative": Try(beside="--horizon 2 --paths 200"),
    "--bands": Try(),
    "--parameter-uncertainty": Try(beside="--paths 200 --horizon 2"),
    "--annualize": Try(),
    "--periods-per-year": Try("12"),
    "--var": Try("10"),
    "--method": Try("bootstrap"),
    "--tail": Try("20", "--method evt"),
    "--paths": Try("200", "--horizon 2"),
    "--weights": Try("1,2", "--in-mean covariance", f"{_PAIR} -f scalar-bekk"),
    "--system": Try("b", data=f"{_PAIR} -f ccc"),
    "--hedge": Try(data=f"{_PAIR} -f ccc"),
    "--matrices": Try(data=f"{_PAIR} -f ccc"),
    "--shock": Try("2001-06-01", data=f"{_PAIR} -f ewma"),
    "--shock-size": Try("1,2", data=f"{_PAIR} -f ewma"),
    "--future": Try("ahead.csv", "--mean-x b --to 480"),
    "--all-steps": Try(beside="--all-columns --paths 200", data="named.csv"),
    "--nobs": Try("501"),
    "--burn": Try("3"),
    "--start": Try("2001-01-01"),
    "--shocks": Try("shocks.csv"),
    "--add": Try("arch"),
    "--criterion": Try("sc"),
    "--top": Try("0"),
    "--window": Try("400"),
    "--expanding": Try(),
    "--refit-every": Try("3"),
    "--proxy": Try("squared-residuals"),
    "--intraday": Try("ticks.csv", "--proxy realized"),
    "--known-ahead": Try("b", "--mean-x b"),
    "--aggregate": Try("5"),
    "--stock": Try(beside="--aggregate 5"),
    "--replications": Try("3"),
    "--fit-dist": Try("t"),
    "--hold": Try("mu"),
}


def _with_value(flag, name, value=0.3):
    """Without data, a new term needs its value."""
    return ANYWHERE[flag]._replace(beside=f"--set {name}={value}")


_WITHOUT_DATA = {
    "--family": _with_value("--family", "gamma1", 0.05),
    "--arch": _with_value("--arch", "alpha2", 0.05),
    "--garch": Try("2", "--set beta2=0.05"),
    "--asymmetry": Try("0", "-f gjr"),
    "--option": Try("centered=true", "-f egarch --set gamma1=0"),
    "--equation": Try("'h = omega + alpha1*e(-1)^2 + beta1*h(-1)/2'"),
    "--dist": _with_value("--dist", "nu", 6),
    "--fractional": _with_value("--fractional", "d_mean"),
    **{flag: Try("b", outcome="refused") for flag in ("--realized", "--quarticity", "--midas")},
    **{flag: _with_value(flag, "ar1") for flag in ("--ar", "--ar-lags")},
    **{flag: _with_value(flag, "ma1") for flag in ("--ma", "--ma-lags")},
    "--in-mean": _with_value("--in-mean", "in_mean"),
    "--no-constant": Try(beside="-s no_mean.yaml"),
    "--lebaron": Try(beside="-s lebaron.yaml"),
    "--mean-equation": Try("'y = mu*y(-1)'"),
    "--mean-x": Try("monday", "--set mean_monday=1 --start 2001-01-01"),
    "--variance-x": Try("monday", "--set var_monday=1 --start 2001-01-01"),
    "--future": Try("ahead.csv", "--mean-x b --set mean_b=1"),
    "--spec": Try("other_given.yaml"),
    "--weights": Try("1,2", outcome="refused"),
}
_NO_HAR = {"--quarticity": Try("rq", "-f realized-garch", "measures.csv -c a", "refused")}
_NO_ERRORS = Try("robust", outcome="noted")
_OF_BDS = {flag: ANYWHERE[flag]._replace(beside="--test bds") for flag in ("--dimension", "--distance")}
_OF_A_FIT = ("--presample", "--constraints", "--like", "--max-iterations", "--initial")
ONLY_IN = {
    "fit": {"--var": Try("10", "--system b", f"{_PAIR} -f ccc")},
    "test-arch": {
        **_OF_BDS,
        **_NO_HAR,
        "--covariance": _NO_ERRORS,
        "--presample": Try("9", outcome="noted"),
        "--constraints": Try("none", "-f garch --set alpha1=-0.001 --set beta1=0.5"),
        "--like": Try("gretl", "-f garch"),
        "--max-iterations": Try("1", "-f garch"),
        "--initial": Try("mu=3", "-f garch --max-iterations 1"),
        "--in-mean": Try("variance", "-f garch"),
        "--lebaron": Try(beside="-f garch"),
        "--estimation-method": Try("two-step", "-f garch"),
        "--seed": Try("1", "--bootstrap 20", "two.csv -c a --to 40"),
        "--refit": Try(beside="-s given.yaml -f garch"),
    },
    "forecast": {"--covariance": _NO_ERRORS, "--calendar": Try("daily")},
    "simulate": {
        **_WITHOUT_DATA,
        "--calendar": Try("daily", "--start 2001-01-04"),
        "--continue": Try(beside="-s saved.yaml"),
        "--paths": Try("2"),
        "--like": Try("gretl", "--ar 1 --set ar1=0.3"),
    },
    "unit-root": {"--test": Try("pp"), "--trend": Try("linear")},
    "diagnose": {
        **_NO_HAR,
        "--covariance": _NO_ERRORS,
        "--seed": Try("1", "--bootstrap 20"),
        "--weights": Try("1,2", outcome="refused"),
    },
    "compare": {
        "--lr": Try(outcome="noted"),
        "--top": Try("0", "--format table"),
        "--spec": Try("given.yaml"),
        "--equation": ANYWHERE["--equation"]._replace(beside=f"-f custom {_TYPED}"),
    },
    "backtest": {
        "--start": Try("499"),
        "--loss": Try("mse", "-f garch,riskmetrics"),
        "--bootstrap": Try("20", "-f garch,riskmetrics"),
        "--from": Try("30", "--expanding"),
        # From row 498 on, the daily rows would take 2,000 refits.
        "--frequency": ANYWHERE["--frequency"]._replace(beside="--start 2010-07-16"),
        "--seed": Try("1", "--horizon 2 --paths 200"),
        "--by": Try("half", "--start 249 --window 240 --date none"),
    },
    "properties": {
        **_NO_HAR,
        "--seed": Try("1", outcome="noted"),
        "--continue": Try(beside="-s saved.yaml", data="one_row.csv"),
        "--horizon": Try("2", "--shock-size 1,2", f"{_PAIR} -f ewma"),
    },
    "option": {
        "--strike": Try("101"),
        "--spot": Try("50"),
        "--rate": Try("5"),
        "--dividend": Try("5"),
        "--returns": Try("simple-percent"),
        "--decimal": ANYWHERE["--decimal"]._replace(beside="--scale 0.001"),
        "--covariance": _NO_ERRORS,
        "--calendar": Try("daily"),
        "--weights": Try("1,2", outcome="refused"),
        **{
            flag: ANYWHERE[flag]._replace(beside=f"--periods-per-year 252 {ANYWHERE[flag].beside}")
            for flag in ("--continue", "--skip", "--no-header", "--sheet")
        },
    },
    "spillover": {
        **{x: ANYWHERE[x]._replace(beside=f"-f garch {ANYWHERE[x].beside}") for x in _OF_A_FIT},
        "--method": Try("cholesky"),
        "--weights": Try("1,2", "-f scalar-bekk --in-mean covariance"),
        "--range": Try("parkinson", outcome="refused"),
        "--by": Try("half", "--date none", outcome="refused"),
        "--scale": Try("3", outcome="noted"),
        "--estimation-method": Try("joint", outcome="noted"),
        "--sheet": Try("second", data="book.xlsx -c a"),
        **{flag: Try("b", outcome="refused") for flag in ("--realized", "--quarticity")},
    },
    "montecarlo": {
        **_WITHOUT_DATA,
        "--max-iterations": Try("1", outcome="refused", says="did not converge"),
        "--start": Try("2001-01-01", outcome="noted"),
        "--calendar": Try("daily", "--mean-x monday --set mean_monday=1 --start 2001-01-01"),
    },
}


def _write(name, header, columns, delimiter=",", encoding="utf-8"):
    rows = [header.split(), *zip(*columns)]
    Path(name).write_text("".join(delimiter.join(map(str, row)) + "\n" for row in rows), encoding)


def write_files():
    """Into the current folder, but for saved.yaml."""
    a, b = (garch(ROWS, 0.1, 0.45, 0.5, seed).round(3).tolist() for seed in (1, 2))
    days = np.busday_offset("2001-01-01", np.arange(ROWS)).tolist()
    halves = ["early"] * (ROWS // 2) + ["late"] * (ROWS // 2)
    _write("two.csv", "date backwards a b half", [days, days[::-1], a, b, halves])
    measures = [(0.5 + np.square(each) / 2).round(3) for each in (a, b)]
    _write("measures.csv", "date a realized rq slow", [days, a, *measures, np.repeat(b[: ROWS // 5], 5)])
    _write("named.csv", "date return b", [days, a, b])
    _write("twice.csv", "date a", [[days[0], *days], [1, *a]])
    _write("second.csv", "date c", [days, b])
    fivefold = np.column_stack([*[np.array(b) / 40] * 4, a]).round(4).ravel()
    _write("long.csv", "date a", [np.busday_offset("2001-01-01", np.arange(5 * ROWS)), fivefold])
    _write("one_row.csv", "a", [b[:1]])
    _write("bare.csv", "a", [b])
    _write("odd_dates.csv", "date a", [[f"{day:%Y_%d_%m}" for day in days], a])
    _write("gap.csv", "date a", [days, [*a[:9], "", *a[10:]]])
    _write("coded.csv", "date a", [days, [*a[:-9], 7.5, *a[-8:]]])
    _write("odd_delimiter.csv", "date a", [days, a], "!")
    _write("commas.csv", "date a", [days, [f"{1000 * each:,.0f}" for each in a]], ";")
    _write("ebcdic.csv", "date a", [days, a], encoding="cp500")
    _write("years.csv", "2001 2002", [a, b])
    _write("ahead.csv", "b", [a])
    _write("shocks.csv", "z", [a])
    times = [f"{day} {hour}:00" for day in days for hour in (10, 11, 12)]
    _write("ticks.csv", "time price", [times, (100 + np.repeat(b, 3) * np.tile([0, 1, 2], ROWS)).round(3)])
    book = Workbook()
    for sheet, values in ((book.active, a), (book.create_sheet("second"), b)):
        for value in ["a", *values]:
            sheet.append([value])
    book.save("book.xlsx")
    given = {"omega": 0.1, "alpha1": 0.45, "beta1": 0.47}
    specs = {
        "plain": {"distribution": "normal"},
        "other": {"data": {"to": 499}},
        "given": {"parameters": {"mu": 0.1, **given}},
        "other_given": {"parameters": {"mu": 0.2, **given}},
        "no_mean": {"parameters": given},
        "lebaron": {"parameters": {"mu": 0.1, "in_mean": 0, "mu1": 0.1, "mu2": 0.1, "u2": 1, **given}},
    }
    for name, content in specs.items():
        Path(f"{name}.yaml").write_text(json.dumps(content))
