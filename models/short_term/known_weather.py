"""The weather forecasts that were known at an origin, and at those of the days before it."""

from dataclasses import dataclass, field

import numpy as np

from solvers.arrays import Floats

# The origin's own day, and two weeks after it.
LEAD_DAYS = 15
# What radiation becomes: its share of a clear sky's, which can be interpolated through the night.
CLEARNESS = "clearness"
# A model whose name ends so is given the weather that came, in place of its forecasts.
HINDSIGHT = "_on_reanalysis"
NO_WEATHER = "No weather forecast is stored. `pull` brings Open-Meteo's."

# A variable and a location.
Station = tuple[str, str]


@dataclass(frozen=True, eq=False)
class Weather:
    """Grids in clock time, NaN where nothing is known. Their last day is that of the origin.

    Attributes:
        columns: Those that the origin's own forecasts have.
        forecasts: By day, lead in days, hour and column: the freshest at that day's own origin.
        reanalysis: By day, hour and column.
        absence: Why there are no columns.
    """

    columns: tuple[Station, ...] = ()
    forecasts: Floats = field(default_factory=lambda: np.empty((0, LEAD_DAYS, 24, 0)))
    reanalysis: Floats = field(default_factory=lambda: np.empty((0, 24, 0)))
    absence: str = NO_WEATHER

    def last(self, days: int) -> "Weather":
        """With at most so many days."""
        return Weather(self.columns, self.forecasts[-days:], self.reanalysis[-days:])

    def of(self, *beginnings: str) -> list[int]:
        """The columns whose variable's name starts so."""
        return [at for at, (name, _) in enumerate(self.columns) if name.startswith(beginnings)]

    def as_it_was(self, columns: list[int]) -> Floats:
        """By day, hour and column, the nearest to the truth that a forecast's own model gave."""
        own_day = self.forecasts[:, 0][..., columns]
        from_the_eve = np.roll(self.forecasts[:, 1][..., columns], 1, axis=0)
        from_the_eve[:1] = np.nan
        for other in (from_the_eve, self.reanalysis[..., columns]):
            own_day = np.where(np.isnan(own_day), other, own_day)
        return own_day

    @property
    def why_unused(self) -> str:
        """For when it says nothing of tomorrow's wind, solar or demand."""
        if not self.columns:
            return self.absence
        return (
            "The weather forecast does not reach tomorrow, or there are not yet two weeks of "
            "earlier ones, or of reanalysis at the same locations, to learn from."
        )

    @property
    def as_a_warning(self) -> str:
        return f"Wind, sun and demand are those of the season. {self.why_unused}"
