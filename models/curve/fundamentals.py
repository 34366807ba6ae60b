"""The external inputs of the shape models: as observed, and as projected from what was known."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import polars as pl

from models.curve.bases import Clock
from models.curve.evidence import Evidence
from models.scenarios.regression import decay
from models.scenarios.seasons import HOURS_A_YEAR, epoch_hours, harmonics, year_angle
from solvers.arrays import Floats

_NORMAL_SPAN = timedelta(days=3 * 365)
_SHORTEST_SPAN_HOURS = 0.9 * HOURS_A_YEAR
_LONGEST_GAP_HOURS = 48
_GROWTH_YEARS = 2
# Each year adds this share of what the year before added. An assumption, not an estimate.
_GROWTH_KEPT = 0.8
_HYDRO_HALF_LIFE_HOURS = HOURS_A_YEAR / 2
_TEMPERATURE_HALF_LIFE_HOURS = 72

# Neither way of measuring the exchanges covers every year.
_NET_IMPORT = pl.coalesce(
    -pl.col("net_export_es_mw"), pl.col("net_import_fr_es_mw") + pl.col("net_import_pt_es_mw")
)

Fundamental = Callable[[Clock], Floats]


@dataclass(frozen=True)
class Inputs:
    """Some hours, with the value of each fundamental that the history has."""

    clock: Clock
    fundamentals: Mapping[str, Floats]

    @classmethod
    def of(cls, times: pl.Series, fundamentals: Mapping[str, Fundamental]) -> "Inputs":
        clock = Clock(times)
        return cls(clock, {name: series(clock) for name, series in fundamentals.items()})


def known_fundamentals(evidence: Evidence) -> dict[str, Fundamental]:
    """Each gives observed values where there are any, and projected ones elsewhere."""
    hourly, capacity = evidence.hourly, evidence.capacity
    # A week's mean stock belongs to its middle.
    stocks = evidence.weekly.select(pl.col("week") + timedelta(days=3), "reservoir_es_gwh")
    found = {
        "demand": _hourly(hourly.select("time", value="demand_es_mw")),
        "net_import": _hourly(hourly.select("time", value=_NET_IMPORT)),
        "hydro_balance": _anomaly(stocks, _HYDRO_HALF_LIFE_HOURS),
        "temperature": _anomaly(_daily_means(evidence.temperature), _TEMPERATURE_HALF_LIFE_HOURS),
        "wind_capacity": _installed(capacity.select("date", "wind_capacity_es_mw")),
        "solar_capacity": _installed(capacity.select("date", "solar_capacity_es_mw")),
    }
    return {name: series for name, series in found.items() if series is not None}


def _hourly(rows: pl.DataFrame) -> Fundamental | None:
    """Projected as the last three years' normal for the hour, day type and time of year."""
    rows = rows.drop_nulls()
    if len(rows) < _SHORTEST_SPAN_HOURS:
        return None
    recent = rows.tail(_NORMAL_SPAN // timedelta(hours=1))
    past, seen = Clock(recent["time"]), recent["value"].to_numpy()
    design = _calendar(past)
    weights = np.array(
        [np.linalg.lstsq(design[past.hour == h], seen[past.hour == h])[0] for h in range(24)]
    )
    hours, values = epoch_hours(rows["time"]), rows["value"].to_numpy()

    def series(clock: Clock) -> Floats:
        wanted = clock.epoch_hours
        after = hours.searchsorted(wanted).clip(1, len(hours) - 1)
        bridged = (hours[after] - hours[after - 1] <= _LONGEST_GAP_HOURS) | (hours[after] == wanted)
        observed = bridged & (hours[0] <= wanted) & (wanted <= hours[-1])
        found: Floats = np.interp(wanted, hours, values)
        if not observed.all():
            normal = np.einsum("ij,ij->i", _calendar(clock), weights[clock.hour])
            found = np.where(observed, found, normal)
        return found

    return series


def _calendar(clock: Clock) -> Floats:
    return np.column_stack([np.ones(len(clock.time)), clock.dummies(), clock.yearly(4)])


def _daily_means(temperature: pl.DataFrame) -> pl.DataFrame:
    days = temperature.drop_nulls().group_by(day=pl.col("time").dt.date(), maintain_order=True)
    return days.mean().drop("day")


def _anomaly(rows: pl.DataFrame, half_life_hours: float) -> Fundamental | None:
    """The departure from the normal for the time of year, which fades beyond the observations."""
    when, what = rows.drop_nulls()
    hours, values = epoch_hours(when), what.to_numpy()
    if len(hours) == 0 or np.ptp(hours) < _SHORTEST_SPAN_HOURS:
        return None
    seasons = harmonics(year_angle(hours), 2)
    anomalies = values - seasons @ np.linalg.lstsq(seasons, values)[0]

    def series(clock: Clock) -> Floats:
        wanted = clock.epoch_hours
        outside = wanted - wanted.clip(hours[0], hours[-1])
        return np.asarray(np.interp(wanted, hours, anomalies) * decay(outside, half_life_hours))

    return series


def _installed(rows: pl.DataFrame) -> Fundamental | None:
    """Straight between its dates. Then the last two years' additions go on, ever more slowly."""
    when, what = rows.drop_nulls()
    if len(when) < 2:
        return None
    years, sizes = epoch_hours(when) / HOURS_A_YEAR, what.to_numpy()
    since = max(years[0], years[-1] - _GROWTH_YEARS)
    growth = max(sizes[-1] - np.interp(since, years, sizes), 0) / (years[-1] - since)

    def series(clock: Clock) -> Floats:
        wanted = clock.epoch_hours / HOURS_A_YEAR
        # The first year still adds the full amount: a yearly table is up to a year behind.
        beyond = (wanted - years[-1]).clip(min=0)
        slowing = (1 - _GROWTH_KEPT ** (beyond - 1).clip(min=0)) / -np.log(_GROWTH_KEPT)
        return np.asarray(np.interp(wanted, years, sizes) + growth * (beyond.clip(max=1) + slowing))

    return series
