"""The tables of scores, and the views that sum them up."""

from dataclasses import replace

import polars as pl

from warehouse.schema import Column, Table, View, meanings_of
from warehouse.tables.month_ahead import BAND_COLUMNS, TIME
from warehouse.tables.stamp import SIMULATED

# The central bands that are scored, in per cent.
BANDS = (50, 90, 98)

_MODEL = Column("model", "The model that was scored", pl.String())


def _loss(name: str, description: str) -> Column:
    return Column(name, description, minimum=0, required=True)


def _flag(name: str, description: str) -> Column:
    return Column(name, description, pl.Boolean(), required=True)


_AVERAGED = (
    _loss("pinball_eur_mwh", "Pinball loss, mean of the 99 percentiles"),
    _loss("crps_eur_mwh", "Continuous ranked probability score"),
    *(_loss(f"winkler_{b}_eur_mwh", f"Winkler score of the central {b}% band") for b in BANDS),
    *(_flag(f"coverage_{b}", f"Whether the central {b}% band held the price") for b in BANDS),
    *(_flag(f"exceedance_{p}", f"Whether the price was above {p}") for p in BAND_COLUMNS),
)

HOURLY_SCORES = Table(
    "hourly_scores",
    "One row a model and hour with a price: its scores, beside the reference's.",
    (_MODEL, TIME),
    (
        Column("year", "Year of delivery, Madrid time", pl.Int16(), required=True),
        Column("hour", "Hour of the day, 0 to 23, Madrid time", pl.Int8(), required=True),
        *_AVERAGED,
        Column("error_eur_mwh", "The forecast's median less the price", required=True),
        Column("pit", "Probability integral transform", minimum=0, maximum=1, required=True),
        _loss("reference_pinball_eur_mwh", "The reference's pinball loss"),
        Column("reference_error_eur_mwh", "The reference's median less the price", required=True),
    ),
)

MEAN_PRICE_SCORES = Table(
    "mean_price_scores",
    "One row a model and finished month: the mean price as forecast, as traded and as it came.",
    (_MODEL,),
    (
        Column("forecast_eur_mwh", "Mean of the hours' expected prices", required=True),
        Column("actual_eur_mwh", "Mean of the hours' prices", required=True),
        Column("futures_eur_mwh", "Last base-load quote in the week before the origin"),
    ),
)

_AS_ISSUED = "The same as {}, for the published forecast as it was issued, and the reference."
ISSUED_SCORES, ISSUED_MEAN_PRICE_SCORES = (
    replace(table, name=f"issued_{table.name}", description=_AS_ISSUED.format(table.name))
    for table in (HOURLY_SCORES, MEAN_PRICE_SCORES)
)

_SUMMED_UP = {
    "pinball_ratio": "Pinball loss over the reference's: the geometric mean of the years' ratios",
    "mae_ratio": "The same for the absolute error",
    "months": "Months scored",
    "hours": "Hours scored",
    **{c.name: f"{c.description}, averaged over the hours" for c in _AVERAGED},
    "mae_eur_mwh": "Mean absolute error of the median",
    "median_absolute_error_eur_mwh": "Median absolute error of the median",
    "median_error_eur_mwh": "Median of the forecast's median less the price",
    **meanings_of(SIMULATED),
}


def _summary(scores: Table, name: str, description: str, *by: str) -> View:
    keys = ", ".join(by)
    means = ", ".join(f"avg({column.name}::DOUBLE) AS {column.name}" for column in _AVERAGED)
    query = f"""
        WITH yearly AS (
            SELECT {keys},
                sum(pinball_eur_mwh) / sum(reference_pinball_eur_mwh) AS pinball,
                sum(abs(error_eur_mwh)) / sum(abs(reference_error_eur_mwh)) AS mae
            FROM {scores.name} GROUP BY {keys}, year
        ), ratios AS (
            SELECT {keys}, product(pinball) ** (1 / count(*)) AS pinball_ratio,
                product(mae) ** (1 / count(*)) AS mae_ratio
            FROM yearly GROUP BY ALL
        ), means AS (
            SELECT {keys}, count(DISTINCT month) AS months, count(*) AS hours, {means},
                avg(abs(error_eur_mwh)) AS mae_eur_mwh,
                median(abs(error_eur_mwh)) AS median_absolute_error_eur_mwh,
                median(error_eur_mwh) AS median_error_eur_mwh, bool_or(simulated) AS simulated
            FROM {scores.name} GROUP BY ALL
        )
        FROM ratios JOIN means USING ({keys}) ORDER BY {keys}"""
    groups = meanings_of(*(column for column in HOURLY_SCORES.columns if column.name in by))
    return View(name, description, query, groups | _SUMMED_UP)


_SUMMARIES = {
    "scores_by_model": ("One row a model: its scores over all months.", "model"),
    "scores_by_year": ("One row a model and year.", "model", "year"),
    "scores_by_hour": ("One row a model and hour of the day.", "model", "hour"),
}
SCORE_VIEWS = tuple(_summary(HOURLY_SCORES, name, *about) for name, about in _SUMMARIES.items())
ISSUED_SCORE_VIEWS = tuple(
    _summary(ISSUED_SCORES, f"issued_{name}", _AS_ISSUED.format(name), *by)
    for name, (_, *by) in _SUMMARIES.items()
)
