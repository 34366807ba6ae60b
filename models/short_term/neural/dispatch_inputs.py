"""What the dispatch of each day is given, under the names of the month-ahead drivers.

Demand, wind and solar are the expected ones. All else is as it stood at that day's own origin, so
a past day is dispatched like the coming one, and keeps its inputs from one origin to the next.
"""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from models.calendar import ZONES, Zone, day_of
from models.history import History
from models.scenarios.series import first_known
from models.short_term.daily_grid import HOURS, fill_holes, grids
from models.short_term.fuel import fuel_prices
from models.short_term.neural.expected import QUANTITIES, expected
from solvers.arrays import Floats, Integers

_WEEK, _FOUR_WEEKS = 7, 28
_LEAD_IN_DAYS = _FOUR_WEEKS + 2 * _WEEK
_PUMPING_EFFICIENCY = 0.72
_THERMAL_AVAILABILITY = 0.88
_LINE_MW = {"fr": 2_600.0, "pt": 3_000.0}
_MUST_RUN_SHARE_OF_DEMAND = 0.15


@dataclass(frozen=True)
class _Record:
    """The hourly table by day and hour, and for each day the last one metered by its origin."""

    history: History
    end: date
    metered: Integers

    @cached_property
    def _grids(self) -> dict[str, Floats]:
        columns = self.history.hourly.drop("time").columns
        values = grids(self.history.hourly, columns, self.end, len(self.metered))
        return dict(zip(columns, values, strict=True))

    def __getitem__(self, column: str) -> Floats:
        """All NaN for what a zone does not have, such as nuclear plant in Portugal."""
        return self._grids.get(column, np.full((len(self.metered), HOURS), np.nan))

    def windows(self, daily: Floats, days: int) -> Floats:
        """For each day, the values of the last `days` metered ones."""
        return np.asarray(daily[(self.metered[:, None] - np.arange(days)).clip(0)])

    def mean(self, daily: Floats, days: int) -> Floats:
        windows = self.windows(daily, days)
        known = np.isfinite(windows).sum(axis=1)
        return np.where(known > 0, np.nansum(windows, axis=1) / known.clip(1), np.nan)

    def highest(self, hourly: Floats) -> Floats:
        return np.asarray(np.fmax.reduce(self.windows(hourly.max(axis=1), _FOUR_WEEKS), axis=1))

    def level(self, hourly: Floats, days: int = _WEEK) -> Floats:
        """The recent mean, over four weeks if the last days are missing."""
        daily = hourly.mean(axis=1)
        return first_known(self.mean(daily, days), self.mean(daily, _FOUR_WEEKS))


def dispatch_inputs(history: History, end: date, days: int) -> dict[str, Floats]:
    """By name, (day, 24) values of the `days` days before `end`; NaN where one cannot be had."""
    span = days + _LEAD_IN_DAYS
    today = span - (end - day_of(history.origin)).days
    record = _Record(history, end, np.minimum(np.arange(span) - 1, today) - 1)
    inputs = _demand_and_renewables(record) | _france(record) | fuel_prices(history, end, span)
    for zone in ZONES:
        inputs |= _hydro(record, zone)
        inputs[f"must_run_{zone}_mw"] = _must_run(record, zone)
    inputs["nuclear_es_mw"] = record.level(record["nuclear_es_mw"], days=1)
    constants = {
        "line_pt_mw": _LINE_MW["pt"],
        "export_ma_mw": 0.0,
        "thermal_availability_pu": _THERMAL_AVAILABILITY,
    }
    inputs |= {name: np.full(span, value) for name, value in constants.items()}
    return {
        name: np.broadcast_to(values.reshape(span, -1), (span, HOURS))[-days:]
        for name, values in inputs.items()
    }


def _demand_and_renewables(record: _Record) -> dict[str, Floats]:
    """Without its own forecast, Portugal follows Spain in their recent proportion."""
    inputs = {}
    for quantity in QUANTITIES:
        spain = expected(record.history, quantity, record.end, len(record.metered))
        portugal = record.level(record[f"{quantity}_pt_mw"], _FOUR_WEEKS)
        ratio = first_known(portugal / record.level(spain, _FOUR_WEEKS).clip(1), 0)
        inputs[f"{quantity}_es_mw"] = spain.clip(0)
        inputs[f"{quantity}_pt_mw"] = first_known(
            record[f"{quantity}_forecast_pt_mw"], ratio[:, None] * spain
        ).clip(0)
    return inputs


def _hydro(record: _Record, zone: Zone) -> dict[str, Floats]:
    """Water comes and goes as in the last week, and each day's least output ran by itself."""
    output, pumping = record[f"hydro_{zone}_mw"], first_known(record[f"pumping_{zone}_mw"], 0)
    if zone == "pt":
        output = first_known(output, 0)
    release = record.level(output - _PUMPING_EFFICIENCY * pumping).clip(0)
    power = record.highest(output).clip(0)
    return {
        f"run_of_river_{zone}_mw": record.level(output.min(axis=1, keepdims=True)).clip(0, release),
        f"inflow_{zone}_mw": release,
        f"usual_release_{zone}_mw": release,
        f"hydro_power_{zone}_mw": power,
        f"pumping_power_{zone}_mw": record.highest(pumping).clip(0),
        # Enough for a day at full power: the water's value holds it back, not the stock.
        f"reservoir_{zone}_gwh": power * HOURS / 1000,
        f"reservoir_surplus_{zone}_pu": np.zeros(len(power)),
    }


def _must_run(record: _Record, zone: Zone) -> Floats:
    """The rest of the zone's recent balance, with the gas that never stopped."""

    def reported(name: str) -> Floats:
        return first_known(record[f"{name}_{zone}_mw"], 0)

    to_spain = first_known(record["net_import_pt_es_mw"], 0)
    by_border = record["net_import_fr_es_mw"] + to_spain + reported("net_import_ma")
    imports = first_known(by_border, -record["net_export_es_mw"]) if zone == "es" else -to_spain
    demand = record[f"demand_{zone}_mw"]
    gas = first_known(record[f"gas_{zone}_mw"], record[f"ccgt_{zone}_mw"])
    modelled = sum(record[f"{name}_{zone}_mw"] for name in ("wind", "solar", "hydro"))
    modelled += reported("nuclear") + reported("coal") - reported("pumping")
    least_gas = -record.highest(-gas)
    rest = record.level(demand - imports - modelled - gas, _FOUR_WEEKS) + least_gas
    usual = _MUST_RUN_SHARE_OF_DEMAND * first_known(record.level(demand), 0)
    return first_known(rest, usual).clip(0)


def _france(record: _Record) -> dict[str, Floats]:
    """Halfway between the last auction and the week before. With no price there is no trade."""
    recorded = record["price_fr_eur_mwh"]
    prices, days = fill_holes(recorded), np.arange(len(recorded))
    guess = (prices[record.metered + 1] + prices[(days - _WEEK).clip(0, record.metered + 1)]) / 2
    quoted = np.isfinite(record.level(recorded))
    return {
        "price_fr_eur_mwh": np.where(quoted[:, None], guess, 0),
        "line_fr_mw": np.where(quoted, _LINE_MW["fr"], 0),
    }
