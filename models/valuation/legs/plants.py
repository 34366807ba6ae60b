"""Plants and loads: by a profile, or following the wind and the sun."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from models.errors import InputError
from models.section import Section
from models.valuation.legs.leg import Leg, Price, Settled, Site, Size
from models.valuation.market import Market
from solvers.arrays import Floats

_YEAR_HOURS = 8_766


class Plant(Leg):
    """Sells at the market what its grid connection takes."""

    grid_limit_mw: Size | None = None
    stop_below_eur_mwh: Price | None = None

    @abstractmethod
    def available(self, market: Market) -> Floats:
        """MWh by period, or by path and period."""

    def site(self, market: Market) -> Site:
        available = np.broadcast_to(self.available(market), market.prices.shape)
        limit = market.energy(self.grid_limit_mw or np.inf)
        stop = -np.inf if self.stop_below_eur_mwh is None else self.stop_below_eur_mwh
        delivered = np.minimum(available, np.where(market.prices < stop, 0, limit))
        return Site(available, delivered, limit)

    def settle(self, market: Market, sites: Mapping[str, Site]) -> Settled:
        return Settled.of(market, sites[self.name].delivered, market.prices)


class _Renewable(Plant):
    technology: ClassVar[str]
    most_hours: ClassVar[int]

    capacity_mw: Size
    yield_mwh_per_mw: float = Field(ge=100)

    @model_validator(mode="after")
    def _has_a_possible_yield(self) -> Self:
        if self.yield_mwh_per_mw > self.most_hours:
            raise ValueError(
                f"yield_mwh_per_mw must be at most {self.most_hours:,}. Give a year's MWh for each "
                "MW, not those of the whole plant"
            )
        return self

    def available(self, market: Market) -> Floats:
        if market.output is None:
            raise InputError(f"This market has no {self.technology} for {self.name} to follow.")
        shares = market.output(self.technology) * self.yield_mwh_per_mw / _YEAR_HOURS
        return market.by_period(shares.clip(max=1)) * market.energy(self.capacity_mw)


class SolarPlant(_Renewable):
    """Follows the zone's solar output."""

    technology = "solar"
    most_hours = 3_000


class WindPlant(_Renewable):
    """Follows the zone's wind output."""

    technology = "wind"
    most_hours = 5_000


class Reading(Section):
    """Settles an ambiguous profile, as the options of `risk` do."""

    unit: Literal["W", "kW", "MW", "GW", "Wh", "kWh", "MWh", "GWh"] | None = None
    column: str | None = None
    sheet: str | None = None
    stamps: Literal["start", "end"] | None = None
    gaps: Literal["refuse", "zero"] = "refuse"
    values: Literal["interval", "cumulative"] | None = None
    typical_year: bool = False
    timezone: str | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    decimal: Literal["point", "comma"] | None = None
    duplicates: Literal["first", "last", "skip"] | None = None
    encoding: str | None = None


class FromProfile(Leg):
    """`profile` is a file beside the position's."""

    profile: str = Field(min_length=1)
    reading: Reading = Reading()


class ProfiledPlant(FromProfile, Plant):
    """Gives the same on every path."""

    def available(self, market: Market) -> Floats:
        return market.profiles[self.name]


class Load(FromProfile):
    """Bought at the market, and perhaps sold on."""

    sale_price_eur_mwh: Price = 0.0

    def settle(self, market: Market, sites: Mapping[str, Site]) -> Settled:  # noqa: ARG002
        margins = self.sale_price_eur_mwh - market.prices
        return Settled.of(market, market.profiles[self.name], margins)
