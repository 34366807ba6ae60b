"""Cuts a plan into Dagster runs: as few as let independent work go on side by side."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from math import ceil

from assets.forecast_graph import STAGES
from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.stage import Stage
from dagster_project.planning.findings import draw_of
from dagster_project.planning.plan import Plan, Task
from models.calendar import Month

# A run costs about as much as this many draws.
_FEWEST_DRAWS_APART = 50


@dataclass(frozen=True)
class Batch:
    """One run: some stages of a month, or a stretch of its draws. It can be sent to a process."""

    month: Month
    assets: tuple[str, ...]
    draws: range | None = None

    @property
    def tasks(self) -> list[Task]:
        return [Task(STAGES[name], self.month) for name in self.assets]


def cut(plan: Plan, draws_per_run: int, workers: int = 1) -> list[Batch]:
    """In the order in which to start them: early months first, so that forecasts come steadily.

    As many months as there are workers go abreast, so that the last does not finish alone.
    """
    months = sorted({task.month for task in plan.waits})
    waves = {month: (len(months) - 1 - place) // workers for place, month in enumerate(months)}
    together = defaultdict(list)
    for stage, month in plan.waits:
        # With a month for each worker, its inputs need not be split, and share one history.
        family = _family(stage) if _phase(stage) or len(months) < workers else ""
        together[-waves[month], _phase(stage), family, month].append(stage.name)
    batches = []
    for (*_, month), names in sorted(together.items()):
        if names == [EQUILIBRIUM.name]:
            findings = plan.findings[Task(EQUILIBRIUM, month)]
            draws = [draw for draw in map(draw_of, findings) if draw is not None]
            batches += [Batch(month, tuple(names), s) for s in _stretches(draws, draws_per_run)]
        else:
            batches.append(Batch(month, tuple(names)))
    return batches


def even_share(plan: Plan, draws: int, workers: int) -> int:
    """The most draws in a run that still leave no worker idle."""
    months = sum(task.stage is EQUILIBRIUM for task in plan.waits)
    return max(ceil(draws / ceil(workers / max(months, 1))), _FEWEST_DRAWS_APART)


def _stretches(draws: Sequence[int], longest: int) -> Iterator[range]:
    for _, pairs in groupby(enumerate(draws), lambda pair: pair[1] - pair[0]):
        stretch = [draw for _, draw in pairs]
        for first in stretch[::longest]:
            yield range(first, min(first + longest, stretch[-1] + 1))


@cache
def _phase(stage: Stage) -> int:
    """A run cannot hold both draws and whole months, nor wait for another month midway."""
    return max(
        (
            _phase(other) + (other in stage.learns_from or EQUILIBRIUM in (stage, other))
            for other in stage.upstream
        ),
        default=0,
    )


@cache
def _family(stage: Stage) -> str:
    """One name for all the stages of a phase that are linked, however indirectly."""
    peers = [other for other in STAGES.values() if _phase(other) == _phase(stage)]
    family = {stage}
    for _ in peers:
        family |= {a for a in peers for b in family if a in b.upstream or b in a.upstream}
    return min(member.name for member in family)
