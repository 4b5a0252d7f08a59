"""The tutorial's study of excess returns, against pandas and statsmodels."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest
from docx import Document
from statsmodels.tsa.stattools import adfuller

import archcli
from tests.samples import ROOT


def weekly_by_pandas():
    daily = pd.read_csv("sample_data/nasdaq.csv", parse_dates=["date"])
    weekly = daily.groupby(daily.date.dt.to_period("W")).last().reset_index(drop=True)
    bills = pd.read_csv("sample_data/tbill.csv")
    bills["date"] = (pd.to_datetime(bills.month) + pd.offsets.MonthEnd()).astype(weekly.date.dtype)
    weekly = pd.merge_asof(weekly, bills, on="date").set_index("date")[:"2018-12-28"]
    excess = 100 * np.log(weekly.close).diff() - weekly.rf * 12 / 52
    return weekly.assign(
        excess=excess, crisis=weekly.index.to_series().between("2008-09-15", "2009-03-09") * 1
    )


@pytest.mark.filterwarnings("ignore:adfuller currently returns:FutureWarning")
def test_two_raw_files_become_a_table_in_word(cli, workdir):
    page = (ROOT / "docs/tutorial.md").read_text("utf-8")
    (workdir / "study.yaml").write_text(page.partition("<<'END'\n")[2].partition("END\n")[0])
    lines = [line.removeprefix("archcli ") for line in page.splitlines() if line.startswith("archcli ")]
    _, of_price, of_return, comparison, split = (line for line in lines if "study.yaml" in shlex.split(line))
    weekly = weekly_by_pandas()
    for line, series, digits in ((of_price, np.log(weekly.close), 2), (of_return, weekly.excess[1:], 1)):
        wanted = adfuller(series, 21, autolag="BIC")[0]
        assert cli(f"{line} --format json").json()["tests"][0]["statistic"] == pytest.approx(wanted)
        assert f"{wanted:.{digits}f}" in page
    assert cli(comparison).code == cli(split).code == 0
    rows = [
        [cell.text.strip() for cell in row.cells]
        for table in Document("models.docx").tables
        for row in table.rows
    ]
    fits = [
        archcli.fit(weekly, column="excess", variance_x="crisis", family=name, dist="t")
        for name in ("egarch", "gjr", "garch")
    ]
    (dummies,) = (row[1:] for row in rows if row[0] == "var_crisis")
    assert dummies == [f"{fit.params['var_crisis']:.4f}" for fit in fits]  # with no stars
    (persistent,) = (row[1:] for row in rows if row[0] == "beta1")
    assert persistent == [f"{fit.params['beta1']:.4f}***" for fit in fits]
    assert any(
        "Part 2" in cell.text for table in Document("parts.docx").tables for cell in table.rows[0].cells
    )


def test_the_study_of_several_series_prints_what_its_page_shows(cli):
    study = (ROOT / "docs/multivariate.md").read_text("utf-8").partition("## Families")[0]
    steps = re.findall(r"```sh\narchcli (.*?)\n```.*?```text\n(.*?)```", study, re.S)
    assert [line.split()[0] for line, _ in steps] == ["fit", "spillover", "forecast"]

    def cells(line):
        return [f"{float(word):.3g}" if re.fullmatch(r"-?\d+\.\d+", word) else word for word in line.split()]

    for line, shown in steps:
        printed = list(map(cells, cli(line).out.splitlines()))
        for row in shown.splitlines():
            assert cells(row) in printed
