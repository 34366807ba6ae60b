"""The results that hold more than one frame. Times are UTC."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, datetime
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import polars as pl


@dataclass(frozen=True)
class Risk:
    """A profile valued on a month's price paths.

    Attributes:
        cases: A row for each `case`: `unhedged`, `hedged` if you gave a hedge, and `best_hedge`.
            The other columns are the keys of `mibelcast risk --json`.
        amounts: The unhedged `amount_eur` and the `base_eur_mwh` of each `path`.
        amounts_are: `cost` for a load, and `revenue` for generation.
        level: Of VaR and CVaR, as a share.
        energy_mwh: The profile's total in the month.
        origin: The moment from which the month is seen.
        seed: That of the paths.
        assumptions: What was assumed in reading the profile and in pricing the hedge.
    """

    cases: pl.DataFrame
    amounts: pl.DataFrame
    amounts_are: str
    level: float
    energy_mwh: float
    origin: datetime
    seed: int
    assumptions: tuple[str, ...]


@dataclass(frozen=True)
class Value:
    """A position's margin, with income positive. On the prices that came it has no distribution.

    Attributes:
        total: `expected_eur`, `p05_eur` to `p95_eur`, `var_eur` and `cvar_eur`, over all months.
        months: The same for each `month`.
        legs: Each leg's margin, volume and prices, in each `month` and in `all`.
        hedge: The MW of each future to sell, or to buy if negative, for the best CVaR.
        hedged: As `total`, with that hedge.
        margins: Those of each `path`, with a column for each month.
        zone: ES or PT.
        level: Of VaR and CVaR, as a share.
        as_of: The outlook's day.
        assumptions: What was assumed or left out.
    """

    total: dict[str, float]
    months: pl.DataFrame
    legs: pl.DataFrame
    hedge: pl.DataFrame | None
    hedged: dict[str, float] | None
    margins: pl.DataFrame
    zone: str
    level: float
    as_of: date | None
    assumptions: tuple[str, ...]


@dataclass(frozen=True)
class Curve:
    """A forward curve.

    Attributes:
        prices: `time` and `price_eur_mwh`.
        contracts: Each quote beside the curve's mean over its delivery, or why it was `left_out`.
        value: With a profile, its undiscounted amount in each calendar year, and in total.
        amounts_are: With a profile, `cost` or `revenue`.
        assumptions: What was assumed in reading the profile.
    """

    prices: pl.DataFrame
    contracts: pl.DataFrame
    value: pl.DataFrame | None = None
    amounts_are: str | None = None
    assumptions: tuple[str, ...] = ()


@dataclass(frozen=True)
class LowPrices:
    """A month's chances of extremely low Spanish prices.

    Attributes:
        hours: Each hour's `probability` of a price at or below `threshold_eur_mwh`, and `alarm`.
        count: In one row, the mean and the percentiles of the number of such hours.
    """

    hours: pl.DataFrame
    count: pl.DataFrame


@dataclass(frozen=True)
class Drivers:
    """What lies behind a month's price.

    Attributes:
        factors: Each risk factor's effect on the Spanish base price, and its share of variance.
        generation_mix: Each zone's energy by technology, with a 90% band.
    """

    factors: pl.DataFrame
    generation_mix: pl.DataFrame


@dataclass(frozen=True)
class Evaluation:
    """The scores of some months.

    Attributes:
        months: Those that were scored.
        record: Whether their forecasts were issued or are a backtest, in a sentence.
        by_model: Each model's scores, the best first.
        by_year: The same for each year.
        by_hour: The same for each hour of the day.
        pairs: The test of every pair of models.
        futures: Each model's monthly mean against the futures.
        relative_performance: Each model against the equilibrium alone.
        pit: The histogram of the prices' ranks in their forecasts.
    """

    months: tuple[str, ...]
    record: str
    by_model: pl.DataFrame
    by_year: pl.DataFrame
    by_hour: pl.DataFrame
    pairs: pl.DataFrame
    futures: pl.DataFrame
    relative_performance: pl.DataFrame
    pit: pl.DataFrame


@dataclass(frozen=True)
class Status:
    """The state of a home.

    Attributes:
        up_to_date: Whether `mibelcast status --check` would pass.
        summary: The same in a sentence.
        months: Those that should have a forecast.
        partitions: The `asset`, `month`, `part`, `model`, `state` and `reason` of each that is
            missing, failed, damaged or stale, whatever its product.
        kept_as_issued: The stale months that nothing makes again unasked.
        obstacles: Why a month cannot be made.
        freshness: Each `check` of the data and the forecasts: whether it is `fresh`, and a `text`.
    """

    up_to_date: bool
    summary: str
    months: tuple[str, ...]
    partitions: pl.DataFrame
    kept_as_issued: tuple[str, ...]
    obstacles: tuple[str, ...]
    freshness: pl.DataFrame
