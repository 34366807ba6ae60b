"""Calibrates the market at an outlook's origin, and solves its months in several processes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import polars as pl

from assets.month_ahead.calibration import calibrated
from assets.month_ahead.templates import kept_templates
from assets.stage import Product
from assets.stage.fan_out import fan_out
from assets.stage.one_thread import one_thread
from models.calendar import Month, day_of
from models.history import History
from models.hybrid.forest import Past
from models.market.case import Setting, setting_of
from models.market.dispatch import MarketModel
from models.outlook.equilibrium import Order, Sampling, Solved, orders, solve
from models.outlook.members import Members
from models.outlook.periods import Span
from models.settings import ModelSettings
from models.short_term.known_weather import Weather
from models.short_term.task import DAY, Task
from models.short_term.weather.steering import Steering
from solvers.equilibrium.solve import compile_structure

# In solves: what a month costs beside its draws, and the work that is worth starting a process for.
_MONTH_COST, _WORTH_A_WORKER = 100, 700


@dataclass(frozen=True)
class Morning:
    """What is known at an origin, and the market as calibrated on it."""

    history: History
    settings: ModelSettings
    cache: Path
    weather: Weather = field(default_factory=Weather)

    @cached_property
    def calibration(self) -> Product:
        with one_thread():
            return calibrated(self.history, self.settings, self.cache)

    @cached_property
    def steering(self) -> Steering:
        with one_thread():
            return Steering.of(self.history, self.weather, day_of(self.history.origin))

    def market(self, month: Month, setting: Setting | None = None) -> MarketModel:
        """With the month's own plant and rules, unless a setting is given."""
        setting = setting or setting_of(month, self.history, self.settings.market)
        behaviour = dict(self.calibration.rows[0].select("parameter", "value").iter_rows())
        with kept_templates(self.cache):
            template = compile_structure(setting.structure)
        return MarketModel(setting, behaviour, template, self.settings.solver.back_ends)

    def solved(
        self,
        span: Span,
        sampling: Sampling,
        workers: int = 1,
        done: Callable[[], None] = lambda: None,
    ) -> Solved:
        """`done` is called after each month."""

        def due() -> Iterator[Order]:  # Lazily, so that the workers start meanwhile.
            past = Past.of(self._backcast)
            yield from orders(self.history, span, self.market, past, sampling, self.steering)

        work = len(span.delivery_months) * (sampling.draws + _MONTH_COST)
        workers = min(workers, work // _WORTH_A_WORKER)
        months = []
        with one_thread():
            for month in fan_out(solve, due(), workers):
                months.append(month)
                done()
        whole = Solved.joined(months)
        return replace(whole, warnings=[*self.calibration.warnings, *whole.warnings])

    def members(self, span: Span, solved: Solved) -> Members:
        errors = (self._backcast["actual_eur_mwh"] - self._backcast["model_eur_mwh"]).to_numpy()
        with one_thread():
            return Members.of(self.task(span), span, solved, errors)

    def task(self, span: Span) -> Task:
        return Task(self.history, DAY, span.first_day, self.settings.market.rules, self.weather)

    @property
    def _backcast(self) -> pl.DataFrame:
        return self.calibration.rows[1]
