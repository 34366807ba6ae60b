"""A zone's past hydrology: stored energy, and the inflow that the energy balance implies."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from models.calendar import Month, Zone
from models.scenarios.regression import NO_WEIGHT, shrunk_fit, shrunk_mean
from models.scenarios.seasons import harmonics, year_angle
from models.scenarios.series import first_known, period_means, running_median
from models.scenarios.timeline import Timeline
from solvers.arrays import Floats

_PUMPING_EFFICIENCY = 0.7
_STAND_IN_OUTPUT_MW: dict[Zone, float] = {"es": 3_100, "pt": 1_200}
_STAND_IN_STOCK_GWH: dict[Zone, float] = {"es": 9_500, "pt": 2_100}

# Two yearly harmonics of the stock as a share of its mean: full in May, low in November.
_USUAL_STOCK_CYCLE = (1.0, -0.13, 0.0, 0.15, 0.0)
_LEAST_HEADROOM = 1.35
_LONGEST_GAP_DAYS = 45
_TREND_DAYS = 5
_SURPLUS_MEMORY_DAYS = 365
_OUTLIER_WINDOW = 5
_OUTLIER_SHARE = 0.25
_EPOCH = date(1970, 1, 1)


@dataclass(frozen=True)
class Reservoirs:
    """A zone's reservoirs, as one.

    Attributes:
        cycle: The harmonics of the normal stock, in GWh.
        largest_gwh: The largest stock.
        stock_gwh: The stock at each midnight of the timeline, estimated where it is not measured.
        measured: By month, 1 if a measurement is near and NaN if not.
    """

    cycle: Floats
    largest_gwh: float
    stock_gwh: Floats
    measured: Floats

    def surplus(self, stock_gwh: Floats, months: list[Month]) -> Floats:
        """Stock at the start of the months less the normal, as a share of the largest."""
        return (stock_gwh - self.normal([month.first_day for month in months])) / self.largest_gwh

    def normal(self, days: list[date]) -> Floats:
        return _cycle_terms(np.array([(day - _EPOCH).days for day in days], float)) @ self.cycle


@dataclass(frozen=True)
class WaterBalance:
    """A zone's flows in MW, by month unless named daily, and NaN where output is unknown."""

    reservoirs: Reservoirs
    typical_mw: float
    release: Floats
    inflow: Floats
    run_of_river: Floats
    peak: Floats
    pumping_power: Floats
    daily_run_of_river: Floats
    daily_inflow: Floats


def water_balance(timeline: Timeline, zone: Zone) -> WaterBalance:
    reservoirs = _reservoirs(timeline, zone)
    output = np.maximum(timeline.hourly(f"hydro_{zone}_mw"), 0)
    pumping = timeline.hourly(f"pumping_{zone}_mw")
    net_output = output - _PUMPING_EFFICIENCY * first_known(pumping, 0)
    daily_least = np.minimum.reduceat(output, timeline.day_hours[:-1])

    hours = np.diff(timeline.month_hours)
    storing = 1000 * np.diff(reservoirs.stock_gwh[timeline.month_days]) / hours
    daily_storing = 1000 * np.diff(reservoirs.stock_gwh) / np.diff(timeline.day_hours)
    release = timeline.monthly_mean(net_output)
    if zone == "es":
        reported_inflow = 1000 * timeline.monthly("inflow_es_gwh") / hours
        release = first_known(release, reported_inflow - storing)
    return WaterBalance(
        reservoirs=reservoirs,
        typical_mw=shrunk_mean(np.maximum(release, 0), _STAND_IN_OUTPUT_MW[zone], weight=6),
        release=release,
        inflow=np.maximum(release + storing, 0),
        run_of_river=period_means(daily_least, timeline.month_days),
        peak=timeline.monthly_quantile(output, 0.995),
        pumping_power=timeline.monthly_quantile(pumping, 0.998, window=12),
        daily_run_of_river=daily_least,
        daily_inflow=period_means(net_output, timeline.day_hours) + daily_storing,
    )


def _reservoirs(timeline: Timeline, zone: Zone) -> Reservoirs:
    days, stocks = _stock_measurements(timeline, zone)
    first_day = (timeline.first.first_day - _EPOCH).days
    # One point a month, so that weekly years weigh no more than monthly ones.
    starts = timeline.month_days.astype(np.float64)
    near = np.abs(starts[:, None] - days).min(axis=1, initial=np.inf) <= _LONGEST_GAP_DAYS / 2
    at_starts = np.where(near, np.interp(starts, days, stocks) if len(days) else np.nan, np.nan)
    mean = max(shrunk_mean(at_starts, _STAND_IN_STOCK_GWH[zone], NO_WEIGHT), 1)
    terms = _cycle_terms(first_day + starts)
    cycle = mean * shrunk_fit(terms, at_starts / mean, _USUAL_STOCK_CYCLE, (0.01, 6, 12, 6, 12))
    largest = float(stocks.max(initial=_LEAST_HEADROOM * mean))

    midnights = np.arange(timeline.day_count + 1, dtype=np.float64)
    excess = _daily_excess(midnights, days, stocks - _cycle_terms(first_day + days) @ cycle)
    stock = np.clip(_cycle_terms(first_day + midnights) @ cycle + excess, 0, largest)
    return Reservoirs(cycle, largest, stock, np.where(near[:-1], 1.0, np.nan))


def _stock_measurements(timeline: Timeline, zone: Zone) -> tuple[Floats, Floats]:
    """Days of the timeline and stocks: weekly means at midweek, and month ends between them."""
    column = f"reservoir_{zone}_gwh"
    weekly = timeline.history.weekly.drop_nulls(column)
    days, stocks = timeline.days_of(weekly["week"]) + 3.5, weekly[column].to_numpy()
    if zone == "es":
        ends, at_ends = timeline.month_days[1:], timeline.monthly("reservoir_end_es_gwh")
        alone = np.abs(ends[:, None] - days).min(axis=1, initial=np.inf) > 7
        wanted = alone & np.isfinite(at_ends)
        days, stocks = np.append(days, ends[wanted]), np.append(stocks, at_ends[wanted])
    order = np.argsort(days)
    days, stocks = days[order], stocks[order]
    if len(days) >= _OUTLIER_WINDOW:
        usual = running_median(stocks, _OUTLIER_WINDOW)
        plausible = np.abs(stocks - usual) <= _OUTLIER_SHARE * usual.max()
        days, stocks = days[plausible], stocks[plausible]
    return days.astype(np.float64), stocks


def _daily_excess(midnights: Floats, days: Floats, excess: Floats) -> Floats:
    """Stock above normal: straight between measurements, then a trend that dies away."""
    if len(days) == 0:
        return np.zeros(len(midnights))
    slope = (excess[-1] - np.interp(days[-1] - 7, days, excess)) / 7
    since = np.maximum(midnights - days[-1], 0)
    carried = slope * _TREND_DAYS * (1 - np.exp(-since / _TREND_DAYS))
    fading = np.exp(-np.maximum(since - _LONGEST_GAP_DAYS, 0) / _SURPLUS_MEMORY_DAYS)
    return np.asarray((np.interp(midnights, days, excess) + carried) * fading, dtype=np.float64)


def _cycle_terms(epoch_days: Floats) -> Floats:
    return harmonics(year_angle(24 * epoch_days), 2)
