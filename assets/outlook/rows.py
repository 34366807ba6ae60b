"""An outlook as the rows of its tables."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
import polars as pl

from assets.stage.forecast_rows import distribution_rows
from models.forecast import Forecast
from models.outlook.attribution import effects
from models.outlook.outlook import Outlook
from models.outlook.periods import Period
from models.outlook.products import DailySums, statistics_of
from models.outlook.weights import LEAD_DAYS
from models.risk.statistics import CAPTURED


def outlook_rows(outlook: Outlook) -> list[pl.DataFrame]:
    """In the order of `OUTLOOK_TABLES`."""
    span, solved, (floor, cap) = outlook.parts.span, outlook.parts.solved, outlook.paths.limits.T
    periods = span.periods()
    hours = pl.concat(
        distribution_rows(forecast, zone=zone).with_columns(
            solved.hours, price_floor_eur_mwh=floor, price_cap_eur_mwh=cap
        )
        for zone, forecast in outlook.hours.items()
    )
    products = (
        _products(z, sums, period) for z, sums in outlook.sums.items() for period in periods
    )
    drivers = (
        _delivery(period) | asdict(effect)
        for period in periods
        for effect in effects(solved.by_draw.means(period))
    )
    tables = (
        hours,
        pl.concat(products),
        pl.DataFrame(_views(outlook)).fill_nan(None),
        pl.DataFrame(drivers),
        pl.DataFrame({"lead_days": LEAD_DAYS, **vars(outlook.weights)}),
    )
    return [rows.with_columns(as_of=span.day) for rows in tables]


def _delivery(period: Period) -> dict[str, Any]:
    return {
        "period": period.kind,
        "delivery_start": period.first_day,
        "delivery_end": period.last_day,
    }


def _products(zone: str, sums: DailySums, period: Period) -> pl.DataFrame:
    samples = statistics_of(sums, period, CAPTURED)
    distributions = Forecast.of_sample(np.column_stack(list(samples.values())))
    names = pl.Series(list(samples))
    return distribution_rows(distributions, zone=zone, statistic=names, **_delivery(period))


def _views(outlook: Outlook) -> Iterator[dict[str, Any]]:
    sums = DailySums.of(outlook.parts.solved.hours, outlook.views)
    for period in outlook.parts.span.periods():
        means = sums.means(period).items()
        yield _delivery(period) | {f"{view}_eur_mwh": float(mean) for view, mean in means}
