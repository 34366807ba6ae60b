"""Scores the supply drivers on real months, each forecast at its own origin.

Run from the checkout, with the real history in ../shared: python -m benchmarks.supply_scenarios
"""

from collections import defaultdict
from functools import lru_cache

import numpy as np

from models.calendar import Month
from models.history import History
from models.scenarios.driver import Request
from models.scenarios.registry import DRIVERS, RISK_FACTORS
from solvers.arrays import Floats
from tests.support import history_at, real_tables

MONTHS = Month(2017, 1).through(Month(2023, 12))
FIRST_YEAR = 2015
DRAWS = 250
FLOWS = (
    "inflow_es_mw",
    "usual_release_es_mw",
    "run_of_river_es_mw",
    "hydro_power_es_mw",
    "reservoir_es_gwh",
    "inflow_pt_mw",
    "usual_release_pt_mw",
    "nuclear_es_mw",
    "must_run_es_mw",
    "must_run_pt_mw",
)
PRICES = ("gas_eur_mwh", "coal_eur_mwh", "co2_eur_t", "price_fr_eur_mwh")
SUPPLY = ("hydro", "outage", "must_run", "fuel", "france")


@lru_cache(maxsize=8)
def history_before(month: Month) -> History:
    return history_at(real_tables(), month.start)


def draw(month: Month) -> dict[str, Floats]:
    generator = np.random.default_rng(month.ordinal)
    percentiles = {factor: (generator.permutation(DRAWS) + 0.5) / DRAWS for factor in RISK_FACTORS}
    columns: dict[str, Floats] = {}
    for name in ("wind", "solar", *SUPPLY):
        request = Request(month, percentiles, seed=1, upstream=columns)
        columns = columns | dict(DRIVERS[name].simulate(history_before(month - 1), request).columns)
    return columns


def observe(history: History, months: list[Month]) -> dict[str, Floats]:
    """By column, an array of (months, hours), padded with NaN."""
    columns: dict[str, Floats] = defaultdict(lambda: np.full((len(months), 745), np.nan))
    for name in SUPPLY:
        for row, observed in enumerate(DRIVERS[name].observe(history, months)):
            for column, values in observed.items():
                columns[column][row, : len(values)] = values
    return columns


def crps(sample: Floats, actual: float) -> float:
    return float(np.abs(sample - actual).mean() - np.abs(sample - sample[:, None]).mean() / 2)


def bands_hold(sample: Floats, actual: Floats | float) -> list[float]:
    rank = (sample < actual).mean(axis=0) + (sample == actual).mean(axis=0) / 2
    return [100 * float(np.mean(np.abs(rank - 0.5) <= band / 2)) for band in (0.5, 0.9, 0.98)]


def main() -> None:
    scores, french_hours = defaultdict(list), []
    for month in MONTHS:
        drawn = draw(month)
        earlier = [Month(year, month.number) for year in range(FIRST_YEAR, month.year)]
        past = observe(history_before(month - 1), [month - 2, *earlier])
        outcome = observe(history_before(month + 2), [month])
        for column in (*FLOWS, *PRICES):
            scale = np.log if column in PRICES else np.asarray
            sample, known, (actual,) = (
                scale(np.nanmean(values[column], axis=1)) for values in (drawn, past, outcome)
            )
            losses = [crps(forecast, actual) for forecast in (sample, known[:1], known[1:])]
            scores[column].append([sample.mean() - actual, *losses, *bands_hold(sample, actual)])
        hours = outcome["price_fr_eur_mwh"][0, : month.hour_count]
        french_hours.append(bands_hold(drawn["price_fr_eur_mwh"], hours))

    print("| Column | Bias | CRPS | Persistence | Climatology | 50% | 90% | 98% |")
    print("|---|" + "--:|" * 7)
    for column, rows in scores.items():
        means = np.mean(rows, axis=0)
        cells = [f"{value:.{3 if column in PRICES else 0}f}" for value in means[:4]]
        print(f"| `{column}` |", " | ".join(cells + [f"{share:.0f}" for share in means[4:]]), "|")
    print("French hours inside the 50, 90 and 98% bands:", np.mean(french_hours, axis=0).round())


if __name__ == "__main__":
    main()
