"""Runs short-term models at many origins, in several processes once there are enough of them."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from assets.short_term.days import Counter, unwatched
from assets.short_term.weather import WeatherBook
from assets.stage.declaration import MODEL_INPUTS, Product
from assets.stage.fan_out import process_pool
from assets.stage.one_thread import one_thread
from models.calendar import day_of
from models.errors import FitError, ModelError
from models.forecast import Forecast
from models.history import History
from models.market.rules import Rule
from models.short_term.forecaster import Reasoned
from models.short_term.known_weather import HINDSIGHT
from models.short_term.registry import FORECASTERS
from models.short_term.task import DAY, HORIZONS, WEEK, Task, origin_of
from warehouse.point_in_time.daily_views import DailyViews
from warehouse.point_in_time.weather import WeatherViews
from warehouse.results.short_term import Key
from warehouse.tables.short_term import POINTS

# Fewer fits are over before another process has loaded its libraries.
_FEWEST_FOR_A_POOL = 12

_UPPER_BOUND = "This is an upper bound and no forecast: it knows the weather that came."

Fit = Product | ModelError
"""A model's rows of the table of points, or the reason why there are none."""


class Tasks:
    """What the pipeline asks of a model, from the history's tables by name."""

    def __init__(self, tables: Mapping[str, pl.DataFrame]) -> None:
        self._views = DailyViews((table, tables[table.name]) for table in MODEL_INPUTS)
        self._weather = WeatherBook(WeatherViews(tables))

    def of(self, key: Key, rules: tuple[Rule, ...] = ()) -> Task:
        origin, horizon = origin_of(key.first_day), HORIZONS[key.horizon]
        task = Task(
            History(origin, **self._views.for_modelling(origin)), horizon, key.first_day, rules
        )
        if horizon not in (DAY, WEEK):
            return task
        weather = self._weather.hindsight if key.model.endswith(HINDSIGHT) else self._weather.at
        return replace(task, weather=weather(day_of(origin)))


class Fitter(ExitStack):
    """Keeps its processes from one batch of fits to the next, until it is closed."""

    def __init__(
        self,
        tables: Mapping[str, pl.DataFrame],
        workers: int,
        counter: Counter | None,
        rules: tuple[Rule, ...] = (),
    ) -> None:
        super().__init__()
        self._tables, self._workers, self._rules = tables, workers, rules
        self._counter = counter or unwatched

    def fit(self, keys: Sequence[Key]) -> Iterator[Fit]:
        with self._counter(f"Fitting the {keys[0].horizon}" if keys else "", len(keys)) as done:
            for fit in self._fits(keys):
                done()
                yield fit

    def _fits(self, keys: Sequence[Key]) -> Iterator[Fit]:
        if self._workers > 1 and len(keys) >= _FEWEST_FOR_A_POOL:
            return self._pool.map(partial(_fit_from_snapshot, self._snapshot, self._rules), keys)
        return (_fit(self._tasks, self._rules, key) for key in keys)

    @cached_property
    def _tasks(self) -> Tasks:
        return Tasks(self._tables)

    @cached_property
    def _pool(self) -> ProcessPoolExecutor:
        return self.enter_context(process_pool(self._workers))

    @cached_property
    def _snapshot(self) -> Path:
        """The workers read this and not the home, where an import may replace the history."""
        folder = Path(self.enter_context(TemporaryDirectory()))
        for name, rows in self._tables.items():
            rows.write_ipc(folder / name)
        return folder


@lru_cache(maxsize=1)
def _tasks_in(snapshot: Path) -> Tasks:
    return Tasks({path.name: pl.read_ipc(path.read_bytes()) for path in snapshot.iterdir()})


def _fit_from_snapshot(snapshot: Path, rules: tuple[Rule, ...], key: Key) -> Fit:
    return _fit(_tasks_in(snapshot), rules, key)


def _fit(tasks: Tasks, rules: tuple[Rule, ...], key: Key) -> Fit:
    task = tasks.of(key, rules)
    try:
        # One thread gives the same digits on any number of cores.
        with one_thread():
            made = FORECASTERS[key.horizon][key.model].forecast(task)
    except ModelError as fault:
        return fault.with_traceback(None)  # Which would keep the whole history alive.
    except (ArithmeticError, ValueError) as fault:  # How numerical libraries give up.
        return FitError(f"The fit failed: {fault!r}.")
    point, own = (made.mean, made.quantiles) if isinstance(made, Forecast) else (made, None)
    percentiles = None if own is None else own.tolist()
    rows = pl.DataFrame({"time": task.periods, "point_eur_mwh": point, "percentiles": percentiles})
    warnings = [_UPPER_BOUND] * key.model.endswith(HINDSIGHT)
    if isinstance(made, Reasoned):
        rows, warnings = rows.hstack(pl.DataFrame(made.expected)), [*warnings, *made.warnings]
    return Product([POINTS.conform(rows.with_columns(**key.columns))], warnings=warnings)
