"""The price of the least-cost hourly dispatch: the equilibrium with θ = 0 and an hour a state."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta
from functools import cache, lru_cache

import numpy as np

from models.calendar import Month
from models.errors import FitError, MissingDataError
from models.history import History
from models.market.behaviour import PARAMETERS, market_of
from models.market.case import Setting, case_of
from models.market.dispatch import cleared_prices
from models.market.fleet import INDEPENDENTS, Fleet, fleet_in
from models.market.rules import Rule
from models.market.terms import Terms, terms_on
from models.settings import SolverSettings
from models.short_term.daily_grid import HOURS
from models.short_term.neural.dispatch_inputs import dispatch_inputs
from models.short_term.task import origin_of
from solvers.arrays import Booleans, Floats
from solvers.equilibrium.market import SPAIN
from solvers.equilibrium.solve import compile_structure, solve_market
from solvers.errors import SolverError

# Plants bid their costs. Water, storage and France keep typical bids.
_AT_COST = {name: parameter.typical for name, parameter in PARAMETERS.items()} | {
    "theta": 0.0,
    f"theta:{INDEPENDENTS}": 0.0,
    "gas_markup": 0.0,
    "gas_offset": 0.0,
    "coal_markup": 0.0,
    "supply_offset": 0.0,
    "water_slope": 1.8,
    "water_by_flood": 0.0,
}
_DISCHARGE_HOURS = np.array([[6.0], [3.0]])  # pumped, battery
# The last hour leads back to the first, so that no day starts with its plants warm for nothing.
_NEIGHBOURS = tuple((hour, (hour + 1) % HOURS) for hour in range(HOURS))
_REMEMBERED_DAYS = 4096


def dispatch_prices(
    history: History,
    end: date,
    days: int,
    wanted: Booleans | None = None,
    rules: tuple[Rule, ...] = (),
) -> Floats:
    """The Spanish price in the `days` days before `end`, by day and hour, like `day_grid`.

    `end` may lie up to a week after the first delivery day. Only the `wanted` days are solved, and
    each once in a process. The others, and past days that lack an input, are NaN.

    Raises:
        MissingDataError: If the last day lacks an input.
        FitError: If no back end solves a day.
    """
    inputs = dispatch_inputs(history, end, days)
    if missing := [name for name, values in inputs.items() if np.isnan(values[-1]).any()]:
        raise MissingDataError(
            f"The dispatch lacks recent values for {', '.join(missing)}. Pull or import them."
        )
    packed = np.stack(list(inputs.values()), axis=1).astype(np.float32)
    chosen = np.isfinite(packed).all(axis=(1, 2)) & (True if wanted is None else wanted)
    prices = np.full((days, HOURS), np.nan)
    fleet_of = cache(lambda month: fleet_in(history.fleet, month, (INDEPENDENTS,)))
    for row in np.flatnonzero(chosen):
        day = end - timedelta(days=days - int(row))
        fleet = fleet_of(Month(day.year, day.month))
        terms = terms_on(day, min(origin_of(day), history.origin), rules)
        try:
            prices[row] = _remembered(fleet, terms, tuple(inputs), packed[row].tobytes())
        except SolverError as error:
            raise FitError(f"The dispatch of {day} could not be solved: {error}") from error
    return prices


def solve_day(fleet: Fleet, terms: Terms, drivers: Mapping[str, Floats]) -> Floats:
    """The dual of the Spanish balance in each of 24 consecutive hours."""
    # As the only hour of its type, each hour becomes a state, and they keep their order.
    setting = Setting(np.arange(HOURS), (1,) * HOURS, fleet, terms, battery_gw=np.zeros(2))
    case = case_of(setting, drivers)
    market = replace(market_of(case, _AT_COST), forward_moves=1 / HOURS, backward_moves=0.0)
    market = replace(market, storage_throughput=market.storage_power * _DISCHARGE_HOURS / HOURS)
    template = compile_structure(replace(setting.structure, pairs=_NEIGHBOURS))
    solved = solve_market(template, market, SolverSettings().back_ends)
    prices: Floats = cleared_prices(case, solved.equilibrium)[SPAIN]
    return prices


@lru_cache(maxsize=_REMEMBERED_DAYS)
def _remembered(fleet: Fleet, terms: Terms, names: tuple[str, ...], packed: bytes) -> Floats:
    """Keyed by every input, so that no history can be given another's prices."""
    values = np.frombuffer(packed, np.float32).astype(np.float64).reshape(len(names), HOURS)
    return solve_day(fleet, terms, dict(zip(names, values, strict=True)))
