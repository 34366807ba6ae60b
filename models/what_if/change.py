"""The interface of a change: one section of a what-if file."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Self

from pydantic import ConfigDict, Field

from models.calendar import ZONES, Month, Zone
from models.errors import ModelError
from models.history import History
from models.market.case import Setting
from models.market.rules import ZoneName
from models.section import Section
from solvers.arrays import Floats

Percent = Annotated[float, Field(ge=-100, le=1000)]
Megawatts = Annotated[float, Field(ge=-100_000, le=100_000)]


class WhatIfError(ModelError):
    """A what-if is badly written, or asks for something that the month does not allow."""


@dataclass(frozen=True)
class World:
    """All that the equilibrium of a month takes as given. `drivers` are (draw, hour) arrays."""

    month: Month
    history: History
    setting: Setting
    drivers: Mapping[str, Floats]

    def with_drivers(self, changed: Mapping[str, Floats]) -> Self:
        return replace(self, drivers={**self.drivers, **changed})


class Change(Section):
    """Its fields are the section's keys. With none of them given, it must change nothing."""

    model_config = ConfigDict(strict=True)

    @abstractmethod
    def apply(self, world: World) -> World:
        """Raises a `WhatIfError` that starts with the key at fault."""

    def refuse_both(self, first: str, second: str) -> None:
        if {first, second} <= self.model_fields_set:
            raise ValueError(f"give {first} or {second}, not both")


class ZonalChange(Change):
    """Without a zone, a percentage applies to both and MW go to Spain."""

    zone: ZoneName | None = None

    @property
    def zones(self) -> tuple[Zone, ...]:
        return tuple(zone for zone in ZONES if self.zone in (None, zone.upper()))


def factor(change_pct: float) -> float:
    return 1 + change_pct / 100
