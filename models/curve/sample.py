"""The past that a shape is fitted to: whole months of prices, without their spikes."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
import scipy

from models.calendar import MARKET_TIME_ZONE
from models.curve.bases import Clock
from models.curve.evidence import PRICE
from models.curve.fundamentals import Fundamental, Inputs
from models.errors import MissingDataError
from models.scenarios.seasons import HOURS_A_WEEK
from solvers.arrays import Floats

# Below this mean a ratio says little, so the shape is that of this mean, moved down.
LOWEST_LEVEL_EUR_MWH = 10.0

_LONGEST_SAMPLE_MONTHS = 9 * 12
_FEWEST_MONTHS = 12
_LEAST_COVERAGE = 0.9
_OUTLIER_LEVEL = 0.99


@dataclass(frozen=True)
class Sample(Inputs):
    """Hours in order, with their prices. There may be gaps."""

    price: Floats

    @cached_property
    def level(self) -> Floats:
        return self.clock.monthly_mean(self.price)

    @cached_property
    def ratio(self) -> Floats:
        """The month-to-hour ratio, or its additive form in a month whose mean is near zero."""
        return 1 + (self.price - self.level) / np.maximum(self.level, LOWEST_LEVEL_EUR_MWH)

    def last(self, months: int) -> "Sample":
        """The last so many months that have prices."""
        first = self.clock.month.searchsorted(np.unique(self.clock.month)[-months:][0])
        fundamentals = {name: values[first:] for name, values in self.fundamentals.items()}
        return Sample(Clock(self.clock.time[int(first) :]), fundamentals, self.price[first:])


def training_sample(prices: pl.DataFrame, fundamentals: Mapping[str, Fundamental]) -> Sample:
    month = pl.col("time").dt.convert_time_zone(MARKET_TIME_ZONE).dt.truncate("1mo")
    covered = pl.len().over("month") >= _LEAST_COVERAGE * 24 * pl.col("month").dt.days_in_month()
    whole = prices.with_columns(month=month).filter(covered)
    months = whole["month"].unique().sort()
    if len(months) < _FEWEST_MONTHS:
        raise MissingDataError(
            f"A curve's shape needs {_FEWEST_MONTHS} whole months of Spanish prices up to its day, "
            f"and there are {len(months)}. Pull or import earlier prices, or choose a later day."
        )
    whole = whole.filter(pl.col("month") >= months.tail(_LONGEST_SAMPLE_MONTHS)[0])
    inputs = Inputs.of(whole["time"], fundamentals)
    varying = {
        name: values for name, values in inputs.fundamentals.items() if np.ptp(values) > 1e-6
    }
    return Sample(inputs.clock, varying, without_spikes(whole[PRICE].to_numpy()))


def without_spikes(prices: Floats) -> Floats:
    """Prices above the 99th percentile give way to the mean of the 168 hours around them."""
    spikes = prices > np.quantile(prices, _OUTLIER_LEVEL)
    return np.where(spikes, scipy.ndimage.uniform_filter1d(prices, HOURS_A_WEEK), prices)
