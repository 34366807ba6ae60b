"""The equilibrium's part: every draw's story, solved month by month, with its errors on it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import polars as pl

from models.calendar import ZONES, Month
from models.errors import FitError
from models.history import History
from models.hybrid.combination import with_the_points
from models.hybrid.conditions import MODEL_PRICE, UNIT, conditions_of
from models.hybrid.forest import TREES, Past, hourly_percentiles, sampled_prices
from models.market.costs import reference_costs
from models.market.dispatch import FailedSolve, MarketModel
from models.outlook.attribution import DRIVERS
from models.outlook.periods import Span
from models.outlook.products import DailySums
from models.percentiles import of_values
from models.risk.paths import errors_after, path_ranks
from models.risk.statistics import CAPTURED
from models.scenarios.story import Chapter, chapters, seed_of
from models.short_term.weather.steering import Steering
from solvers.arrays import Floats, Integers

OUTPUTS = tuple(f"{technology}_{zone}_mw" for technology in CAPTURED for zone in ZONES)


@dataclass(frozen=True)
class Sampling:
    """How many draws and paths. The seeds are each month's, so a day hardly changes its luck."""

    draws: int
    seed: int
    paths: int = 0
    path_seed: int | None = None

    def seed_of_paths(self, month: Month) -> int:
        return seed_of(self.seed if self.path_seed is None else self.path_seed, month)


@dataclass(frozen=True)
class Order:
    """All that a worker needs for the last `hours` of a month. `errors` are its paths'."""

    chapter: Chapter
    hours: pl.Series
    model: MarketModel
    past: Past
    sampling: Sampling
    errors: Floats


@dataclass(frozen=True)
class Solved:
    """What the draws say of consecutive hours.

    Attributes:
        quantiles: By hour, of the Spanish price.
        cost: By hour, the median cost of a combined cycle.
        by_draw: The price and the drivers that explain it.
        ranks: By path and hour, each path's place among the paths.
        outputs: Each of `OUTPUTS`, by draw and hour.
    """

    hours: pl.Series
    quantiles: Floats
    cost: Floats
    by_draw: DailySums
    ranks: Integers
    outputs: Mapping[str, Floats]
    warnings: Sequence[str]

    @classmethod
    def joined(cls, months: Sequence[Self]) -> Self:
        return cls(
            pl.concat(month.hours for month in months),
            np.concatenate([month.quantiles for month in months]),
            np.concatenate([month.cost for month in months]),
            DailySums.joined([month.by_draw for month in months]),
            np.hstack([month.ranks for month in months]),
            {name: np.hstack([month.outputs[name] for month in months]) for name in OUTPUTS},
            list(dict.fromkeys(line for month in months for line in month.warnings)),
        )


def orders(
    history: History,
    span: Span,
    market: Callable[[Month], MarketModel],
    past: Past,
    sampling: Sampling,
    steering: Steering,
) -> Iterator[Order]:
    """Each month follows from the one before, but they can be solved in any order."""
    first = np.random.default_rng(sampling.seed_of_paths(history.last_full_month))
    last_errors = first.standard_normal(sampling.paths)
    for chapter in chapters(history, span.last_month, sampling.draws, sampling.seed):
        month = chapter.month
        generator = np.random.default_rng([sampling.seed_of_paths(month), 2])
        errors = errors_after(last_errors, generator, month.hour_count)
        last_errors = errors[:, -1]
        if month in span.delivery_months:
            steered = replace(chapter, columns=steering.applied(chapter.columns, month.hours()))
            yield Order(steered, span.hours(month), market(month), past, sampling, errors)


def solve(order: Order) -> Solved:
    """Raises `FitError` if a draw fails, since a story with a month missing is none."""
    chapter, drivers, sampling = order.chapter, order.chapter.drivers, order.sampling
    month, ahead = chapter.month, slice(-len(order.hours), None)
    prices, fallbacks = _prices(order.model, chapter)
    costs = reference_costs(drivers, order.model.setting.terms)
    conditions = conditions_of(drivers)
    conditions |= {MODEL_PRICE: prices, UNIT: np.broadcast_to(costs[:, None], prices.shape)}
    seed = seed_of(sampling.seed, month)
    corrected = sampled_prices(order.past, month.hours(), conditions, TREES, seed)[:, ahead]

    explained = {"price": corrected.mean(axis=2), **{c: drivers[c][:, ahead] for c in DRIVERS}}
    ranks = path_ranks(
        corrected, sampling.seed_of_paths(month), sampling.paths, order.errors[:, ahead]
    )
    return Solved(
        order.hours,
        with_the_points(hourly_percentiles(corrected), of_values(prices[:, ahead].T)),
        np.full(len(order.hours), np.median(costs)),
        DailySums.of(order.hours, explained),
        ranks.astype(np.int16),
        {name: drivers[name][:, ahead].round().astype(np.float32) for name in OUTPUTS},
        [*chapter.warnings, *fallbacks],
    )


def _prices(model: MarketModel, chapter: Chapter) -> tuple[Floats, list[str]]:
    """By draw and hour, and a warning for each solve that the fallback took over."""
    drivers, prices, warnings = chapter.drivers, [], []
    for draw in range(chapter.draws):
        solved = model.solve({name: rows[draw] for name, rows in drivers.items()})
        if isinstance(solved, FailedSolve):
            raise FitError(f"{chapter.month}, draw {draw}: {solved.reason}")
        prices.append(solved.by_state["price_es_eur_mwh"][solved.state_of_hour])
        warnings += [
            f"In draw {draw} of {chapter.month}, {failure}; {solved.back_end} solved it instead."
            for failure in solved.failures
        ]
    return np.array(prices), warnings
