"""ESIOS, the system operator's API, which needs a personal token."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import ClassVar
from zoneinfo import ZoneInfo

from warehouse.history_tables import CAPACITY, HOURLY, MARKET_TIME_ZONE, QUARTER_HOURLY, WEEKLY
from warehouse.merging.definitions import SELF_CONSUMPTION_FROM
from warehouse.sources.clients.client import Client, Reply, data_in
from warehouse.sources.clients.feeds import DAY, Feed, Order, until_last_month, until_tomorrow
from warehouse.sources.esios_indicators import (
    DAY_AHEAD_PRICE,
    INDICATORS,
    PENINSULA,
    PRICE_COLUMNS,
)

_START = date(2015, 1, 1)
_SPLIT_BY_TECHNOLOGY = date(2015, 6, 3)
_PUMPING_APART = date(2025, 1, 1)
_DAY_AHEAD_FORECASTS = date(2019, 1, 1)


def _columns(number: int) -> tuple[str, ...]:
    prices = tuple(PRICE_COLUMNS.values())
    return prices if number == DAY_AHEAD_PRICE else (INDICATORS[number].column,)


def _until_redefined(last_day: Callable[[date], date]) -> Callable[[date], date]:
    """The history has no use for the later values."""
    return lambda today: min(last_day(today), SELF_CONSUMPTION_FROM - DAY)


# No reply is larger than a month of five-minute readings, which is known to come directly.
def _metered(name: str, first_day: date = _START, months: int = 1) -> Feed:
    return Feed(name, first_day, months_per_request=months)


def _ahead(name: str, first_day: date, months: int = 3) -> Feed:
    return Feed(name, first_day, until_tomorrow, revised_for_days=3, months_per_request=months)


def _redefined(feed: Feed) -> Feed:
    return replace(feed, last_day=_until_redefined(feed.last_day))


def _capacity(name: str) -> Feed:
    # A month's figure is stored under the first day of the next, up to 31 days on.
    return Feed(name, _START, until_last_month, revised_for_days=45, longest_gap_days=31)


_FEEDS = {
    DAY_AHEAD_PRICE: _ahead("prices", _START, months=1),
    1293: _redefined(_metered("demand")),
    551: _metered("wind"),
    1295: _redefined(_metered("photovoltaic", _SPLIT_BY_TECHNOLOGY)),
    1294: _metered("solar_thermal", _SPLIT_BY_TECHNOLOGY),
    549: _metered("nuclear"),
    547: _metered("coal"),
    550: _metered("ccgt"),
    1297: _metered("cogeneration", _SPLIT_BY_TECHNOLOGY),
    1296: _metered("biomass", _SPLIT_BY_TECHNOLOGY),
    546: _metered("hydro"),
    2078: _metered("pumping", _PUMPING_APART),
    10207: _metered("flow_france", months=3),
    10208: _metered("flow_portugal", months=3),
    10209: _metered("flow_morocco", months=3),
    1775: _redefined(_ahead("demand_forecast", _DAY_AHEAD_FORECASTS)),
    2563: _ahead("market_demand_forecast", SELF_CONSUMPTION_FROM),
    1777: _ahead("wind_forecast", _DAY_AHEAD_FORECASTS),
    1779: _ahead("photovoltaic_forecast", _DAY_AHEAD_FORECASTS),
    474: _ahead("nuclear_available", _START, months=2),
    1485: _capacity("wind_capacity"),
    1486: _capacity("photovoltaic_capacity"),
    1487: _capacity("solar_thermal_capacity"),
    623: Feed("reservoirs", _START, revised_for_days=21, longest_gap_days=6),
}
_NUMBERS = {replace(feed, columns=_columns(number)): number for number, feed in _FEEDS.items()}
# Capacity is the exception: asked for without a step, the service fails with HTTP 500.
_BY_MONTH = {
    "time_trunc": "month",
    "time_agg": "average",
    "geo_trunc": "electric_system",
    "geo_agg": "sum",
}


class Esios(Client):
    """Asks for each series at its own step. Asked to group, the service would add MW up."""

    source = "esios"
    description = "REE's prices, demand, generation, exchanges, forecasts, capacity and reservoirs."
    tables = (HOURLY, QUARTER_HOURLY, WEEKLY, CAPACITY)
    default_address = "https://api.esios.ree.es"
    feeds = tuple(_NUMBERS)
    token_variable = "ESIOS_TOKEN"
    headers: ClassVar[dict[str, str]] = {
        "Accept": "application/json; application/vnd.esios-api-v1+json",
        "Content-Type": "application/json",
    }

    def download(self, order: Order) -> Iterator[Reply]:
        number, span = _NUMBERS[order.feed], order.span
        madrid = ZoneInfo(MARKET_TIME_ZONE)
        parameters = {
            "start_date": datetime.combine(_period_start(number, span.first), time(), madrid),
            "end_date": datetime.combine(span.last, time(23, 59, 59), madrid),  # It is included.
        }
        query = {name: moment.isoformat() for name, moment in parameters.items()}
        if _key_of(number) == CAPACITY.key_names:
            query |= _BY_MONTH
        answer = self.get(f"/indicators/{number}", {**query, "geo_ids[]": _places(number)})
        yield Reply(f"indicator_{number}_{span.first}_{span.last}.json", data_in(answer), span)


def _key_of(number: int) -> list[str]:
    return (INDICATORS[number].table if number in INDICATORS else HOURLY).key_names


def _period_start(number: int, day: date) -> date:
    """A week's or a month's value is stamped at its start, which the request must include."""
    key = _key_of(number)
    if key == WEEKLY.key_names:
        return day - timedelta(days=day.weekday())
    return day.replace(day=1) if key == CAPACITY.key_names else day


def _places(number: int) -> list[int]:
    if number == DAY_AHEAD_PRICE:
        return list(PRICE_COLUMNS)
    return [] if INDICATORS[number].regional else [PENINSULA]
