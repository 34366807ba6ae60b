"""The interface of a leg. A new kind is a subclass in a file of its own, and a registry line."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import ConfigDict, Field

from models.section import Section
from models.valuation.market import Market
from solvers.arrays import Floats

Size = Annotated[float, Field(gt=0, le=1e6)]
Price = Annotated[float, Field(ge=-1e4, le=1e5)]
Side = Literal["sell", "buy"]
SIGNS = {"sell": 1, "buy": -1}


@dataclass(frozen=True)
class Site:
    """A plant's MWh by path and period: what it could give, and what goes into the grid."""

    available: Floats
    delivered: Floats
    grid_limit: float


@dataclass(frozen=True)
class Settled:
    """A leg's month, by path. Income is positive.

    Attributes:
        at_market_eur: What its volume is worth at the day-ahead prices.
        other_margins: By the name of their column, the margins on other assumptions.
    """

    margin_eur: Floats
    volume_mwh: Floats
    at_market_eur: Floats
    other_margins: Mapping[str, Floats]

    @classmethod
    def of(cls, market: Market, volumes: Floats | float, margins: Floats | float) -> Self:
        """From each period's volume, and its margin for each MWh."""
        volumes = np.broadcast_to(volumes, market.prices.shape)
        totals = (np.sum(volumes * each, axis=1) for each in (margins, 1, market.prices))
        margin, volume, at_market = totals
        return cls(margin, volume, at_market, {})


class Leg(Section, ABC):
    """Its fields are the keys of its table in the file."""

    model_config = ConfigDict(strict=True)

    # Whether it swaps the market's price for another, and so has a price at which it breaks even.
    is_contract: ClassVar[bool] = False

    name: str = Field(min_length=1, max_length=60)

    @property
    def plant_name(self) -> str | None:
        """The plant that it refers to."""
        return None

    @abstractmethod
    def settle(self, market: Market, sites: Mapping[str, Site]) -> Settled:
        """`sites` are the position's plants, by name."""
