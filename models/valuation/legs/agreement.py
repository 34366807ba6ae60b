"""A power purchase agreement, as the difference between its price and the market's."""

from collections.abc import Mapping
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from models.valuation.legs.leg import SIGNS, Leg, Price, Settled, Side, Site, Size
from models.valuation.market import Market


class Agreement(Leg):
    """Pay as produced, on a `share` of a `plant`, or else base load."""

    is_contract = True

    side: Side = "sell"
    plant: str | None = None
    share: float = Field(default=1, gt=0, le=1)
    base_load_mw: Size | None = None
    price_eur_mwh: Price | None = None
    floor_eur_mwh: Price | None = None
    cap_eur_mwh: Price | None = None
    paid_in_negative_hours: bool = True

    @model_validator(mode="after")
    def _has_one_volume_and_one_price(self) -> Self:
        if (self.plant is None) == (self.base_load_mw is None):
            raise ValueError("give either plant, for pay as produced, or base_load_mw")
        if self.plant is None and "share" in self.model_fields_set:
            raise ValueError("share is that of a plant. Remove it, and lower base_load_mw")
        if (self.price_eur_mwh is None) == (self.floor_eur_mwh is None is self.cap_eur_mwh):
            raise ValueError("give either price_eur_mwh, or floor_eur_mwh, cap_eur_mwh or both")
        if self._limits[0] > self._limits[1]:
            raise ValueError("floor_eur_mwh is above cap_eur_mwh. Swap them")
        return self

    @property
    def plant_name(self) -> str | None:
        return self.plant

    def settle(self, market: Market, sites: Mapping[str, Site]) -> Settled:
        prices = market.prices
        is_paid = self.paid_in_negative_hours | (prices >= 0)
        volumes = market.energy(self.base_load_mw or 0) + (
            self.share * sites[self.plant].delivered.clip(min=0) if self.plant else 0
        )
        margins = SIGNS[self.side] * (prices.clip(*self._limits) - prices)
        return Settled.of(market, np.where(is_paid, volumes, 0), margins)

    @property
    def _limits(self) -> tuple[float, float]:
        if self.price_eur_mwh is not None:
            return self.price_eur_mwh, self.price_eur_mwh
        floor, cap = self.floor_eur_mwh, self.cap_eur_mwh
        return -np.inf if floor is None else floor, np.inf if cap is None else cap
