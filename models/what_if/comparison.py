"""How the market differs between a what-if and its base case, draw by draw."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from models.calendar import ZONES, Month, Zone, hour_of_day, is_peak
from models.generation_mix import MIX_COLUMNS, energy_gwh
from solvers.arrays import Floats

COLUMNS_COMPARED = (*(f"price_{zone}_eur_mwh" for zone in ZONES), *MIX_COLUMNS)


@dataclass(frozen=True)
class Difference:
    """A measure's means in both cases, and the distribution of its change within a draw."""

    measure: str
    zone: str
    item: str
    unit: str
    base_mean: float
    what_if_mean: float
    change_mean: float
    change_p05: float
    change_p50: float
    change_p95: float


def differences(
    month: Month,
    base: Mapping[str, Floats],
    changed: Mapping[str, Floats],
    threshold: float,
    levels: Mapping[Zone, Floats] | None = None,
) -> list[Difference]:
    """Both cases hold `COLUMNS_COMPARED` by draw and hour, to the month's end, for the same draws.

    A price at or below `threshold` is low. With `levels`, both cases' mean prices move so that the
    base case has those, hour by hour.
    """
    shifts = {
        z: level - base[f"price_{z}_eur_mwh"].mean(axis=0) for z, level in (levels or {}).items()
    }
    pairs = zip(
        *(_measures(month, case, threshold, shifts) for case in (base, changed)), strict=True
    )
    return [
        Difference(
            *name,
            *(float(draws.mean()) for draws in (before, after, after - before)),
            *np.percentile(after - before, [5, 50, 95]).tolist(),
        )
        for (name, before), (_, after) in pairs
    ]


def _measures(
    month: Month, results: Mapping[str, Floats], threshold: float, shifts: Mapping[Zone, Floats]
) -> Iterator[tuple[tuple[str, str, str, str], Floats]]:
    hours = month.hours().tail(results[COLUMNS_COMPARED[0]].shape[1])
    peak, clock = is_peak(hours), hour_of_day(hours)
    for zone in ZONES:
        solved, name = results[f"price_{zone}_eur_mwh"], zone.upper()
        prices = solved + shifts.get(zone, 0)
        yield ("price", name, "base", "EUR/MWh"), prices.mean(axis=1)
        if peak.any():
            yield ("price", name, "peak", "EUR/MWh"), prices[:, peak].mean(axis=1)
        low = (solved <= threshold).sum(axis=1)
        yield ("low_price_hours", name, f"at or below {threshold:g} EUR/MWh", "hours"), low
        for hour in np.unique(clock):
            means = prices[:, clock == hour].mean(axis=1)
            yield ("price_by_hour", name, f"{hour:02d}:00", "EUR/MWh"), means
        for technology, energy in energy_gwh(results, zone).items():
            yield ("generation", name, technology, "GWh"), energy
