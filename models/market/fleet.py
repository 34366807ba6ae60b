"""Thermal units gathered into blocks, one for each zone, technology and company."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
import polars as pl

from models.calendar import ZONES, Month
from models.errors import MissingDataError
from solvers.arrays import Floats

INDEPENDENTS = "independents"


@dataclass(frozen=True)
class Technology:
    """Typical figures of a kind of thermal plant. Fuel and emissions are per MWh of heat."""

    fuel: str
    efficiency: float
    emissions_t: float
    upkeep_eur_mwh: float
    minimum_load: float
    no_load_share: float  # of the cost at full load
    start_hours: float  # a start costs as much as running this long at full load


TECHNOLOGIES = {
    "ccgt": Technology("gas", 0.53, 0.202, 2.0, 0.40, 0.12, 0.8),
    "coal": Technology("coal", 0.35, 0.341, 4.0, 0.40, 0.08, 2.0),
    "fuel_gas": Technology("gas", 0.36, 0.202, 4.0, 0.30, 0.10, 1.0),
}


@dataclass(frozen=True)
class Block:
    """A company's plants of one technology in one zone."""

    zone: int
    technology: str
    company: str
    capacity_gw: float
    efficiency: float


@dataclass(frozen=True)
class Fleet:
    """The blocks in service in a month, and the companies that may own them."""

    companies: tuple[str, ...]
    blocks: tuple[Block, ...]

    def figure(self, name: str) -> Floats:
        """A figure of each block's technology."""
        return self._figures[name]

    @cached_property
    def _figures(self) -> dict[str, Floats]:
        kinds = [TECHNOLOGIES[block.technology] for block in self.blocks]
        return {f.name: np.array([getattr(k, f.name) for k in kinds]) for f in fields(Technology)}


def leading_companies(units: pl.DataFrame, month: Month, count: int) -> tuple[str, ...]:
    """The owners of most thermal capacity, followed by `INDEPENDENTS` for all the rest."""
    owned: dict[str, float] = defaultdict(float)
    for stake in _stakes(units, month):
        owned[stake.company] += stake.capacity_gw
    owned.pop(INDEPENDENTS, None)
    return (*sorted(owned, key=lambda name: (-owned[name], name))[:count], INDEPENDENTS)


def fleet_in(units: pl.DataFrame, month: Month, companies: tuple[str, ...]) -> Fleet:
    groups = defaultdict(list)
    for stake in _stakes(units, month):
        company = stake.company if stake.company in companies else INDEPENDENTS
        groups[stake.zone, stake.technology, company].append(stake)
    if not groups:
        raise MissingDataError(
            f"The fleet has no thermal unit in service in {month}. Import one that has."
        )
    blocks = []
    for key, stakes in sorted(groups.items()):
        capacity = sum(stake.capacity_gw for stake in stakes)
        heat = sum(stake.capacity_gw / stake.efficiency for stake in stakes)
        blocks.append(Block(*key, capacity, capacity / heat))
    owners = {block.company for block in blocks}
    return Fleet(tuple(name for name in companies if name in owners), tuple(blocks))


def _stakes(units: pl.DataFrame, month: Month) -> Iterator[Block]:
    """Each owner's part of each unit in service. Only years are known, so changes fall mid-year."""
    year = month.year if month.number > 6 else month.year - 1
    in_service = units.filter(
        pl.col("technology").is_in(list(TECHNOLOGIES)),
        pl.col("start_year").fill_null(year) <= year,
        pl.col("closure_year").fill_null(year + 1) > year,
    )
    for unit in in_service.iter_rows(named=True):
        zone = ZONES.index(unit["zone"].lower())
        efficiency = unit["efficiency"] or TECHNOLOGIES[unit["technology"]].efficiency
        for owner in (unit["owners"] or f"{INDEPENDENTS}:100").split(";"):
            company, percent = owner.split(":")
            if capacity_gw := unit["capacity_mw"] / 1000 * float(percent) / 100:
                yield Block(zone, unit["technology"], company.strip(), capacity_gw, efficiency)
