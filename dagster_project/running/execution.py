"""Carries out a plan. Each run starts as soon as its inputs are made and a worker is free."""

from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace

from assets.stage import Workspace
from assets.wiring.keys import run_key
from dagster_project.instance.cluster import on_cluster, require_a_worker, runs_at_once
from dagster_project.planning.batches import Batch, cut, even_share
from dagster_project.planning.findings import examine
from dagster_project.planning.plan import Plan, Task
from dagster_project.progress import counting
from dagster_project.running.workers import Work, materializing, open_workers
from dagster_project.settings import Settings
from models.calendar import Month
from warehouse.home import Home


def carry_out(plan: Plan, home: Home, settings: Settings) -> dict[Month, str]:
    """The reason for each month that failed. A failure stops only what depends on it."""
    if not plan.waits:
        return {}
    if on_cluster():
        require_a_worker()
    workers = runs_at_once(settings)
    share = even_share(plan, settings.monte_carlo.draws, workers)
    waiting = cut(plan, settings.cluster.draws_per_run if on_cluster() else share, workers)
    workers = min(workers, len(waiting))
    progress = _Progress(plan, waiting)
    running: dict[Future[str | None], Batch] = {}
    with (
        open_workers(workers, home, settings, remote=on_cluster()) as start,
        counting("Solving and fitting", len(waiting), "runs") as done,
    ):
        while waiting or running:
            while len(running) < workers and (batch := next(filter(progress.ready, waiting), None)):
                waiting.remove(batch)
                if possible := progress.possible_part(batch):
                    running[start(_work(possible))] = possible
                else:
                    done()
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                batch = running.pop(future)
                if reason := future.result():
                    progress.fail(_unmade(batch, Workspace(home, settings)), reason)
                progress.finish(batch.tasks)
                done()
    return progress.failures()


class _Progress:
    """Which tasks are finished, and which of those failed or were held back."""

    def __init__(self, plan: Plan, batches: list[Batch]) -> None:
        self._waits = plan.waits
        self._runs_left = dict.fromkeys(plan.waits, 0)
        for batch in batches:
            for task in batch.tasks:
                self._runs_left[task] += 1
        self._causes: dict[Task, Month] = {}
        self._reasons: dict[Month, dict[str, None]] = {}

    def ready(self, batch: Batch) -> bool:
        own = batch.tasks
        return not any(self._runs_left[t] and t not in own for o in own for t in self._waits[o])

    def possible_part(self, batch: Batch) -> Batch | None:
        """Without the tasks that a failure holds back, which are then finished."""
        names = []
        for task in batch.tasks:
            if causes := [self._causes[t] for t in self._waits[task] if t in self._causes]:
                self._causes[task] = min(causes)
                self.finish([task])
            else:
                names.append(task.stage.name)
        return replace(batch, assets=tuple(names)) if names else None

    def fail(self, tasks: list[Task], reason: str) -> None:
        for task in tasks:
            self._causes[task] = task.month
            self._reasons.setdefault(task.month, {})[reason] = None

    def finish(self, tasks: list[Task]) -> None:
        for task in tasks:
            self._runs_left[task] -= 1

    def failures(self) -> dict[Month, str]:
        held = {t.month: f"Held back by the failure of {m}." for t, m in self._causes.items()}
        return held | {month: "\n".join(reasons) for month, reasons in self._reasons.items()}


def _work(batch: Batch) -> Work:
    if batch.draws is None:
        return materializing(batch.assets, partition=str(batch.month))
    ends = run_key(batch.month, batch.draws[0]), run_key(batch.month, batch.draws[-1])
    return materializing(batch.assets, partition_range=tuple(map(str, ends)))


def _unmade(batch: Batch, workspace: Workspace) -> list[Task]:
    """The other stages of a failed run may be sound, and what needs only those can go on."""
    unmade = [t for t in batch.tasks if any(not found.model for found in examine(workspace, *t))]
    return unmade or batch.tasks
