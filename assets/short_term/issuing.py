"""Makes forecasts: fits a model, gives it a distribution, and falls back where it cannot."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import cache

import numpy as np
import polars as pl

from assets.short_term.fitting import Fitter
from assets.short_term.weather import why_no_weather
from assets.short_term.workspace import SHORT_TERM, SHORT_TERM_POINTS, DailyWorkspace
from assets.stage import Product, Stage
from assets.stage.failures import RejectedError
from assets.stage.forecast_rows import distribution_rows, forecast_of
from models.calendar import start_of
from models.errors import MissingDataError, ModelError, chosen
from models.forecast import Forecast
from models.market.builtin_rules import overdue_review
from models.market.terms import terms_on
from models.quarter_hours import TRAINING_DAYS, quarter_offsets
from models.short_term.dressing.registry import DRESSINGS
from models.short_term.forecaster import Track
from models.short_term.joining import week_after
from models.short_term.past import dress, past_first_days
from models.short_term.periods import actual_prices, means_between
from models.short_term.registry import FORECASTERS, PREFERRED, without_tso
from models.short_term.task import DAY, HORIZONS, WEEK, origin_of
from solvers.arrays import Integers
from warehouse.history_tables import EXPECTED_POWER, HOURLY, QUARTER_HOURLY
from warehouse.results.short_term import Key
from warehouse.tables.short_term import FORECASTS, POINTS, PUBLISHED, QUARTER_COLUMNS


class Issuer:
    """Issues the forecasts of one run. `rejected` says how any of them broke the table's rules."""

    def __init__(self, workspace: DailyWorkspace, fitter: Fitter) -> None:
        self._workspace, self._fitter = workspace, fitter
        self._lacking = cache(self._lacking_now)
        self._track = cache(self._read_track)
        self._unfitted: dict[Key, ModelError] = {}
        self._unissued: dict[Key, ModelError] = {}
        self.rejected: list[str] = []

    def issue(self, keys: Sequence[Key]) -> dict[Key, ModelError]:
        """Stores those that are not up to date, and returns the fault of each that failed."""
        chains = {key: self._chain(key) for key in self._workspace.outdated(SHORT_TERM, keys)}
        if first_days := [day for key in chains if (day := _first_day_of(key))]:
            self._unissued |= self.issue(first_days)
        setbacks: dict[Key, list[ModelError]] = {key: [] for key in chains}
        while trying := {key: chain.pop(0) for key, chain in chains.items() if chain}:
            faults = self._try(trying, setbacks)
            for key, maker in trying.items():
                if key in faults:
                    refused = isinstance(faults[key], MissingDataError)
                    kind = MissingDataError if refused else ModelError
                    setbacks[key].append(kind(f"{maker.model}: {faults[key]}"))
                else:
                    del chains[key]
        failures = {key: _gravest(setbacks[key]) for key in chains}
        for key, fault in failures.items():
            self._fail(SHORT_TERM, key, fault)
        return failures

    def _chain(self, key: Key) -> list[Key]:
        """A model that was asked for by name gives way only for want of the TSO or the weather."""
        if key.model == PUBLISHED:
            names = list(PREFERRED[key.horizon])
        else:
            names = [key.model, *(without_tso(key.horizon) if self._lacking(key) else ())]
        return [replace(key, model=name) for name in dict.fromkeys(names)]

    def _try(
        self, makers: Mapping[Key, Key], setbacks: Mapping[Key, list[ModelError]]
    ) -> dict[Key, ModelError]:
        """Issues each forecast from its maker's fit, or gives the reason why it cannot."""
        self._fit([m for m in makers.values() if not self._lacking(m)], again=True)
        faults = {
            key: fault
            for key, maker in makers.items()
            if (fault := self._lacking(maker) or self._unfitted.get(maker))
        }
        home = self._workspace.home
        points = {
            key: maker.rows(home, POINTS) for key, maker in makers.items() if key not in faults
        }
        pasts = {
            key: self._past(makers[key]) if rows["percentiles"].has_nulls() else []
            for key, rows in points.items()
        }
        self._fit(sorted({other for past in pasts.values() for other in past}), again=False)
        for key, rows in points.items():
            maker = makers[key]
            warnings = [f"Made by {maker.model} in place of {s}" for s in setbacks[key]]
            if fitted := self._workspace.partition(SHORT_TERM_POINTS, maker).stored():
                warnings += fitted.warnings
            try:
                self._store(key, maker, rows, self._spread(maker, rows, pasts[key]), warnings)
            except ModelError as error:
                faults[key] = error
        return faults

    def _fit(self, keys: Sequence[Key], *, again: bool) -> None:
        """Stores the points that are outdated. Only `again` repeats a fit that is known to fail."""
        workspace, due = self._workspace, []
        for key in workspace.outdated(SHORT_TERM_POINTS, keys):
            if again or not workspace.partition(SHORT_TERM_POINTS, key).failed_on_these_inputs():
                due.append(key)
            else:
                self._unfitted.setdefault(key, ModelError("It failed in an earlier run."))
        for key, fit in zip(due, self._fitter.fit(due), strict=True):
            if isinstance(fit, ModelError):
                self._unfitted[key] = fit
                self._fail(SHORT_TERM_POINTS, key, fit)
                continue
            try:
                self._put(SHORT_TERM_POINTS, key, fit)
            except RejectedError as rejected:
                self._unfitted[key] = rejected
            else:
                self._unfitted.pop(key, None)

    def _put(self, stage: Stage, key: Key, product: Product) -> None:
        try:
            self._workspace.partition(stage, key).put(product)
        except RejectedError as rejected:
            self.rejected += rejected.problems
            raise

    def _fail(self, stage: Stage, key: Key, fault: ModelError) -> None:
        refused = isinstance(fault, MissingDataError)
        self._workspace.partition(stage, key).fail(str(fault), refused=refused)

    def _past(self, key: Key) -> list[Key]:
        """On a day without the model's inputs, the errors of its stand-in count for it."""
        horizon = HORIZONS[key.horizon]
        days = past_first_days(horizon, key.first_day, self._workspace.settings.past_days)
        chains = (self._chain(replace(key, first_day=day)) for day in days)
        return [next(each for each in chain if not self._lacking(each)) for chain in chains]

    def _spread(self, key: Key, points: pl.DataFrame, past: Sequence[Key]) -> Forecast:
        if not points["percentiles"].has_nulls():
            own = np.array(points["percentiles"].to_list())
            return Forecast(points["point_eur_mwh"].to_numpy(), own)
        tracks = [self._known(k, key.first_day) for k in past if k not in self._unfitted]
        dressing = DRESSINGS[self._workspace.settings.dressing]
        return dress(HORIZONS[key.horizon], dressing, tracks, self._known(key, key.first_day))

    def _known(self, key: Key, day: date) -> Track:
        """A fit's track, with the prices of the periods that ended before `day`."""
        track, ends = self._track(key)
        ended = ends <= start_of(day).timestamp()
        return replace(track, actual=np.where(ended, track.actual, np.nan))

    def _read_track(self, key: Key) -> tuple[Track, Integers]:
        points = key.rows(self._workspace.home, POINTS)
        edges = HORIZONS[key.horizon].edges(key.first_day)
        # The TSO's forecast of any later day was not known at the origin.
        first = self._workspace.between(HOURLY, key.first_day, key.first_day + timedelta(days=1))
        load = means_between(first["time"], first["demand_forecast_es_mw"].to_numpy(), edges)
        actual = actual_prices(self._workspace.tables[HOURLY.name], edges)
        track = Track(points["time"], points["point_eur_mwh"].to_numpy(), actual, load)
        return track, edges.dt.epoch("s").to_numpy()[1:]

    def _store(
        self, key: Key, maker: Key, points: pl.DataFrame, forecast: Forecast, warnings: list[str]
    ) -> None:
        origin, market = origin_of(key.first_day), self._workspace.market
        limits = terms_on(key.first_day, origin, market.rules).price_limits
        if (day := _first_day_of(key)) and day in self._unissued:
            warnings = [*warnings, f"Its first day is its own: {self._unissued[day]}"]
        elif day:
            forecast = week_after(forecast_of(day.rows(self._workspace.home, FORECASTS)), forecast)
        warnings = [*warnings, *overdue_review(origin, market.rules_reviewed)]
        forecast = Forecast(forecast.mean.clip(*limits), forecast.quantiles.clip(*limits))
        times, expected = points["time"], (points[column.name] for column in EXPECTED_POWER)
        rows = distribution_rows(forecast, made_by=maker.model)
        rows = rows.with_columns(times, *expected, **key.columns)
        if key.horizon == DAY.name:
            since = key.first_day - timedelta(days=TRAINING_DAYS)
            quarters = self._workspace.between(QUARTER_HOURLY, since, key.first_day)
            offsets = quarter_offsets(quarters, times, forecast.percentile(50))
            rows = rows.hstack(pl.DataFrame(offsets, QUARTER_COLUMNS, orient="row"))
        self._put(SHORT_TERM, key, Product([rows], warnings=warnings))

    def _lacking_now(self, key: Key) -> ModelError | None:
        model, eve = FORECASTERS[key.horizon][key.model], key.first_day - timedelta(days=1)
        if model.needs_weather and (absence := why_no_weather(self._workspace.weather, eve)):
            return MissingDataError(absence)
        names = self._workspace.lacking(model.needs, key.first_day)
        listed = ", ".join(name.partition("_")[0] for name in names)
        missing = f"The TSO's forecast of {listed} is missing. `pull` brings it with ESIOS_TOKEN."
        return MissingDataError(missing) if names else None


def _first_day_of(key: Key) -> Key | None:
    """The published week starts with the published day."""
    is_published_week = (key.horizon, key.model) == (WEEK.name, PUBLISHED)
    return replace(key, horizon=DAY.name) if is_published_week else None


def _gravest(setbacks: Sequence[ModelError]) -> ModelError:
    """A failed fit, or else the refusal of the last resort, which asks for the least history."""
    return next((s for s in setbacks if not isinstance(s, MissingDataError)), setbacks[-1])


def require_model(horizon: str, model: str) -> None:
    chosen(model, [PUBLISHED, *FORECASTERS[horizon]], f"{horizon}-ahead model")
