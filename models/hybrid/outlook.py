"""A month as the statistical stages see it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from models.calendar import Month
from models.forecast import Forecast
from models.hybrid.clues import Clues
from models.scenarios.regression import decay
from solvers.arrays import Floats

# Neighbouring hours say nearly the same. Every fifth one still visits each hour of the week.
FITTED_HOURS = slice(None, None, 5)
# Drivers enter the regressions in this unit, which gives them about the size of the prices.
DRIVER_UNIT_MW = 10_000

_HALF_LIFE_MONTHS = 18.0


@dataclass(frozen=True)
class Outlook:
    """The forecast so far, as of the month's own origin.

    `drivers` gives, by driver and then by statistic (`mean`, `p01`, ...), a value for each hour.
    """

    month: Month
    price: Forecast
    drivers: Mapping[str, Mapping[str, Floats]]
    limits: tuple[float, float]
    clues: Clues = field(default_factory=Clues)

    @property
    def unit(self) -> float:
        """The median cost of a combined cycle. In this unit, errors compare across years."""
        return float(self.drivers["reference_cost_eur_mwh"]["p50"][0])


@dataclass(frozen=True)
class Example:
    """A finished month: its outlook, and each hour's price, NaN where unknown."""

    outlook: Outlook
    actual: Floats


@dataclass(frozen=True)
class Sample:
    """The hours of many examples in one series, prices in each month's unit."""

    response: Floats
    unit: Floats
    weights: Floats

    @classmethod
    def of(cls, examples: Sequence[Example]) -> "Sample":
        """Recent months weigh more, and an hour without a price weighs nothing."""
        hours = [len(example.actual) for example in examples]
        actual = np.concatenate([example.actual for example in examples])
        unit = np.repeat([example.outlook.unit for example in examples], hours)
        ordinals = np.repeat([example.outlook.month.ordinal for example in examples], hours)
        recency = decay(ordinals.max() - ordinals, _HALF_LIFE_MONTHS)
        return cls(np.nan_to_num(actual) / unit, unit, recency * np.isfinite(actual))

    @property
    def months(self) -> float:
        """The weight in months: about the number of independent errors of level."""
        return float(self.weights.sum() / 730)
