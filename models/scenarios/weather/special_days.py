"""The calendar as demand sees it: weekdays, holidays, bridges, Easter, August and Christmas."""

from datetime import date, timedelta

import numpy as np
import polars as pl

from models.calendar import Zone, national_holidays
from solvers.arrays import Booleans, Floats, Integers


def easter_sunday(year: int) -> date:
    """The Gregorian computus."""
    golden, century = year % 19, year // 100
    epact = (century - century // 4 - (8 * century + 13) // 25 + 19 * golden + 15) % 30
    full_moon = epact - (epact == 29 or (epact == 28 and golden > 10))
    paschal = date(year, 3, 21) + timedelta(days=full_moon)
    return paschal + timedelta(days=7 - paschal.isoweekday() % 7)


def calendar_effects(days: pl.Series, zone: Zone) -> dict[str, Floats]:
    """By name, how far each effect applies to each of the dates, from 0 to 1."""
    years = range(days.dt.year()[0] - 1, days.dt.year()[-1] + 2)
    number = days.cast(pl.Int64).to_numpy()
    weekday = days.dt.weekday().to_numpy()
    month_day = 100 * days.dt.month().cast(pl.Int64).to_numpy() + days.dt.day().to_numpy()
    free = _day_numbers([day for year in years for day in national_holidays(zone, year)])
    easters = _day_numbers([easter_sunday(year) for year in years])

    def is_holiday(offset: int) -> Booleans:
        return np.asarray(np.isin(number + offset, free))

    def from_easter(*offsets: int) -> Booleans:
        return np.asarray(np.isin(number, np.add.outer(easters, offsets)))

    def between(first: int, last: int) -> Booleans:
        return np.asarray((first <= month_day) & (month_day <= last))

    holiday, weekend = is_holiday(0), weekday >= 6
    working = ~holiday & ~weekend
    # What a day off takes from demand: less on Saturday, and next to nothing on Sunday.
    at_stake = np.select([weekday == 7, weekday == 6], [0.1, 0.4], 1.0)
    bridge = ((weekday == 1) & is_holiday(1)) | ((weekday == 5) & is_holiday(-1))
    effects = {
        "monday": weekday == 1,
        "friday": weekday == 5,
        "saturday": weekday == 6,
        "sunday": weekday == 7,
        "holiday": holiday * at_stake,
        "holiday on monday": holiday & (weekday == 1),
        "after a holiday": is_holiday(-1) & ~holiday & (weekday <= 6) & (weekday > 1),
        "before a holiday": is_holiday(1) & working,
        "bridge": bridge & working,
        # Most regions move the day off to Monday, which the national calendar does not show.
        "after a sunday holiday": is_holiday(-1) & working & (weekday == 1),
        "carnival": from_easter(-47),
        "holy week": from_easter(-6, -5, -4),
        "maundy thursday": from_easter(-3),
        "good friday": from_easter(-2),
        "easter weekend": from_easter(-1, 0),
        "easter monday": from_easter(1),
        "august": np.interp(month_day, (800, 808, 820, 831), (0, 1, 1, 0)) * at_stake,
        "christmas season": (between(1223, 1231) | between(102, 105)) * ~holiday * at_stake,
        "before christmas": between(1221, 1223),
        "boxing day": (month_day == 1226) * at_stake,
        "epiphany": month_day == 106,
        "december holidays": between(1206, 1208) & holiday,
        # Holidays in large regions only.
        "saint joseph": (month_day == 319) * at_stake,
        "saint john": (month_day == 624) * at_stake,
        "christmas week": between(1224, 1231) | between(101, 102),
        "christmas or new year's eve": np.isin(month_day, (1224, 1231)),
        "christmas or new year's day": np.isin(month_day, (1225, 101)),
    }
    return {name: np.asarray(values, dtype=np.float64) for name, values in effects.items()}


def _day_numbers(days: list[date]) -> Integers:
    return np.array(days, dtype="datetime64[D]").astype(np.int64)
