"""Time-adaptive quantile regression with exponential tails (Jónsson's equations 20 to 24)."""

import numpy as np

from models.errors import FitError
from models.forecast import LEVELS, at_every_level
from models.short_term.dressing.record import Record, dressing
from solvers.arrays import Booleans, Floats
from solvers.errors import SolverError
from solvers.quantile_regression import fit_quantile

FITTED_LEVELS = np.arange(1, 20) / 20
# For each fitted level, how many of its latest periods each bin of the point forecast remembers.
BIN_SIZES = (800, 670, 570, 480, 400, 350, 300, 260, 230, *[200] * 6, 280, 400, 570, 800)

_BIN_EDGES = (0.25, 0.75)
_KNOTS = (0, 0.25, 0.5, 0.75, 1)


def _percentiles(record: Record) -> Floats:
    fits = [
        fit_level(record, level, size) for level, size in zip(FITTED_LEVELS, BIN_SIZES, strict=True)
    ]
    # Levels with different memories cannot be fitted jointly. Sorting never worsens their loss.
    body = np.sort(np.column_stack([quantile for quantile, _ in fits]))
    errors = with_tails(body, _mean_excess(-fits[0][1]), _mean_excess(fits[-1][1]))
    return record.upcoming.point[:, None] + errors


def fit_level(record: Record, level: float, bin_size: int) -> tuple[Floats, Floats]:
    """The errors' quantile in each upcoming period, and the residuals of the remembered ones."""
    kept = remembered(record.past.point, bin_size)
    past = np.column_stack([record.past.point[kept], record.past.load_gw[kept]])
    upcoming = np.column_stack([record.upcoming.point, record.upcoming.load_gw])
    # Beyond the remembered range the quantile stays level, where a slope would run away.
    inputs = np.vstack([past, upcoming.clip(past.min(axis=0), past.max(axis=0))])
    splines = natural_splines(inputs[:, 0], np.quantile(past[:, 0], _KNOTS))
    design, ahead = np.split(np.hstack([splines, inputs[:, 1:]]), [len(past)])
    errors = record.error[kept]
    try:
        coefficients = fit_quantile(design, errors, level)
    except SolverError as error:
        raise FitError(f"The errors' {level:.0%} quantile could not be fitted. {error}") from error
    return ahead @ coefficients, errors - design @ coefficients


def remembered(point: Floats, bin_size: int) -> Booleans:
    """The latest periods of each bin, so that a calm spell does not erase the last extreme one."""
    bins = np.digitize(point, np.quantile(point, _BIN_EDGES))
    kept = np.zeros(len(point), dtype=np.bool_)
    for number in range(len(_BIN_EDGES) + 1):
        kept[np.flatnonzero(bins == number)[-bin_size:]] = True
    return kept


def natural_splines(values: Floats, knots: Floats) -> Floats:
    """A column for each distinct knot: the natural cubic spline that is 1 there, 0 at the rest."""
    from scipy.interpolate import CubicSpline

    # Knots less than a cent apart, as in a run of zero prices, are one.
    knots = knots[np.diff(knots, prepend=-np.inf) >= 0.01]
    if len(knots) == 1:
        return np.ones((len(values), 1))
    return np.asarray(CubicSpline(knots, np.eye(len(knots)), bc_type="natural")(values))


def with_tails(body: Floats, lower_scale: float, upper_scale: float) -> Floats:
    """The 99 percentiles from the fitted levels, and exponential tails with these means."""
    filled = at_every_level(body, FITTED_LEVELS).clip(body[:, :1], body[:, -1:])
    below = np.log(FITTED_LEVELS[0] / LEVELS).clip(min=0)
    above = np.log((1 - FITTED_LEVELS[-1]) / (1 - LEVELS)).clip(min=0)
    # Rounding can put tied percentiles out of order.
    return np.sort(filled - lower_scale * below + upper_scale * above)


def _mean_excess(residuals: Floats) -> float:
    """The exponential's likeliest scale. Periods that the fit passes through are not beyond it."""
    beyond = residuals[residuals > 1e-4]
    return float(beyond.mean()) if beyond.size else 0.0


ADAPTIVE_QUANTILES = dressing(
    "adaptive_quantiles",
    "Time-adaptive quantile regression on the point forecast and load, with exponential tails",
    _percentiles,
)
