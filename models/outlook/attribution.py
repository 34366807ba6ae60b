"""What each driver does to a period's price, by which two days' outlooks can be compared."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from models.price_drivers import SUBJECTS, Subject
from models.scenarios.regression import ridge
from solvers.arrays import Floats

# It stands for both rain and reservoirs, since today's stock is the same in all draws.
_HYDRO = Subject("Hydro output", "usual_release_es_mw", "MW")
_FACTORS = ("gas", "co2", "france", "wind", "solar", "demand", "nuclear")

DRIVERS = {subject.column: subject for subject in (*map(SUBJECTS.__getitem__, _FACTORS), _HYDRO)}

_PENALTY_DRAWS = 1.0


@dataclass(frozen=True)
class Effect:
    """A driver's mean over a period, and the price's slope on it."""

    driver: str
    expected: float
    unit: str
    effect_eur_mwh: float


def effects(means: Mapping[str, Floats]) -> Iterator[Effect]:
    """From each draw's mean `price` and drivers. One that is the same in all draws has no slope."""
    levels, price = np.column_stack([means[column] for column in DRIVERS]), means["price"]
    centre = levels.mean(axis=0)
    spread = np.maximum(levels.std(axis=0), 1e-3 * np.abs(centre) + 1e-9)
    scores = (levels - centre) / spread
    slopes = ridge(scores, price - price.mean(), np.ones(len(price)), _PENALTY_DRAWS) / spread
    for subject, expected, slope in zip(DRIVERS.values(), centre, slopes, strict=True):
        yield Effect(subject.label, float(expected), subject.unit, float(slope))
