"""The tables that the models fill. The scenario tables follow from the drivers, in `assets`."""

import polars as pl

from warehouse.schema import INSTANT, Column, Table

PERCENTILE_COLUMNS = [f"p{level:02d}" for level in range(1, 100)]
BAND_COLUMNS = ["p01", "p05", "p30", "p50", "p70", "p95", "p99"]
FORECAST_DECIMALS = 3

TIME = Column("time", "Start of the hour, UTC", INSTANT)
DRAW = Column("draw", "Number of the Monte Carlo draw", pl.Int16(), minimum=0)
ZONE = Column("zone", "Bidding zone", pl.String(), choices=("ES", "PT"))
_MODEL = Column("model", "The model, as `export --model` names it", pl.String())


def _number(name: str, description: str, decimals: int | None = None) -> Column:
    return Column(name, description, required=True, decimals=decimals)


def distribution_columns(
    percentiles: list[str], unit: str, decimals: int | None = None
) -> tuple[Column, ...]:
    levels = (_number(p, f"Percentile {int(p[1:])}, {unit}", decimals) for p in percentiles)
    return (_number("mean", f"Expected value, {unit}"), *levels)


def crossing_rule(percentiles: list[str]) -> dict[str, pl.Expr]:
    ordered = pl.concat_list(percentiles)
    return {"the percentiles cross": ordered != ordered.list.sort()}


def _forecast(
    name: str,
    description: str,
    decimals: int | None = FORECAST_DECIMALS,
    *,
    within_limits: bool = True,
) -> Table:
    limits = (
        _number("price_floor_eur_mwh", "The market's lowest allowed price", decimals),
        _number("price_cap_eur_mwh", "The market's highest allowed price", decimals),
    )
    outside = (pl.col("p01") < pl.col("price_floor_eur_mwh")) | (
        pl.col("p99") > pl.col("price_cap_eur_mwh")
    )
    rules = crossing_rule(PERCENTILE_COLUMNS)
    if within_limits:
        rules["a percentile is outside the price limits"] = outside
    values = (*distribution_columns(PERCENTILE_COLUMNS, "EUR/MWh", decimals), *limits)
    return Table(name, description, (_MODEL, TIME), values, rules)


CALIBRATION = Table(
    "calibration",
    "One row a parameter of the bids or of the redispatch, as fitted at the month's origin.",
    (Column("parameter", "Its name", pl.String()),),
    (
        _number("value", "Fitted value"),
        _number("prior", "Value before any data"),
        Column("meaning", "What it is, with its unit", pl.String()),
    ),
)

BACKCAST = Table(
    "backcast",
    "One row an hour of the calibration window: the fitted equilibrium on the actual drivers.",
    (TIME,),
    (
        _number("actual_eur_mwh", "Spanish price"),
        _number("model_eur_mwh", "The equilibrium's price"),
        _number("reference_cost_eur_mwh", "Cost of a typical combined cycle in that month"),
        _number("net_demand_mw", "Iberian demand less supply that runs at any price", 0),
        _number("reservoir_release_mw", "The month's usual release, less run-of-river", 0),
        _number("solar_mw", "Iberian solar output", 0),
        _number("reservoir_surplus_pu", "Spain's stock above normal, as a share of the largest", 4),
        _number("price_fr_eur_mwh", "French price", 2),
    ),
)

_DISPATCH = {
    "demand": "Demand",
    "wind": "Wind offered",
    "solar": "Solar offered",
    "curtailed": "Output curtailed",
    "nuclear": "Nuclear offered",
    "must_run": "Cogeneration and other small output",
    "hydro": "All hydro output",
    "pumping": "Consumption of pumped storage",
    "battery": "Net battery output",
    "ccgt": "Combined-cycle output",
    "coal": "Coal output",
    "fuel_gas": "Output of gas and oil boilers",
    "unserved": "Demand not served",
}
_COUNTRIES = {"es": "Spain", "pt": "Portugal", "fr": "France", "ma": "Morocco"}

EQUILIBRIUM_RUNS = Table(
    "equilibrium_runs",
    "One row a draw and system state: prices, dispatch by technology and flows.",
    (DRAW, Column("state", "System state", pl.Int16(), minimum=0)),
    (
        Column("hours", "Its hours, counted from the start of the month", pl.List(pl.Int16())),
        *(_number(f"price_{z}_eur_mwh", f"Price in {_COUNTRIES[z]}") for z in ("es", "pt")),
        *(
            _number(f"{name}_{zone}_mw", f"{description}, {_COUNTRIES[zone]}")
            for zone in ("es", "pt")
            for name, description in _DISPATCH.items()
        ),
        *(
            _number(f"net_import_{zone}_es_mw", f"Net flow from {_COUNTRIES[zone]} into Spain")
            for zone in ("fr", "pt", "ma")
        ),
        Column("back_end", "The solver that found it", pl.String(), required=True),
    ),
)

FUNDAMENTAL_DISTRIBUTION = _forecast(
    "fundamental_distribution",
    "One row an hour: the Spanish price over the interpolated points.",
    decimals=2,
)

FUNDAMENTAL_DENSITY = Table(
    "fundamental_density",
    "One row an hour and grid point: the Epanechnikov density of the fundamental price.",
    (TIME, Column("price_eur_mwh", "The grid point", decimals=5)),
    (Column("density_per_eur_mwh", "Probability density", minimum=0, required=True, decimals=7),),
)

DRIVER_PERCENTILES = Table(
    "driver_percentiles",
    "One row a driver and hour: its distribution over the draws.",
    (Column("driver", "Its name, which ends in its unit", pl.String()), TIME),
    distribution_columns(BAND_COLUMNS, "in the driver's unit"),
    crossing_rule(BAND_COLUMNS),
)

CORRECTED_DISTRIBUTION = _forecast(
    "corrected_distribution",
    "One row an hour: the Spanish price once each draw carries the equilibrium's own error.",
    decimals=2,
)

RECALIBRATED_QUANTILES = _forecast(
    "recalibrated_quantiles", "One row an hour: the Spanish price after quantile regression."
)
RECALIBRATION_COEFFICIENTS = Table(
    "recalibration_coefficients",
    "One row a percentile and regressor of the quantile regression.",
    (
        Column("percentile", "Of the price", pl.Int16()),
        Column("regressor", "Its name", pl.String()),
    ),
    (
        _number("coefficient", "With prices in units of the reference cost"),
        _number("lower", "The regressor's least value at which the planes cannot cross"),
        _number("upper", "Its greatest such value"),
    ),
)
PARAMETRIC_DENSITIES = _forecast(
    "parametric_densities", "One row a family and hour: the Spanish price under that density."
)
COMBINED_DENSITY = _forecast(
    "combined_density", "One row an hour: the published forecast of the Spanish price."
)

MONTH_PRICES = Table(
    "month_prices",
    "One row a product: the published distribution of the month's mean Spanish price.",
    (Column("product", "Base or peak load", pl.String(), choices=("base", "peak")),),
    distribution_columns(PERCENTILE_COLUMNS, "EUR/MWh"),
    crossing_rule(PERCENTILE_COLUMNS),
)

# A benchmark is stored as it is defined, and some know nothing of price limits.
COMPARISON_FORECASTS = _forecast(
    "comparison_forecasts",
    "One row a contender and hour: its forecast of the Spanish price.",
    decimals=None,
    within_limits=False,
)
REGRESSION_DIAGNOSTICS = Table(
    "regression_diagnostics",
    "One row a test of collinearity, stationarity or cointegration on the training months.",
    (
        Column("test", "Its name", pl.String()),
        Column("subject", "The model or series that it tests", pl.String()),
    ),
    (
        Column("statistic", "Its value, unless that is infinite"),
        Column("p_value", "Where the test gives one", minimum=0, maximum=1),
        Column("critical_value", "Where it gives no p-value"),
        Column("passed", "Whether the regression's assumption holds", pl.Boolean(), required=True),
    ),
)

FAILURES = Table(
    "failures",
    "One row a solve or fit that failed and has not succeeded since.",
    (
        Column("asset", "The asset", pl.String()),
        Column("part", "The draw or model, if only a part failed", pl.String()),
    ),
    (Column("reason", "What went wrong", pl.String(), required=True),),
)

FORECAST_TABLES = (
    FUNDAMENTAL_DISTRIBUTION,
    CORRECTED_DISTRIBUTION,
    RECALIBRATED_QUANTILES,
    PARAMETRIC_DENSITIES,
    COMBINED_DENSITY,
    COMPARISON_FORECASTS,
)
