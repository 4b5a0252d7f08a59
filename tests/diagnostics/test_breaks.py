import csv
import io
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import archcli
from archcli.diagnostics import breaks
from archcli.diagnostics.breaks import variance_breaks
from tests.diagnostics.series import DEM, garch, returns


def steps(*stretches, seed=0):
    """Each stretch is (rows, standard deviation)."""
    rows, sizes = zip(*stretches)
    return np.random.default_rng(seed).standard_normal(sum(rows)) * np.repeat(sizes, rows)


def found(y, test="breaks", **options):
    record = archcli.test_arch(y, test=test, transform="none", **options).to_dict()
    return record["tests"][-1] | {"notes": " ".join(record["notes"])}


def by_definition(name, e):
    """The statistic and its row, with each autocovariance written out."""
    v, n = e**2 - np.mean(e**2), len(e)
    c, j = np.correlate(v, v, "full")[n - 1 :] / n, np.arange(n)
    pilot = slice(1, int(4 * (n / 100) ** (2 / 9)) + 1)
    ratio = 2 * j[pilot] @ c[pilot] / (c[0] + 2 * c[pilot].sum())
    m = min(int(1.1447 * (n * ratio**2) ** (1 / 3)), n - 1)
    kappa = c[0] + 2 * (1 - j[1 : m + 1] / (m + 1)) @ c[1 : m + 1]
    sums = abs(v.cumsum())
    return sums.max() / np.sqrt(n * (2 * np.mean(e**2) ** 2 if name == "icss" else kappa)), sums.argmax() + 1


@pytest.mark.parametrize("name", ["breaks", "icss"])
@pytest.mark.parametrize("scale", [1e-8, 1e6])
def test_each_break_is_the_largest_sum_between_its_neighbours(name, scale):
    e = returns("dem_gbp") - returns("dem_gbp").mean()
    test = found(returns("dem_gbp") * scale, name)
    assert test["statistic"] == pytest.approx(by_definition(name, e)[0], rel=1e-9)
    assert test["p_value"] == pytest.approx(stats.kstwobign.sf(test["statistic"]), rel=1e-9)
    ends = [0, *(each["after"] for each in test["breaks"]), len(e)]
    assert test["count"] == len(ends) - 2 > 1
    for start, stop, each in zip(ends, ends[2:], test["breaks"]):
        statistic, rows = by_definition(name, e[start:stop])
        assert statistic > 1.358 and start + rows == each["after"] == int(each["date"]) - 1
        halves = [np.mean(part**2) * scale**2 for part in np.split(e[start:stop], [rows])]
        assert [each["variance_before"], each["variance_after"]] == pytest.approx(halves, rel=1e-9, abs=0)


def test_planted_breaks_are_found_and_only_icss_takes_fat_tails_for_more():
    y = steps((400, 1), (300, 3), (500, 0.5))
    for name in ("breaks", "icss"):
        test = found(y, name)
        assert [each["after"] for each in test["breaks"]] == pytest.approx([400, 700], abs=10)
        assert "fat tails" not in test["notes"] and "GARCH itself looks like breaks" in test["notes"]
    fat = np.random.default_rng(1).standard_t(4, (200, 500))
    kappa, icss = (np.mean([variance_breaks(x, e).outcome.rejects for e in fat]) for x in ("breaks", "icss"))
    assert kappa < 0.08 and icss > 0.4
    assert "fat tails" in found(fat[0], "icss")["notes"]


def test_given_a_variance_model_they_run_on_z():
    y = garch(3, omega=0.01, alpha=0.08, beta=0.91)
    test = found(y, "icss", family="garch")
    z = archcli.fit(y, transform="none").fit.std_residuals
    assert test["statistic"] == pytest.approx(by_definition("icss", z)[0], rel=1e-6)
    assert test["count"] == 0 < found(y, "icss")["count"]
    assert "can miss it" in test["notes"]


@pytest.mark.parametrize(
    "first, step, options",
    [
        (None, None, ""),
        (None, None, "--from 31 --ar 2"),
        ("2020-01-01", 1, "--from 2020-02-01 --ar 2"),
        ("2020-01-01T09:30", 5, "--from 2020-01-01T12:00 --ar 2"),
        ("2020-01-01T09:30:00.250", 250, ""),
        ("1970-01", 3, "--from 1975 --ar 2"),
    ],
)
def test_the_pasted_dummies_fit_each_stretch_its_variance(cli, first, step, options):
    y = steps((200, 1), (200, 3), (200, 0.7))
    dates = np.datetime64(first) + step * np.arange(600) if first else None
    rows = [f"{dates[i]},{value}" if first else str(value) for i, value in enumerate(y)]
    Path("y.csv").write_text("\n".join(["date,y" if first else "y", *rows]))
    command = f"test-arch y.csv {options} --test breaks --no-constant"
    pasted = "\n".join(line for line in cli(command).out.splitlines() if line.startswith("--"))
    words = subprocess.run(
        ["sh", "-c", f"printf '%s\\n' {pasted}"], capture_output=True, text=True, check=True
    )
    flags = shlex.join(words.stdout.splitlines())
    cli(f"fit y.csv {options} --no-constant -f constant {flags} --series h.csv")
    h = np.array([float(row["variance"]) for row in csv.DictReader(io.StringIO(Path("h.csv").read_text()))])
    expected = cli(f"{command} --format json").json()["tests"][0]["breaks"]
    after = [each["after"] for each in expected]
    assert len(after) >= 2 and (np.flatnonzero(np.diff(h)) + 1).tolist() == after
    assert h[after] == pytest.approx([each["variance_after"] for each in expected], rel=0.03)


def test_stretches_that_take_no_dummy_are_flagged():
    still = found(steps((200, 1), (200, 0), (200, 1)), constant=False)
    assert [each["after"] for each in still["breaks"]] == pytest.approx([200, 400], abs=3)
    assert "hardly moves" in still["notes"]
    assert (
        "under 10 rows in the stretch from 251" in found(steps((250, 1), (1, 1e3), (250, 1)), "icss")["notes"]
    )
    # The squares differ only by rounding.
    assert found(np.tile([1.3, -0.7], 100))["statistic"] == 0


def test_dates_that_do_not_settle_are_flagged(monkeypatch):
    assert "still moved" not in found(returns("dem_gbp"), "icss")["notes"]
    monkeypatch.setattr(breaks, "MOST_PASSES", 1)
    assert "still moved" in found(returns("dem_gbp"), "icss")["notes"]


def test_they_stand_beside_the_other_tests():
    assert {"breaks", "icss"}.isdisjoint(each.name for each in archcli.test_arch(DEM, test="all").tests)
    report = archcli.test_arch(DEM, test="lm,breaks", lags=2)
    assert "ARCH effects are present" in report.verdict and "breaks in the variance" in report.verdict
    assert not any("no effect" in note for note in report.notes)
    rows = list(csv.DictReader(io.StringIO(report.render("csv"))))
    assert [row["date"] for row in rows] == ["", *(x["date"] for x in report.to_dict()["tests"][1]["breaks"])]
    assert "--lags has no effect" in found(returns("dem_gbp"), lags=2)["notes"]


def test_many_series_are_taken_one_at_a_time(cli, refused):
    series = {"a": steps((300, 1), (300, 3)), "b": steps((600, 1), seed=1)}
    Path("long.csv").write_text("id,y\n" + "".join(f"{k},{x}\n" for k, y in series.items() for x in y))
    record = cli("test-arch long.csv --by id --test breaks --jobs 1 --format json").json()
    assert [row["breaks_count"] for row in record["results"]] == [1, 0]
    assert int(record["results"][0]["breaks_dates"]) == pytest.approx(301, abs=5)
    assert sum("GARCH itself" in note for note in record["notes"]) == 1
    refused("test-arch sample_data/fx.csv -c dm -c bp --test icss", "one series at a time", "--all-columns")
