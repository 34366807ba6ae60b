"""What counts as low: a fixed price, or what the density of past ones suggests (section 3.2)."""

import numpy as np
import polars as pl

from models.history import History
from models.kernel_density import Tally
from models.settings import LowPriceSettings
from solvers.arrays import Floats

_DEVIATIONS = 2
_LEAST_BEND = 0.02  # of the steepest slope; a lesser one is the kernel's own roughness


def threshold_of(history: History, settings: LowPriceSettings) -> float:
    if settings.threshold_eur_mwh == "density":
        return recent_threshold(history, settings.training_months)
    return settings.threshold_eur_mwh


def recent_threshold(history: History, months: int) -> float:
    """From the prices of the last finished months."""
    window = history.last_months(months)
    inside = pl.col("time").is_between(window[0].start, window[-1].end, "left")
    prices = history.hourly.filter(inside)["price_es_eur_mwh"]
    return density_threshold(prices.drop_nulls().to_numpy())


def density_threshold(prices: Floats) -> float:
    """The last inflection of the Epanechnikov density that is two deviations below the mean.

    Where low prices are so common that there is none, it is the point at which the density falls
    fastest after their own mode. Failing that too, it is two deviations below the mean.
    """
    from scipy.signal import find_peaks  # Slow to import, and a fixed threshold never needs it.

    median, far = np.median(prices), prices.mean() - _DEVIATIONS * prices.std()
    # The lower half alone, so that spikes neither widen the kernel nor coarsen the grid.
    cents = np.round(100 * prices[prices <= median]).astype(np.int64)
    grid, density = Tally.of(cents).density(len(cents))
    slope, bandwidth = np.gradient(density), grid[-1] - cents.max() / 100
    # Within a bandwidth of either end, the density bends merely because the sample stops.
    inside = (grid > cents.min() / 100) & (grid < median - bandwidth)
    bend = _LEAST_BEND * np.abs(slope).max()
    peaks, troughs = (find_peaks(sign * slope, prominence=bend)[0] for sign in (1, -1))
    in_the_tail = [at for at in np.union1d(peaks, troughs) if inside[at] and grid[at] <= far]
    falling = [at for at in troughs if inside[at] and slope[at] < 0]
    point = grid[in_the_tail[-1]] if in_the_tail else grid[falling[0]] if falling else far
    return round(float(point), 1)
