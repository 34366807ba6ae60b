"""A battery that trades in the day-ahead market, and is empty at each midnight."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import Field

from models.calendar import day_numbers
from models.errors import MissingDataError
from models.valuation.legs.leg import Leg, Settled, Site, Size
from models.valuation.market import Market
from solvers.arrays import Floats
from solvers.storage import Days, schedule


class Battery(Leg):
    """Behind a plant, it shares that one's grid limit and can store what would be lost."""

    power_mw: Size
    energy_mwh: Size
    round_trip_efficiency: float = Field(default=0.88, ge=0.1, le=1)
    cycles_per_day: float = Field(default=1, gt=0, le=24)
    wear_eur_mwh: float = Field(default=0, ge=0, le=1e4)
    foresight: Literal["perfect", "forecast"] = "perfect"
    behind: str | None = None
    charges_from_grid: bool = True

    @property
    def plant_name(self) -> str | None:
        return self.behind

    def settle(self, market: Market, sites: Mapping[str, Site]) -> Settled:
        site = sites[self.behind] if self.behind else None
        cases = {"perfect": self._scheduled(market, market.prices, site)}
        if market.foreseen is not None:
            cases["forecast"] = self._scheduled(market, market.by_period(market.foreseen), site)
        elif market.backtest is not None:
            margin = self.share_kept(market.backtest) * cases["perfect"].margin_eur
            cases["forecast"] = replace(cases["perfect"], margin_eur=margin)
        if self.foresight not in cases:
            raise MissingDataError(
                f"{self.name} has no day-ahead forecasts to be scheduled on. Make them with "
                '`mibelcast short-term`, or write foresight = "perfect".'
            )
        margins = {f"{name}_foresight_eur": case.margin_eur for name, case in cases.items()}
        return replace(cases[self.foresight], other_margins=margins)

    def share_kept(self, backtest: Market) -> float:
        """Of its margin with perfect foresight, on its own, when scheduled on the forecasts."""
        alone = self.model_copy(update={"behind": None}).settle(backtest, {}).other_margins
        perfect, forecast = (alone[f"{n}_foresight_eur"].sum() for n in ("perfect", "forecast"))
        return float(np.clip(forecast / perfect, 0, 1)) if perfect > 0 else 1.0

    def _scheduled(self, market: Market, expected: Floats, site: Site | None) -> Settled:
        """On the `expected` prices, and settled on the market's."""
        limits = self._limits(market, expected, site)
        charged, discharged = np.zeros((2, *expected.shape))
        lengths = np.unique(day_numbers(market.hours), return_counts=True)[1]
        lengths *= market.periods_an_hour
        for length in np.unique(lengths):
            # By period and day, of the days that are so long.
            periods = (lengths.cumsum() - length)[lengths == length] + np.arange(length)[:, None]
            prices, most, free, out = (
                a.T[periods].reshape(length, -1) for a in (expected, *limits)
            )
            store = (
                self.energy_mwh,
                self.round_trip_efficiency,
                self.cycles_per_day * self.energy_mwh,
            )
            days = Days(prices, most, free, out, *store, self.wear_eur_mwh)
            flows = schedule(days, exact=len(expected) == 1)
            charged.T[periods], discharged.T[periods] = (
                f.reshape(*periods.shape, -1) for f in flows
            )
        sold = Settled.of(market, discharged, market.prices - self.wear_eur_mwh)
        cost = ((charged - limits[1]).clip(min=0) * market.prices).sum(axis=1)
        return replace(sold, margin_eur=sold.margin_eur - cost)

    def _limits(self, market: Market, prices: Floats, site: Site | None) -> tuple[Floats, ...]:
        """The most to charge, the part of that which is free, and the most to discharge."""
        power = np.full(prices.shape, market.energy(self.power_mw))
        if site is None:
            return power, 0 * power, power
        paid = site.delivered.clip(min=0) + (site.grid_limit if self.charges_from_grid else 0)
        # Below zero it is better to be paid for energy than to have it for nothing.
        free = np.where((prices < 0) & (paid > 0), 0, site.available - site.delivered)
        most = np.minimum(power, free + paid)
        return most, np.minimum(free, most), np.minimum(power, site.grid_limit - site.delivered)
