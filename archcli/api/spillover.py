"""`archcli.spillover`."""

from functools import partial
from typing import Any, Literal, Unpack

from archcli.api.arguments.inputs import spec_from
from archcli.api.command import command
from archcli.api.runs.volatilities import RANGES, volatilities
from archcli.data.limits import MOST_ROWS
from archcli.options.shared import Data, Later, Model, Output, Plot, Reading, Search
from archcli.options.types import DataSource, SpecSource
from archcli.report.multivariate.spillover import SpilloverReport
from archcli.spec.values import MOST_LAG, argument, choice, text, whole
from archcli.studies.spillover import METHODS, Request, check_size, rolling_spillovers, spillovers


class Options(Data, Later, Model, Search, Output, Plot, Reading, total=False):
    monitor: Any


@command
def spillover(
    data: DataSource | None = None,
    spec: SpecSource | None = None,
    *,
    lags: int = 4,
    horizon: int = 10,
    method: Literal["generalized", "cholesky"] = "generalized",
    window: int | None = None,
    range: Literal["parkinson", "garman-klass"] | None = None,
    by: str | None = None,
    **options: Unpack[Options],
) -> SpilloverReport:
    """Diebold and Yilmaz's spillovers between the columns, their ranges, or the variances of a model.

    The result has `total`, and `table` and `pairwise` as data frames. With `window`, `to_frame()` has a
    row for each window.
    """
    request = Request(
        argument("lags", whole(1, MOST_LAG), lags),
        argument("horizon", whole(1, MOST_LAG), horizon),
        argument("method", choice(*METHODS, generalised="generalized"), method),
        None if window is None else argument("window", whole(1, MOST_ROWS), window),
    )
    series = volatilities(
        data,
        spec_from(spec, options),
        None if range is None else argument("range", choice(*RANGES), range),
        None if by is None else argument("by", text, by),
        partial(check_size, request=request),
    )
    overall = spillovers(series.values, series.names, series.what, request)
    rolling = rolling_spillovers(series.values, request, request.window) if request.window else None
    return SpilloverReport(series, request, overall, rolling)
