"""Units closed, batteries built, and the lines to France and Portugal."""

import unicodedata
from dataclasses import replace
from difflib import get_close_matches
from typing import Any, ClassVar, Self

import numpy as np
import polars as pl
from pydantic import Field, model_validator

from models.calendar import ZONES
from models.errors import MissingDataError
from models.market.case import MW_PER_GW
from models.market.fleet import fleet_in
from models.scenarios.outages import nuclear_capacity_mw
from models.what_if.change import Change, Percent, WhatIfError, World, ZonalChange, factor


class Closure(Change):
    """Units of the table `fleet` that stay out for the whole month."""

    units: list[str] = Field(default_factory=list)

    def apply(self, world: World) -> World:
        fleet = world.history.fleet
        for name in dict.fromkeys(_find(name, fleet["unit"].to_list()) for name in self.units):
            world = _close(world, fleet.row(by_predicate=pl.col("unit") == name, named=True))
        return world


def _close(world: World, unit: dict[str, Any]) -> World:
    units = world.history.fleet
    rest = units.filter(pl.col("unit") != unit["unit"])
    closed = replace(world, history=replace(world.history, fleet=rest))
    if unit["technology"] == "nuclear":
        # The scenarios do not say which reactor is refuelling, so each has its share of the output.
        before, after = (nuclear_capacity_mw(fleet, world.month.year) for fleet in (units, rest))
        if after < before:
            output = world.drivers["nuclear_es_mw"] * after / before
            return closed.with_drivers({"nuclear_es_mw": output})
    else:
        try:
            thermal = fleet_in(rest, world.month, world.setting.fleet.companies)
        except MissingDataError:
            raise WhatIfError("units: at least one thermal unit must stay in service") from None
        if thermal != world.setting.fleet:
            return replace(closed, setting=replace(world.setting, fleet=thermal))
    raise WhatIfError(f"units: {unit['unit']!r} is not in service in {world.month} anyway")


def _find(wanted: str, names: list[str]) -> str:
    """The unit of that name, whatever the case, accents and punctuation."""
    if wanted in names:
        return wanted
    key, keys = _key(wanted), {name: _key(name) for name in names}
    if len(same := [name for name in names if keys[name] == key]) == 1:
        return same[0]
    close = get_close_matches(key, keys.values())
    near = [name for name in names if key and key in keys[name]]
    near = near or [name for match in close for name in names if keys[name] == match]
    hint = f"Did you mean {' or '.join(map(repr, near[:5]))}? " if near else ""
    raise WhatIfError(
        f'units: the fleet has no unit {wanted!r}. {hint}`mibelcast sql "FROM fleet"` lists them'
    )


def _key(name: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name))).casefold()


class Batteries(ZonalChange):
    """Battery power on top of what is installed."""

    added_mw: float = Field(default=0, ge=0, le=100_000)

    def apply(self, world: World) -> World:
        added_gw = np.array([zone == self.zones[0] for zone in ZONES]) * self.added_mw / MW_PER_GW
        setting = replace(world.setting, battery_gw=world.setting.battery_gw + added_gw)
        return replace(world, setting=setting)


class _Line(Change):
    """The capacity in each direction."""

    column: ClassVar[str]

    change_pct: Percent = 0
    capacity_mw: float | None = Field(default=None, ge=0, le=100_000)

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        self.refuse_both("change_pct", "capacity_mw")
        return self

    def apply(self, world: World) -> World:
        if not self.model_fields_set:
            return world
        terms = world.setting.terms
        line = factor(self.change_pct) * terms.line(self.column).over(world.drivers[self.column])
        if self.capacity_mw is not None:
            line = np.full_like(line, self.capacity_mw)
        # A dated capacity would otherwise override the change.
        setting = replace(world.setting, terms=terms.without_line(self.column))
        return replace(world, setting=setting).with_drivers({self.column: line})


class FrenchLine(_Line):
    """Between Spain and France."""

    column = "line_fr_mw"


class PortugueseLine(_Line):
    """Between Spain and Portugal."""

    column = "line_pt_mw"
