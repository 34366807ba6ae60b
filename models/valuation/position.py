"""A position: its legs, as read from the text of its file."""

import difflib
import tomllib
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

from pydantic import ValidationError

from models.errors import InputError
from models.valuation.legs.battery import Battery
from models.valuation.legs.leg import Leg, Settled
from models.valuation.legs.plants import Plant, Reading
from models.valuation.legs.registry import LEGS
from models.valuation.market import Market


@dataclass(frozen=True)
class Position:
    """A leg without a name is called after its kind."""

    legs: Sequence[Leg]
    zone: str = "ES"

    @classmethod
    def parse(cls, text: str, label: str) -> Self:
        """Raises `InputError` with every mistake, each under the file's `label`."""
        try:
            tables = tomllib.loads(text)
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"{label} is not valid TOML: {error}.") from None
        zone, legs, problems = str(tables.pop("zone", "ES")).upper(), list[Leg](), list[str]()
        if zone not in ("ES", "PT"):
            problems.append(f'zone is {zone!r}. Write "ES" or "PT"')
        for kind, given in tables.items():
            problems += _read(kind, given if isinstance(given, list) else [given], legs)
        if problems := problems or list(_clashes(legs)):
            raise InputError("\n".join(f"{label}: {problem}." for problem in problems))
        return cls(legs, zone)

    def settle(self, market: Market) -> list[Settled]:
        sites = {leg.name: leg.site(market) for leg in self.legs if isinstance(leg, Plant)}
        return [leg.settle(market, sites) for leg in self.legs]


def _read(kind: str, tables: Sequence[Any], legs: list[Leg]) -> Iterator[str]:
    """Adds the sound ones to the legs, and yields what is wrong with the others."""
    if kind not in LEGS:
        yield f"there is no {kind!r}. {_remedy(kind, ['zone', *LEGS])}"
        return
    for number, table in enumerate(tables, 1):
        suffix = f" {number}" * (len(tables) > 1)
        if not isinstance(table, dict):
            yield f"{kind} must be a table. Write [[{kind}]], and its keys under it"
            continue
        try:
            legs.append(LEGS[kind].model_validate({"name": kind + suffix} | table))
        except ValidationError as error:
            for each in error.errors():
                yield f"[[{kind}]]{suffix}: {_problem(dict(each), LEGS[kind].model_fields)}"


def _problem(error: dict[str, Any], known: Collection[str]) -> str:
    key = ".".join(map(str, error["loc"][:2]))
    if error["type"] == "missing":
        return f"{key} is missing. Add it"
    if error["type"] == "extra_forbidden":
        known = Reading.model_fields if "." in key else known
        return f"there is no key {key!r}. {_remedy(key.rpartition('.')[2], known)}"
    message = str(error["msg"]).removeprefix("Value error, ").replace("Input should", "it must")
    return f"{key} is {error['input']!r:.40}: {message}" if key else message


def _remedy(name: str, known: Collection[str]) -> str:
    close = difflib.get_close_matches(name, known, 1)
    return f"Write {close[0]}" if close else f"Choose from {', '.join(known)}"


def _clashes(legs: Sequence[Leg]) -> Iterator[str]:
    if not legs:
        yield f"it has no legs. Add one of {', '.join(f'[[{kind}]]' for kind in LEGS)}"
    for name, count in Counter(leg.name for leg in legs).items():
        yield from [f"{count} legs have the name {name!r}. Give each its own"] * (count > 1)
    plants = [leg.name for leg in legs if isinstance(leg, Plant)]
    for leg in legs:
        if leg.plant_name is not None and leg.plant_name not in plants:
            remedy = _remedy(leg.plant_name, plants) if plants else "Add it"
            yield f"{leg.name} refers to {leg.plant_name!r}, which is no plant here. {remedy}"
    batteries = [leg for leg in legs if isinstance(leg, Battery)]
    for plant, count in Counter(each.behind for each in batteries if each.behind).items():
        yield from [f"{count} batteries are behind {plant!r}. Join them into one"] * (count > 1)
    for each in batteries:
        if not (each.behind or each.charges_from_grid):
            yield f"{each.name} has charges_from_grid = false. Name the plant that it is behind"
