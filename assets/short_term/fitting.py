"""Runs short-term models at many origins, in several processes once there are enough of them."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import cached_property, lru_cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from assets.short_term.days import Counter, unwatched
from assets.stage.declaration import MODEL_INPUTS
from assets.stage.fan_out import process_pool
from assets.stage.one_thread import one_thread
from models.errors import FitError, ModelError
from models.forecast import Forecast
from models.history import History
from models.market.rules import Rule
from models.short_term.registry import FORECASTERS
from models.short_term.task import HORIZONS, Task, origin_of
from warehouse.point_in_time.daily_views import DailyViews
from warehouse.results.short_term import Key
from warehouse.tables.short_term import POINTS

# Fewer fits are over before another process has loaded its libraries.
_FEWEST_FOR_A_POOL = 12

Fit = pl.DataFrame | ModelError
"""A model's rows of the table of points, or the reason why there are none."""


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
        return (_fit(self._views, self._rules, key) for key in keys)

    @cached_property
    def _views(self) -> DailyViews:
        return _views_of(self._tables)

    @cached_property
    def _pool(self) -> ProcessPoolExecutor:
        return self.enter_context(process_pool(self._workers))

    @cached_property
    def _snapshot(self) -> Path:
        """The workers read this and not the home, where an import may replace the history."""
        folder = Path(self.enter_context(TemporaryDirectory()))
        for table in MODEL_INPUTS:
            self._tables[table.name].write_ipc(folder / table.name)
        return folder


def _views_of(tables: Mapping[str, pl.DataFrame]) -> DailyViews:
    return DailyViews((table, tables[table.name]) for table in MODEL_INPUTS)


@lru_cache(maxsize=1)
def _views_in(snapshot: Path) -> DailyViews:
    return _views_of({path.name: pl.read_ipc(path.read_bytes()) for path in snapshot.iterdir()})


def _fit_from_snapshot(snapshot: Path, rules: tuple[Rule, ...], key: Key) -> Fit:
    return _fit(_views_in(snapshot), rules, key)


def _fit(views: DailyViews, rules: tuple[Rule, ...], key: Key) -> Fit:
    origin = origin_of(key.first_day)
    history = History(origin, **views.for_modelling(origin))
    task = Task(history, HORIZONS[key.horizon], key.first_day, rules)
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
    return POINTS.conform(rows.with_columns(**key.columns))
