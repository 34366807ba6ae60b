"""Energy-Charts, which republishes ENTSO-E's data without a token."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from http import HTTPStatus

from warehouse.history_tables import CAPACITY, HOURLY, QUARTER_HOURLY
from warehouse.sources.clients.client import Client, Reply, data_if_published
from warehouse.sources.clients.feeds import DAY, Feed, Order, Span, until_tomorrow
from warehouse.sources.clients.pacing import Pace
from warehouse.sources.market_days import day_start

_START = date(2015, 1, 1)
_FORECAST, _INSTALLED = "public_power_forecast", "installed_power"


@dataclass(frozen=True)
class _Query:
    endpoint: str
    zone: str
    options: dict[str, str] = field(default_factory=dict)

    @property
    def parameters(self) -> dict[str, str]:
        """The zone is always given: without it the service answers for Germany."""
        zone = {"bzn": self.zone.upper()} if self.endpoint == "price" else {"country": self.zone}
        return zone | self.options


def _until_last_year(today: date) -> date:
    return date(today.year - 1, 12, 31)


def _power(zone: str, *plants: str, edition: int = 1) -> Feed:
    names = ("demand", "wind", "solar", "hydro", "pumping", "gas", *plants)
    columns = tuple(f"{name}_{zone}_mw" for name in names)
    return Feed(f"power_{zone}", _START, columns=columns, edition=edition)


def _load_forecast(zone: str) -> Feed:
    name = f"demand_forecast_{zone}"
    return Feed(name, _START, until_tomorrow, columns=(f"{name}_mw",))


def _capacity(zone: str) -> Feed:
    # A year's figure is stored under the first day of the next, and settles during that year.
    columns = (f"wind_capacity_{zone}_mw", f"solar_capacity_{zone}_mw")
    return Feed(f"capacity_{zone}", _START, _until_last_year, 180, None, 366, columns)


_FRENCH_PRICE = Feed("price_fr", _START, until_tomorrow, 3, columns=("price_fr_eur_mwh",))
_FLOWS = Feed("flows_es", _START, columns=("net_import_fr_es_mw", "net_import_pt_es_mw"))
_LOAD = {"production_type": "load", "forecast_type": "day-ahead"}
_BY_YEAR = {"time_step": "yearly", "installation_decommission": "false"}
_QUERIES = {
    _power("es", "nuclear"): _Query("public_power", "es"),
    _FRENCH_PRICE: _Query("price", "fr"),
    _FLOWS: _Query("cbpf", "es"),
    _load_forecast("es"): _Query(_FORECAST, "es", _LOAD),
    _power("pt", edition=2): _Query("public_power", "pt"),
    _load_forecast("pt"): _Query(_FORECAST, "pt", _LOAD),
    _capacity("es"): _Query(_INSTALLED, "es", _BY_YEAR),
    _capacity("pt"): _Query(_INSTALLED, "pt", _BY_YEAR),
}
_DEPRECATED = re.compile(rb'"deprecated"\s*:\s*true')


class EnergyCharts(Client):
    """Leaves the Iberian prices alone, since their licence is for private use only."""

    source = "energy_charts"
    description = "Iberian demand, generation, flows and capacity, and the French price."
    tables = (HOURLY, QUARTER_HOURLY, CAPACITY)
    default_address = "https://api.energy-charts.info"
    feeds = tuple(_QUERIES)
    pace = Pace(seconds=31, burst=2, per_endpoint=True)

    def download(self, order: Order) -> Iterator[Reply]:
        query = _QUERIES[order.feed]
        name, parameters = f"{query.endpoint}_{query.zone}", query.parameters
        if query.endpoint == _INSTALLED:
            span = order.lifetime
        else:
            span = order.span
            name += f"_{span.first}_{span.last}"
            parameters |= _instants(span)
        answer = self.get(f"/{query.endpoint}", parameters)
        no_forecast = query.endpoint == _FORECAST and answer.status == HTTPStatus.BAD_REQUEST
        if not no_forecast and (content := data_if_published(answer)):
            notice = "The service will remove this endpoint." if _DEPRECATED.search(content) else ""
            yield Reply(f"{name}.json", content, span, notice)


def _instants(span: Span) -> dict[str, str]:
    """Plain dates would mean Lisbon's days for Portugal. The end is included."""
    start, end = day_start(span.first), day_start(span.last + DAY) - timedelta(minutes=15)
    return {"start": f"{start:%Y-%m-%dT%H:%MZ}", "end": f"{end:%Y-%m-%dT%H:%MZ}"}
