"""Whether a history is enough for a forecast, and which past months can train one."""

from dataclasses import replace
from datetime import timedelta

import polars as pl

from models.calendar import Month, day_of
from models.errors import MissingDataError
from models.history import History
from models.scenarios.fuel.quotes import gas_shortfall
from models.scenarios.required import LOADING_COMMANDS, shortfall

REQUIRED_HOURLY = ("price_es_eur_mwh", "demand_es_mw", "wind_es_mw", "solar_es_mw")
FEWEST_TRAINING_MONTHS = 3

_USUAL_DELAY = timedelta(days=3)
_REMEDY = f"Load the data with {LOADING_COMMANDS}, or choose another month."


def require_inputs(history: History) -> None:
    """Raises an error that names every required series that is absent, short or old."""
    if problems := _shortfalls(history):
        raise MissingDataError(
            f"A forecast made on {day_of(history.origin)} needs a year of "
            "recent data, but:\n" + "".join(f"  {problem}\n" for problem in problems) + _REMEDY
        )


def late_series(history: History) -> list[str]:
    """A warning for each required hourly series that stops well before the origin."""
    ends = history.hourly.select(
        pl.col("time").filter(pl.col(name).is_not_null()).max().alias(name)
        for name in REQUIRED_HOURLY
    )
    return [
        f"{name} ends {(history.origin - end).days} days before the origin, so the forecast "
        "rests on older data than it could. `mibelcast pull` may bring the rest."
        for name, end in ends.row(0, named=True).items()
        if history.origin - end > _USUAL_DELAY
    ]


def training_months(history: History, count: int) -> list[Month]:
    """Those of the last `count` finished months that could be forecast and have their prices."""
    require_inputs(history)
    months = [
        month
        for month in history.last_months(count)
        if history.hours_of(month)["price_es_eur_mwh"].count() > month.hour_count / 2
        and not _shortfalls(_rewound(history, month))
    ]
    if len(months) < FEWEST_TRAINING_MONTHS:
        raise MissingDataError(
            f"A forecast made on {day_of(history.origin)} learns from the "
            f"errors of at least {FEWEST_TRAINING_MONTHS} earlier ones, and the data allow "
            f"{len(months)}. That takes 16 months of {', '.join(REQUIRED_HOURLY)} and gas. "
            + _REMEDY
        )
    return months


def _shortfalls(history: History) -> list[str]:
    problems = {name: shortfall(history, name) for name in REQUIRED_HOURLY}
    problems["gas (daily gas_eur_mwh or monthly gas_europe_eur_mwh)"] = gas_shortfall(history)
    return [f"{name} {problem}" for name, problem in problems.items() if problem]


def _rewound(history: History, month: Month) -> History:
    """The required series as they stood at the month's origin."""
    day = day_of(month.origin)
    return replace(
        history,
        origin=month.origin,
        hourly=history.hourly.head(history.hours_before(month.origin)),
        daily=history.daily.filter(pl.col("date") < day),
        monthly=history.monthly.filter(pl.col("month") < day),
    )
