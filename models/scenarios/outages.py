"""Nuclear availability, from whole units that stop for whole days, and thermal availability."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl
import scipy

from models.calendar import Month, day_of, local, start_of
from models.history import History
from models.scenarios.driver import Columns, Driver, Request, Scenarios
from models.scenarios.present import hours_since, presence
from models.scenarios.regression import shrunk_fit, shrunk_mean, shrunk_spread
from models.scenarios.series import first_known, lagged, mean_of_last
from models.scenarios.timeline import Timeline
from solvers.arrays import Floats, Integers

_THERMAL_AVAILABILITY = 0.88
_THERMAL_DEVIATION = 0.03

_STAND_IN_CAPACITY_MW = 7_100.0
_UNIT_MW = 1_015.0
# Refuelling keeps to spring and autumn, when demand is low. January comes first.
_USUAL_SHARE_OUT = (0.03, 0.03, 0.05, 0.12, 0.24, 0.16, 0.04, 0.03, 0.04, 0.15, 0.23, 0.12)
_SEASON_PRIOR_YEARS = 2
# Most units refuel every 18 months, the others every 12 or 24.
_CYCLE_MONTHS = (18, 36)
_DAILY_WANDER_UNITS = 0.15


@dataclass(frozen=True)
class _Record:
    """Nuclear availability by hour, and by month the share of capacity that was out."""

    available_mw: Floats
    capacity_mw: float
    share_out: Floats
    usual_share_out: Floats  # By calendar month.


def simulate(history: History, request: Request) -> Scenarios:
    timeline = Timeline.of(history)
    record = _record(timeline)
    share_out, surprises = _share_out(timeline, record, request)
    capacity = min(record.capacity_mw, _fleet_capacity(history, request.month.year))
    units = max(round(capacity / _UNIT_MW), 1)
    day = local(request.month.hours()).dt.day().to_numpy() - 1
    trend = units * _trend_within(request.month, record.usual_share_out, day[-1] + 1)
    stopped = units_out_by_day(share_out, units, trend, request.generator("nuclear"))
    available = (capacity * (1 - stopped / units))[:, day]
    columns = {
        "nuclear_es_mw": _from_the_present(available, record, history, request),
        "thermal_availability_pu": _thermal_availability(request.percentiles["thermal"])[:, None],
    }
    problem = timeline.shortfall(record.share_out)
    stand_in = f"{capacity:.0f} MW with the usual refuelling seasons stands in"
    warnings = (f"nuclear_es_mw {problem}; {stand_in}.",) if problem else ()
    return Scenarios(columns, {"nuclear": timeline.by_month(-surprises)}, warnings)


def observe(history: History, months: Sequence[Month]) -> list[Columns]:
    timeline = Timeline.of(history, months)
    record = _record(timeline)
    means = timeline.monthly_mean(record.available_mw)
    observed: list[Columns] = []
    for month in months:
        capacity = min(record.capacity_mw, _fleet_capacity(history, month.year))
        usual = capacity * (1 - record.usual_share_out[month.number - 1])
        stand_in = first_known(means[timeline.index(month)], usual)
        observed.append(
            {
                "nuclear_es_mw": first_known(
                    record.available_mw[timeline.hour_slice(month)], stand_in
                ),
                "thermal_availability_pu": np.full(month.hour_count, _THERMAL_AVAILABILITY),
            }
        )
    return observed


def so_far(history: History) -> Columns:
    timeline, hours = Timeline.of(history), history.present_month.hour_count
    return {
        "nuclear_es_mw": timeline.so_far(_available_mw(timeline)),
        "thermal_availability_pu": np.full(hours, _THERMAL_AVAILABILITY),
    }


def nuclear_capacity_mw(units: pl.DataFrame, year: int) -> float:
    """Of the Spanish reactors among the units that are still in service at the end of the year."""
    running = pl.col("closure_year").fill_null(year + 1) > year
    return float(units.filter(running, technology="nuclear", zone="ES")["capacity_mw"].sum())


def units_out_by_day(
    share_out: Floats, units: int, trend: Floats, generator: np.random.Generator
) -> Integers:
    """By draw and day, whole stopped units that add up to the draw's share of the month.

    The need to stop wanders around `trend`. The unit-days with the greatest need are taken out, so
    stops come in spells, and a second unit stops only while the first is out.
    """
    draws, days = len(share_out), len(trend)
    need = trend + _DAILY_WANDER_UNITS * generator.standard_normal((draws, days)).cumsum(axis=1)
    by_unit = (need[:, :, None] - np.arange(units)).reshape(draws, -1)
    rank = np.argsort(np.argsort(-by_unit, axis=1), axis=1)
    stopped = rank < np.rint(share_out * units * days)[:, None]
    return np.asarray(stopped.reshape(draws, days, units).sum(axis=2), dtype=np.int64)


def _from_the_present(
    available: Floats, record: _Record, history: History, request: Request
) -> Floats:
    """Each draw keeps the last day's availability until a day of its own in the next weeks."""
    latest = mean_of_last(record.available_mw, 24)
    since = hours_since(start_of(day_of(history.origin)), request.month) // 24 * 24
    # Not the month's own generator, since a stop may run on into the next.
    chances = np.random.default_rng(request.seed).random((request.draws, 1))
    return np.where(np.isfinite(latest) & (chances < presence(since)), latest, available)


def _available_mw(timeline: Timeline) -> Floats:
    """By hour, as reported, or else the day's highest output.

    Reactors turn down when prices fall, which the equilibrium does itself and must not be told.
    """
    highest = np.fmax.reduceat(timeline.hourly("nuclear_es_mw"), timeline.day_hours[:-1])
    daily = first_known(timeline.daily("nuclear_available_es_mw"), highest)
    return np.maximum(daily, 0).repeat(np.diff(timeline.day_hours))


def _record(timeline: Timeline) -> _Record:
    available = _available_mw(timeline)
    # Measured against the top of its own trailing year, a closure does not look like an outage.
    tops = timeline.monthly_quantile(available, 0.95, window=12)
    known = np.flatnonzero(tops > 0)
    share_out = np.full(len(tops), np.nan)
    capacity = _fleet_capacity(timeline.history, timeline.months[-1].year)
    if len(known) > 0:
        tops[known[:12]] = tops[known[:12]].max()
        share_out[known] = np.clip(1 - timeline.monthly_mean(available)[known] / tops[known], 0, 1)
        capacity = tops[known[-1]]
    numbers = np.array([month.number for month in timeline.months])
    usual = [
        shrunk_mean(share_out[numbers == number], prior, _SEASON_PRIOR_YEARS, half_life=6)
        for number, prior in enumerate(_USUAL_SHARE_OUT, 1)
    ]
    capacity = capacity if np.isfinite(capacity) else _STAND_IN_CAPACITY_MW
    return _Record(available, capacity, share_out, np.array(usual))


def _fleet_capacity(history: History, year: int) -> float:
    """There is no limit if the fleet lists no reactor."""
    listed = history.fleet.filter(technology="nuclear", zone="ES").height
    return nuclear_capacity_mw(history.fleet, year) if listed else np.inf


def _share_out(timeline: Timeline, record: _Record, request: Request) -> tuple[Floats, Floats]:
    """Each draw's share of capacity out, and past surprises, from a model of its square root."""
    steps = timeline.steps_to(request.month)
    months = timeline.first.through(request.month)
    roots = np.sqrt(np.concatenate([record.share_out, np.full(steps, np.nan)]))
    usual = np.sqrt(record.usual_share_out[[month.number - 1 for month in months]])
    anomaly = roots - usual
    echoes = [first_known(lagged(anomaly, lag), 0) for lag in (steps, *_CYCLE_MONTHS)]
    design = np.column_stack([np.ones(len(months)), *echoes])
    fit = design @ shrunk_fit(design, anomaly, (-0.02, 0, 0.3, 0.1), (12, 0.3, 0.3, 0.3))
    surprises = anomaly - fit
    spread = 1.1 * shrunk_spread(surprises, prior=0.1, weight=12, half_life=36)
    draws = usual[-1] + fit[-1] - spread * scipy.special.ndtri(request.percentiles["nuclear"])
    return np.clip(draws, 0, 1) ** 2, surprises[:-steps]


def _trend_within(month: Month, usual_share_out: Floats, days: int) -> Floats:
    """The usual share out by day, running from the month before towards the month after."""
    around = usual_share_out[(month.number - 1 + np.arange(-1, 2)) % 12]
    return np.interp((np.arange(days) + 0.5) / days, [-0.5, 0.5, 1.5], around)


def _thermal_availability(percentiles: Floats) -> Floats:
    """Quantiles of the beta distribution with the stated mean and deviation."""
    mean = _THERMAL_AVAILABILITY
    size = mean * (1 - mean) / _THERMAL_DEVIATION**2 - 1
    return np.asarray(
        scipy.special.betaincinv(mean * size, (1 - mean) * size, percentiles), dtype=np.float64
    )


DRIVER = Driver(
    name="outage",
    description=(
        "Nuclear units stop for whole days, following the refuelling seasons and cycles."
        " The availability of thermal plant has a stated distribution."
    ),
    factors=("nuclear", "thermal"),
    columns={
        "nuclear_es_mw": "Nuclear capacity that can run",
        "thermal_availability_pu": "Share of gas and coal capacity that can run",
    },
    simulate=simulate,
    observe=observe,
    so_far=so_far,
)
