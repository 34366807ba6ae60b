"""The tables of the daily outlook. A partition is named for its day, and lies in that month."""

from dataclasses import replace

import polars as pl

from warehouse.schema import Column, Table, View, meanings_of
from warehouse.tables.month_ahead import (
    COMBINED_DENSITY,
    FORECAST_DECIMALS,
    PERCENTILE_COLUMNS,
    TIME,
    ZONE,
    crossing_rule,
    distribution_columns,
)
from warehouse.tables.risk import STATISTICS
from warehouse.tables.short_term import SCORED_BANDS

# A note in the stamp: how many months follow that of the outlook's day.
MONTHS = "months"

PERIODS = ("day", "week", "rest_of_month", "month", "quarter", "year", "twelve_months")

OUTLOOK_STATISTICS = (
    *STATISTICS,
    "daily_spread_2h",
    "daily_spread_4h",
    "solar_capture_rate",
    "wind_capture_rate",
    "low_hours",
    "negative_hours",
)

AS_OF = Column("as_of", "The day on which the outlook is seen, at 11:00 Madrid time", pl.Date())
DELIVERY = (
    Column("delivery_start", "First day of delivery", pl.Date()),
    Column("delivery_end", "Last day of delivery", pl.Date()),
)
_PERIOD = Column("period", "The kind of period", pl.String(), choices=PERIODS, required=True)
_LEAD_DAYS = Column("lead_days", "1 for the day after the outlook's", pl.Int16(), minimum=1)


def _price(name: str, description: str, *, required: bool = True) -> Column:
    return Column(name, description, required=required, decimals=FORECAST_DECIMALS)


OUTLOOK_HOURS = Table(
    "outlook",
    "One row a day's outlook, zone and hour: the price.",
    (AS_OF, ZONE, TIME),
    tuple(replace(column, decimals=FORECAST_DECIMALS) for column in COMBINED_DENSITY.values),
    COMBINED_DENSITY.rules,
)

OUTLOOK_PRODUCTS = Table(
    "outlook_products",
    "One row a day's outlook, zone, delivery period and statistic: its distribution.",
    (
        AS_OF,
        ZONE,
        *DELIVERY,
        Column(
            "statistic",
            "As in month_statistics, or the spread between each day's dearest and cheapest 2 or 4 "
            "hours, a capture price over the base price, or a count of low or negative hours",
            pl.String(),
            choices=OUTLOOK_STATISTICS,
        ),
    ),
    (_PERIOD, *distribution_columns(PERCENTILE_COLUMNS, "in its own unit", FORECAST_DECIMALS)),
    crossing_rule(PERCENTILE_COLUMNS),
)

OUTLOOK_VIEWS = Table(
    "outlook_views",
    "One row a day's outlook and delivery period: the expected Spanish base price in each view.",
    (AS_OF, *DELIVERY),
    (
        _PERIOD,
        _price("equilibrium_eur_mwh", "The equilibrium's draws with their errors"),
        _price("without_futures_eur_mwh", "Our view: that, blended with the statistical models"),
        _price("published_eur_mwh", "The outlook: our view, blended with the futures"),
        _price("market_eur_mwh", "What the futures imply, if they cover it whole", required=False),
    ),
)

OUTLOOK_DRIVERS = Table(
    "outlook_drivers",
    "One row a day's outlook, delivery period and driver: its level, and its effect on the price.",
    (AS_OF, *DELIVERY, Column("driver", "Its name for readers", pl.String())),
    (
        Column("expected", "Its mean over the period and the draws", required=True),
        Column("unit", "Of that mean", pl.String(), required=True),
        Column("effect_eur_mwh", "On the equilibrium's Spanish base price, a unit", required=True),
    ),
)

OUTLOOK_WEIGHTS = Table(
    "outlook_weights",
    "One row a day's outlook and lead: how it was blended. Leads in between are interpolated.",
    (AS_OF, _LEAD_DAYS),
    (
        Column("statistical", "Share of the statistical models in our view", required=True),
        Column("futures", "Share of the futures in the outlook, if quoted", required=True),
        Column("spread", "Factor on the width of the equilibrium's bands", required=True),
    ),
)

OUTLOOK_TABLES = (OUTLOOK_HOURS, OUTLOOK_PRODUCTS, OUTLOOK_VIEWS, OUTLOOK_DRIVERS, OUTLOOK_WEIGHTS)

TRIAL_PERCENTILES = (1, 5, 15, 30, 50, 70, 85, 95, 99)

OUTLOOK_TRIALS = Table(
    "outlook_trials",
    "One row a month's last day and sampled hour: what each model said. Outlooks learn from them.",
    (AS_OF, TIME),
    (
        _price("statistical_eur_mwh", "The statistical models' price"),
        _price("market_eur_mwh", "The same, moved to the futures"),
        _price("quoted", "1 where futures cover the hour, fading to 0 around them"),
        _price("reference_cost_eur_mwh", "Median cost of a combined cycle"),
        *distribution_columns(
            [f"p{number:02d}" for number in TRIAL_PERCENTILES],
            "of the equilibrium, EUR/MWh",
            FORECAST_DECIMALS,
        ),
    ),
)

_MEANS = (
    Column("mae_eur_mwh", "Mean absolute error of each hour's median"),
    Column("pinball_eur_mwh", "Mean pinball loss over each hour's 99 percentiles"),
    *(
        Column(f"covered_{band}", f"Share of hours inside the {band}% band")
        for band in SCORED_BANDS
    ),
    Column("base_error_eur_mwh", "Absolute error of the expected base price"),
    Column("base_covered_90", "1 if the base price came inside its 90% band, or else 0"),
)
_LEAD_MONTHS = Column("lead_months", "From the outlook's month to that of delivery", pl.Int16())

OUTLOOK_SCORES = Table(
    "outlook_scores",
    "One row a day's outlook, zone and delivery period that is over: its scores.",
    (AS_OF, ZONE, *DELIVERY),
    (_PERIOD, _LEAD_MONTHS, *_MEANS),
)
ISSUED_OUTLOOK_SCORES = replace(
    OUTLOOK_SCORES,
    name=f"issued_{OUTLOOK_SCORES.name}",
    description=f"The same as {OUTLOOK_SCORES.name}, for each outlook as it was issued.",
)


def accuracy_query(scores: Table) -> str:
    means = ", ".join(f"avg({column.name}) AS {column.name}" for column in _MEANS)
    return (
        "SELECT zone, period, CASE WHEN period = 'month' THEN lead_months END AS lead_months,"
        f" count(*) AS forecasts, {means} FROM {scores.name} GROUP BY ALL"
    )


OUTLOOK_ACCURACY_VIEWS = tuple(
    View(
        scores.name.replace("scores", "accuracy"),
        f"One row a zone and kind of period, and for months a lead: the means of {scores.name}.",
        accuracy_query(scores),
        meanings_of(ZONE, _PERIOD, _LEAD_MONTHS, *_MEANS) | {"forecasts": "How many were scored"},
    )
    for scores in (OUTLOOK_SCORES, ISSUED_OUTLOOK_SCORES)
)
