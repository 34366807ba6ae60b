"""Whether the data and the forecast are as recent as they should be. It goes by their content."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import polars as pl

from models.calendar import MADRID, Month, day_of
from models.readiness import REQUIRED_HOURLY
from models.short_term.daily_grid import PRICE
from models.short_term.task import DAY
from warehouse.history import read_history
from warehouse.history_tables import DAILY, HOURLY, MONTHLY
from warehouse.home import Home
from warehouse.results.outlooks import place_of
from warehouse.results.partitions import read_stamp
from warehouse.results.record import issued_version
from warehouse.results.short_term import Key
from warehouse.schema import Table
from warehouse.tables.month_ahead import COMBINED_DENSITY
from warehouse.tables.outlook import OUTLOOK_PRODUCTS
from warehouse.tables.short_term import FORECASTS, PUBLISHED

# From this hour, Madrid time, the day's auction and the forecasts are overdue.
DUE_HOUR = 17

_READINGS_DELAY = timedelta(days=3)
_GAS_DELAY = timedelta(days=7)
_GAS_DELAY_MONTHS = 2
_HOUR = timedelta(hours=1)
_ROUTINE_DAYS, _FEWEST_ROUTINE_FORECASTS = 14, 3


@dataclass(frozen=True)
class Verdict:
    """A check's result, and a sentence that gives the facts."""

    fresh: bool
    text: str


def prices_are_fresh(home: Home, now: datetime) -> Verdict:
    """Spain's prices reach the end of today, and from 17:00 the end of tomorrow."""
    last, due = _last_whole_day(read_history(home, HOURLY), PRICE), _due_day(now) + timedelta(1)
    return Verdict(bool(last and last >= due), f"Prices {_reach(last)}, and are due to {due}.")


def readings_are_fresh(home: Home, now: datetime) -> Verdict:
    """Spain's demand, wind and solar are at most three days behind."""
    hourly, due = read_history(home, HOURLY), _due_day(now) - _READINGS_DELAY
    ends = {name: _last_whole_day(hourly, name) for name in REQUIRED_HOURLY if name != PRICE}
    name = min(ends, key=lambda name: ends[name] or date.min)
    fresh = (ends[name] or date.min) >= due
    return Verdict(fresh, f"Readings of {name} {_reach(ends[name])}, and are due to {due}.")


def gas_is_fresh(home: Home, now: datetime) -> Verdict:
    """There is a gas quote from the last week, or else a monthly mean from the last two months."""
    day = _last(read_history(home, DAILY), "gas_eur_mwh", "date")
    month = _last(read_history(home, MONTHLY), "gas_europe_eur_mwh", "month")
    oldest_month = (Month.containing(now) - _GAS_DELAY_MONTHS).first_day
    fresh = (day or date.min) >= _due_day(now) - _GAS_DELAY or (month or date.min) >= oldest_month
    return Verdict(fresh, f"Daily gas prices {_reach(day)}, and monthly ones {_reach(month)}.")


def forecast_is_published(home: Home, now: datetime) -> Verdict:
    """Next month's forecast exists from 17:00 on the 1st."""
    day = _due_day(now)
    month = Month(day.year, day.month) + 1
    if read_stamp(home, COMBINED_DENSITY, str(month)):
        return Verdict(True, f"The forecast of {month} is published.")
    return Verdict(False, f"The forecast of {month} is not published.")


def day_ahead_is_published(home: Home, now: datetime) -> Verdict | None:
    """Tomorrow's forecast exists from 17:00, if 3 of the 14 days before had theirs on their eve."""
    return _routine(home, now, "Day-ahead forecasts", FORECASTS, _day_ahead_place, days_ahead=1)


def outlook_is_published(home: Home, now: datetime) -> Verdict | None:
    """Today's outlook exists from 17:00, if 3 of the 14 days before had theirs on the day."""
    return _routine(home, now, "Outlooks", OUTLOOK_PRODUCTS, place_of, days_ahead=0)


# A check that gives None does not apply to the home.
CHECKS: tuple[Callable[[Home, datetime], Verdict | None], ...] = (
    prices_are_fresh,
    readings_are_fresh,
    gas_is_fresh,
    forecast_is_published,
    day_ahead_is_published,
    outlook_is_published,
)


def check_freshness(home: Home, now: datetime) -> dict[str, Verdict]:
    return {check.__name__: verdict for check in CHECKS if (verdict := check(home, now))}


def _routine(
    home: Home,
    now: datetime,
    subject: str,
    table: Table,
    place: Callable[[date], tuple[str, str]],
    days_ahead: int,
) -> Verdict | None:
    """Only a home that issues them day by day can be late with one."""
    due = _due_day(now) + timedelta(days=days_ahead)
    # Before 17:00 the day after may be there already.
    days = [due + timedelta(days=step) for step in range(-_ROUTINE_DAYS, 2)]
    live = [day for day in days if day < due and issued_version(home, table, *place(day))]
    if len(live) < _FEWEST_ROUTINE_FORECASTS:
        return None
    last = max((day for day in days if read_stamp(home, table, *place(day))), default=live[-1])
    return Verdict(last >= due, f"{subject} {_reach(last)}, and are due to {due}.")


def _day_ahead_place(day: date) -> tuple[str, str]:
    return Key(DAY.name, PUBLISHED, day).place


def _due_day(now: datetime) -> date:
    """The latest day whose work is overdue."""
    local = now.astimezone(MADRID)
    return local.date() - timedelta(days=local.hour < DUE_HOUR)


def _last(rows: pl.DataFrame, column: str, key: str) -> date | None:
    last: date | None = rows.select(pl.col(key).filter(pl.col(column).is_not_null()).max()).item()
    return last


def _last_whole_day(hourly: pl.DataFrame, column: str) -> date | None:
    last = _last(hourly, column, "time")
    if not isinstance(last, datetime):
        return None
    return day_of(last + _HOUR) - timedelta(days=1)


def _reach(last: date | None) -> str:
    return f"reach {last}" if last else "are absent"
