"""Hydro: inflows that persist, the stock that they leave, and what operators make of both."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy

from models.calendar import ZONES, Month, Zone, day_of
from models.history import History
from models.scenarios.driver import Columns, Driver, Request, Scenarios
from models.scenarios.hydro.inflows import FRESH_DAYS, OFFSET, InflowModel, fit_inflows
from models.scenarios.hydro.rules import OperatingRules, fit_rules
from models.scenarios.hydro.water_balance import WaterBalance, water_balance
from models.scenarios.present import hours_since, presence
from models.scenarios.regression import shrunk_mean
from models.scenarios.series import correlated_with, first_known, held, lagged, mean_of_last
from models.scenarios.timeline import Timeline
from solvers.arrays import Floats

_STAND_IN_PUMPING_MW: dict[Zone, float] = {"es": 4_000, "pt": 2_200}
_USUAL_CORRELATION = 0.85
_LOWEST_STOCK_SHARE = 0.1
# What a month's extra inflow adds to the next month's release, relative to its own.
_CARRY_OVER = 0.5
# The stock is measured weekly, so fewer days say little about inflow.
_FEWEST_INFLOW_DAYS = 10


@dataclass(frozen=True)
class _Water:
    """Inflow in MW and opening stock in GWh: of many months, or of many draws of one month."""

    months: list[Month]
    inflow: Floats
    inflow_before: Floats
    stock: Floats


@dataclass(frozen=True)
class _Basin:
    """All that is known and fitted for one zone."""

    zone: Zone
    balance: WaterBalance
    inflows: InflowModel
    rules: OperatingRules

    @classmethod
    @lru_cache(maxsize=len(ZONES))
    def fit(cls, timeline: Timeline, zone: Zone) -> "_Basin":
        balance = water_balance(timeline, zone)
        return cls(
            zone, balance, fit_inflows(timeline, balance), fit_rules(timeline, balance, zone)
        )

    @property
    def pumping_power(self) -> Floats:
        return np.maximum(held(self.balance.pumping_power, _STAND_IN_PUMPING_MW[self.zone]), 0)

    def release(self, water: _Water) -> Floats:
        return self.rules.release(
            water.months, water.inflow, water.inflow_before, self.surplus(water)
        )

    def surplus(self, water: _Water) -> Floats:
        return self.balance.reservoirs.surplus(water.stock, water.months)

    def past_water(self, timeline: Timeline) -> _Water:
        """Each past month's water, with normal inflow where it is unknown."""
        inflow = first_known(self.balance.inflow, self.inflows.inflow(timeline.months, anomaly=0))
        stock = self.balance.reservoirs.stock_gwh[timeline.month_days[:-1]]
        return _Water(timeline.months, inflow, first_known(lagged(inflow, 1), inflow), stock)

    def water_so_far(self, timeline: Timeline) -> _Water:
        past, month = self.past_water(timeline), timeline.history.present_month
        days = max(timeline.days_so_far, _FEWEST_INFLOW_DAYS)
        measured = np.array([mean_of_last(self.balance.daily_inflow, days)]).clip(min=0)
        inflow = first_known(measured, self.inflows.inflow([month], anomaly=0))
        stock = self.balance.reservoirs.stock_gwh[timeline.month_days[-1:]]
        return _Water([month], inflow, past.inflow[-1:], stock)

    def observed(self, water: _Water, river: Floats, pumping: Floats) -> dict[str, Floats]:
        usual_river = self.rules.run_of_river(water.inflow, self.release(water))
        return self.columns(water, first_known(river, usual_river), pumping)

    def columns(self, water: _Water, river: Floats, pumping: Floats) -> dict[str, Floats]:
        """The one definition of the columns, for past months and for draws alike."""
        release = np.maximum(self.release(water), river)
        return {
            f"run_of_river_{self.zone}_mw": river,
            f"inflow_{self.zone}_mw": water.inflow,
            f"reservoir_{self.zone}_gwh": water.stock,
            f"reservoir_surplus_{self.zone}_pu": self.surplus(water),
            f"usual_release_{self.zone}_mw": release,
            f"hydro_power_{self.zone}_mw": self.rules.power(water.months, release),
            f"pumping_power_{self.zone}_mw": pumping,
        }


def simulate(history: History, request: Request) -> Scenarios:
    timeline = Timeline.of(history)
    spain, portugal = (_Basin.fit(timeline, zone) for zone in ZONES)
    months = history.present_month.through(request.month)
    chances = _surprises(spain.inflows, portugal.inflows, months, request)
    columns: dict[str, Floats] = {}
    for basin in (spain, portugal):
        name = f"release_{basin.zone}"
        whims = request.generator(name).standard_normal((len(months), request.draws)).T
        chances[name] = _after_the_carried(request, name, whims)
        inflow = basin.inflows.paths(months, chances[f"inflow_{basin.zone}"])
        water = _carried_on(timeline, basin, months, inflow, chances[name])
        river = _river(history, basin, water, chances[name][:, -1])
        columns |= basin.columns(water, river, basin.pumping_power[-1:])
    return Scenarios(
        {name: values[:, None] for name, values in columns.items()},
        {"inflow": timeline.by_month(spain.inflows.surprises)},
        (*_warnings(timeline, spain), *_warnings(timeline, portugal)),
        chances,
    )


def observe(history: History, months: Sequence[Month]) -> list[Columns]:
    timeline = Timeline.of(history, months)
    columns: dict[str, Floats] = {}
    for basin in (_Basin.fit(timeline, zone) for zone in ZONES):
        water = basin.past_water(timeline)
        columns |= basin.observed(water, basin.balance.run_of_river, basin.pumping_power)
    return [timeline.constants(columns, month) for month in months]


def so_far(history: History) -> Columns:
    timeline, hours = Timeline.of(history), history.present_month.hour_count
    columns: dict[str, Floats] = {}
    for basin in (_Basin.fit(timeline, zone) for zone in ZONES):
        river = np.array([mean_of_last(basin.balance.daily_run_of_river, timeline.days_so_far)])
        columns |= basin.observed(basin.water_so_far(timeline), river, basin.pumping_power[-1:])
    return {name: value.repeat(hours) for name, value in columns.items()}


def _surprises(
    spain: InflowModel, portugal: InflowModel, months: list[Month], request: Request
) -> dict[str, Floats]:
    """Standard normal surprises by draw and month, for Spain and for Portugal.

    The risk factor sets the one combination of them that matters most to the delivery month's
    release. The rest is left to chance, so a wet draw may have had its rain early or late.
    """
    generator = request.generator("inflow")
    shared, own = generator.standard_normal((2, request.draws, len(months)))
    worth = spain.inflow(months, anomaly=0) + OFFSET * spain.typical_mw
    direction = spain.response(months) @ (worth * _CARRY_OVER ** np.arange(len(months))[::-1])
    if "inflow_es" in request.carried:
        direction[:-1] = 0
    direction /= np.linalg.norm(direction)
    shared += np.outer(
        scipy.special.ndtri(request.percentiles["inflow"]) - shared @ direction, direction
    )

    gaps = (spain.surprises - portugal.surprises) ** 2 / 2
    correlation = np.clip(1 - shrunk_mean(gaps, 1 - _USUAL_CORRELATION, weight=12), 0, 1)
    fresh = {"inflow_es": shared, "inflow_pt": correlated_with(shared, own, correlation)}
    return {name: _after_the_carried(request, name, each) for name, each in fresh.items()}


def _after_the_carried(request: Request, name: str, fresh: Floats) -> Floats:
    """By draw and month. Draws that began earlier keep what their months have had."""
    return np.column_stack([request.carried.get(name, fresh[:, :-1]), fresh[:, -1]])


def _carried_on(
    timeline: Timeline, basin: _Basin, months: list[Month], inflow: Floats, whims: Floats
) -> _Water:
    """The last month's water, with the stock that each draw has carried there from today's."""
    history, reservoirs = timeline.history, basin.balance.reservoirs
    limits = _LOWEST_STOCK_SHARE * reservoirs.largest_gwh, reservoirs.largest_gwh
    stock, so_far = np.full(len(inflow), reservoirs.stock_gwh[-1]), basin.water_so_far(timeline)
    # The rules take a month's opening stock, so this one gets that with today's surplus.
    opening, today = reservoirs.normal([months[0].first_day, day_of(history.origin)])
    gone, before = history.elapsed, so_far.inflow_before
    before = before + gone * (so_far.inflow - before)
    water = _Water(months[:1], inflow[:, 0], before, (stock + opening - today).clip(min=0))
    for step, month in enumerate(months[1:]):
        whim = basin.rules.release_error_mw * whims[:, step]
        storing = water.inflow - np.maximum(basin.release(water) + whim, 0)
        stock = np.clip(stock + storing * (1 - gone) * (month - 1).hour_count / 1000, *limits)
        before = water.inflow + gone * (so_far.inflow - water.inflow)
        water, gone = _Water([month], inflow[:, step + 1], before, stock), 0
    return water


def _river(history: History, basin: _Basin, water: _Water, noise: Floats) -> Floats:
    """The usual run-of-river with its error, drawn towards today's if the month is near."""
    rules, release = basin.rules, basin.release(water)
    river = rules.run_of_river(water.inflow, release) + rules.river_error * release * noise
    since = hours_since(history.origin, water.months[0])
    today = mean_of_last(basin.balance.daily_run_of_river, FRESH_DAYS)
    river += presence(since[since >= 0]).mean() * np.nan_to_num(today - river)
    return np.clip(river, 0, rules.most_release * rules.typical_mw)


def _warnings(timeline: Timeline, basin: _Basin) -> list[str]:
    zone, balance = basin.zone, basin.balance
    checks = (
        (f"hydro_{zone}_mw", balance.run_of_river, "typical seasonal flows stand in"),
        (f"reservoir_{zone}_gwh", balance.reservoirs.measured, "the normal stock stands in"),
        (
            f"pumping_{zone}_mw",
            balance.pumping_power,
            f"{basin.pumping_power[-1]:.0f} MW stands in",
        ),
    )
    # No service brings Portugal's stock, so only someone who has imported it can bring it again.
    never_had = zone == "pt" and not np.isfinite(balance.reservoirs.measured).any()
    return [
        f"{series} {problem}; {stand_in}."
        for series, values, stand_in in checks
        if (problem := timeline.shortfall(values, shortest=6)) is not None
        and not (never_had and values is balance.reservoirs.measured)
    ]


_COLUMNS = {
    "run_of_river_{}_mw": "Hydro that runs whatever the price: the month's mean of daily minima",
    "inflow_{}_mw": "Natural inflow as mean power, run-of-river included",
    "reservoir_{}_gwh": "Stored energy at the start of the month",
    "reservoir_surplus_{}_pu": "That stock less its seasonal normal, as a share of the largest",
    "usual_release_{}_mw": "Mean net hydro output that is usual for this inflow, stock and season",
    "hydro_power_{}_mw": "The highest hydro output available, pumped included",
    "pumping_power_{}_mw": "Pumping capacity seen in the trailing year",
}

DRIVER = Driver(
    name="hydro",
    description=(
        "Persistent seasonal inflows from the energy balance, the reservoir stock that they leave,"
        " and fitted rules for the release and power that operators usually give."
    ),
    factors=("inflow",),
    columns={
        name.format(zone): f"{description} ({zone.upper()})"
        for zone in ZONES
        for name, description in _COLUMNS.items()
    },
    simulate=simulate,
    observe=observe,
    so_far=so_far,
)
