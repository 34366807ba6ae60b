"""ESIOS, played from a simulated market with the faults and habits that its users report."""

from datetime import date, datetime, timedelta

import polars as pl

from models.calendar import MADRID
from tests.pulls import replies
from tests.pulls.server import Response, as_json
from warehouse.sources.market_days import day_start

TOKEN = "invented-token-0123456789"
NO_SUCH_KEY = Response(b"<?xml version='1.0'?><Error><Code>NoSuchKey</Code></Error>", 404)
REACTOR_STOPS_ON = 26

_PENINSULA = (8741, "Península")
_DAY = timedelta(days=1)
_SOLAR = pl.col("solar_es_mw")
_ROOFTOPS = 0.2 * _SOLAR * (pl.col("time") >= day_start(date(2025, 12, 11)))
_POWER = {
    1293: pl.col("demand_es_mw") + _ROOFTOPS,
    551: pl.col("wind_es_mw"),
    1295: 0.9 * _SOLAR + _ROOFTOPS,
    1294: 0.1 * _SOLAR,
    549: pl.col("nuclear_es_mw"),
    547: pl.col("coal_es_mw"),
    550: pl.col("ccgt_es_mw"),
    1297: pl.col("cogen_es_mw"),
    1296: pl.col("biomass_es_mw"),
    546: pl.col("hydro_es_mw") - pl.col("pumping_es_mw"),
    2078: -pl.col("pumping_es_mw"),
}
_ENERGY = {
    10207: pl.col("net_import_fr_es_mw"),
    10208: pl.col("net_import_pt_es_mw"),
    10209: 0 * _SOLAR,
}
_FORECASTS = {
    1775: pl.col("demand_es_mw") + _ROOFTOPS,
    2563: pl.col("demand_es_mw"),
    1777: pl.col("wind_es_mw"),
    1779: 0.9 * _SOLAR,
}
_CAPACITY = {
    1485: pl.col("wind_capacity_es_mw"),
    1486: 0.9 * pl.col("solar_capacity_es_mw"),
    1487: 0.1 * pl.col("solar_capacity_es_mw"),
}


class Esios:
    """Given the address of a `storage` server, it puts replies of over a month there.

    Every fifth of them gets lost. `minutes` is the step of its readings.
    """

    def __init__(self, services):
        self.minutes, self.storage = 15, None
        self._services, self._stored = services, []

    def __call__(self, request):
        if request.headers.get("x-api-key") != TOKEN or "v1" not in request.headers["Accept"]:
            return as_json({"Status": 403, "message": "Forbidden"}, 403)
        number = int(request.path.rpartition("/")[2])
        start, end = (datetime.fromisoformat(request[name]) for name in ("start_date", "end_date"))
        start, end = day_start(start.date()), day_start(end.date() + _DAY)
        if number in _CAPACITY:
            if request.query.get("time_trunc") != ["month"]:
                return as_json({"message": "Internal Server Error"}, 500)
            places = self._capacity(request, _CAPACITY[number], start, end)
            return Response(replies.esios(number, places))
        content = replies.esios(number, self._places(number, start, end))
        if self.storage is None or end - start < 32 * _DAY:
            return Response(content)
        self._stored.append(content if len(self._stored) % 5 else None)
        return Response(status=307, headers={"Location": f"{self.storage}/{len(self._stored) - 1}"})

    def from_storage(self, request):
        if "x-api-key" in request.headers:
            return Response(b"<Error><Code>InvalidArgument</Code></Error>", 400)
        content = self._stored[int(request.path[1:])]
        return Response(content) if content else NO_SUCH_KEY

    def _places(self, number, start, end):
        services = self._services
        hours = services.hours(start, end, prices=number == 600)
        if number == 600:
            zones = ((3, "es"), (1, "pt"), (2, "fr"))
            return {(n, z): self._steps(hours, pl.col(f"price_{z}_eur_mwh")) for n, z in zones}
        if number in _POWER:
            return {_PENINSULA: self._steps(hours, _POWER[number])}
        if number in _ENERGY:
            return {_PENINSULA: self._steps(hours, _ENERGY[number] * self.minutes / 60)}
        if number in _FORECASTS:
            end = min(end, day_start(services.today() + 2 * _DAY))
            ahead = services.market["hourly"].filter(pl.col("time").is_between(start, end, "left"))
            return {_PENINSULA: ahead.select("time", _FORECASTS[number]).rows()}
        if number == 474:
            running = [t for t in hours["time"] if t.astimezone(MADRID).day != REACTOR_STOPS_ON]
            return {
                (31, "Tarragona"): [(time, 3_000.0) for time in hours["time"]],
                (32, "Valencia"): [(time, 1_000.0) for time in running],
            }
        weeks = services.market["weekly"].select("week", 1_000 * pl.col("reservoir_es_gwh")).rows()
        stocks = [(day_start(day), mwh) for day, mwh in weeks if day + 9 * _DAY < services.today()]
        return {_PENINSULA: [stock for stock in stocks if start <= stock[0] < end]}

    def _capacity(self, request, figure, start, end):
        """The market's figure in the peninsula, if the request is right."""
        times = self._services.hours(start, end)["time"]
        firsts = [time for time in times if f"{time.astimezone(MADRID):%d %H}" == "01 00"]
        shares = {(4, "Andalucía"): 0.5, (5, "Aragón"): 0.5, (8742, "Canarias"): 0.1}
        if "geo_trunc" in request.query:
            added = request.query.get("geo_agg", ["sum"]) == ["sum"]
            shares = {_PENINSULA: 1 if added else 0.5, (8742, "Canarias"): 0.1}
        days = 1 if request.query.get("time_agg") == ["average"] else 30
        years = self._services.market["capacity"].select(pl.col("date").dt.year(), figure)
        mw = {time: dict(years.rows()).get((time + 32 * _DAY).year, 0) for time in firsts}
        return {p: [(t, days * share * mw[t]) for t in firsts] for p, share in shares.items()}

    def _steps(self, hours, value):
        steps = [timedelta(minutes=minutes) for minutes in range(0, 60, self.minutes)]
        return [
            (t + step, v) for t, v in hours.select("time", value=value).rows() for step in steps
        ]
