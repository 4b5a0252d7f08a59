"""The options of the command that prices European options."""

from typing import Annotated, Literal, TypeAlias, TypedDict

from archcli.options.shared import SIMULATION
from archcli.options.types import Moment, Numbers, panel

OPTION = panel("Option")
ReturnUnit: TypeAlias = Literal["percent", "fraction", "simple-percent", "simple-fraction"]


class Pricing(TypedDict, total=False):
    strike: Annotated[Numbers, OPTION("--strike LIST", "The strikes (default: seven near the money).")]
    horizon: Annotated[int, OPTION("--horizon N", "Steps to expiry (default 21).")]
    spot: Annotated[
        float, OPTION("--spot PRICE", "The asset's price now (default: the last in the data, else 100).")
    ]
    rate: Annotated[
        float, OPTION("--rate PERCENT", "The interest rate a year, continuously compounded (default 0).")
    ]
    dividend: Annotated[
        float, OPTION("--dividend PERCENT", "The dividend yield, or a currency's own rate (default 0).")
    ]
    returns: Annotated[
        ReturnUnit,
        OPTION(
            "--returns UNIT",
            "What the series is in, unless it was made from prices: percent or fraction for log returns, "
            "simple-percent or simple-fraction.",
        ),
    ]
    periods_per_year: Annotated[
        float, OPTION("--periods-per-year N", "Steps in a year (default: from the dates).")
    ]
    origin: Annotated[
        Moment, OPTION("--origin DATE", "Price on this date, with the parameters of the whole sample.")
    ]
    paths: Annotated[int, SIMULATION("--paths N", "How many paths (default 50,000).")]
