"""How the market differs between a what-if and its base case, draw by draw."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from models.calendar import ZONES, Month, hour_of_day, is_peak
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
    month: Month, base: Mapping[str, Floats], changed: Mapping[str, Floats], threshold: float
) -> list[Difference]:
    """Both cases hold `COLUMNS_COMPARED` as (draw, hour) arrays, for the same draws.

    A price at or below `threshold` is low.
    """
    pairs = zip(
        _measures(month, base, threshold), _measures(month, changed, threshold), strict=True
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
    month: Month, results: Mapping[str, Floats], threshold: float
) -> Iterator[tuple[tuple[str, str, str, str], Floats]]:
    peak, clock = is_peak(month.hours()), hour_of_day(month.hours())
    for zone in ZONES:
        prices, name = results[f"price_{zone}_eur_mwh"], zone.upper()
        yield ("price", name, "base", "EUR/MWh"), prices.mean(axis=1)
        yield ("price", name, "peak", "EUR/MWh"), prices[:, peak].mean(axis=1)
        low = (prices <= threshold).sum(axis=1)
        yield ("low_price_hours", name, f"at or below {threshold:g} EUR/MWh", "hours"), low
        for hour in range(24):
            means = prices[:, clock == hour].mean(axis=1)
            yield ("price_by_hour", name, f"{hour:02d}:00", "EUR/MWh"), means
        for technology, energy in energy_gwh(results, zone).items():
            yield ("generation", name, technology, "GWh"), energy
