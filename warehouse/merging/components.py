"""Series that a source publishes in another form than the history's, and how they convert.

They are stored as published. So the parts of a sum, or a dollar price and its exchange rate, may
arrive in any order, and a revision of one part carries through.
"""

import polars as pl

from warehouse.history_tables import CAPACITY, HOURLY, MONTHLY
from warehouse.schema import Column, Table

MMBTU_PER_MWH = 3.41214
_FEWEST_RATES_A_MONTH = 15
_THERMAL_DAYS = 7
# The last whole day that is metered when tomorrow's forecast comes out.
_THERMAL_DELAY, _OLDEST_THERMAL = "48h", "30d"


def _power(name: str, description: str, minimum: float = -1_000) -> Column:
    return Column(name, description, minimum=minimum, maximum=100_000)


HOURLY_COMPONENTS = Table(
    "hourly_components",
    "One row an hour: series of peninsular Spain that are not defined as a history column is.",
    HOURLY.key,
    (
        _power("photovoltaic_es_mw", "Photovoltaic output"),
        _power("solar_thermal_es_mw", "Solar thermal output"),
        _power("hydro_net_es_mw", "Hydro output less the consumption of pumping", -30_000),
        _power("photovoltaic_forecast_es_mw", "Day-ahead forecast of photovoltaic output"),
        _power("market_demand_forecast_es_mw", "Day-ahead forecast of demand on the grid"),
        _power("nuclear_available_es_mw", "Available nuclear power, as last declared"),
    ),
    HOURLY.rules,
)

CAPACITY_COMPONENTS = Table(
    "capacity_components",
    "One row for each date from which the capacity of a solar technology holds.",
    CAPACITY.key,
    tuple(
        Column(f"{technology}_capacity_es_mw", "Installed power", minimum=0, maximum=500_000)
        for technology in ("photovoltaic", "solar_thermal")
    ),
)

MONTHLY_COMPONENTS = Table(
    "monthly_components",
    "One row a month: fuel prices in the units of their quotes.",
    MONTHLY.key,
    (Column("gas_europe_usd_mmbtu", "Mean European gas price", minimum=0, maximum=600),),
    MONTHLY.rules,
)

COMPONENTS_OF = {
    HOURLY: HOURLY_COMPONENTS,
    CAPACITY: CAPACITY_COMPONENTS,
    MONTHLY: MONTHLY_COMPONENTS,
}


def hourly_totals(components: pl.DataFrame, hourly: pl.DataFrame) -> pl.DataFrame:
    """Solar and gross hydro output, in the hours for which one source gives every part."""
    return components.join(hourly.select("time", "pumping_es_mw"), on="time", how="left").select(
        "time",
        solar_es_mw=pl.col("photovoltaic_es_mw") + pl.col("solar_thermal_es_mw"),
        hydro_es_mw=pl.col("hydro_net_es_mw") + pl.col("pumping_es_mw"),
    )


def hourly_forecasts(components: pl.DataFrame) -> pl.DataFrame:
    """The TSO's forecasts of demand and of all solar output.

    Its forecast of solar thermal is revised after the auction, so that part is projected: the mean
    of the same hour on the last days that had been metered by then.
    """
    timed = components.sort("time").with_columns(hour=pl.col("time").dt.hour())
    days = (pl.col("solar_thermal_es_mw").shift(back).over("hour") for back in range(_THERMAL_DAYS))
    thermal = timed.drop_nulls("solar_thermal_es_mw").select(
        pl.col("time").dt.offset_by(_THERMAL_DELAY), "hour", thermal=pl.mean_horizontal(days)
    )
    joined = timed.join_asof(
        thermal, on="time", by="hour", tolerance=_OLDEST_THERMAL, check_sortedness=False
    )
    return joined.select(
        "time",
        demand_forecast_es_mw="market_demand_forecast_es_mw",
        solar_forecast_es_mw=(pl.col("photovoltaic_forecast_es_mw") + pl.col("thermal")).round(1),
    )


def capacity_totals(components: pl.DataFrame) -> pl.DataFrame:
    solar = pl.col("photovoltaic_capacity_es_mw") + pl.col("solar_thermal_capacity_es_mw")
    return components.select("date", solar_capacity_es_mw=solar)


def gas_in_euros(components: pl.DataFrame, daily: pl.DataFrame) -> pl.DataFrame:
    """The gas price at each month's mean exchange rate, if most of its rates are known."""
    rate = pl.col("usd_per_eur")
    rates = (
        daily.sort("date")
        .group_by(month=pl.col("date").dt.month_start())
        .agg(pl.when(rate.count() >= _FEWEST_RATES_A_MONTH).then(rate.mean()))
    )
    euros = pl.col("gas_europe_usd_mmbtu") * MMBTU_PER_MWH / rate
    return components.join(rates, on="month").select("month", gas_europe_eur_mwh=euros.round(4))
