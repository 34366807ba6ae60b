"""A position over some months, and the tables that sum it up."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import polars as pl

from models.calendar import Month
from models.risk.position import tail_of
from models.valuation.hedge import best_mix, traded_products
from models.valuation.legs.future import months_of
from models.valuation.legs.leg import Settled
from models.valuation.market import Market
from models.valuation.position import Position
from solvers.arrays import Floats

ALL = "all"
_PERCENTILES = (5, 25, 50, 75, 95)
_LEG_FIGURES = (
    *("expected_eur", "volume_mwh", "capture_eur_mwh", "capture_rate", "break_even_eur_mwh"),
    *("perfect_foresight_eur", "forecast_foresight_eur"),
)
# A plant's hedge is near its mean output, so several times that is a bet.
_MOST_HEDGE_OVER_MEAN_MW = 3


@dataclass(frozen=True)
class Valued:
    """One month: each leg's result, and the base price by path."""

    legs: Sequence[Settled]
    base_eur_mwh: Floats
    hours: int

    @classmethod
    def of(cls, position: Position, market: Market) -> Self:
        return cls(position.settle(market), market.prices.mean(axis=1), len(market.hours))

    @property
    def margin_eur(self) -> Floats:
        return np.asarray(np.sum([leg.margin_eur for leg in self.legs], axis=0))


@dataclass(frozen=True)
class Valuation:
    """`level` is that of VaR and CVaR. With one path, the margin is simply what came."""

    position: Position
    months: Mapping[Month, Valued]
    level: float

    @property
    def margin_eur(self) -> Floats:
        """By path, over all months."""
        return np.asarray(np.sum([month.margin_eur for month in self.months.values()], axis=0))

    def summary(self, margins: Floats) -> dict[str, float]:
        figures = {"expected_eur": float(margins.mean())}
        if len(margins) > 1:
            figures |= {f"p{n:02d}_eur": float(np.percentile(margins, n)) for n in _PERCENTILES}
            var, cvar = tail_of(-margins, self.level)
            figures |= {"var_eur": -var, "cvar_eur": -cvar}
        return figures

    def by_month(self) -> pl.DataFrame:
        """The last row is `ALL`."""
        margins = {str(month): each.margin_eur for month, each in self.months.items()}
        margins[ALL] = self.margin_eur
        return pl.DataFrame({"month": name} | self.summary(each) for name, each in margins.items())

    def by_leg(self) -> pl.DataFrame:
        """For each month and for `ALL`."""
        spans = {str(month): [each] for month, each in self.months.items()}
        spans[ALL] = list(self.months.values())
        rows = [{"month": name} | row for name, span in spans.items() for row in self._legs(span)]
        texts = dict.fromkeys(("month", "leg"), pl.String())
        return pl.DataFrame(rows, texts | dict.fromkeys(_LEG_FIGURES, pl.Float64()))

    def best_hedge(self, today: Month) -> tuple[pl.DataFrame, dict[str, float]]:
        """What to sell at expected prices, or to buy if negative, and the margin then."""
        names = list(traded_products(list(self.months), today))
        delivered = [[self.months[month] for month in months_of(name)] for name in names]
        hours = np.array([sum(month.hours for month in span) for span in delivered])
        worth = np.array([sum(m.hours * m.base_eur_mwh for m in span) for span in delivered])
        worth = worth.reshape(len(names), len(self.margin_eur)).T
        payoffs = worth.mean(axis=0) - worth
        mean_mw = max(
            sum(abs(float(leg.volume_mwh.mean())) for leg in month.legs) / month.hours
            for month in self.months.values()
        )
        mw = best_mix(self.margin_eur, payoffs, _MOST_HEDGE_OVER_MEAN_MW * mean_mw, self.level)
        columns = {"product": pl.Series(names, dtype=pl.String), "sell_mw": mw}
        rows = pl.DataFrame(columns | {"price_eur_mwh": worth.mean(axis=0) / hours})
        return rows, self.summary(self.margin_eur + payoffs @ mw)

    def _legs(self, span: Sequence[Valued]) -> Iterator[dict[str, Any]]:
        base = np.average([m.base_eur_mwh.mean() for m in span], weights=[m.hours for m in span])
        for leg, *months in zip(self.position.legs, *(m.legs for m in span), strict=True):
            volume = sum(month.volume_mwh.mean() for month in months)
            at_market = sum(month.at_market_eur.mean() for month in months)
            row = {"leg": leg.name, "volume_mwh": volume}
            row["expected_eur"] = sum(month.margin_eur.mean() for month in months)
            if volume > 0 and leg.is_contract:
                row["break_even_eur_mwh"] = at_market / volume
            elif volume > 0:
                row["capture_eur_mwh"] = at_market / volume
                row["capture_rate"] = at_market / volume / base if base > 0 else None
            for name in months[0].other_margins:
                row[name] = sum(month.other_margins[name].mean() for month in months)
            yield row
