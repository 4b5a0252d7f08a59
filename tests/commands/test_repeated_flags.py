"""A repeated list adds up. Of a repeated single value the last counts, with a note."""

import pytest
import typer

from archcli.cli.main import COMMANDS, app

DATA = "sample_data/dem_gbp.csv"
THREE = "sample_data/fx.csv -c dm -c bp -c cd --transform log-returns -f ewma"
BACKTEST = f"backtest {DATA} --start 1970 --refit-every 5"


@pytest.mark.parametrize(
    ("line", "flag", "parts", "whole"),
    [
        (f"forecast {DATA} --horizon 1", "--var", ["1", "2.5"], "1,2.5"),
        (BACKTEST, "--var", ["1,5", "5.0,10"], "1,5,10"),
        (BACKTEST, "-f", ["garch", "gjr"], "garch,gjr"),
        (BACKTEST, "-d", ["normal", "t"], "normal,t"),
        (f"test-arch {DATA}", "--lags", ["1", "5", "1"], "1,5"),
        (f"test-arch {DATA}", "--lags", ["1,5", "05"], "1,5"),
        (f"test-arch {DATA}", "--ar-lags", ["1", "3"], "1,3"),
        (f"test-arch {DATA}", "--ma-lags", ["1", "3"], "1,3"),
        (f"diagnose {DATA} --add ar", "--lags", ["2", "4"], "2,4"),
        (f"compare {DATA} -d normal", "-f", ["garch", "gjr"], "garch,gjr"),
        (f"compare {DATA}", "--arch", ["1", "2"], "1,2"),
        (f"compare {DATA}", "--ar", ["0", "1"], "0,1"),
        (f"compare {DATA}", "--in-mean", ["none", "variance"], "none,variance"),
        (f"forecast {THREE} --horizon 1", "--weights", ["0.4", "0.4", "0.2"], "0.4,0.4,0.2"),
        (f"backtest {THREE} --start 1987-05-15", "--weights", ["0.4,0.4", "0.2"], "0.4,0.4,0.2"),
    ],
)
def test_a_repeated_list_adds_up(cli, line, flag, parts, whole):
    once = cli(f"{line} {flag} {whole}")
    assert once.code == 0
    assert cli(line + "".join(f" {flag} {part}" for part in parts)) == once


@pytest.mark.parametrize(
    ("line", "flag", "first", "last"),
    [
        (f"fit {DATA}", "--family", "garch", "gjr"),
        (f"fit {DATA}", "--arch", "2", "1"),
        (f"fit {DATA}", "--spec", "specs/arch.yaml", "specs/garch.yaml"),
        (f"describe {DATA}", "--lags", "3", "5"),
        (BACKTEST, "--ar", "2", "1"),
        ("models", "--format", "csv", "json"),
        (f"forecast {THREE} --horizon 1", "--weights", "1,1,1", "1,2,3"),
        (f"forecast {THREE} --horizon 1", "--weights", "1,2,3", "equal"),
    ],
)
def test_a_repeated_value_keeps_the_last_with_a_note(cli, line, flag, first, last):
    once, twice = cli(f"{line} {flag} {last}"), cli(f"{line} {flag} {first} {flag} {last}")
    assert (twice.code, twice.out) == (0, once.out)
    assert twice.err == f"{once.err}Note: {flag} was given 2 times, and only the last is used: {last}.\n"
    assert cli(f"{line} {flag} {last} {flag} {last}") == once


def test_no_flag_drops_an_earlier_value_unseen():
    root = typer.main.get_command(app)
    flags = [each for name in COMMANDS for each in root.get_command(None, name).params]
    valued = [each for each in flags if each.param_type_name == "option" and not each.is_flag]
    assert valued and all(each.multiple for each in valued)


def test_quiet_silences_the_note(cli):
    line = f"describe {DATA} --lags 3 --lags 5"
    assert "only the last" in cli(line).err
    assert cli(f"{line} -q").err == ""


def test_an_error_stays_one_line(refused):
    refused(f"describe {DATA} --lags 3 --lags x", "--lags must be")
    refused(f"test-arch {DATA} --lags 1,1", "twice")
    refused(f"forecast {THREE} --weights 1 --weights 2", "needs 3 numbers")
