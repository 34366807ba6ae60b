"""What has to be made to reach some goals, and what each part must wait for."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from assets.forecast_graph import STAGES
from assets.month_ahead.hybrid import COMBINED
from assets.stage import Stage, Workspace
from assets.stage.partition import Finding
from assets.stage.workspace import FIRST_MONTH
from dagster_project.planning.findings import examine
from dagster_project.progress import counting
from models.calendar import Month
from models.errors import MissingDataError

Goals = Mapping[Month, Collection[Stage]]


class Task(NamedTuple):
    """One month of one stage."""

    stage: Stage
    month: Month


@dataclass(frozen=True)
class Plan:
    """The work to do.

    Attributes:
        waits: For each task, those that must be done first. A task is listed after them.
        findings: What is wrong with it. Nothing, if it only follows a fit that is tried again.
        impossible: Why a month cannot be made.
    """

    waits: Mapping[Task, frozenset[Task]]
    findings: Mapping[Task, list[Finding]]
    impossible: Mapping[Month, str]

    def only(self, tasks: Collection[Task]) -> "Plan":
        """Those tasks, and all that they wait for."""
        kept = set(tasks)
        for task in reversed(list(self.waits)):
            if task in kept:
                kept |= self.waits[task]
        waits = {task: waits for task, waits in self.waits.items() if task in kept}
        return Plan(waits, self.findings, {})


class Planner:
    """Follows each stage's `upstream` and `learns_from`, and stops at what is up to date.

    Of a training month only the stages learnt from are needed, so its bulky draws may be deleted.
    """

    def __init__(self, workspace: Workspace, *, refit: bool = False, verify: bool = False) -> None:
        """With `refit`, a stage that went without a failed fit is made again, and all after it."""
        self._workspace, self._refit, self._verify = workspace, refit, verify
        self._waits: dict[Task, frozenset[Task]] = {}
        self._findings: dict[Task, list[Finding]] = {}
        self._impossible: dict[Month, str] = {}
        self._training_months = cache(self._find_training_months)

    @property
    def plan(self) -> Plan:
        return Plan(self._waits, self._findings, self._impossible)

    def add(self, month: Month, stages: Iterable[Stage]) -> None:
        # If the data do not allow the published forecast, no part of the month is worth making.
        for stage in sorted(stages, key=lambda stage: stage is not COMBINED):
            try:
                self._include(Task(stage, month))
            except MissingDataError as error:
                self._impossible[month] = str(error)
                if stage is COMBINED:
                    return

    def _include(self, task: Task) -> bool:
        """Whether the task has to be done. If so, it joins the plan after all that it needs."""
        if task in self._waits:
            return True
        stage, month = task
        before = [Task(other, month) for other in STAGES.values() if other in stage.ancestors]
        refitted = self._refit and any(found.model for t in before for found in self._examine(t))
        if not (self._examine(task) or refitted):
            return False
        training = [
            Task(source, past)
            for learner in (stage, *(other.stage for other in before))
            for source in _learnt_from(learner)
            for past in self._training_months(
                month, learner.training_months(self._workspace.settings)
            )
        ]
        self._waits[task] = frozenset(filter(self._include, [*training, *before]))
        return True

    def _examine(self, task: Task) -> list[Finding]:
        if task not in self._findings:
            found = examine(self._workspace, *task, verify=self._verify)
            self._findings[task] = [each for each in found if self._refit or not each.model]
        return self._findings[task]

    def _find_training_months(self, month: Month, count: int) -> Sequence[Month]:
        past = self._workspace.training_months(month, count)
        if past[0] < FIRST_MONTH:
            raise MissingDataError(f"It learns from {past[0]}, but months start at {FIRST_MONTH}.")
        return past


def plan_for(
    workspace: Workspace, *goals: Goals, refit: bool = False, verify: bool = False
) -> Plan:
    planner = Planner(workspace, refit=refit, verify=verify)
    wanted = [pair for each in goals for pair in each.items()]
    with counting("Checking what is stored", len(wanted)) as done:
        for month, stages in wanted:
            planner.add(month, stages)
            done()
    return planner.plan


@cache
def _learnt_from(learner: Stage) -> list[Stage]:
    """What it learns from, and whichever stages before those are kept for training anyway."""
    learnt = {other for stage in STAGES.values() for other in stage.learns_from}
    return [
        stage
        for stage in STAGES.values()
        if stage in learnt and any(stage is o or stage in o.ancestors for o in learner.learns_from)
    ]
