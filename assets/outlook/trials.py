"""The earlier outlooks from which an outlook learns its weights.

They lie on a fixed grid and have few draws. So each is made once, and no result depends on which
days a home happens to have.
"""

from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np
import polars as pl

from assets.outlook.solving import Morning
from assets.outlook.workspace import OUTLOOK_TRIAL, OutlookWorkspace
from assets.short_term.days import FIRST_DAY, Counter
from assets.stage import Partition, Product
from assets.stage.failures import USER_FAULTS
from assets.stage.fan_out import fan_out
from assets.stage.forecast_rows import distribution_rows
from models.calendar import Month, day_of
from models.errors import MissingDataError
from models.forecast import Forecast
from models.history import History
from models.outlook.equilibrium import Sampling
from models.outlook.periods import USUAL_MONTHS, Span
from models.outlook.weights import Trial, with_level_risk
from models.short_term.daily_grid import PRICE
from warehouse.tables.outlook import OUTLOOK_TRIALS, TRIAL_PERCENTILES

_DRAWS = 32
_SHORT_MONTHS, _LONG_EVERY_MONTHS = 2, 6
# It visits every hour of the week in turn.
_EVERY_HOURS = 5
_FEWEST_FOR_A_POOL = 3


def trial_days(day: date, count: int) -> list[date]:
    """The last day of each of so many months before `day`'s."""
    month = Month(day.year, day.month)
    days = (each.last_day for each in (month - count).through(month - 1))
    return [each for each in days if each >= FIRST_DAY]


def ensure_trials(
    workspace: OutlookWorkspace, day: date, workers: int, counter: Counter
) -> list[Partition]:
    """Makes those that are not up to date. Runs that need the same ones wait for each other."""
    days = trial_days(day, workspace.settings.outlook.training_months)
    partitions = dict(zip(days, workspace.partitions(days, OUTLOOK_TRIAL), strict=True))
    with workspace.home.lock("outlook-trials"):
        due = [each for each in days if partitions[each].examine(verify=True)]
        workers = workers if len(due) >= _FEWEST_FOR_A_POOL else 1
        products = fan_out(_trial, map(workspace.morning, due), workers)
        with counter("Learning from earlier outlooks", len(due)) as done:
            for each, product in zip(due, products, strict=True):
                partitions[each].put(product)
                done()
    return list(partitions.values())


def load_trials(partitions: Sequence[Partition], history: History) -> Iterator[Trial]:
    """With the prices that the history knows."""
    prices, names = history.hourly.select("time", PRICE), [f"p{n:02d}" for n in TRIAL_PERCENTILES]
    for partition in partitions:
        rows = partition.rows().join(prices.drop_nulls(), "time", maintain_order="left")
        if rows.is_empty():
            continue
        scaled = rows.select(
            pl.col("mean", "statistical_eur_mwh", "market_eur_mwh", PRICE, *names)
            / pl.col("reference_cost_eur_mwh")
        )
        members = {name.partition("_")[0]: scaled[name].to_numpy() for name in scaled.columns[:3]}
        since = rows["time"] - Span(rows["as_of"][0]).start
        yield Trial(
            1 + since.dt.total_hours().to_numpy() / 24,
            np.array(TRIAL_PERCENTILES) / 100,
            scaled.select(names).to_numpy(),
            members | {"quoted": rows["quoted"].to_numpy()},
            scaled[PRICE].to_numpy(),
        )


def _trial(morning: Morning) -> Product:
    """One that cannot be made has no rows. Unless it only lacked history, a warning says why."""
    day = day_of(morning.history.origin)
    span = Span(day, _SHORT_MONTHS if day.month % _LONG_EVERY_MONTHS else USUAL_MONTHS)
    try:
        solved = morning.solved(span, Sampling(_DRAWS, morning.settings.monte_carlo.seed))
        members = morning.members(span, solved)
    except MissingDataError:
        return Product([OUTLOOK_TRIALS.empty()])
    except USER_FAULTS as fault:
        warning = f"The weights go without the trial outlook of {day}, which failed: {fault}"
        return Product([OUTLOOK_TRIALS.empty()], warnings=[warning])
    error = members.equilibrium - Forecast.of_quantiles(solved.quantiles).mean
    quantiles = with_level_risk(solved.quantiles, members.lead_days) + error[:, None]
    rows = distribution_rows(Forecast(members.equilibrium, quantiles), as_of=day).with_columns(
        solved.hours,
        statistical_eur_mwh=members.statistical,
        market_eur_mwh=members.market,
        quoted=members.quoted,
        reference_cost_eur_mwh=solved.cost,
    )
    return Product([rows.filter(members.lead_days >= 2).gather_every(_EVERY_HOURS)])
