"""Each month's market: from an outlook's paths, or as it came."""

from collections.abc import Iterable, Sequence
from datetime import date

import polars as pl

from models.calendar import Month
from models.errors import MissingDataError
from models.outlook.paths import Paths
from models.quarter_hours import QuarterShape, quarter_hour_starts
from models.short_term.past import past_first_days
from models.short_term.registry import PREFERRED
from models.short_term.task import DAY
from models.valuation.market import Market
from models.valuation.yields import output_that_came, output_to_come
from solvers.arrays import Floats
from warehouse.history import read_history
from warehouse.history_tables import HOURLY, QUARTER_HOURLY
from warehouse.home import Home
from warehouse.point_in_time.view import hourly_grid
from warehouse.results.short_term import Key
from warehouse.tables.short_term import POINTS

_FEWEST_BACKTEST_DAYS = 7


def market_to_come(
    paths: Paths, hourly: pl.DataFrame, month: Month, zone: str, quarters: QuarterShape | None
) -> Market:
    """`hourly` is what the outlook's origin knew."""

    def output(technology: str) -> Floats:
        drawn, column = paths.output(month, technology, zone), f"{technology}_{zone.lower()}_mw"
        return output_to_come(drawn, hourly, column, month)

    hours, prices = paths.hours(month), paths.prices(month, zone)
    if quarters:
        prices = quarters.prices(hours, prices, paths.limits_in(month)[1])
    return Market(hours, prices, output)


def markets_that_came(
    home: Home, months: Sequence[Month], zone: str, notes: list[str]
) -> dict[Month, Market]:
    """By quarter-hour where a whole month cleared so. What is assumed joins the `notes`."""
    hourly, quarters = (read_history(home, table) for table in (HOURLY, QUARTER_HOURLY))
    column, meters = _price(zone), hourly_grid(hourly, months[0].start)

    def market(month: Month) -> Market:
        prices = _at(quarter_hour_starts(hours := month.hours()), quarters)[column]
        prices = _at(hours, hourly)[column] if prices.has_nulls() else prices
        if prices.has_nulls():
            raise MissingDataError(
                f"{column} lacks {prices.null_count()} hours of {month}, so it cannot be settled. "
                "Pull or import them, or leave out --actual."
            )
        return Market(
            hours,
            prices.to_numpy()[None],
            lambda technology: output_that_came(
                meters, f"{technology}_{zone.lower()}_mw", month, notes
            ),
        )

    return {month: market(month) for month in months}


def backtest_before(
    home: Home, hourly: pl.DataFrame, first_day: date, days: int, zone: str
) -> Market | None:
    """The days whose day-ahead forecasts gave that of `first_day` its bands, if it has enough."""
    earlier = past_first_days(DAY, first_day, days)
    found = [_at(rows["time"], hourly).hstack(rows.drop("time")) for rows in _points(home, earlier)]
    whole = [rows for rows in found if not rows[_price(zone)].has_nulls()]
    if len(whole) < _FEWEST_BACKTEST_DAYS:
        return None
    rows = pl.concat(whole)
    came, foreseen = (rows[name].to_numpy()[None] for name in (_price(zone), "point_eur_mwh"))
    return Market(rows["time"], came, foreseen=foreseen)


def _points(home: Home, days: Iterable[date]) -> Iterable[pl.DataFrame]:
    for day in days:
        keys = (Key(DAY.name, model, day) for model in PREFERRED[DAY.name])
        if key := next((key for key in keys if key.stamp(home, POINTS)), None):
            yield key.rows(home, POINTS).select("time", "point_eur_mwh")


def _at(times: pl.Series, rows: pl.DataFrame) -> pl.DataFrame:
    return times.to_frame("time").join(rows, "time", "left", maintain_order="left")


def _price(zone: str) -> str:
    return f"price_{zone.lower()}_eur_mwh"
