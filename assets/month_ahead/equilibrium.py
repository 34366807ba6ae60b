"""The equilibrium runs: each draw of a month is solved, stored and failed by itself."""

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import polars as pl

from assets.month_ahead.calibration import CALIBRATION
from assets.month_ahead.dispatches import by_hour, dispatch_rows, load_drivers, market_model
from assets.month_ahead.scenarios import SCENARIOS
from assets.stage import Product, Stage, Workspace
from assets.stage.failures import USER_FAULTS, RejectedError, problems_of
from assets.stage.fan_out import fan_out
from models.calendar import Month
from models.errors import ModelError
from models.market.dispatch import Dispatch, FailedSolve, MarketModel
from solvers.arrays import Floats
from warehouse.errors import WarehouseError
from warehouse.results.partitions import (
    Stamp,
    read_parts,
    remove_partition,
    stored_parts,
)
from warehouse.tables.month_ahead import EQUILIBRIUM_RUNS

_DRAWS_LOADED_TOGETHER = 250
_DRAWS_CHECKED_TOGETHER = 25
# Starting a process takes about as long as this many solves.
_DRAWS_PER_WORKER = 400
MOST_FAILURES_NAMED = 10

_Order = tuple[Month, MarketModel, Mapping[int, Mapping[str, Floats]]]
_Outcomes = Mapping[int, Dispatch | FailedSolve]

EQUILIBRIUM = Stage(
    tables=(EQUILIBRIUM_RUNS,),
    group="equilibrium",
    description="The conjectural-variations equilibrium of Spain and Portugal, for each draw. "
    "A draw that is up to date is not solved again.",
    code_version="5e589e77c395cfe0",
    upstream=(CALIBRATION, *SCENARIOS.values()),
)


class SolvedDraw(NamedTuple):
    """A draw that is stored and up to date."""

    month: Month
    draw: int
    stamp: Stamp
    rows: pl.DataFrame


class FailedDraw(NamedTuple):
    """A draw whose failure is on record."""

    month: Month
    draw: int
    reason: str


def draw_key(draw: int) -> str:
    return f"{draw:03d}"


def missing_draws(workspace: Workspace, month: Month) -> list[int]:
    draws = range(workspace.settings.monte_carlo.draws)
    return [draw for draw in draws if not workspace.is_current(EQUILIBRIUM, month, draw_key(draw))]


def load_results(
    workspace: Workspace, month: Month, columns: Sequence[str]
) -> tuple[dict[str, Floats], list[str]]:
    """Columns of all draws as (draw, hour) arrays, and the draws' warnings. None may be missing."""
    keys = [draw_key(draw) for draw in range(workspace.draw_count(month))]
    warnings = [line for key in keys for line in workspace.stamp(EQUILIBRIUM, month, key).warnings]
    states = read_parts(
        workspace.home, EQUILIBRIUM_RUNS, str(month), keys, ["draw", "hours", *columns]
    )
    return by_hour(states, columns), warnings


def load_prices(workspace: Workspace, month: Month) -> Floats:
    """The Spanish prices of all draws, as (draw, hour)."""
    return load_results(workspace, month, ["price_es_eur_mwh"])[0]["price_es_eur_mwh"]


def solve_every_draw(workspace: Workspace, month: Month, workers: int) -> None:
    """Solves and stores the month outside a run of the asset, and raises if any draw fails."""
    draws = Draws(workspace)
    deque(draws.make({month: range(workspace.settings.monte_carlo.draws)}, workers), maxlen=0)
    if draws.failures:
        raise ModelError("\n".join(draws.failures[:MOST_FAILURES_NAMED]))


def solve_draws(
    model: MarketModel, scenarios: Mapping[str, Floats], count: int, workers: int
) -> Iterator[Dispatch | FailedSolve]:
    """Solves scenarios that are in memory, as (draw, hour) arrays, and stores nothing."""
    drivers = ({name: rows[draw] for name, rows in scenarios.items()} for draw in range(count))
    return fan_out(model.solve, drivers, min(workers, count // _DRAWS_PER_WORKER))


class Draws:
    """The draws of one run, which may belong to any months. No failure stops the others."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._home = workspace, workspace.home
        self.failed = 0
        self.failures: list[str] = []
        self.violations: list[str] = []

    def make(
        self, wanted: Mapping[Month, Sequence[int]], cores: int
    ) -> Iterator[SolvedDraw | FailedDraw]:
        unsolved = defaultdict(list)
        for month, draws in wanted.items():
            self._drop_surplus(month)
            for draw in draws:
                if stored := self._stored(month, draw):
                    yield stored
                else:
                    unsolved[month].append(draw)
        workers = min(cores, sum(map(len, unsolved.values())) // _DRAWS_PER_WORKER)
        for month, outcomes in fan_out(_solve, self._orders(unsolved), workers):
            yield from self._settle(month, outcomes)

    def _stored(self, month: Month, draw: int) -> SolvedDraw | None:
        partition = self._workspace.partition(EQUILIBRIUM, month, draw_key(draw))
        with suppress(WarehouseError):
            if (stamp := partition.current()) and not partition.failures():
                return SolvedDraw(month, draw, stamp, partition.rows())
        return None

    def _orders(self, unsolved: Mapping[Month, Sequence[int]]) -> Iterator[_Order]:
        for month, draws in unsolved.items():
            try:
                model = market_model(self._workspace, month)
                for loaded in _pieces(draws, _DRAWS_LOADED_TOGETHER):
                    drivers = load_drivers(self._workspace, month, loaded)
                    for some in _pieces(loaded, _DRAWS_CHECKED_TOGETHER):
                        yield month, model, {draw: drivers.pop(draw) for draw in some}
            except USER_FAULTS as fault:
                self.failed += len(draws)
                self.failures.append(str(fault))

    def _settle(self, month: Month, outcomes: _Outcomes) -> Iterator[SolvedDraw | FailedDraw]:
        solved = {draw: item for draw, item in outcomes.items() if isinstance(item, Dispatch)}
        rows = dispatch_rows(solved)
        # Checking the draws together is quicker, and only a fault makes each be checked alone.
        suspect = bool(problems_of(EQUILIBRIUM_RUNS, rows))
        by_draw = rows.partition_by("draw", as_dict=True)
        for draw, item in outcomes.items():
            partition = self._workspace.partition(EQUILIBRIUM, month, draw_key(draw))
            if isinstance(item, FailedSolve):
                partition.fail(item.reason)
                yield self._failed(month, draw, item.reason)
                continue
            warnings = [
                f"In draw {draw}, {failure}; {item.back_end} solved it instead."
                for failure in item.failures
            ]
            product = Product([by_draw[draw,]], warnings=warnings)
            try:
                stamp = partition.put(product, checked=not suspect)
            except RejectedError as rejected:
                self.violations += rejected.problems
                yield self._failed(month, draw, "; ".join(rejected.problems))
            else:
                yield SolvedDraw(month, draw, stamp, by_draw[draw,])

    def _failed(self, month: Month, draw: int, reason: str) -> FailedDraw:
        self.failed += 1
        self.failures.append(f"{month}, draw {draw}: {reason}")
        return FailedDraw(month, draw, reason)

    def _drop_surplus(self, month: Month) -> None:
        """After the number of draws is lowered, the old extra ones would linger in the view."""
        for part in stored_parts(self._home, EQUILIBRIUM_RUNS, str(month)):
            if int(part) >= self._workspace.settings.monte_carlo.draws:
                remove_partition(self._home, EQUILIBRIUM_RUNS, str(month), part)


def _solve(order: _Order) -> tuple[Month, _Outcomes]:
    month, model, drivers = order
    return month, {draw: model.solve(each) for draw, each in drivers.items()}


def _pieces(draws: Sequence[int], size: int) -> Iterator[Sequence[int]]:
    return (draws[start : start + size] for start in range(0, len(draws), size))
