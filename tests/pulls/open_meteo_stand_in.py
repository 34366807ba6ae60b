"""Open-Meteo, whose runs foresee the simulated market's weather exactly."""

from datetime import UTC, datetime, time, timedelta
from functools import cached_property

import polars as pl

from tests.models.short_term.made_up_weather import weather_of
from tests.pulls.server import as_json

UNITS = {
    "wind_speed_100m": "km/h",
    "shortwave_radiation": "W/m²",
    "cloud_cover": "%",
    "temperature_2m": "°C",
}
# It answers for no more, which keeps the tests quick.
POINTS = 2


class OpenMeteo:
    def __init__(self, services):
        self._services = services

    @cached_property
    def _weather(self):
        rows = weather_of(self._services.market["hourly"])
        return rows.with_columns(pl.col("shortwave_radiation").shift())

    def __call__(self, request):
        run = datetime.combine(self._services.today(), time(), UTC)
        if request.path.endswith("meta.json"):
            times = {"initialisation": run, "availability": run + timedelta(hours=7)}
            return as_json({f"last_run_{name}_time": t.timestamp() for name, t in times.items()})
        if "run" in request.query:
            run = datetime.fromisoformat(request["run"]).replace(tzinfo=UTC)
        end = run + timedelta(days=int(request["forecast_days"]))
        rows = self._weather.filter(pl.col("time").is_between(run, end, "left"))
        if rows.is_empty():
            return as_json({"error": True, "reason": "The model run is not available."}, 400)
        names = request["hourly"].split(",")
        hourly = rows.select(pl.col("time").dt.to_string("%Y-%m-%dT%H:%M"), pl.col(names).round(1))
        places = zip(request["latitude"].split(","), request["longitude"].split(","), strict=True)
        return as_json(
            [point(hourly.to_dict(as_series=False), *at) for at in list(places)[:POINTS]]
        )


def point(hourly, latitude=40, longitude=-4):
    place = {"latitude": float(latitude), "longitude": float(longitude), "utc_offset_seconds": 0}
    return place | {"hourly_units": UNITS, "hourly": hourly}
