"""The ten services, played from a simulated market with the habits of the real ones."""

import re
from datetime import date, datetime, timedelta

import polars as pl

from models.calendar import MARKET_TIME_ZONE
from tests.pulls import replies
from tests.pulls.esios_stand_in import Esios
from tests.pulls.open_meteo_stand_in import OpenMeteo
from tests.pulls.server import NOT_FOUND, Response, as_json
from warehouse.merging.components import MMBTU_PER_MWH
from warehouse.sources.market_days import day_start

QUARTER_HOUR_AUCTIONS_FROM = date(2025, 10, 1)
REDATA_REFUSAL = as_json({"errors": [{"status": "400", "detail": "Not available, try later"}]}, 400)

_DAY = timedelta(days=1)


class Services:
    """Serves `/<source>/...` as the services would on the day that `today` returns.

    Prices run to the end of today and readings to the end of yesterday. OMIE keeps daily files
    for this year, archives for the two before, and only the labelled reports before those.
    """

    def __init__(self, market, today):
        self.market = dict(market)
        self.today = today
        self.omie_versions = {}
        self.esios = Esios(self)
        self._open_meteo = OpenMeteo(self)

    def __call__(self, request):
        return getattr(self, f"_{request.path.split('/')[1]}")(request)

    def revise(self, table, column, where, by):
        revised = pl.when(where).then(pl.col(column) + by).otherwise(column).alias(column)
        self.market[table] = self.market[table].with_columns(revised)

    def hours(self, start, end, *, prices=False):
        known_until = day_start(self.today() + _DAY * prices)
        hours = self.market["hourly"]
        first, last = (hours["time"].search_sorted(t) for t in (start, min(end, known_until)))
        return hours[first:last]

    def _weekdays(self, column, year=None):
        day = pl.col("date")
        days = self.market["daily"].filter(day < self.today(), day.dt.weekday() <= 5)
        return [row for row in days.select("date", column).rows() if year in (None, row[0].year)]

    def _months(self):
        return self.market["monthly"].filter(pl.col("month") < self.today().replace(day=1))

    def _omie_day(self, day, write):
        hours = self.hours(day_start(day), day_start(day + _DAY), prices=True)
        repeats = 4 if day >= QUARTER_HOUR_AUCTIONS_FROM else 1
        zones = [hours[f"price_{zone}_eur_mwh"].to_numpy().repeat(repeats) for zone in ("es", "pt")]
        return write(day, *zones) if len(hours) else None

    def _omie(self, request):
        year, content = self.today().year, None
        if match := re.search(r"_(\d\d)_(\d\d)_(\d{4})\.TXT", request.target):
            day = date(*map(int, reversed(match.groups())))
            content = self._omie_day(day, replies.omie_report)
        elif match := re.search(r"_(\d{8})\.(\d)$", request.target):
            day = date.fromisoformat(match[1])
            recent = day.year == year or (self.today() - day).days < 10
            if recent and int(match[2]) == self.omie_versions.get(day, 1):
                content = self._omie_day(day, replies.omie_file)
        elif year - 2 <= (archived := int(request["filename"][-8:-4])) < year:
            days = pl.date_range(date(archived, 1, 1), date(archived, 12, 31), eager=True)
            files = {day: self._omie_day(day, replies.omie_file) for day in days}
            members = {f"year/marginalpdbc_{d:%Y%m%d}.1": file for d, file in files.items() if file}
            content = replies.zipped(members)
        return Response(content) if content else NOT_FOUND

    def _esios(self, request):
        return self.esios(request)

    def _energy_charts(self, request):
        endpoint = request.path.rpartition("/")[2]
        zone = request["bzn" if endpoint == "price" else "country"].lower()
        if endpoint == "installed_power":
            rows = self.market["capacity"]
            names = {"Wind onshore": "wind", "Solar AC": "solar"}
            series = {name: rows[f"{t}_capacity_{zone}_mw"] / 1_000 for name, t in names.items()}
            return Response(replies.installed_power(rows["date"].dt.year() - 1, series))
        start, end = (datetime.fromisoformat(request[name]) for name in ("start", "end"))
        hours = self.hours(start, end, prices=endpoint == "price")
        if hours.is_empty():
            return Response(b"no content available", 404)
        content = {
            "price": {"price": hours["price_fr_eur_mwh"].to_list(), "unit": "EUR / MWh"},
            "public_power": {"series": _public_power(hours, zone)},
            "public_power_forecast": {
                "forecast_values": hours[f"demand_{zone}_mw"].to_list() if zone != "fr" else [],
                "production_type": "load",
            },
            "cbpf": {
                "key": "countries",
                "series": {
                    "France": hours["net_import_fr_es_mw"] / 1_000,
                    "Portugal": hours["net_import_pt_es_mw"] / 1_000,
                    "sum": -hours["net_export_es_mw"] / 1_000,
                },
            },
        }[endpoint]
        return Response(replies.energy_charts(hours["time"], **content))

    def _redata(self, request):
        first, last = (date.fromisoformat(request[n][:10]) for n in ("start_date", "end_date"))
        months = self._months().filter(pl.col("month").is_between(first, last))
        if months.is_empty() or first.year != last.year:
            return REDATA_REFUSAL
        title, column = ("Producible hidraulico (GWh)", "inflow_es_gwh")
        if "reservas" in request.path:
            title, column = ("Total reservas (GWh)", "reservoir_end_es_gwh")
        values = [(day_start(month), 1_000 * gwh) for month, gwh in months["month", column].rows()]
        return Response(replies.redata({("1", "Índice"): values[:1], ("2", title): values}))

    def _mibgas(self, request):
        year = int(request["path"][5:9])
        days = self.market["daily"].filter(pl.col("date") <= self.today())
        spot = [(d - _DAY, "GDAES_D+1", d, d, gas) for d, gas in days["date", "gas_eur_mwh"].rows()]
        futures = self.market["gas_futures"].filter(pl.col("trade_date") < self.today())
        forwards = [(day, "GMES_M+2", *rest) for day, *rest in futures.rows()]
        quotes = [quote for quote in spot + forwards if quote[0].year == year]
        return Response(replies.mibgas(quotes)) if quotes else NOT_FOUND

    def _eex(self, request):
        days = self._weekdays("co2_eur_t", int(re.search(r"report-(\d{4})", request.path)[1]))
        auctions = [(day, price) for day, price in days if day.weekday() != 2]
        return Response(replies.eex(auctions)) if auctions else NOT_FOUND

    def _sendeco2(self, request):
        return Response(replies.sendeco2(self._weekdays("co2_eur_t", int(request["year"]))))

    def _ecb(self, request):
        return Response(replies.ecb(self._weekdays("usd_per_eur")))

    def _world_bank(self, request):
        if request.path.endswith("commodity-markets"):
            link = "/world_bank/newest/CMO-Historical-Data-Monthly.xlsx"
            return Response(f'<html><body><a href="{link}">Monthly</a></body></html>'.encode())
        rates = pl.DataFrame(self._weekdays("usd_per_eur"), ["date", "rate"], orient="row")
        rates = rates.group_by(month=pl.col("date").dt.month_start()).agg(pl.col("rate").mean())
        dollars = pl.col("gas_europe_eur_mwh") * pl.col("rate") / MMBTU_PER_MWH
        months = self._months().join(rates, on="month").sort("month")
        months = months.select("month", dollars, "coal_usd_t").rows()
        return Response(replies.world_bank(months if "newest" in request.path else months[:-4]))


def _public_power(hours, zone):
    if zone == "fr":
        return {}
    river = hours["run_of_river_es_mw"] if zone == "es" else hours["hydro_pt_mw"] / 4
    series = {
        "Hydro pumped storage consumption": -hours[f"pumping_{zone}_mw"],
        "Hydro Run-of-River": river,
        "Hydro water reservoir": hours[f"hydro_{zone}_mw"] - river,
        "Biomass": hours[f"biomass_{zone}_mw"],
        "Fossil gas": hours[f"ccgt_{zone}_mw"] + hours[f"cogen_{zone}_mw"],
        "Wind onshore": hours[f"wind_{zone}_mw"],
        "Solar": hours[f"solar_{zone}_mw"],
        "Load": hours[f"demand_{zone}_mw"],
    }
    if zone == "es":
        series |= {"Nuclear": hours["nuclear_es_mw"], "Fossil hard coal": hours["coal_es_mw"]}
        series |= dict.fromkeys(("Others", "Waste"), hours["other_es_mw"] / 4)
        series["Other renewables"] = hours["other_es_mw"] / 2
    return series


def market_day():
    return pl.col("time").dt.convert_time_zone(MARKET_TIME_ZONE).dt.date()
