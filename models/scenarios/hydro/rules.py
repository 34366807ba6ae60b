"""How a zone's operators usually run their hydro plant, given the water they have."""

from dataclasses import dataclass

import numpy as np

from models.calendar import Month, Zone
from models.scenarios.hydro.water_balance import WaterBalance
from models.scenarios.regression import shrunk_fit, shrunk_spread
from models.scenarios.seasons import season_of
from models.scenarios.series import lagged
from models.scenarios.timeline import Timeline
from solvers.arrays import Floats

# Coefficients before any data, for flows in units of the zone's typical output.
_RELEASE_PRIOR: dict[Zone, tuple[float, ...]] = {
    "es": (0.5, -0.05, 0.0, 0.38, 0.15, 0.5, 0.3),
    "pt": (0.15, -0.05, -0.05, 0.75, 0.1, 0.2, 0.4),
}
_RIVER_PRIOR: dict[Zone, tuple[float, ...]] = {
    "es": (0.0, 0.45, 0.1, 0.1),
    "pt": (0.0, 0.1, 0.15, 0.1),
}
_POWER_PRIOR: dict[Zone, tuple[float, ...]] = {
    "es": (0.2, 0.2, 0.0, 2.3),
    "pt": (1.3, 0.2, 0.0, 2.3),
}
_RELEASE_PENALTY = (1.0, 3.0, 3.0, 1.0, 1.0, 0.1, 0.1)
_LEAST_RELEASE = 0.05
_LEAST_POWER_OVER_RELEASE = 1.2
# Beyond this the turbines are full and the rest is spilt.
_MOST_RELEASE: dict[Zone, float] = {"es": 2.6, "pt": 3.5}


@dataclass(frozen=True)
class OperatingRules:
    """Linear rules, fitted to flows in units of `typical_mw`. Arguments and results are in MW."""

    typical_mw: float
    most_release: float
    release_coefficients: Floats
    river_coefficients: Floats
    power_coefficients: Floats
    release_error_mw: float
    river_error: float

    def release(
        self, months: list[Month], inflow: Floats, inflow_before: Floats, surplus: Floats
    ) -> Floats:
        terms = _release_terms(
            months, inflow / self.typical_mw, inflow_before / self.typical_mw, surplus
        )
        usual = np.clip(terms @ self.release_coefficients, _LEAST_RELEASE, self.most_release)
        return self.typical_mw * usual

    def run_of_river(self, inflow: Floats, release: Floats) -> Floats:
        terms = _river_terms(inflow / self.typical_mw, release / self.typical_mw)
        usual = self.typical_mw * terms @ self.river_coefficients
        return np.clip(usual, _LEAST_RELEASE * release, release)

    def power(self, months: list[Month], release: Floats) -> Floats:
        terms = _power_terms(months, release / self.typical_mw)
        usual = self.typical_mw * terms @ self.power_coefficients
        return np.maximum(usual, _LEAST_POWER_OVER_RELEASE * release)


def fit_rules(timeline: Timeline, balance: WaterBalance, zone: Zone) -> OperatingRules:
    months, typical, reservoirs = timeline.months, balance.typical_mw, balance.reservoirs
    surplus = reservoirs.surplus(reservoirs.stock_gwh[timeline.month_days[:-1]], months)
    inflow, release = balance.inflow / typical, balance.release / typical
    if timeline.shortfall(reservoirs.measured, shortest=6) is None:
        # Where the stock is only assumed, inflow mirrors release and would teach a false rule.
        release = release * reservoirs.measured

    terms = _release_terms(months, inflow, lagged(inflow, 1), surplus)
    for_release = shrunk_fit(terms, release, _RELEASE_PRIOR[zone], _RELEASE_PENALTY, half_life=60)
    most = float(np.nanmax(release, initial=_MOST_RELEASE[zone]))
    usual = np.clip(terms @ for_release, _LEAST_RELEASE, most)

    terms, river = _river_terms(inflow, usual), balance.run_of_river / typical
    for_river = shrunk_fit(terms, river, _RIVER_PRIOR[zone], 0.5, half_life=24)
    river_misses = (river - terms @ for_river) / usual

    terms, peak = _power_terms(months, usual), balance.peak / typical
    for_power = shrunk_fit(terms, peak, _POWER_PRIOR[zone], (0.01, 2, 2, 2), half_life=8)
    return OperatingRules(
        typical_mw=typical,
        most_release=most,
        release_coefficients=for_release,
        river_coefficients=for_river,
        power_coefficients=for_power,
        release_error_mw=typical * shrunk_spread(release - usual, prior=0.15, weight=6),
        river_error=shrunk_spread(river_misses, prior=0.1, weight=6, half_life=36),
    )


def _release_terms(months: list[Month], inflow: Floats, before: Floats, surplus: Floats) -> Floats:
    """A wet month passes on more of its water when the reservoirs are already full."""
    return _columns(*season_of(months, 1).T, inflow, before, surplus, inflow * surplus)


def _river_terms(inflow: Floats, release: Floats) -> Floats:
    return _columns(np.ones(1), release, release**2, inflow)


def _power_terms(months: list[Month], release: Floats) -> Floats:
    return _columns(*season_of(months, 1).T, np.sqrt(release))


def _columns(*terms: Floats) -> Floats:
    return np.column_stack(np.broadcast_arrays(*terms))
