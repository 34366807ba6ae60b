"""Brings a range of forecasts up to date, making only what is missing or stale."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, Executor, as_completed
from contextlib import ExitStack
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import groupby

from assets.calibration import CALIBRATION
from assets.comparison import COMPARISON
from assets.equilibrium import EQUILIBRIUM, missing_draws
from assets.fan_out import process_pool
from assets.forecast_graph import RESULT_TABLES, forget_outdated_failures
from assets.fundamental import FUNDAMENTAL
from assets.hybrid import COMBINED, DENSITIES, RECALIBRATED
from assets.partitions import FIRST_MONTH, run_key
from assets.resources import available_cores
from assets.scenarios import DESIGN, SCENARIOS
from assets.stage import Stage, Workspace
from dagster_project.errors import CommandError
from dagster_project.progress import counting
from dagster_project.runner import Runner, refresh_history
from dagster_project.settings import RunSettings, Settings
from models.calendar import Month
from models.errors import MissingDataError
from models.readiness import training_months
from warehouse.catalog import publish_catalog
from warehouse.history import lags_behind_sources
from warehouse.home import Home

_INPUTS = (DESIGN, *SCENARIOS.values(), CALIBRATION)

_Work = Callable[[Runner, Month], None]


@dataclass(frozen=True)
class Outcome:
    """The months for which something was made, and the reason for each month that failed."""

    made: Sequence[Month]
    failures: dict[Month, str]


@dataclass(frozen=True)
class _Goal:
    """Stages that learn from so many earlier months' fundamental distributions."""

    title: str
    stages: tuple[Stage, ...]
    training_months: int


def bring_up_to_date(
    home: Home, settings: Settings, months: Sequence[Month], *, compare: bool = False
) -> Outcome:
    """A failed month stops only itself and the months that learn from it.

    With `compare`, the forecasts of the comparison are made too.
    """
    if lags_behind_sources(home):
        refresh_history(home)
    publish_catalog(home, RESULT_TABLES)
    hybrid = (RECALIBRATED, DENSITIES, COMBINED)
    goals = [_Goal("Fitting densities", hybrid, settings.recalibration.training_months)]
    if compare:
        goals.append(
            _Goal("Fitting the rivals", (COMPARISON,), settings.comparison.training_months)
        )
    workspace = Workspace(home, settings)
    needs, failures = _plan(workspace, goals, months)
    targets = {month for by_month in needs.values() for month in by_month}
    needed = {past for by_month in needs.values() for pasts in by_month.values() for past in pasts}
    unsolved = [m for m in sorted(needed) if not _is_solved(workspace, m, whole=m in targets)]

    with ExitStack() as stack:
        lanes = min(settings.run.workers or available_cores(), max(len(unsolved), len(targets)))
        pool = stack.enter_context(process_pool(lanes)) if lanes > 1 else None
        run = partial(_for_each, home=home, settings=settings, pool=pool)
        title = f"Solving {settings.monte_carlo.draws} draws a month"
        unsolvable = run(title, _make_fundamental, unsolved)
        for goal, by_month in needs.items():
            blocked = _blocked(by_month, unsolvable)
            ready = [month for month in by_month if month not in blocked]
            failures |= blocked | run(goal.title, partial(_make_outdated, goal.stages), ready)
    return Outcome(sorted(targets - failures.keys()), failures | unsolvable)


def _plan(
    workspace: Workspace, goals: Sequence[_Goal], months: Sequence[Month]
) -> tuple[dict[_Goal, dict[Month, list[Month]]], dict[Month, str]]:
    """For each goal and outdated month, the months to solve; and why any month cannot be made."""
    needs: dict[_Goal, dict[Month, list[Month]]] = {goal: {} for goal in goals}
    failures = {}
    with counting("Checking what is stored", len(months)) as done:
        for month in months:
            forget_outdated_failures(workspace, month)
            for goal in goals:
                if all(workspace.is_current(stage, month) for stage in (FUNDAMENTAL, *goal.stages)):
                    continue
                try:
                    past = training_months(workspace.history(month), goal.training_months)
                except MissingDataError as error:
                    failures[month] = str(error)
                    continue
                if past[0] < FIRST_MONTH:
                    failures[month] = (
                        f"It learns from {past[0]}, but months start at {FIRST_MONTH}."
                    )
                else:
                    needs[goal][month] = [*past, month]
            done()
    return needs, failures


def _is_solved(workspace: Workspace, month: Month, *, whole: bool) -> bool:
    """Of a training month only two stages are read, so its bulky draws may have been deleted."""
    stages = (FUNDAMENTAL, *_INPUTS) if whole else (FUNDAMENTAL, CALIBRATION)
    current = all(workspace.is_current(stage, month) for stage in stages)
    return current and not (whole and missing_draws(workspace, month))


def _blocked(
    needs: Mapping[Month, Sequence[Month]], unsolvable: Mapping[Month, str]
) -> dict[Month, str]:
    return {
        month: f"Held back by the failure of {failed[0]}."
        for month, needed in needs.items()
        if (failed := [other for other in needed if other in unsolvable])
    }


def _for_each(
    title: str,
    work: _Work,
    months: Sequence[Month],
    *,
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
        try:
            for month, failure in outcomes:
                if failure is not None:
                    failures[month] = failure
                done()
        except BrokenExecutor as error:
            raise CommandError(
                "A worker was killed, perhaps for lack of memory. Run the command again to go on, "
                "with fewer `workers` under [run] in mibelcast.toml if it recurs."
            ) from error
    return failures


_runner = lru_cache(maxsize=1)(Runner)


def _attempt(work: _Work, month: Month, home: Home, settings: Settings) -> tuple[Month, str | None]:
    try:
        work(_runner(home, settings), month)
    except CommandError as error:
        return month, str(error)
    return month, None


def _make_fundamental(runner: Runner, month: Month) -> None:
    _make_outdated(_INPUTS, runner, month)
    missing = missing_draws(Workspace(runner.home, runner.settings), month)
    for _, stretch in groupby(enumerate(missing), lambda pair: pair[1] - pair[0]):
        keys = [run_key(month, draw) for _, draw in stretch]
        runner.materialize([EQUILIBRIUM.name], partition_range=(keys[0], keys[-1]))
    _make_outdated([FUNDAMENTAL], runner, month)


def _make_outdated(stages: Sequence[Stage], runner: Runner, month: Month) -> None:
    workspace = Workspace(runner.home, runner.settings)
    if outdated := [stage.name for stage in stages if not workspace.is_current(stage, month)]:
        runner.materialize(outdated, str(month))
