"""Solves draws and stores them. One that fails is recorded, and stops no other."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from typing import NamedTuple

import polars as pl

from assets.month_ahead.dispatches import dispatch_rows, load_drivers, market_model
from assets.month_ahead.equilibrium import EQUILIBRIUM, failed_draws
from assets.stage import Workspace
from assets.stage.failures import USER_FAULTS, problems_of
from assets.stage.fan_out import fan_out
from models.calendar import Month
from models.errors import ModelError
from models.market.dispatch import Dispatch, FailedSolve, MarketModel
from solvers.arrays import Floats
from warehouse.results.draws import draw_key, draw_stamps, sound_draws, update_draws
from warehouse.results.partitions import Stamp, clear_failures, read_failures
from warehouse.tables.month_ahead import EQUILIBRIUM_RUNS

_DRAWS_STORED_TOGETHER = 250
# Starting a process takes about as long as this many solves.
_DRAWS_PER_WORKER = 400
MOST_FAILURES_NAMED = 10

_Order = tuple[Month, MarketModel, Mapping[int, Mapping[str, Floats]]]
_Outcomes = Mapping[int, Dispatch | FailedSolve]


class SolvedDraw(NamedTuple):
    """A draw that is stored and up to date."""

    month: Month
    draw: int
    stamp: Stamp
    base_price: float


class FailedDraw(NamedTuple):
    """A draw whose failure is on record."""

    month: Month
    draw: int
    reason: str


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
    """The draws of one run, which may belong to any months."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._home = workspace, workspace.home
        self.failed = 0
        self.failures: list[str] = []
        self.violations: list[str] = []

    def make(
        self, wanted: Mapping[Month, Sequence[int]], cores: int
    ) -> Iterator[SolvedDraw | FailedDraw]:
        unsolved = {}
        for month, draws in wanted.items():
            self._drop_surplus(month)
            stored = self._stored(month)
            yield from (stored[draw] for draw in draws if draw in stored)
            unsolved[month] = [draw for draw in draws if draw not in stored]
        workers = min(cores, sum(map(len, unsolved.values())) // _DRAWS_PER_WORKER)
        for month, outcomes in fan_out(_solve, self._orders(unsolved), workers):
            yield from self._settle(month, outcomes)

    def _stored(self, month: Month) -> dict[int, SolvedDraw]:
        rows, stamps = sound_draws(self._home, str(month))
        whole = self._workspace.partition(EQUILIBRIUM, month)
        failed = failed_draws(self._workspace, month)
        return {
            draw: SolvedDraw(month, draw, stamps[draw], price)
            for draw, price in _base_prices(rows).items()
            if whole.matches(stamps[draw]) and draw not in failed
        }

    def _orders(self, unsolved: Mapping[Month, Sequence[int]]) -> Iterator[_Order]:
        for month, draws in unsolved.items():
            try:
                for start in range(0, len(draws), _DRAWS_STORED_TOGETHER):
                    model = market_model(self._workspace, month)
                    some = draws[start : start + _DRAWS_STORED_TOGETHER]
                    yield month, model, load_drivers(self._workspace, month, some)
            except USER_FAULTS as fault:
                self.failed += len(draws)
                self.failures.append(str(fault))

    def _settle(self, month: Month, outcomes: _Outcomes) -> Iterator[SolvedDraw | FailedDraw]:
        solved = {draw: item for draw, item in outcomes.items() if isinstance(item, Dispatch)}
        reasons = {d: item.reason for d, item in outcomes.items() if isinstance(item, FailedSolve)}
        rows = dispatch_rows(solved)
        reasons |= self._rejected(rows)
        rows = rows.filter(~pl.col("draw").is_in(list(reasons)))

        wanted = self._workspace.partition(EQUILIBRIUM, month).wanted
        stamp = replace(wanted, made_at=datetime.now(UTC))
        stamps = {
            draw: replace(stamp, warnings=_fallbacks(draw, dispatch))
            for draw, dispatch in solved.items()
            if draw not in reasons
        }
        for draw, reason in reasons.items():
            self._workspace.partition(EQUILIBRIUM, month, draw_key(draw)).fail(reason)
        if stamps:
            update_draws(self._home, str(month), rows, stamps)
        for failure in read_failures(self._home, EQUILIBRIUM.name, str(month)):
            if int(failure["part"]) in stamps:
                clear_failures(self._home, EQUILIBRIUM.name, str(month), failure["part"])

        for draw, price in _base_prices(rows).items():
            yield SolvedDraw(month, draw, stamps[draw], price)
        for draw, reason in sorted(reasons.items()):
            self.failed += 1
            self.failures.append(f"{month}, draw {draw}: {reason}")
            yield FailedDraw(month, draw, reason)

    def _rejected(self, rows: pl.DataFrame) -> dict[int, str]:
        """Checking the draws together is quicker, and only a fault makes each be checked alone."""
        reasons = {}
        for own in rows.partition_by("draw") if problems_of(EQUILIBRIUM_RUNS, rows) else ():
            if problems := problems_of(EQUILIBRIUM_RUNS, own):
                self.violations += problems
                reasons[own["draw"][0]] = "; ".join(problems)
        return reasons

    def _drop_surplus(self, month: Month) -> None:
        """After the number of draws is lowered, the old extra ones would linger in the view."""
        count = self._workspace.settings.monte_carlo.draws
        if surplus := {draw for draw in draw_stamps(self._home, str(month)) if draw >= count}:
            update_draws(self._home, str(month), without=surplus)


def _solve(order: _Order) -> tuple[Month, _Outcomes]:
    month, model, drivers = order
    return month, {draw: model.solve(each) for draw, each in drivers.items()}


def _fallbacks(draw: int, dispatch: Dispatch) -> list[str]:
    return [
        f"In draw {draw}, {f}; {dispatch.back_end} solved it instead." for f in dispatch.failures
    ]


def _base_prices(rows: pl.DataFrame) -> dict[int, float]:
    hours = pl.col("hours").list.len()
    base = ((pl.col("price_es_eur_mwh") * hours).sum() / hours.sum()).round(2)
    return dict(rows.group_by("draw", maintain_order=True).agg(base).iter_rows())
