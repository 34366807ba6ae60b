"""The hours that a model learns from or forecasts, with the thesis's explanatory variables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from itertools import count
from math import ceil, gcd

import numpy as np

from models.calendar import hour_of_day
from models.contenders.contender import Evidence
from models.errors import MissingDataError
from models.forecast import BAND_PERCENTILES
from models.hybrid.outlook import DRIVER_UNIT_MW, Example, Outlook
from models.hybrid.zero_prices import NEAR_ZERO_EUR_MWH
from models.scenarios.seasons import HOURS_A_WEEK
from solvers.arrays import Booleans, Floats, Integers

WINDOW_MONTHS = 12

_DRIVERS = {
    "demand": "demand_es_mw",
    "net_demand": "net_demand_mw",
    "wind": "wind_es_mw",
    "imports": "imports_es_mw",
    "exports": "exports_es_mw",
}
_STATISTICS = tuple(f"p{number:02d}" for number in BAND_PERCENTILES)
_FEWEST_HOURS = 4 * HOURS_A_WEEK

PRICE_PERCENTILES = tuple(f"price_{statistic}" for statistic in _STATISTICS)
# Both lists start with the centre of the fundamental price.
MEANS = ("price_mean", *(f"{driver}_mean" for driver in _DRIVERS))
PERCENTILES = (
    "price_p50",
    *(name for name in PRICE_PERCENTILES if name != "price_p50"),
    *(f"{driver}_{statistic}" for driver in _DRIVERS for statistic in _STATISTICS),
)
_COLUMNS = {name: column for column, name in enumerate((*MEANS, *PERCENTILES))}


@dataclass(frozen=True, eq=False)
class Hours:
    """A row for each hour. Prices are in their month's unit.

    Attributes:
        variables: A column for each name in `MEANS` and `PERCENTILES`.
        response: The price; NaN where unknown.
        floor: The price at or below which an hour belongs to the mass near zero.
        month: The ordinal of the delivery month.
        clock: The hour of the day in Madrid.
    """

    variables: Floats
    response: Floats
    floor: Floats
    month: Integers
    clock: Integers

    def __len__(self) -> int:
        return len(self.response)

    def column(self, name: str) -> Floats:
        return self.variables[:, _COLUMNS[name]]

    def columns(self, names: Sequence[str]) -> Floats:
        return self.variables[:, [_COLUMNS[name] for name in names]]

    def design(self, names: Sequence[str]) -> Floats:
        """The intercept, then the named variables."""
        return np.column_stack([np.ones(len(self)), self.columns(names)])

    def design_within(self, names: Sequence[str], training: "Hours") -> Floats:
        """Held to the training range, beyond which a log link would extrapolate exponentially."""
        seen = training.design(names)
        return self.design(names).clip(seen.min(axis=0), seen.max(axis=0))

    def varying(self, names: Sequence[str]) -> tuple[str, ...]:
        """Those of the variables that tell these hours apart."""
        return tuple(name for name in names if np.ptp(self.column(name)) > 1e-9)

    def where(self, rows: Booleans | slice) -> "Hours":
        return Hours(*(getattr(self, field.name)[rows] for field in fields(self)))

    def thinned(self, most: int) -> "Hours":
        """At most so many hours, at a stride that visits every hour of the week in turn."""
        strides = count(max(1, ceil(len(self) / most)))
        stride = next(stride for stride in strides if gcd(stride, HOURS_A_WEEK) == 1)
        return self.where(slice(None, None, stride))

    def replacing(self, columns: Mapping[str, Floats]) -> "Hours":
        variables = self.variables.copy()
        for name, values in columns.items():
            variables[:, _COLUMNS[name]] = values
        return Hours(variables, self.response, self.floor, self.month, self.clock)


def past_hours(evidence: Evidence, months: int = WINDOW_MONTHS) -> Hours:
    """The hours with a known price in the latest examples, oldest first."""
    examples = evidence.examples[-months:]
    known = sum(int(np.isfinite(example.actual).sum()) for example in examples)
    if known < _FEWEST_HOURS:
        raise MissingDataError(
            f"The last {months} training months have {known} hourly prices, and the thesis's "
            f"models need {_FEWEST_HOURS}. Import more price history."
        )
    parts = evidence.shared(_hours_by_example)[-months:]
    hours = Hours(
        *(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(Hours))
    )
    return hours.where(np.isfinite(hours.response))


def coming_hours(evidence: Evidence) -> Hours:
    outlook = evidence.outlook
    return _hours_of(Example(outlook, np.full(len(outlook.price.mean), np.nan)))


def _hours_by_example(evidence: Evidence) -> list[Hours]:
    return [_hours_of(example) for example in evidence.examples]


def _hours_of(example: Example) -> Hours:
    outlook, length = example.outlook, len(example.actual)
    return Hours(
        variables=np.column_stack([_variable(outlook, name) for name in _COLUMNS]),
        response=example.actual / outlook.unit,
        floor=np.full(length, NEAR_ZERO_EUR_MWH / outlook.unit),
        month=np.full(length, outlook.month.ordinal),
        clock=hour_of_day(outlook.month.hours()),
    )


def _variable(outlook: Outlook, name: str) -> Floats:
    subject, statistic = name.rsplit("_", 1)
    if subject != "price":
        return outlook.drivers[_DRIVERS[subject]][statistic] / DRIVER_UNIT_MW
    if statistic == "mean":
        return outlook.price.mean / outlook.unit
    return outlook.price.percentile(int(statistic[1:])) / outlook.unit
