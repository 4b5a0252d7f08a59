"""`archcli.option`."""

from collections.abc import Iterator
from typing import Any, Unpack, get_args

from archcli.api.arguments.inputs import spec_from
from archcli.api.arguments.origins import Start, given_start, periods_from, start_from
from archcli.api.arguments.requests import paths_from
from archcli.api.command import OnData, command
from archcli.black_scholes import European
from archcli.errors import InputError
from archcli.estimation.saved import recorded
from archcli.findings import Finding
from archcli.forecasting.pricing import OptionPrices
from archcli.forecasting.request import MOST_HORIZON, Request
from archcli.forecasting.risk_neutral import Returns
from archcli.models.families.abilities import HiddenLevel
from archcli.models.registry import family_named, is_multivariate
from archcli.options.pricing import ReturnUnit
from archcli.options.types import DataSource, Moment, Numbers, SpecSource, flag
from archcli.options.usage import ignored
from archcli.report.notes import sentences
from archcli.report.pricing import OptionReport
from archcli.spec import values
from archcli.spec.schema import Spec
from archcli.spec.values import Wrong, argument, comma_list, whole

_MOST_STRIKES = 1000
_MOST_GROWTH = 1000  # a rate in percent, times the years
_USUAL_VOLATILITY = (2, 300)  # in percent a year
_unit = values.choice(*get_args(ReturnUnit), fractions="fraction", simple_fractions="simple-fraction")


@command
def option(
    data: DataSource | None = None,
    spec: SpecSource | None = None,
    *,
    strike: Numbers | None = None,
    horizon: int = 21,
    spot: float | None = None,
    rate: float = 0,
    dividend: float = 0,
    returns: ReturnUnit | None = None,
    periods_per_year: float | None = None,
    origin: Moment | None = None,
    future: DataSource | None = None,
    paths: int | None = None,
    seed: int = 0,
    **options: Unpack[OnData],
) -> OptionReport:
    """Price European calls and puts by risk-neutral simulation, from where `forecast` would start.

    With no data and no saved model, the spec gives every parameter. Rates are in percent a year.
    """
    steps = argument("horizon", whole(1, MOST_HORIZON), horizon)
    request = Request(paths=paths_from(paths), seed=argument("seed", values.seed, seed))
    strikes = None if strike is None else argument("strike", _strikes, strike)
    spot = None if spot is None else argument("spot", _price, spot)
    rates = {"rate": argument("rate", _rate, rate), "dividend": argument("dividend", _rate, dividend)}
    unit = None if returns is None else argument("returns", _unit, returns)
    chosen = spec_from(spec, options)
    _check_family(chosen)
    if data is None and chosen.data.file is None and chosen.fit is None and chosen.parameters:
        start = given_start(chosen, options, steps, origin, future)
    else:
        start = start_from(data, chosen, options, steps, origin, future)
    if not start.origin.model.has_return:
        raise InputError("an option's price needs returns, and this model has none. Name them with --column.")
    made = _made_from_prices(start, chosen)
    kind = _returns(made, unit)
    periods = periods_from(periods_per_year, start.timeline, "an option's price")
    if not max(1, *map(abs, rates.values())) * steps / periods <= _MOST_GROWTH:
        raise InputError(
            f"expiry is {steps / periods:.4g} years away, too far to discount at these rates. "
            "Check --horizon, --periods-per-year, --rate and --dividend."
        )
    notes, is_last = list(_on_rates(rates)), spot is None
    if not (spot := spot or (made and _last_price(start, chosen))):
        spot = 100.0
        notes.append("No price of the asset is known, so the spot is 100. Give --spot for another.")
    elif is_last and any(method != "last" for _, method in chosen.data.convert):
        notes.append(
            "The spot is the last period's value under --convert. If that is no closing price, give --spot."
        )
    prices = OptionPrices(
        start.origin, start.x, request, kind, European(spot, strikes, steps / periods, **rates)
    )
    if not (made or _USUAL_VOLATILITY[0] < prices.volatility < _USUAL_VOLATILITY[1]):
        notes.append(
            f"With --returns {unit}, the volatility is {prices.volatility:.4g}% a year, which is unusual. "
            "Check that unit."
        )
    # Here the only standard errors are the simulation's.
    of_fit = [x for x in start.context.notes if x not in sentences(Finding("imposed-constraints"))]
    context = start.context._replace(notes=[*of_fit, *notes], periods_per_year=periods)
    return OptionReport(prices, context)


def _price(value: Any) -> float:
    if not 1e-15 <= (price := values.number(value)) <= 1e15:
        raise Wrong(f"must be a positive price, from 1e-15 to 1e15, not {price:g}.")
    return price


def _strikes(value: Any) -> list[float]:
    if not 0 < len(strikes := sorted(set(map(_price, comma_list(value))))) <= _MOST_STRIKES:
        raise Wrong(f"must list from 1 to {_MOST_STRIKES:,} prices, such as 95,100,105.")
    return strikes


def _rate(value: Any) -> float:
    return values.number(value.strip().removesuffix("%") if isinstance(value, str) else value)


def _on_rates(rates: dict[str, float]) -> Iterator[str]:
    for name, rate in rates.items():
        if 0 < abs(rate) <= 0.15:
            yield (
                f"{flag(name)} is in percent, so {rate:g} means {rate:g}% a year. "
                f"For {100 * rate:g}%, use {flag(name)} {100 * rate:g}."
            )


def _check_family(spec: Spec) -> None:
    name = spec.variance.family
    if is_multivariate(name):
        raise InputError(f"an option is on one asset, and {name} models several. Use a family such as gjr.")
    if name and issubclass(family_named(name), HiddenLevel):
        raise InputError(f"an option's price needs returns, and {name} models a level. Use another family.")


def _made_from_prices(start: Start, spec: Spec) -> Returns | None:
    """Only a transform shows the unit of a series."""
    reading = start.context.past.sample.series[0] if start.context.past else spec.data
    if not reading.transform.endswith("returns"):
        return None
    return Returns(100.0 if reading.scale is None else reading.scale, reading.transform == "log-returns")


def _returns(made: Returns | None, unit: str | None) -> Returns:
    given = unit and Returns(100.0 if unit.endswith("percent") else 1.0, not unit.startswith("simple"))
    if made and given and made != given:
        raise InputError(
            f"--returns {unit} does not describe the series, which was made from prices. Leave it out."
        )
    if made:
        ignored("since the series was made from prices", "returns")
    if not (found := made or given):
        raise InputError(
            "an option's price depends on the unit of the returns. Give --returns percent if a rise of 1% "
            "is 1, or --returns fraction if it is 0.01. For a column of prices, give --transform log-returns."
        )
    return found


def _last_price(start: Start, spec: Spec) -> float | None:
    if start.context.past:
        level = start.context.past.sample.last_rows()["levels"][0]
    elif "last_rows" in (spec.fit or {}):  # release 0.1 saved none
        level = recorded(spec, "last_rows", lambda rows: float(rows["levels"][0]))
    else:
        return None
    return level if level > 0 else None
