"""How far to trust the weather at each lead, by its own record, and what to expect of it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.calendar import ZONES, Zone
from models.scenarios.regression import decay
from models.scenarios.series import first_known
from models.short_term.daily_grid import HOURS
from models.short_term.known_weather import LEAD_DAYS
from models.short_term.task import Task
from models.short_term.weather.climate import METERED_HOURS, SUBJECTS, Record, Subject, by_lead
from models.short_term.weather.conversion import implied_mw
from solvers.arrays import Floats

# By lead in days, from the origin's own: the correlation of a forecast's departure from climate
# with the one that comes. It is an assumption, meant to be on the low side.
PRIOR_SKILL = np.array([85, 85, 80, 72, 62, 52, 42, 32, 24, 17, 12, 8, 5, 2, 0]) / 100

_PRIOR_DAYS = 10.0
_RECENT_DAYS = 28
_HALF_LIFE_DAYS = 120
# Whatever the record says, the weather gives way to climate by the end of the second week.
_MOST_TRUST = np.interp(np.arange(LEAD_DAYS), [9, LEAD_DAYS - 1], [1, 0])


@dataclass(frozen=True)
class Expectation:
    """One subject in one zone. Grids are in MW, by origin, lead in days and hour.

    Attributes:
        came: What was metered, NaN where that is not known yet.
        climate: What would be expected with no weather.
        implied: What the weather forecast implies, NaN where there is none.
        trust: By lead, how much of its departure from climate comes true.
        share: By lead, the size of the error that it leaves, over climate's.
    """

    came: Floats
    climate: Floats
    implied: Floats
    trust: Floats
    share: Floats

    @classmethod
    def of(cls, task: Task, subject: Subject, zone: Zone, days: int) -> Self:
        """For `days` origins up to the task's, from their own day to the last of its horizon."""
        record, leads = Record.of(task, subject, zone, days), task.day_count + 1
        came, climate = by_lead(record.metered)[:, :leads], record.climate()[:, :leads]
        implied = implied_mw(record, task.weather, zone, leads)
        # Curtailment would pass for a forecast that was too high.
        counted = np.where(by_lead(record.withheld)[:, :leads] > 0, np.nan, came - climate)
        return cls(came, climate, implied, *_skill(implied - climate, counted))

    @property
    def expected(self) -> Floats:
        expected = self.climate + self.trust[:, None] * np.nan_to_num(self.implied - self.climate)
        morning = np.s_[:, 0, :METERED_HOURS]
        expected[morning] = first_known(self.came[morning], expected[morning])
        return expected

    @property
    def error_share(self) -> Floats:
        """By lead and hour of the last origin."""
        return np.where(np.isnan(self.implied[-1]), 1.0, self.share[:, None])

    @property
    def has_weather(self) -> bool:
        """For tomorrow."""
        return bool(np.isfinite(self.implied[-1, 1]).any())

    @property
    def is_metered(self) -> bool:
        return bool(np.isfinite(self.came[-_RECENT_DAYS:, 0]).any(axis=0).all())


def expectations(task: Task, days: int) -> dict[str, Expectation]:
    """By the column of the hourly table, for those that have lately been metered."""
    found = {f"{s}_{z}_mw": Expectation.of(task, s, z, days) for z in ZONES for s in SUBJECTS}
    return {name: each for name, each in found.items() if each.is_metered}


def _skill(signal: Floats, surprise: Floats) -> tuple[Floats, Floats]:
    """By lead, the slope of the surprise on the signal, and the share of its size that is left."""
    known, prior = np.isfinite(signal + surprise), PRIOR_SKILL[: signal.shape[1]]
    weights = known * decay(np.arange(len(signal))[::-1, None, None], _HALF_LIFE_DAYS) / HOURS
    days = weights.sum(axis=(0, 2))

    def shrunk(values: Floats, unit: Floats, believed: Floats) -> Floats:
        total, size = (np.nansum(weights * each, axis=(0, 2)) for each in (values, unit))
        found = total / size.clip(min=1e-9)
        return np.asarray((days * found + _PRIOR_DAYS * believed) / (days + _PRIOR_DAYS))

    trust = shrunk(signal * surprise, signal**2, prior).clip(0, _MOST_TRUST[: len(prior)])
    left = shrunk((surprise - trust[:, None] * signal) ** 2, surprise**2, 1 - prior**2)
    return trust, np.sqrt(left.clip(max=1))
