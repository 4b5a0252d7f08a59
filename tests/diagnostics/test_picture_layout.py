"""Every kind of picture: no legend over the data, no words that collide or leave the page, and units."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.dates import num2date

import archcli
from archcli.report.plots.canvas import figure_of
from archcli.report.plots.labels import short_names, units
from archcli.report.plots.time_axis import stamped_axis
from tests.diagnostics.series import garch

ROWS = 320
LONG = "Closing price of a very broad index of shares in emerging markets, in $x^$, number"
NAMES = [f"{LONG} {i}" for i in range(3)]
DAILY = pd.bdate_range("2019-01-01", periods=ROWS)
SESSIONS = pd.DatetimeIndex([day + pd.Timedelta(minutes=600 + 5 * i) for day in DAILY[:8] for i in range(40)])
HELD = {"mu": 0, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85}


def prices(dates=DAILY, names=("close",)):
    paths = {name: garch(i, ROWS, 0.1, 0.4, 0.5) + garch(9, ROWS) / 3 for i, name in enumerate(names)}
    return 100 * np.exp(pd.DataFrame(paths, dates).cumsum() / 100)


def faults(figure):
    FigureCanvasAgg(figure).draw()
    page, legends = (
        figure.bbox.padded(1),
        [*figure.legends, *filter(None, (x.get_legend() for x in figure.axes))],
    )
    words = list(legends)
    for axes in figure.axes:
        words += [x for x in (axes.title, axes.xaxis.label, axes.yaxis.label) if x.get_text()]
        if any(legend.get_window_extent().overlaps(axes.bbox) for legend in legends):
            yield f"a legend covers {axes.get_title()}"
        for axis, shared in ((axes.xaxis, axes.get_shared_x_axes()), (axes.yaxis, axes.get_shared_y_axes())):
            low, high = sorted(axis.get_view_interval())
            ticks = [x for x, at in zip(axis.get_ticklabels(), axis.get_ticklocs()) if low <= at <= high]
            words += ticks
            if ticks and not axis.get_label_text():
                yield f"an axis of {axes.get_title()} has no label"
            if not ticks and len(shared.get_siblings(axes)) == 1 and axes.get_label() != "<colorbar>":
                yield f"an axis of {axes.get_title()} has no ticks"
    boxes = [(each, each.get_window_extent()) for each in words]
    yield from (f"{x} leaves the page" for x, box in boxes if page.count_contains(box.corners()) < 4)
    yield from (f"{a} meets {b}" for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other))


PICTURES = {
    "fit": lambda: archcli.fit(prices(SESSIONS, NAMES[:1]), set=HELD),
    "fit, regimes": lambda: archcli.fit(garch(0, ROWS), family="swarch", max_iterations=3),
    "fit, split": lambda: archcli.fit(prices(names=NAMES[:1]), split="2019-08-01"),
    "forecast": lambda: archcli.forecast(prices(names=NAMES[:1]), set=HELD, annualize=True, paths=200),
    "describe": lambda: archcli.describe(prices()[:40]),
    "describe, several": lambda: archcli.describe(prices(SESSIONS, NAMES), columns=NAMES),
    "diagnose": lambda: archcli.diagnose(prices(names=NAMES[:1]), set=HELD, add="ar"),
    "test-arch": lambda: archcli.test_arch(prices(names=NAMES[:1])),
    "compare": lambda: archcli.compare(prices(), ar=[0, 1], set=HELD),
    "compare, by a loss": lambda: archcli.compare(
        prices(SESSIONS, NAMES[:1]), ar=[0, 1], ma=[0, 1], dist="normal,t", set=HELD, criterion="mse"
    ),
    "compare, several": lambda: archcli.compare(prices(names=NAMES), family="ewma", ar=[0, 1]),
    "backtest": lambda: archcli.backtest(prices(SESSIONS), set=HELD, window=200),
    "properties": lambda: archcli.properties(set=HELD),
    "system fit": lambda: archcli.fit(prices(names=NAMES), family="ewma"),
    "system forecast": lambda: archcli.forecast(
        prices(names=NAMES), family="ewma", weights="equal", paths=200
    ),
    "system tests": lambda: archcli.test_arch(prices(names=NAMES), columns=NAMES[:2]),
}
# Those of the panels from the top.
UNITS = {
    "fit": ["Percent", "Percent"],
    "fit, regimes": ["Units of the series", "Units of the series", "Probability"],
    "forecast": ["Percent", "Percent,\nannualised"],
    "compare": ["Percent,\nsquared", "Model"],
    "diagnose": ["Standard deviations"],
    "test-arch": ["Percent,\nsquared"],
    "backtest": ["Percent", "Percent"],
    "system forecast": ["Percent", "Percent,\nsquared", "Correlation"],
}


@pytest.mark.parametrize("name", PICTURES)
def test_a_picture(name):
    figure, expected = PICTURES[name]().plot(), UNITS.get(name, [])
    assert not list(faults(figure))
    assert [axes.get_ylabel() for axes in figure.axes[: len(expected)]] == expected


def test_the_check_finds_each_fault():
    def draw(figure):
        axes = figure.subplots()
        axes.plot([0, 1], label="line")
        axes.legend()
        axes.set_xticks([0.5, 0.51], ["2020-01-01", "2020-01-02"])
        axes.set_title("long " * 60)

    found = " ".join(faults(figure_of(draw)))
    assert all(fault in found for fault in ("covers", "no label", "meets", "leaves the page"))


def stamps(start, count, step):
    return [each.isoformat() for each in pd.date_range(start, periods=count, freq=step)]


@pytest.mark.parametrize(
    "given",
    [
        *(stamps("2021-01-27", count, "B") for count in (1, 3, 30, 125, 135, 230, 640, 5000)),
        stamps("2010-01-01", 60, "W"),
        stamps("1950-01-01", 900, "MS"),
        stamps("2021-03-01 09:30", 390, "min"),
        stamps("2021-03-01 09:30", 90, "s"),
        stamps("2021-03-01 22:00", 9000, "h"),
        [f"{year}Q{quarter}" for year in range(1990, 1999) for quarter in (1, 2, 3, 4)],
    ],
    ids=lambda given: f"{len(given)} to {given[-1]}",
)
def test_each_tick_is_readable_and_names_the_time_at_which_it_stands(given):
    def draw(figure):
        figure.set_size_inches(6.5, 2)  # as narrow as any panel
        axes = figure.subplots()
        axes.plot(stamped_axis(axes, given), np.arange(len(given)), ".")
        axes.set_ylabel("Row")

    figure = figure_of(draw)
    assert not list(faults(figure))
    axes = figure.axes[0]
    times = pd.PeriodIndex(given, freq="Q").to_timestamp() if "Q" in given[0] else pd.to_datetime(given)
    by_row = axes.lines[0].get_xdata().dtype.kind == "i"
    assert by_row or axes.lines[0].get_xdata()[-1] == times[-1]
    assert len(axes.get_xticks()) >= min(len(given), 3)
    for at, label in zip(axes.get_xticks(), axes.get_xticklabels()):
        time = times[int(at)] if by_row else num2date(at)
        assert time.isoformat().startswith("T".join(label.get_text().split("\n")[::-1]))


def test_percent_only_where_it_is_known():
    for label in ("100*DLOG(CLOSE)", "100*@PCH(CLOSE (USD))", "100*DLOG(A), 100*DLOG(B)"):
        assert units(label) == "Percent"
    for label in ("RETURN", "100*R", "DLOG(P)", "100*D(P)", "100*DLOG(A), B", "100*DLOG(A)*DLOG(B)", ""):
        assert units(label) == "Units of the series"


def test_shortened_names_stay_distinct():
    names = short_names([f"{LONG} {i} {LONG}" for i in range(2)], 16)
    assert names[0] != names[1] and max(map(len, names)) < 20
