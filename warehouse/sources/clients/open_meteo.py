"""Open-Meteo: ECMWF's weather forecasts for points that stand for Iberia's plants and cities."""

import json
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from http import HTTPStatus

from warehouse.history_tables import WEATHER
from warehouse.sources.clients.answers import Answer
from warehouse.sources.clients.client import Client, Reply, data_in
from warehouse.sources.clients.connection import Parameters
from warehouse.sources.clients.feeds import Feed, Order, Span
from warehouse.sources.clients.pacing import Pace
from warehouse.sources.layouts.open_meteo import SOURCE, VARIABLES, reply_name

# Latitude and longitude. The models learn each point's weight, so none needs to be exact.
_WIND_FARMS = {
    "Costa da Morte": (43.0, -8.9),
    "Lugo": (43.5, -7.5),
    "Burgos": (42.5, -3.8),
    "Palencia": (41.9, -4.9),
    "Soria": (41.6, -2.4),
    "Navarra": (42.5, -1.6),
    "Zaragoza": (41.5, -1.1),
    "Terra Alta": (41.1, 0.5),
    "Maestrazgo": (40.6, -0.3),
    "Cuenca": (39.6, -2.0),
    "Albacete": (38.9, -1.4),
    "Guadix": (37.2, -3.0),
    "Tarifa": (36.3, -5.8),
    "Alto Minho": (41.8, -8.2),
    "Viseu": (40.9, -7.8),
    "Serra da Lousã": (40.1, -8.1),
    "Oeste": (39.2, -9.1),
}
_SOLAR_PLANTS = {
    "Badajoz": (38.6, -6.3),
    "Cáceres": (39.6, -6.0),
    "Ciudad Real": (39.0, -3.4),
    "Carmona": (37.4, -5.6),
    "Murcia": (38.0, -1.4),
    "Zamora": (41.4, -5.6),
    "Alentejo": (37.8, -7.9),
}
_CITIES = {
    "Madrid": (40.4, -3.7),
    "Barcelona": (41.4, 2.1),
    "Valencia": (39.5, -0.4),
    "Bilbao": (43.3, -2.9),
    "Lisbon": (38.8, -9.2),
    "Porto": (41.2, -8.6),
}
POINTS = _WIND_FARMS | _SOLAR_PLANTS | _CITIES

_MODEL = "ecmwf_ifs"
_QUERY: Parameters = {
    "latitude": ",".join(str(latitude) for latitude, _ in POINTS.values()),
    "longitude": ",".join(str(longitude) for _, longitude in POINTS.values()),
    "hourly": "wind_speed_100m,shortwave_radiation,cloud_cover,temperature_2m",
    "models": _MODEL,
    "forecast_days": 15,
}
# The longest that a run is known to have taken to appear, and the time to reach every server.
_SLOWEST_RUN, _SPREADING = timedelta(hours=8, minutes=40), timedelta(minutes=10)

_COLUMNS = tuple(VARIABLES[name] for name in str(_QUERY["hourly"]).split(","))
_FIRST_RUN = date(2024, 3, 14)
_CURRENT = Feed(
    "current", _FIRST_RUN, revised_for_days=1, longest_gap_days=1, columns=_COLUMNS, days_back=0
)
_ARCHIVE = Feed("archive", _FIRST_RUN, revised_for_days=1, columns=_COLUMNS, days_back=120)


class OpenMeteo(Client):
    """Asks for whole runs. Its other archives stitch several together, and so look ahead."""

    source = SOURCE
    description = "Weather forecasts. Without a key, for non-commercial use only."
    tables = (WEATHER,)
    default_address = "https://open-meteo.com"
    feeds = (_CURRENT, _ARCHIVE)
    # Each point counts as a call, and a minute allows 600.
    pace = Pace(seconds=4, burst=3)
    token_variable = "OPEN_METEO_API_KEY"
    token_parameter = "apikey"
    terms_without_token = (
        "The free service is for non-commercial use only. For any other, set OPEN_METEO_API_KEY, "
        "or switch this source off in mibelcast.toml."
    )

    def download(self, order: Order) -> Iterator[Reply]:
        if order.feed is _CURRENT:
            yield self._current(order.span)
            return
        for day in reversed(order.days):
            run = datetime.combine(day, time(), UTC)
            answer = self._ask("single-runs-api", {"run": f"{run:%Y-%m-%dT%H:%M}"})
            if not (answer.status == HTTPStatus.BAD_REQUEST and "run" in answer.reason.lower()):
                name = reply_name(run + _SLOWEST_RUN + _SPREADING)
                yield Reply(name, data_in(answer), Span(day, day))

    def _current(self, days: Span) -> Reply:
        """Its time is asked for last, so a run that appears meanwhile can only make it later."""
        content = data_in(self._ask("api", {}))
        about = self.connection.get(f"{self._host('api')}/data/{_MODEL}/static/meta.json")
        with suppress(ValueError, KeyError, TypeError, OverflowError, OSError):
            times = json.loads(about.content)
            run, out = (
                datetime.fromtimestamp(times[f"last_run_{event}_time"], UTC)
                for event in ("initialisation", "availability")
            )
            # The morning's run gets the archive's time, so that it is stored once.
            out = max(out, run + _SLOWEST_RUN) if run.hour == 0 else out
            return Reply(reply_name(out + _SPREADING), content, days)
        notice = "It did not say when its run came out, so the time of the download stands in."
        return Reply(reply_name(self.connection.now()), content, days, notice)

    def _ask(self, service: str, parameters: Parameters) -> Answer:
        return self.connection.get(f"{self._host(service)}/v1/forecast", {**_QUERY, **parameters})

    def _host(self, service: str) -> str:
        """Each service has its own, and customers have others. A mirror serves them all."""
        if self.address != self.default_address:
            return self.address
        return self.address.replace("//", f"//{'customer-' * self.connection.has_token}{service}.")
