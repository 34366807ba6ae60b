"""Which ESIOS indicator fills which column. Replies of the API and web exports share this."""

from dataclasses import dataclass

import polars as pl

from warehouse.errors import BadDataError
from warehouse.history_tables import CAPACITY, HOURLY, MARKET_TIME_ZONE, WEEKLY
from warehouse.merging.components import CAPACITY_COMPONENTS, HOURLY_COMPONENTS
from warehouse.observations import ROW_NUMBER, Batch
from warehouse.schema import Table
from warehouse.sources.resampling import distinct_readings, price_batches, to_hours

SOURCE = "esios"
PENINSULA = 8741
SPAIN = 3
DAY_AHEAD_PRICE = 600
PRICE_COLUMNS = {SPAIN: "price_es_eur_mwh", 1: "price_pt_eur_mwh", 2: "price_fr_eur_mwh"}

_NOT_A_PENINSULAR_REGION = r"(?i)canar|balear|ceuta|melilla|palmas|tenerife|^españa$|^spain$"


@dataclass(frozen=True)
class Indicator:
    """Where an indicator's values go.

    Attributes:
        column: The column that it fills.
        table: The column's table.
        factor: Converts the published unit and sign into the column's.
        energy: It is in MWh a period, so an hour is the sum of its periods and not their mean.
        regional: It may come by region, with no row for the peninsula.
    """

    column: str
    table: Table = HOURLY
    factor: float = 1.0
    energy: bool = False
    regional: bool = False


INDICATORS = {
    1293: Indicator("demand_es_mw"),
    551: Indicator("wind_es_mw"),
    1295: Indicator("photovoltaic_es_mw", HOURLY_COMPONENTS),
    1294: Indicator("solar_thermal_es_mw", HOURLY_COMPONENTS),
    552: Indicator("solar_es_mw"),
    10206: Indicator("solar_es_mw"),
    549: Indicator("nuclear_es_mw"),
    547: Indicator("coal_es_mw"),
    550: Indicator("ccgt_es_mw"),
    1297: Indicator("cogen_es_mw"),
    1296: Indicator("biomass_es_mw"),
    546: Indicator("hydro_net_es_mw", HOURLY_COMPONENTS),
    2078: Indicator("pumping_es_mw", factor=-1.0),
    10207: Indicator("net_import_fr_es_mw", energy=True),
    10208: Indicator("net_import_pt_es_mw", energy=True),
    10209: Indicator("net_import_ma_es_mw", energy=True),
    1775: Indicator("demand_forecast_es_mw"),
    2563: Indicator("market_demand_forecast_es_mw", HOURLY_COMPONENTS),
    1777: Indicator("wind_forecast_es_mw"),
    1779: Indicator("photovoltaic_forecast_es_mw", HOURLY_COMPONENTS),
    474: Indicator("nuclear_available_es_mw", HOURLY_COMPONENTS, regional=True),
    1485: Indicator("wind_capacity_es_mw", CAPACITY, regional=True),
    1486: Indicator("photovoltaic_capacity_es_mw", CAPACITY_COMPONENTS, regional=True),
    1487: Indicator("solar_thermal_capacity_es_mw", CAPACITY_COMPONENTS, regional=True),
    623: Indicator("reservoir_es_gwh", WEEKLY, factor=1e-3, regional=True),
}

_REVISED_FORECAST = "a forecast that is revised after the auction; use 1775, 1777 or 1779"
LOOK_ALIKES = {
    1001: "the PVPC retail tariff, not the day-ahead price (indicator 600)",
    10211: "the final price with all charges, not the day-ahead price (indicator 600)",
    **dict.fromkeys((460, 541, 542, 543, 544), _REVISED_FORECAST),
    **dict.fromkeys(range(2037, 2052), "a national series, which includes the islands"),
}


def indicator_batches(number: int, readings: pl.DataFrame, label: str) -> list[Batch]:
    """The batches that an indicator's readings give.

    Args:
        number: The indicator's id.
        readings: `time` (UTC), `value`, `row`, `geo_id` and `geo_name`. The last two may be null.
        label: The file or request, for messages.
    """
    if number == DAY_AHEAD_PRICE:
        return _prices(readings, label)
    if number not in INDICATORS:
        what = LOOK_ALIKES.get(number, "not a series that mibelcast uses")
        raise BadDataError(f"{label}: ESIOS indicator {number} is {what}.")
    if readings.is_empty():
        return []
    indicator = INDICATORS[number]
    rows = _to_grain(indicator, _peninsular(indicator, readings, label), label)
    value = (pl.col("value") * indicator.factor).alias(indicator.column)
    rows = rows.drop_nulls("value").select(*indicator.table.key_names, ROW_NUMBER, value)
    return [] if rows.is_empty() else [Batch(indicator.table, SOURCE, label, rows)]


def _prices(readings: pl.DataFrame, label: str) -> list[Batch]:
    zones = {geo: readings.filter(pl.col("geo_id") == geo) for geo in PRICE_COLUMNS}
    if not readings.is_empty() and all(rows.is_empty() for rows in zones.values()):
        raise BadDataError(
            f"{label}: its prices are for {_places(readings)}, not Spain, Portugal or France."
        )
    return [
        batch
        for geo, rows in zones.items()
        for batch in price_batches(rows, PRICE_COLUMNS[geo], SOURCE, label)
    ]


def _peninsular(indicator: Indicator, readings: pl.DataFrame, label: str) -> pl.DataFrame:
    geo = pl.col("geo_id")
    wholes = [geo == PENINSULA, geo.is_null()]
    if indicator.table is WEEKLY:  # The islands have no reservoirs.
        wholes.append(geo == SPAIN)
    for whole in wholes:
        if not (rows := readings.filter(whole)).is_empty():
            return distinct_readings(rows, label)
    outside = pl.col("geo_name").cast(pl.String).str.contains(_NOT_A_PENINSULAR_REGION)
    regions = readings.filter(~outside & (geo != SPAIN)).partition_by("geo_id")
    if not indicator.regional or len(regions) < 2:
        raise BadDataError(f"{label}: its values are for {_places(readings)}, not the peninsula.")
    # The service leaves out a region whose value is zero, so only a null marks a gap.
    value = pl.col("value")
    return (
        pl.concat(distinct_readings(region, label) for region in regions)
        .group_by("time")
        .agg(pl.col(ROW_NUMBER).min(), pl.when(value.null_count() == 0).then(value.sum()))
        .sort("time")
    )


def _to_grain(indicator: Indicator, readings: pl.DataFrame, label: str) -> pl.DataFrame:
    (key,) = indicator.table.key_names
    if key == "time":
        return to_hours(readings, label, energy=indicator.energy)
    day = pl.col("time").dt.convert_time_zone(MARKET_TIME_ZONE).dt.date()
    # A month's capacity is revised until the month ends, so it holds from the next one.
    start = day.dt.truncate("1w") if key == "week" else day.dt.month_start().dt.offset_by("1mo")
    return readings.drop_nulls("value").group_by(start.alias(key), maintain_order=True).last()


def _places(readings: pl.DataFrame) -> str:
    names = readings["geo_name"].drop_nulls().unique(maintain_order=True)
    return ", ".join(names.head(4)) or "an unnamed place"
