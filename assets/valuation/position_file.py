"""A position's file, with the profiles that it names."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import polars as pl

from models.valuation.legs.plants import FromProfile, Load
from models.valuation.position import Position
from solvers.arrays import Floats
from warehouse.errors import BadDataError
from warehouse.sources.profiles.options import ProfileOptions
from warehouse.sources.profiles.reader import read_profile
from warehouse.sources.reading.toml_text import read_toml_text

_SCOPE = "only the day-ahead market is valued: no intraday, balancing, taxes, tolls or discounting"
_OPTIONS = '\nIn a position, --gaps zero is written reading = { gaps = "zero" }, and so on.'


class PositionFile:
    """Reads all at once, so that a slip costs no forecast. `notes` gathers what is assumed."""

    def __init__(self, path: Path, zone: str | None = None) -> None:
        position = Position.parse(read_toml_text(path, "a position"), str(path))
        self.path, self.position = path, replace(position, zone=zone or position.zone)
        self.notes = [_SCOPE]
        self._profiles = []
        for leg in (leg for leg in position.legs if isinstance(leg, FromProfile)):
            side = {"side": "load" if isinstance(leg, Load) else "generation"}
            with self._naming(leg):
                options = ProfileOptions.of(leg.reading.model_dump() | side, self.position.zone)
                self._profiles.append((leg, read_profile(path.parent / leg.profile, options)))

    def volumes(self, hours: pl.Series, *, quarter_hours: bool = False) -> dict[str, Floats]:
        """By the name of each leg that has a profile."""
        found = {}
        for leg, profile in self._profiles:
            by_period = profile.by_quarter_hour if quarter_hours else profile.by_hour
            with self._naming(leg):
                volumes = by_period(hours, gaps_as_zero=leg.reading.gaps == "zero")
            found[leg.name] = volumes.energy_mwh.to_numpy()
        return found

    def note_volumes(self, hours: pl.Series) -> None:
        """Checks the profiles over all the hours at once."""
        for leg, profile in self._profiles:
            with self._naming(leg):
                volumes = profile.by_hour(hours, gaps_as_zero=leg.reading.gaps == "zero")
            self.notes += (f"{leg.name}: {note}" for note in volumes.notes)

    @contextmanager
    def _naming(self, leg: FromProfile) -> Iterator[None]:
        try:
            yield
        except BadDataError as error:
            hint = _OPTIONS * ("--" in str(error))
            raise BadDataError(f"{self.path}, profile of {leg.name}: {error}{hint}") from None
