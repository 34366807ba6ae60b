"""What wind, solar and demand share: a monthly level, hourly noise, and two correlated zones."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import lru_cache

import numpy as np
import polars as pl
import scipy

from models.calendar import ZONES, Month, Zone
from models.errors import FitError, MissingDataError
from models.history import History
from models.sampling import midpoints
from models.scenarios.driver import Columns, Driver, Request, Scenarios
from models.scenarios.present import REACH_HOURS
from models.scenarios.required import LOADING_COMMANDS, require_series, shortfall
from models.scenarios.seasons import HOURS_A_WEEK
from models.scenarios.series import correlated_with
from models.scenarios.weather.arma import Arma, spell_correlation
from models.scenarios.weather.monthly_level import Outlook
from models.scenarios.weather.past import Past, past_of
from models.scenarios.weather.spells import Spell
from solvers.arrays import Floats

_PRIOR_MONTHS = 12
_RATIO_HOURS = 8760
_FEWEST_RATIO_HOURS = HOURS_A_WEEK
_DRAWS_FOR_THE_USUAL = 100
_HOUR = timedelta(hours=1)


@dataclass(frozen=True)
class ZoneModel:
    """One zone's model of one delivery month.

    Attributes:
        outlook: The distribution of the month's mean.
        residuals: The noise in each past hour, NaN where unknown.
        arma: The model of that noise in the delivery month.
        profiles: Turns paths of such noise into MW, given about which mean each should have.
        warnings: The optional series that it had to do without.
    """

    outlook: Outlook
    residuals: Floats
    arma: Arma
    profiles: Callable[[Floats, Floats, np.random.Generator], Floats]
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class ZonalSubject:
    """A series that Spain must have and Portugal may have.

    Attributes:
        name: Of the driver and its risk factor, and the first word of its columns.
        noun: What its columns hold.
        description: The model in a sentence or two.
        usual_ratio: Portugal over Spain, for want of any Portuguese data.
        fit: Fits one zone for a delivery month.
        spell_hours: The last hours whose mean tells the state of the weather.
    """

    name: str
    noun: str
    description: str
    usual_ratio: float
    fit: Callable[[History, Past, Zone, Month], ZoneModel]
    spell_hours: int = 24

    @property
    def spanish(self) -> str:
        return f"{self.name}_es_mw"

    @property
    def portuguese(self) -> str:
        return f"{self.name}_pt_mw"

    def driver(self) -> Driver:
        columns = {
            self.spanish: f"{self.noun} in Spain",
            self.portuguese: f"{self.noun} in Portugal",
        }
        return Driver(
            self.name,
            self.description,
            (self.name,),
            columns,
            self.simulate,
            self.observe,
            so_far=lambda history: self.observe(history, [history.present_month])[0],
        )

    def simulate(self, history: History, request: Request) -> Scenarios:
        require_series(history, self.spanish)
        month = request.month
        try:
            spain = _fitted(self, history, "es", month)
        except FitError as error:
            raise MissingDataError(
                f"The required hourly series {self.spanish} {error}."
                f" Load its real values with {LOADING_COMMANDS}."
            ) from error
        percentiles = request.lasting(self.name, spain.outlook.persistence)
        generator = request.generator(self.name)
        noise = spain.arma.unit_paths(request.draws, generator)
        spanish = _draw(spain, percentiles, noise, generator)
        spanish, carried = self._in_its_spell(history, request, "es", spanish)

        portugal = self._fit_portugal(history, month)
        if isinstance(portugal, str):
            ratio = self._ratio(history)
            portuguese = ratio * spanish
            warnings: tuple[str, ...] = (
                f"{self.portuguese} {portugal}, so it is taken as {ratio:.0%} of {self.spanish}.",
            )
        else:
            hourly = spell_correlation(spain.residuals, portugal.residuals)
            monthly = _monthly_correlation(spain.outlook, portugal.outlook, hourly)
            own_scores = generator.standard_normal(request.draws)
            own_noise = portugal.arma.unit_paths(request.draws, generator)
            scores = correlated_with(scipy.special.ndtri(percentiles), own_scores, monthly)
            noise = correlated_with(noise, own_noise, hourly)
            portuguese = _draw(portugal, scipy.special.ndtr(scores), noise, generator)
            portuguese, its_own = self._in_its_spell(history, request, "pt", portuguese)
            carried, warnings = carried | its_own, portugal.warnings
        return Scenarios(
            {self.spanish: spanish, self.portuguese: portuguese},
            {self.name: spain.outlook.surprises},
            spain.warnings + warnings,
            carried | {self.name: percentiles},
        )

    def observe(self, history: History, months: Sequence[Month]) -> list[Columns]:
        ratio = self._ratio(history)
        observed: list[Columns] = []
        for month in months:
            hours = history.hours_of(month)
            spanish, portuguese = (
                np.maximum(hours[name].to_numpy(), 0) for name in (self.spanish, self.portuguese)
            )
            portuguese = np.where(np.isnan(portuguese), ratio * spanish, portuguese)
            observed.append({self.spanish: spanish, self.portuguese: portuguese})
        return observed

    def _in_its_spell(
        self, history: History, request: Request, zone: Zone, draws: Floats
    ) -> tuple[Floats, dict[str, Floats]]:
        """The draws as they go on from the weather before them, and what they carry over."""
        month, name, last = (
            request.month,
            f"{self.name}_{zone}_spell",
            slice(-self.spell_hours, None),
        )
        usual, spell = draws[:, last].mean(axis=0), None
        if name in request.carried:
            spell = Spell(month.start, self.spell_hours, request.carried[name])
        elif month.start - history.origin < REACH_HOURS * _HOUR:
            spell = self._present_spell(history, zone)
        if spell:
            draws = spell.continued(draws, month, _fitted(self, history, zone, month).arma)
        return draws, {name: Spell.of(draws[:, last], usual, month.end).ratio}

    def _present_spell(self, history: History, zone: Zone) -> Spell | None:
        """The last hours that were measured within one month, unless they have holes."""
        past = past_of(history, self.name)
        known = np.flatnonzero(np.isfinite(past.values_mw[zone]))
        month, end = (
            Month.containing(past.times[int(known[-1])]),
            past.times[int(known[-1])] + _HOUR,
        )
        if end - month.start < self.spell_hours * _HOUR:
            month, end = month - 1, month.start
        stop = (end - month.start) // _HOUR
        window = slice(stop - self.spell_hours, stop)
        values = history.hours_of(month)[f"{self.name}_{zone}_mw"][window].to_numpy()
        if np.isnan(values).any():
            return None
        model, generator = _fitted(self, history, zone, month), np.random.default_rng(0)
        noise = model.arma.unit_paths(_DRAWS_FOR_THE_USUAL, generator)
        usual = _draw(model, midpoints(_DRAWS_FOR_THE_USUAL), noise, generator).mean(axis=0)
        return Spell.of(values[None].clip(min=0), usual[window], end)

    def _fit_portugal(self, history: History, month: Month) -> ZoneModel | str:
        """The model, or why there is none."""
        try:
            return shortfall(history, self.portuguese) or _fitted(self, history, "pt", month)
        except FitError as error:
            return str(error)

    def _ratio(self, history: History) -> float:
        """Portugal over Spain in the last year's worth of hours that have both."""
        both = history.hourly.select(self.spanish, self.portuguese).drop_nulls().tail(_RATIO_HOURS)
        spanish, portuguese = both.select(pl.all().clip(0).sum()).row(0)
        if len(both) < _FEWEST_RATIO_HOURS or spanish == 0:
            return self.usual_ratio
        return float(portuguese / spanish)


@lru_cache(maxsize=3 * len(ZONES))
def _fitted(subject: ZonalSubject, history: History, zone: Zone, month: Month) -> ZoneModel:
    return subject.fit(history, past_of(history, subject.name), zone, month)


def _draw(
    model: ZoneModel, percentiles: Floats, noise: Floats, generator: np.random.Generator
) -> Floats:
    """Profiles, from noise of unit variance, whose means are exactly the outlook's percentiles."""
    means = model.outlook.quantiles(percentiles)
    noise = model.arma.spread * noise
    profiles = model.profiles(noise - noise.mean(axis=1, keepdims=True), means, generator)
    return np.asarray(profiles * (means / profiles.mean(axis=1))[:, None])


def _monthly_correlation(first: Outlook, second: Outlook, prior: float) -> float:
    """The correlation of two zones' surprises, drawn towards `prior` when they are few."""
    months = sorted(first.surprises.keys() & second.surprises.keys())
    pairs = np.array([[outlook.surprises[m] for m in months] for outlook in (first, second)])
    products = pairs @ pairs.T + _PRIOR_MONTHS * np.array([[1, prior], [prior, 1]])
    return float(np.clip(products[0, 1] / np.sqrt(products[0, 0] * products[1, 1]), -1, 1))
