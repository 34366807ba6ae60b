"""Brings a range of forecasts up to date, making only what is missing or stale."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, as_completed
from contextlib import ExitStack
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby

from assets.calibration import CALIBRATION
from assets.comparison import COMPARISON, months_for_comparison
from assets.equilibrium import EQUILIBRIUM, missing_draws
from assets.fan_out import process_pool
from assets.forecast_graph import RESULT_TABLES
from assets.fundamental import FUNDAMENTAL
from assets.hybrid import COMBINED, DENSITIES, RECALIBRATED, months_to_learn_from
from assets.partitions import FIRST_MONTH, run_key
from assets.resources import available_cores
from assets.scenarios import DESIGN, SCENARIOS
from assets.stage import Stage, Workspace
from dagster_project.errors import CommandError
from dagster_project.progress import counting
from dagster_project.runner import Runner
from dagster_project.settings import RunSettings, Settings
from models.calendar import Month
from warehouse.catalog import publish_catalog
from warehouse.home import Home

_INPUTS = (DESIGN, *SCENARIOS.values(), CALIBRATION)
_HYBRID = (RECALIBRATED, DENSITIES, COMBINED)

_Work = Callable[[Runner, Month], None]


@dataclass(frozen=True)
class Outcome:
    """The months whose forecast was made, and the reason for each month that failed."""

    made: Sequence[Month]
    failures: dict[Month, str]


def bring_up_to_date(
    home: Home, settings: Settings, months: Sequence[Month], *, compare: bool = False
) -> Outcome:
    """A failed month stops only itself and the months that learn from it.

    With `compare`, the forecasts of the comparison are made too.
    """
    publish_catalog(home, RESULT_TABLES)
    workspace = Workspace(home, settings)
    with counting("Checking what is stored", len(months)) as done:
        needs = {}
        for month in months:
            if not all(workspace.is_current(stage, month) for stage in (FUNDAMENTAL, *_HYBRID)):
                needs[month] = {month, *months_to_learn_from(workspace, month)}
            if compare and not workspace.is_current(COMPARISON, month):
                needs.setdefault(month, {month}).update(months_for_comparison(workspace, month))
            done()
    unsolved = [
        m for m in sorted(set().union(*needs.values())) if not workspace.is_current(FUNDAMENTAL, m)
    ]
    if unsolved and unsolved[0] < FIRST_MONTH:
        raise CommandError(f"This needs {unsolved[0]}, but the first month is {FIRST_MONTH}.")

    with ExitStack() as stack:
        lanes = min(settings.run.workers or available_cores(), max(len(unsolved), len(needs)))
        pool = stack.enter_context(process_pool(lanes)) if lanes > 1 else None
        title = f"Solving {settings.monte_carlo.draws} draws a month"
        failures = _for_each(title, _make_fundamental, unsolved, home, settings, pool)
        ready = [month for month, needed in needs.items() if not needed & failures.keys()]
        failures |= _for_each("Fitting densities", _make_hybrid, ready, home, settings, pool)
        if compare:
            failures |= _for_each("Fitting the rivals", _make_rivals, ready, home, settings, pool)
    return Outcome([month for month in ready if month not in failures], failures)


def _for_each(
    title: str,
    work: _Work,
    months: Sequence[Month],
    home: Home,
    settings: Settings,
    pool: Executor | None,
) -> dict[Month, str]:
    """Several months take a core each, which also shares out the work around the draws."""
    outcomes: Iterator[tuple[Month, str | None]]
    if pool is None:
        outcomes = (_attempt(work, month, home, settings) for month in months)
    else:
        one_core = settings.model_copy(update={"run": RunSettings(workers=1)})
        futures = [pool.submit(_attempt, work, month, home, one_core) for month in months]
        outcomes = (future.result() for future in as_completed(futures))
    failures = {}
    with counting(title, len(months)) as done:
        for month, failure in outcomes:
            if failure is not None:
                failures[month] = failure
            done()
    return failures


_runner = lru_cache(maxsize=1)(Runner)


def _attempt(work: _Work, month: Month, home: Home, settings: Settings) -> tuple[Month, str | None]:
    try:
        work(_runner(home, settings), month)
    except CommandError as error:
        return month, str(error)
    return month, None


def _make_fundamental(runner: Runner, month: Month) -> None:
    _make_outdated(runner, month, _INPUTS)
    missing = missing_draws(Workspace(runner.home, runner.settings), month)
    for _, stretch in groupby(enumerate(missing), lambda pair: pair[1] - pair[0]):
        keys = [run_key(month, draw) for _, draw in stretch]
        runner.materialize([EQUILIBRIUM.name], partition_range=(keys[0], keys[-1]))
    _make_outdated(runner, month, [FUNDAMENTAL])


def _make_hybrid(runner: Runner, month: Month) -> None:
    _make_outdated(runner, month, _HYBRID)


def _make_rivals(runner: Runner, month: Month) -> None:
    _make_outdated(runner, month, [COMPARISON])


def _make_outdated(runner: Runner, month: Month, stages: Sequence[Stage]) -> None:
    workspace = Workspace(runner.home, runner.settings)
    if outdated := [stage.name for stage in stages if not workspace.is_current(stage, month)]:
        runner.materialize(outdated, str(month))
