"""A base-load future of a month, a quarter or a year."""

import re
from collections.abc import Mapping
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator

from models.calendar import Month
from models.valuation.legs.leg import SIGNS, Leg, Price, Settled, Side, Site, Size
from models.valuation.market import Market


def months_of(period: str) -> list[Month]:
    """Of a period such as 2025-06, 2025-Q3 or 2025."""
    found = re.fullmatch(r"([12]\d{3})(?:-(0[1-9]|1[0-2])|-Q([1-4]))?", period.upper())
    if found is None:
        raise ValueError('write it as "2025-06", "2025-Q3" or "2025"')
    year, month, quarter = (int(each or 0) for each in found.groups())
    first, count = (month, 1) if month else (3 * quarter - 2, 3) if quarter else (1, 12)
    return [Month(year, first + later) for later in range(count)]


def _valid(period: str) -> str:
    months_of(period)
    return period


class Future(Leg):
    """Only the months that are valued count."""

    is_contract = True

    side: Side
    period: Annotated[str, BeforeValidator(str), AfterValidator(_valid)]
    mw: Size
    price_eur_mwh: Price

    def settle(self, market: Market, sites: Mapping[str, Site]) -> Settled:  # noqa: ARG002
        delivers = Month.containing(market.hours[0]) in months_of(self.period)
        margins = SIGNS[self.side] * (self.price_eur_mwh - market.prices)
        return Settled.of(market, market.energy(self.mw * delivers), margins)
