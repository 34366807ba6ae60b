"""A fan chart in characters, for the terminal."""

import math

import polars as pl

from dashboard.clock import HOURS, local
from dashboard.labels import MARKET_TIME, PRICE_UNIT

_ROWS = 12
_COLUMNS_AN_HOUR = 3
_SHADES, _PLAIN_SHADES = ("█", "▒", "░"), ("#", "+", ".")


def text_fan_chart(hours: pl.DataFrame, *, plain: bool = False) -> str:
    """The month's average day: each percentile averaged by hour of the day."""
    hour = local().dt.hour()
    day = hours.group_by(hour).agg(pl.col("p05", "p25", "p50", "p75", "p95").mean()).sort("time")
    low, high = min(day["p05"]), max(day["p95"])
    step = _round_step((high - low) / _ROWS)
    median, inner, outer = _PLAIN_SHADES if plain else _SHADES

    def cell(row: int, prices: tuple[float, ...]) -> str:
        p05, p25, p50, p75, p95 = (round(price / step) for price in prices)
        if row == p50:
            return median
        return inner if p25 <= row <= p75 else outer if p05 <= row <= p95 else " "

    lines = [f"Average day, {PRICE_UNIT}:  {median} median  {inner} 50% band  {outer} 90% band"]
    for row in range(round(high / step), round(low / step) - 1, -1):
        cells = (cell(row, prices) * _COLUMNS_AN_HOUR for prices in day.drop("time").iter_rows())
        lines.append(f"{row * step:6g} {''.join(cells)}".rstrip())
    labels = "".join(name.ljust(3 * _COLUMNS_AN_HOUR) for name in HOURS[::3])
    return "\n".join([*lines, f"{'':7}{labels}".rstrip(), f"{'':7}{MARKET_TIME}"])


def _round_step(least: float) -> float:
    power: float = 10.0 ** math.floor(math.log10(max(least, 0.1)))
    return next(size * power for size in (1, 2, 2.5, 5, 10) if size * power >= least)
