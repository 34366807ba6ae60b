"""The tables of market history: the import format, and when each value becomes known."""

from dataclasses import replace

import polars as pl

from warehouse.schema import INSTANT, Column, Table

MARKET_TIME_ZONE = "Europe/Madrid"

_CLOCK = f"timezone('{MARKET_TIME_ZONE}', origin)"


def _published_the_day_before(hour: int) -> str:
    first_unknown_day = f"date_trunc('day', {_CLOCK} - INTERVAL {hour} HOUR) + INTERVAL 2 DAY"
    return f"time < timezone('{MARKET_TIME_ZONE}', {first_unknown_day})"


def _published_after(key: str, delay: str) -> str:
    return f"{key} + INTERVAL '{delay}' <= {_CLOCK}"


AFTER_AUCTION = _published_the_day_before(14)
BEFORE_AUCTION = _published_the_day_before(11)
AFTER_HOUR = "time <= origin - INTERVAL 1 HOUR"
AFTER_DAY = _published_after("date", "1 day")
AFTER_TRADE_DATE = _published_after("trade_date", "1 day")
THREE_DAYS_AFTER_WEEK = _published_after("week", "10 days")
AFTER_MONTH = _published_after("month", "1 month")
TEN_DAYS_AFTER_MONTH = _published_after("month", "1 month 10 days")
FROM_DATE = _published_after("date", "0 days")


def _price(zone: str, country: str) -> Column:
    name, description = f"price_{zone}_eur_mwh", f"Day-ahead price in {country}"
    return Column(name, description, minimum=-5_000, maximum=20_000, known=AFTER_AUCTION)


def _power(name: str, description: str, known: str = AFTER_HOUR) -> Column:
    # Idle plants draw a little power, which meters show as negative output.
    return Column(name, description, minimum=-1_000, maximum=100_000, known=known)


def _flow(name: str, description: str, known: str = AFTER_HOUR) -> Column:
    return Column(name, description, minimum=-30_000, maximum=30_000, known=known)


def _amount(name: str, description: str, maximum: float, known: str) -> Column:
    return Column(name, description, minimum=0, maximum=maximum, known=known)


def _off_grid(key: str, step: str) -> pl.Expr:
    return pl.col(key) != pl.col(key).dt.truncate(step)


_TIME = Column("time", "Start of the period, UTC", INSTANT)
_IBERIAN_PRICES = (_price("es", "Spain"), _price("pt", "Portugal"))
_PRICES = (*_IBERIAN_PRICES, _price("fr", "France"))

HOURLY = Table(
    "hourly",
    "One row an hour: prices, demand, generation, exchanges and the operators' forecasts.",
    (_TIME,),
    (
        *_PRICES,
        _power("demand_es_mw", "Demand in peninsular Spain"),
        _power("wind_es_mw", "Wind output"),
        _power("solar_es_mw", "Solar output, photovoltaic and thermal"),
        _power("nuclear_es_mw", "Nuclear output"),
        _power("coal_es_mw", "Coal output"),
        _power("hydro_es_mw", "All hydro output, run-of-river and pumped included"),
        _power("pumping_es_mw", "Consumption of pumped storage"),
        _power("run_of_river_es_mw", "Run-of-river output"),
        _power("gas_es_mw", "Combined cycles and gas cogeneration together"),
        _power("ccgt_es_mw", "Combined-cycle output"),
        _power("cogen_es_mw", "Cogeneration output"),
        _power("biomass_es_mw", "Biomass output"),
        _power("other_es_mw", "Other output"),
        _flow("net_import_fr_es_mw", "Net flow from France into Spain"),
        _flow("net_import_pt_es_mw", "Net flow from Portugal into Spain"),
        _flow("net_import_ma_es_mw", "Net flow from Morocco into Spain"),
        _flow("net_export_es_mw", "Day-ahead net export of Spain over all borders", AFTER_AUCTION),
        _power("demand_forecast_es_mw", "Day-ahead forecast of demand", BEFORE_AUCTION),
        _power("wind_forecast_es_mw", "Day-ahead forecast of wind", BEFORE_AUCTION),
        _power("solar_forecast_es_mw", "Day-ahead forecast of solar", BEFORE_AUCTION),
        _power("demand_pt_mw", "Demand in mainland Portugal"),
        _power("wind_pt_mw", "Wind output"),
        _power("solar_pt_mw", "Solar output"),
        _power("hydro_pt_mw", "All hydro output"),
        _power("pumping_pt_mw", "Consumption of pumped storage"),
        _power("coal_pt_mw", "Coal output"),
        _power("gas_pt_mw", "Combined cycles and gas cogeneration together"),
        _power("ccgt_pt_mw", "Combined-cycle output"),
        _power("cogen_pt_mw", "Cogeneration output"),
        _power("biomass_pt_mw", "Biomass output"),
        _power("other_thermal_pt_mw", "Other thermal output"),
        _power("demand_forecast_pt_mw", "Day-ahead forecast of demand", BEFORE_AUCTION),
        _power("wind_forecast_pt_mw", "Day-ahead forecast of wind", BEFORE_AUCTION),
        _power("solar_forecast_pt_mw", "Day-ahead forecast of solar", BEFORE_AUCTION),
    ),
    {"time is not the start of an hour": _off_grid("time", "1h")},
)

QUARTER_HOURLY = Table(
    "quarter_hourly",
    "One row a quarter-hour: prices of the days on which the market cleared by quarter-hour.",
    (_TIME,),
    _PRICES,
    {"time is not the start of a quarter-hour": _off_grid("time", "15m")},
)

DAILY = Table(
    "daily",
    "One row a day: fuels, emission allowances, the dollar and nuclear availability.",
    (Column("date", "The day", pl.Date()),),
    (
        _amount("gas_eur_mwh", "MIBGAS day-ahead gas price", 2_000, AFTER_DAY),
        _amount("co2_eur_t", "Price of an EU emission allowance", 2_000, AFTER_DAY),
        Column(
            "usd_per_eur", "Exchange rate in US dollars", minimum=0.2, maximum=5, known=AFTER_DAY
        ),
        _amount("ttf_eur_mwh", "Dutch TTF front-month gas price", 2_000, AFTER_DAY),
        _amount("brent_usd_bbl", "Brent front-month oil price", 2_000, AFTER_DAY),
        _amount(
            "nuclear_available_es_mw", "Mean nuclear capacity that could run", 20_000, AFTER_DAY
        ),
    ),
)

WEEKLY = Table(
    "weekly",
    "One row a week: energy in the reservoirs.",
    (Column("week", "Its Monday", pl.Date()),),
    (
        _amount("reservoir_es_gwh", "Mean stored energy, Spain", 50_000, THREE_DAYS_AFTER_WEEK),
        _amount("reservoir_pt_gwh", "Mean stored energy, Portugal", 50_000, THREE_DAYS_AFTER_WEEK),
    ),
    {"week is not a Monday": _off_grid("week", "1w")},
)

MONTHLY = Table(
    "monthly",
    "One row a month: world fuel prices and Spanish hydrology.",
    (Column("month", "Its first day", pl.Date()),),
    (
        _amount("gas_europe_eur_mwh", "Mean European gas price", 2_000, AFTER_MONTH),
        _amount("coal_usd_t", "Mean coal price", 5_000, AFTER_MONTH),
        _amount("reservoir_end_es_gwh", "Stored energy at month end", 50_000, TEN_DAYS_AFTER_MONTH),
        _amount("inflow_es_gwh", "Natural inflow", 50_000, TEN_DAYS_AFTER_MONTH),
    ),
    {"month is not the first day of a month": _off_grid("month", "1mo")},
)

CAPACITY = Table(
    "capacity",
    "One row for each date from which an installed capacity holds.",
    (Column("date", "Valid from", pl.Date()),),
    tuple(
        _amount(f"{technology}_capacity_{zone}_mw", f"Installed {technology}", 500_000, FROM_DATE)
        for zone in ("es", "pt")
        for technology in ("wind", "solar", "battery")
    ),
)


def _futures(name: str, description: str) -> Table:
    price = Column(
        "price_eur_mwh", "Settlement price", minimum=-500, maximum=5_000, known=AFTER_TRADE_DATE
    )
    key = (
        Column("trade_date", "Day of the quote", pl.Date()),
        Column("delivery_start", "First day of delivery", pl.Date()),
        Column("delivery_end", "Last day of delivery", pl.Date()),
    )
    backwards = pl.col("delivery_end") < pl.col("delivery_start")
    return Table(name, description, key, (price,), {"delivery ends before it starts": backwards})


GAS_FUTURES = _futures("gas_futures", "One row a quote of an Iberian gas forward.")
POWER_FUTURES = _futures("power_futures", "One row a quote of a Spanish base-load future.")
# A table of its own, so that no peak quote can be taken for a base one.
PEAK_FUTURES = _futures("peak_futures", "One row a quote of a Spanish peak-load future.")

# Apart from the hourly table, since a change in that one makes the month-ahead forecasts stale.
TEMPERATURE = Table(
    "temperature",
    "One row an hour, or a day: the air temperature, for the forward curve.",
    (_TIME,),
    (
        Column(
            "temperature_es_c",
            "Mean temperature in Spain, in °C",
            minimum=-40,
            maximum=55,
            known=AFTER_HOUR,
        ),
    ),
    HOURLY.rules,
)

_LOCATION = Column("location", "Any name that stays the same for one place or area", pl.String())
_WEATHER_VARIABLES = (
    Column("wind_speed_100m_kmh", "Wind speed at hub height", minimum=0, maximum=300),
    Column("wind_speed_10m_kmh", "Wind speed near the ground", minimum=0, maximum=300),
    Column("shortwave_radiation_w_m2", "Global horizontal radiation", minimum=-5, maximum=1_500),
    Column("cloud_cover_pct", "Share of the sky under cloud", minimum=-1, maximum=101),
    Column("temperature_2m_c", "Air temperature", minimum=-40, maximum=55),
)
EXPECTED_POWER = tuple(
    _power(f"expected_{subject}_{zone}_mw", f"Expected {subject} in {country}", "true")
    for zone, country in (("es", "Spain"), ("pt", "Portugal"))
    for subject in ("wind", "solar", "demand")
)
REANALYSIS_DELAY_HOURS = 120

WEATHER = Table(
    "weather",
    "One row a run, hour and location: a forecast of the weather, or of wind, solar and demand.",
    (Column("issued_at", "When the run was published, UTC", INSTANT), _TIME, _LOCATION),
    tuple(replace(c, known="issued_at <= origin") for c in (*_WEATHER_VARIABLES, *EXPECTED_POWER)),
    {
        **HOURLY.rules,
        "time is over a day before issued_at, so it is no forecast": (
            pl.col("time") < pl.col("issued_at") - pl.duration(days=1)
        ),
    },
)

REANALYSIS = Table(
    "reanalysis",
    "One row an hour and location: the weather as it turned out. It is no forecast.",
    (_TIME, _LOCATION),
    tuple(
        replace(column, known=f"time <= origin - INTERVAL {REANALYSIS_DELAY_HOURS} HOUR")
        for column in _WEATHER_VARIABLES
    ),
    HOURLY.rules,
)
WEATHER_TABLES = (WEATHER, REANALYSIS)

_OWNER = r"[^:;]+:\s*\d+(\.\d+)?\s*"
_SHARE = pl.element().str.extract(r":\s*([\d.]+)").cast(pl.Float64, strict=False)

FLEET = Table(
    "fleet",
    "One row a thermal or nuclear unit. An imported fleet replaces the previous one whole.",
    (Column("unit", "Its name", pl.String()),),
    (
        Column("zone", "Bidding zone", pl.String(), choices=("ES", "PT"), required=True),
        Column(
            "technology",
            "Kind of plant",
            pl.String(),
            choices=("ccgt", "coal", "fuel_gas", "nuclear"),
            required=True,
        ),
        Column("capacity_mw", "Net capacity", minimum=0, maximum=50_000, required=True),
        Column("efficiency", "Net efficiency, 0 to 1; typical if empty", minimum=0.1, maximum=0.7),
        Column("owners", "Percentages, as in `Alpha:60;Beta:40`; none if empty", pl.String()),
        Column("start_year", "First year in service", pl.Int32(), minimum=1900, maximum=2100),
        Column("closure_year", "Year of closure", pl.Int32(), minimum=1900, maximum=2100),
    ),
    {
        "owners is not written as Alpha:60;Beta:40": ~pl.col("owners").str.contains(
            f"^{_OWNER}(;{_OWNER})*$"
        ),
        "the owners' percentages do not add up to 100": (
            pl.col("owners").str.split(";").list.eval(_SHARE).list.sum() - 100
        ).abs()
        > 0.5,
        "the unit closes before it starts": pl.col("closure_year") < pl.col("start_year"),
    },
)

HISTORY_TABLES = {
    table.name: table
    for table in (
        HOURLY,
        QUARTER_HOURLY,
        DAILY,
        WEEKLY,
        MONTHLY,
        CAPACITY,
        GAS_FUTURES,
        POWER_FUTURES,
        PEAK_FUTURES,
        TEMPERATURE,
        *WEATHER_TABLES,
        FLEET,
    )
}
