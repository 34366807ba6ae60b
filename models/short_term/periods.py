"""Hourly values as the means of a horizon's periods."""

import numpy as np
import polars as pl

from models.short_term.daily_grid import PRICE, rows_between
from solvers.arrays import Floats

# A mean over fewer of a period's hours is not that period's price.
_LEAST_SHARE_KNOWN = 0.9


def means_between(times: pl.Series, values: Floats, edges: pl.Series) -> Floats:
    """The mean between each edge and the next of sorted hourly values; NaN if too few are known."""
    known = ~np.isnan(values)
    positions = times.search_sorted(edges).to_numpy()
    total = np.diff(np.append(0.0, np.where(known, values, 0.0).cumsum())[positions])
    count = np.diff(np.append(0, known.cumsum())[positions])
    hours = edges.diff().dt.total_hours().to_numpy()[1:]
    return np.where(count >= _LEAST_SHARE_KNOWN * hours, total / count.clip(1), np.nan)


def actual_prices(hourly: pl.DataFrame, edges: pl.Series) -> Floats:
    """The mean Spanish price of each period."""
    inside = rows_between(hourly, edges[0], edges[-1])
    return means_between(inside["time"], inside[PRICE].to_numpy(), edges)
