"""The mix of traded base-load futures with the best CVaR."""

from collections.abc import Iterator, Sequence

import numpy as np
import scipy

from models.calendar import Month
from models.errors import FitError
from solvers.arrays import Floats

# Later months trade only as quarters.
_TRADED_MONTHS = 6


def traded_products(months: Sequence[Month], today: Month) -> Iterator[str]:
    """The shortest that lie within the months, do not overlap, and have not begun."""
    ahead = [month for month in months if month > today]
    for first in dict.fromkeys(month - (month.number - 1) % 3 for month in ahead):
        quarter = first.through(first + 2)
        if quarter[-1] > today + _TRADED_MONTHS and set(quarter) <= set(ahead):
            yield f"{first.year}-Q{first.number // 3 + 1}"
        else:
            yield from (str(m) for m in quarter if m in ahead and m <= today + _TRADED_MONTHS)


def best_mix(margins: Floats, payoffs: Floats, most_mw: float, level: float) -> Floats:
    """The MW of each product, by Rockafellar and Uryasev's programme.

    `payoffs` are those of one MW, by path and product. Its variables are the MW, the VaR, and how
    far each path falls below that.
    """
    paths, products = payoffs.shape
    scale = max(float(margins.std()), 1e-9)
    shortfalls = scipy.sparse.hstack(
        [-payoffs * most_mw / scale, np.ones((paths, 1)), -scipy.sparse.eye(paths)]
    )
    solved = scipy.optimize.linprog(
        np.concatenate([np.zeros(products), [-1], np.full(paths, 1 / paths / (1 - level))]),
        A_ub=shortfalls,
        b_ub=(margins - margins.mean()) / scale,
        bounds=[(-1, 1)] * products + [(None, None)] + [(0, None)] * paths,
    )
    if not solved.success:
        raise FitError(f"The best hedge could not be found: {solved.message}")
    return np.asarray(solved.x[:products] * most_mw)
