"""The tables of the day, week, month and year forecasts."""

from dataclasses import replace

import polars as pl

from warehouse.history_tables import EXPECTED_POWER
from warehouse.schema import INSTANT, Column, Table, View, meanings_of
from warehouse.tables.month_ahead import PERCENTILE_COLUMNS, crossing_rule, distribution_columns

PUBLISHED = "published"
HORIZON_NAMES = ("day", "week", "month", "year")
QUARTER_COLUMNS = [f"quarter_{number}_offset_eur_mwh" for number in range(1, 5)]
SCORED_BANDS = (50, 90, 98)
# A note in the stamp of a failure that is only a lack of history.
REFUSED = "refused"

KEY = (
    Column("horizon", "How far the forecast reaches", pl.String(), choices=HORIZON_NAMES),
    Column("model", "The model, as `short-term --model` names it", pl.String()),
    Column("first_day", "The first delivery day; the origin is on the day before", pl.Date()),
)
_TIME = Column("time", "Start of the hour, day or month, UTC", INSTANT)
_EXPECTED = tuple(Column(c.name, c.description, decimals=0) for c in EXPECTED_POWER)

POINTS = Table(
    "short_term_points",
    "One row a period of a model's own forecast. Their errors give later forecasts their bands.",
    (*KEY, _TIME),
    (
        Column("point_eur_mwh", "The point forecast, or the model's own mean", required=True),
        Column("percentiles", "The 99 percentiles, if it has its own", pl.List(pl.Float64())),
        *_EXPECTED,
    ),
)

FORECASTS = Table(
    "short_term_forecasts",
    "One row a period of a day, week, month or year forecast of the Spanish price.",
    (*KEY, _TIME),
    (
        Column("made_by", "The model that gave the numbers", pl.String(), required=True),
        *distribution_columns(PERCENTILE_COLUMNS, "EUR/MWh"),
        *(Column(name, "Day-ahead: this quarter less its hour") for name in QUARTER_COLUMNS),
        *_EXPECTED,
    ),
    crossing_rule(PERCENTILE_COLUMNS),
)

FAILURES = Table(
    "short_term_failures",
    "One row a short-term forecast that could not be made, and has not been since.",
    KEY,
    (
        Column("reason", "What went wrong", pl.String(), required=True),
        Column("requested", "False if it was needed only for another forecast", pl.Boolean()),
    ),
)

_MEANS = (
    Column("mae_eur_mwh", "Mean absolute error of the median"),
    Column("pinball_eur_mwh", "Mean pinball loss over the 99 percentiles"),
    Column("crps_eur_mwh", "Mean continuous ranked probability score"),
    *(Column(f"covered_{band}", f"Share inside the {band}% band") for band in SCORED_BANDS),
)
SCORES = Table(
    "short_term_scores",
    "One row a short-term forecast, scored on those of its periods whose price is known.",
    KEY,
    (Column("periods", "How many were scored", pl.Int32(), minimum=1), *_MEANS),
)

ISSUED_SCORES = replace(
    SCORES,
    name=f"issued_{SCORES.name}",
    description=f"The same as {SCORES.name}, for each forecast as it was issued.",
)

SHORT_TERM_TABLES = (POINTS, FORECASTS, FAILURES, SCORES, ISSUED_SCORES)

_WEIGHTED = ", ".join(f"sum({c.name} * periods) / sum(periods) AS {c.name}" for c in _MEANS)
# `coverage_*` is what the month-ahead scores call these shares.
_ALIASES = {f"coverage_{band}": f"covered_{band}" for band in SCORED_BANDS}


def accuracy_query(scores: Table) -> str:
    return (
        f"SELECT *, {', '.join(f'{name} AS {alias}' for alias, name in _ALIASES.items())} FROM ("
        f"SELECT horizon, model, count(*) AS forecasts, min(first_day) AS since, {_WEIGHTED}"
        f" FROM {scores.name} GROUP BY horizon, model)"
    )


ACCURACY_VIEWS = tuple(
    View(
        scores.name.replace("scores", "accuracy"),
        f"One row a horizon and model: the means of {scores.name}.",
        accuracy_query(scores),
        meanings_of(*KEY[:2], *_MEANS)
        | {"forecasts": "How many were scored", "since": "The first day of the earliest"}
        | {alias: f"The same as {name}" for alias, name in _ALIASES.items()},
    )
    for scores in (SCORES, ISSUED_SCORES)
)


def exported(rows: pl.DataFrame, *, quarter_hours: bool = False) -> pl.DataFrame:
    """Forecasts' rows with an `origin`, in the columns that users get."""
    prices = pl.col("mean", *PERCENTILE_COLUMNS)
    if quarter_hours:
        rows = pl.concat(
            rows.with_columns(prices + pl.col(name), time=pl.col("time").dt.offset_by(f"{15 * n}m"))
            for n, name in enumerate(QUARTER_COLUMNS)
        ).sort("origin", "time")
    return rows.select("origin", "time", prices.round(3) + 0.0)
