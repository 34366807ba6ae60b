"""Hydro: inflows that persist, the stock that they leave, and what operators make of both."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy

from models.calendar import ZONES, Month, Zone
from models.history import History
from models.scenarios.driver import Columns, Driver, Request, Scenarios
from models.scenarios.hydro.inflows import OFFSET, InflowModel, fit_inflows
from models.scenarios.hydro.rules import OperatingRules, fit_rules
from models.scenarios.hydro.water_balance import WaterBalance, water_balance
from models.scenarios.regression import shrunk_mean
from models.scenarios.series import correlated_with, first_known, held, lagged
from models.scenarios.timeline import Timeline
from solvers.arrays import Floats

_STAND_IN_PUMPING_MW: dict[Zone, float] = {"es": 4_000, "pt": 2_200}
_USUAL_CORRELATION = 0.85
_LOWEST_STOCK_SHARE = 0.1
# What a month's extra inflow adds to the next month's release, relative to its own.
_CARRY_OVER = 0.5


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
    months = (history.last_full_month + 1).through(request.month)
    surprises = _surprises(spain.inflows, portugal.inflows, months, request)
    columns: dict[str, Floats] = {}
    for basin, own_surprises in zip((spain, portugal), surprises, strict=True):
        inflow = basin.inflows.paths(months, own_surprises)
        columns |= _delivery_month(timeline, basin, months, inflow, request)
    return Scenarios(
        {name: values[:, None] for name, values in columns.items()},
        {"inflow": timeline.by_month(spain.inflows.surprises)},
        (*_warnings(timeline, spain), *_warnings(timeline, portugal)),
    )


def observe(history: History, months: Sequence[Month]) -> list[Columns]:
    timeline = Timeline.of(history, months)
    columns: dict[str, Floats] = {}
    for zone in ZONES:
        basin = _Basin.fit(timeline, zone)
        water = basin.past_water(timeline)
        usual_river = basin.rules.run_of_river(water.inflow, basin.release(water))
        river = first_known(basin.balance.run_of_river, usual_river)
        columns |= basin.columns(water, river, basin.pumping_power)
    return [timeline.constants(columns, month) for month in months]


def _surprises(
    spain: InflowModel, portugal: InflowModel, months: list[Month], request: Request
) -> tuple[Floats, Floats]:
    """Standard normal surprises by draw and month, for Spain and for Portugal.

    The risk factor sets the one combination of them that matters most to the delivery month's
    release. The rest is left to chance, so a wet draw may have had its rain early or late.
    """
    generator = request.generator("inflow")
    shared, own = generator.standard_normal((2, request.draws, len(months)))
    worth = spain.inflow(months, anomaly=0) + OFFSET * spain.typical_mw
    direction = spain.response(months) @ (worth * _CARRY_OVER ** np.arange(len(months))[::-1])
    direction /= np.linalg.norm(direction)
    shared += np.outer(
        scipy.special.ndtri(request.percentiles["inflow"]) - shared @ direction, direction
    )

    gaps = (spain.surprises - portugal.surprises) ** 2 / 2
    correlation = np.clip(1 - shrunk_mean(gaps, 1 - _USUAL_CORRELATION, weight=12), 0, 1)
    return shared, correlated_with(shared, own, correlation)


def _delivery_month(
    timeline: Timeline, basin: _Basin, months: list[Month], inflow: Floats, request: Request
) -> dict[str, Floats]:
    """Carries each draw's stock to the last of the months, and gives that month's columns."""
    generator = request.generator(f"release_{basin.zone}")
    reservoirs, rules = basin.balance.reservoirs, basin.rules
    lowest = _LOWEST_STOCK_SHARE * reservoirs.largest_gwh
    stock = np.full(request.draws, reservoirs.stock_gwh[timeline.month_days[-1]])
    water = _Water(months[:1], inflow[:, 0], basin.past_water(timeline).inflow[-1:], stock)
    for step, month in enumerate(months[1:], 1):
        whim = rules.release_error_mw * generator.standard_normal(request.draws)
        storing = water.inflow - np.maximum(basin.release(water) + whim, 0)
        stock = water.stock + storing * (month - 1).hour_count / 1000
        stock = np.clip(stock, lowest, reservoirs.largest_gwh)
        water = _Water([month], inflow[:, step], water.inflow, stock)
    release = basin.release(water)
    river = rules.run_of_river(water.inflow, release)
    river += rules.river_error * release * generator.standard_normal(request.draws)
    river = np.clip(river, 0, rules.most_release * rules.typical_mw)
    return basin.columns(water, river, basin.pumping_power[-1:])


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
)
