"""The equilibrium runs: a partition for each month and draw, and many draws to a run."""

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import dagster as dg
import polars as pl

from assets.month_ahead.calibration import CALIBRATION
from assets.month_ahead.dispatches import by_hour, dispatch_rows, load_drivers, market_model
from assets.month_ahead.scenarios import SCENARIOS
from assets.stage.declaration import Stage, Workspace
from assets.stage.fan_out import fan_out
from assets.wiring.checks import USER_FAULTS, check_result, faults_as_failures, problems_of
from assets.wiring.partitions import draw_key, months_and_draws, parse_run_key, run_key
from assets.wiring.resources import Cores, HomeResource
from assets.wiring.stage_assets import partitioned_asset, stamp_metadata
from models.calendar import Month
from models.errors import ModelError
from models.market.dispatch import Dispatch, FailedSolve, MarketModel
from models.settings import ModelSettings
from solvers.arrays import Floats
from warehouse.errors import WarehouseError
from warehouse.results.partitions import (
    Stamp,
    clear_failures,
    read_partition,
    read_parts,
    record_failure,
    remove_partition,
    stored_parts,
    write_partition,
)
from warehouse.tables.month_ahead import EQUILIBRIUM_RUNS

_DRAWS_LOADED_TOGETHER = 250
_DRAWS_CHECKED_TOGETHER = 25
# Starting a process takes about as long as this many solves.
_DRAWS_PER_WORKER = 400
_MOST_FAILURES_NAMED = 10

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


def equilibrium_asset(settings: ModelSettings) -> dg.AssetsDefinition:
    # Dagster would give all partitions of a run one outcome. Reporting each by itself lets a
    # failed draw show as failed while the others stay done.
    def run(context: dg.AssetExecutionContext, home: HomeResource, cores: Cores) -> Iterator[Any]:
        wanted = defaultdict(list)
        for month, draw in sorted(map(parse_run_key, context.partition_keys)):
            wanted[month].append(draw)
        with faults_as_failures():
            draws = _Draws(Workspace(home.open(), settings))
            yield from draws.make(wanted, cores.count)
        yield check_result(draws.violations)
        if failures := draws.failures:
            summary = f"{draws.failed} of {len(context.partition_keys)} draws failed:"
            raise dg.Failure("\n".join([summary, *failures[:_MOST_FAILURES_NAMED]]))

    partitions = months_and_draws(settings.monte_carlo.draws)
    return partitioned_asset(run, EQUILIBRIUM, settings, partitions, dg.BackfillPolicy.single_run())


def missing_draws(workspace: Workspace, month: Month) -> list[int]:
    draws = range(workspace.settings.monte_carlo.draws)
    return [draw for draw in draws if not workspace.is_current(EQUILIBRIUM, month, draw_key(draw))]


def load_results(
    workspace: Workspace, month: Month, columns: Sequence[str]
) -> tuple[dict[str, Floats], list[str]]:
    """Columns of all draws as (draw, hour) arrays, and the draws' warnings. None may be missing."""
    keys = [draw_key(draw) for draw in range(workspace.settings.monte_carlo.draws)]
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
    draws = _Draws(workspace)
    deque(draws.make({month: range(workspace.settings.monte_carlo.draws)}, workers), maxlen=0)
    if draws.failures:
        raise ModelError("\n".join(draws.failures[:_MOST_FAILURES_NAMED]))


def solve_draws(
    model: MarketModel, scenarios: Mapping[str, Floats], count: int, workers: int
) -> Iterator[Dispatch | FailedSolve]:
    """Solves scenarios that are in memory, as (draw, hour) arrays, and stores nothing."""
    drivers = ({name: rows[draw] for name, rows in scenarios.items()} for draw in range(count))
    return fan_out(model.solve, drivers, min(workers, count // _DRAWS_PER_WORKER))


class _Draws:
    """The draws of one run, which may belong to any months. No failure stops the others."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._home = workspace, workspace.home
        self.failed = 0
        self.failures: list[str] = []
        self.violations: list[str] = []

    def make(self, wanted: Mapping[Month, Sequence[int]], cores: int) -> Iterator[Any]:
        unsolved = defaultdict(list)
        for month, draws in wanted.items():
            self._drop_surplus(month)
            for draw in draws:
                if stored := self._stored(month, draw):
                    yield self._done(month, draw, *stored)
                else:
                    unsolved[month].append(draw)
        workers = min(cores, sum(map(len, unsolved.values())) // _DRAWS_PER_WORKER)
        for month, outcomes in fan_out(_solve, self._orders(unsolved), workers):
            yield from self._settle(month, outcomes)

    def _stored(self, month: Month, draw: int) -> tuple[Stamp, pl.DataFrame] | None:
        try:
            stamp = self._workspace.stamp(EQUILIBRIUM, month, draw_key(draw))
            return stamp, read_partition(self._home, EQUILIBRIUM_RUNS, str(month), draw_key(draw))
        except WarehouseError:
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

    def _settle(self, month: Month, outcomes: _Outcomes) -> Iterator[Any]:
        solved = {draw: item for draw, item in outcomes.items() if isinstance(item, Dispatch)}
        rows = dispatch_rows(solved)
        suspect = bool(problems_of(EQUILIBRIUM_RUNS, rows))
        by_draw = rows.partition_by("draw", as_dict=True)
        for draw, item in outcomes.items():
            if isinstance(item, FailedSolve):
                yield self._fail(month, draw, item.reason)
            elif suspect and (problems := problems_of(EQUILIBRIUM_RUNS, by_draw[draw,])):
                self.violations += problems
                yield self._fail(month, draw, "; ".join(problems))
            else:
                warnings = [
                    f"In draw {draw}, {failure}; {item.back_end} solved it instead."
                    for failure in item.failures
                ]
                stamp = self._workspace.new_stamp(EQUILIBRIUM, month, warnings=warnings)
                write_partition(self._home, EQUILIBRIUM_RUNS, by_draw[draw,], stamp, draw_key(draw))
                yield self._done(month, draw, stamp, by_draw[draw,])

    def _done(
        self, month: Month, draw: int, stamp: Stamp, rows: pl.DataFrame
    ) -> dg.AssetMaterialization:
        clear_failures(self._home, EQUILIBRIUM.name, str(month), draw_key(draw))
        return dg.AssetMaterialization(
            EQUILIBRIUM.name,
            description=" ".join(stamp.warnings) or None,
            partition=run_key(month, draw),
            metadata=stamp_metadata(stamp) | _figures(rows),
        )

    def _fail(self, month: Month, draw: int, reason: str) -> dg.AssetObservation:
        """An observation puts the reason on the partition's own page."""
        stamp = self._workspace.new_stamp(EQUILIBRIUM, month)
        record_failure(self._home, EQUILIBRIUM.name, draw_key(draw), stamp, reason)
        self.failed += 1
        self.failures.append(f"{month}, draw {draw}: {reason}")
        return dg.AssetObservation(
            EQUILIBRIUM.name,
            description=f"The solve failed: {reason}",
            partition=run_key(month, draw),
            metadata={"failure": reason},
        )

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


def _figures(rows: pl.DataFrame) -> dict[str, Any]:
    hours = [len(each) for each in rows["hours"].to_list()]
    spain, portugal = (rows[f"price_{zone}_eur_mwh"].to_numpy() for zone in ("es", "pt"))
    return {
        "base price, EUR/MWh": round(float(spain @ hours) / sum(hours), 2),
        "hours with the zones split": int((abs(spain - portugal) > 0.015) @ hours),
        "back end": rows["back_end"][0],
    }
