"""Gaussian errors, whose variance follows one of ten (G)ARCH-X forms (Jónsson's equation 16).

Each hour of the day has its own regression of the squared error. Recursive least squares with
forgetting ends where exponentially weighted least squares does, so one solve an hour gives it.
Only the innovation needs the recursion itself, and only that of the day's last hour.
"""

from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
import scipy

from models.errors import MissingDataError
from models.forecast import LEVELS
from models.short_term.dressing.record import Periods, Record, dressing
from solvers.arrays import Floats

Term = Literal["constant", "shock", "innovation", "price", "load"]

# Nothing keeps a linear variance positive, so it stops at this share of the mean squared error.
_LEAST_VARIANCE = 0.25
_RIDGE = 1e-6
_WARM_UP_DAYS = 14


@dataclass(frozen=True)
class Form:
    """A regression of the squared error.

    Attributes:
        forgetting: A day's weight over the next day's.
        terms: The shock is the last known squared error, and the innovation the surprise in it.
    """

    numeral: str
    forgetting: float
    terms: tuple[Term, ...]

    @property
    def family(self) -> str:
        if "innovation" in self.terms:
            return "garch"
        return "arch" if "shock" in self.terms else "variance"


FORMS = (
    Form("I", 0.95, ("constant", "shock", "innovation")),
    Form("II", 0.9, ("constant", "shock")),
    Form("III", 0.95, ("constant", "shock", "innovation", "price")),
    Form("IV", 0.9, ("constant", "shock", "price")),
    Form("V", 0.95, ("constant", "shock", "innovation", "price", "load")),
    Form("VI", 0.95, ("constant", "shock", "price", "load")),
    Form("VII", 0.95, ("shock", "innovation", "price")),
    Form("VIII", 0.9, ("shock", "price")),
    Form("IX", 0.9, ("constant", "price")),
    Form("X", 0.9, ("price",)),
)


def percentiles(form: Form, record: Record) -> Floats:
    deviations = np.sqrt(variances(form, record))
    return np.asarray(
        record.upcoming.point[:, None] + deviations[:, None] * scipy.special.ndtri(LEVELS)
    )


def variances(form: Form, record: Record) -> Floats:
    """Of each upcoming error."""
    past, upcoming, squares = record.past, record.upcoming, record.error**2
    days, day_number = np.unique(past.day, return_inverse=True)
    closing = np.flatnonzero(np.diff(past.day, append=past.day[-1] + 1))
    # What was known on the eve of each past day, and of the upcoming ones. The first has no eve.
    shocks = np.r_[0, squares[closing]]
    innovations = np.zeros_like(shocks)
    if "innovation" in form.terms:
        unfinished = _design(form, past, shocks[day_number], innovations[day_number])[closing]
        column = form.terms.index("innovation")
        innovations[2:] = _innovations(unfinished[1:], shocks[2:], column, form.forgetting)

    design = _design(form, past, shocks[day_number], innovations[day_number])
    ones = np.ones(len(upcoming.point))
    ahead = _design(form, upcoming, shocks[-1] * ones, innovations[-1] * ones)
    weights = form.forgetting ** (len(days) - 1.0 - day_number)
    result = np.empty(len(ahead))
    for hour in np.unique(upcoming.hour):
        rows = np.flatnonzero((past.hour == hour) & (day_number > 0))
        if not rows.size:
            raise MissingDataError(
                f"No earlier forecast of {hour:02d}:00 has a price to learn from."
            )
        weighted = design[rows].T * weights[rows]
        coefficients = _solve(weighted @ design[rows], weighted @ squares[rows])
        least = _LEAST_VARIANCE * np.average(squares[rows], weights=weights[rows])
        wanted = upcoming.hour == hour
        result[wanted] = np.maximum(ahead[wanted] @ coefficients, least)
    return result


def _design(form: Form, periods: Periods, shock: Floats, innovation: Floats) -> Floats:
    columns = {
        "constant": np.ones_like(shock),
        "shock": shock,
        "innovation": innovation,
        "price": periods.point,
        "load": periods.load_gw,
    }
    return np.column_stack([columns[term] for term in form.terms])


def _innovations(design: Floats, squares: Floats, column: int, forgetting: float) -> Floats:
    """Each day's surprise in the squared error, which fills `column` of the next day's row."""
    width = design.shape[1]
    moments = np.zeros((width, width + 1))
    total = weight = 0.0
    innovations = np.zeros(len(squares))
    for day, row in enumerate(np.column_stack([design, squares])):
        row[column] = innovations[day - 1]
        # A regression on a few days can forecast anything, so their mean stands in for it.
        expected = total / weight if day else row[-1]
        if day >= _WARM_UP_DAYS:
            fitted = row[:-1] @ _solve(moments[:, :-1], moments[:, -1])
            expected = max(fitted, _LEAST_VARIANCE * expected)
        innovations[day] = row[-1] - expected
        moments = forgetting * moments + row[:-1, None] * row
        total, weight = forgetting * total + row[-1], forgetting * weight + 1
    return innovations


def _solve(gram: Floats, moment: Floats) -> Floats:
    """The ridge settles terms that are zero or collinear, whatever their units."""
    ridge = np.diag(_RIDGE * gram.diagonal() + 1e-12)
    return np.asarray(np.linalg.solve(gram + ridge, moment), dtype=np.float64)


GAUSSIAN_DRESSINGS = tuple(
    dressing(
        f"{form.family}_{form.numeral.lower()}",
        f"Gaussian errors, with a recursive variance in: {', '.join(form.terms)}",
        partial(percentiles, form),
    )
    for form in FORMS
)
