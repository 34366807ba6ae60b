"""A plant's output, from that of all the plants of its zone."""

import numpy as np
import polars as pl

from models.calendar import Month, local
from models.errors import MissingDataError
from models.scenarios.regression import decay, ridge
from models.scenarios.seasons import harmonics
from solvers.arrays import Floats

_FEWEST_MONTHS, _FEWEST_HOURS = 14, 600
_HALF_LIFE_MONTHS = 18


def usual_output(hourly: pl.DataFrame, column: str, month: Month) -> tuple[float, float]:
    """The month's usual MW, and that over the mean of a year with the same plants."""
    clock = local(hourly["time"])
    ages = 12 * (clock.dt.year() - month.year) + clock.dt.month().cast(pl.Int32) - month.number
    by_month = hourly.select(age=ages, mw=column).drop_nulls().group_by("age")
    means = by_month.agg(pl.mean("mw"), pl.len()).sort("age")
    means = means.filter(pl.col("len") >= _FEWEST_HOURS, pl.col("mw") > 0)
    if means.height < _FEWEST_MONTHS:
        raise MissingDataError(
            f"A plant follows {column}, of which {_FEWEST_MONTHS} months are needed, and there are "
            f"{means.height}. Pull or import them, or give the plant as a profile."
        )
    age = means["age"].to_numpy().astype(np.float64)
    design = np.column_stack([np.ones(len(age)), age / 12, harmonics(2 * np.pi * age / 12, 2)])
    weights = decay(np.abs(age) - np.abs(age).min(), _HALF_LIFE_MONTHS)
    fit = ridge(design, np.log(means["mw"].to_numpy()), weights, 1e-6)
    seasons = np.exp(harmonics(2 * np.pi * np.arange(12) / 12, 2) @ fit[2:])
    return float(np.exp(fit[0]) * seasons[0]), float(seasons[0] / seasons.mean())


def output_to_come(drawn_mw: Floats, hourly: pl.DataFrame, column: str, month: Month) -> Floats:
    """The paths' own mean is the usual one, since they include the plants that are to be built."""
    return drawn_mw * usual_output(hourly, column, month)[1] / max(float(drawn_mw.mean()), 1e-9)


def output_that_came(hourly: pl.DataFrame, column: str, month: Month, notes: list[str]) -> Floats:
    """A few hours without a reading count as none, and join the `notes`."""
    usual, season = usual_output(hourly, column, month)
    metered = month.hours().to_frame().join(hourly, "time", "left", maintain_order="left")[column]
    if metered.count() < _FEWEST_HOURS:
        raise MissingDataError(
            f"A plant follows {column}, which lacks {metered.null_count()} hours of {month}. Pull "
            "or import them."
        )
    if gaps := metered.null_count():
        notes.append(f"{column} lacks {gaps} hours of {month}, in which plants give nothing")
    return np.asarray(metered.fill_null(0).to_numpy().clip(min=0)[None] * season / usual)
