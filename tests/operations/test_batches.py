"""How plans are cut into runs, whichever draws are left."""

import dagster as dg
from hypothesis import given, settings
from hypothesis import strategies as st

from assets.forecast_graph import FORECAST_STAGES
from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.month_ahead.scenarios import DESIGN
from assets.stage.partition import Finding, State
from dagster_project.automation.backfills import linked, submit_backfill
from dagster_project.months import spans
from dagster_project.planning.batches import cut
from dagster_project.planning.plan import Plan, Task
from models.calendar import Month

MONTH = Month(2024, 5)


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.sets(st.integers(0, 40), min_size=1), st.integers(1, 50))
def test_everything_is_run_once_and_after_what_it_reads(draws, longest):
    stages = sorted(FORECAST_STAGES, key=lambda stage: len(stage.ancestors))
    waits = {Task(s, MONTH): frozenset(Task(a, MONTH) for a in s.ancestors) for s in stages}
    left = [
        Finding(EQUILIBRIUM, MONTH, State.MISSING, part=f"{draw:03d}") for draw in sorted(draws)
    ]
    batches = cut(Plan(waits, {Task(EQUILIBRIUM, MONTH): left}, {}), longest)

    stretches = [batch.draws for batch in batches if batch.draws]
    assert [draw for stretch in stretches for draw in stretch] == sorted(draws)
    assert max(map(len, stretches)) <= longest
    order = [task for batch in batches for task in batch.tasks]
    assert len(order) == len(stages) - 1 + len(stretches)
    assert all(waits[task] <= set(order[:place]) for place, task in enumerate(order))


@settings(derandomize=True, deadline=None, max_examples=100)
@given(st.sets(st.sampled_from(sorted(FORECAST_STAGES, key=lambda stage: stage.name)), min_size=1))
def test_in_a_backfill_each_task_follows_all_that_it_reads_by_way_of_its_parents(stages):
    waits = {
        Task(stage, MONTH): frozenset(Task(other, MONTH) for other in stage.ancestors & stages)
        for stage in stages
    }
    targets = {task.stage for task in linked(Plan(waits, {}, {}))}

    def awaited(stage):
        parents = targets.intersection(stage.upstream)
        return parents.union(*map(awaited, parents))

    assert all(stage.ancestors & stages <= awaited(stage) for stage in stages)
    assert stages <= targets <= stages.union(*(stage.ancestors for stage in stages))


def test_a_backfill_of_many_scattered_months_gets_a_title_that_dagster_takes():
    months = [MONTH - 2 * step for step in range(20)]
    plan = Plan({Task(DESIGN, month): frozenset() for month in months}, {}, {})
    with dg.DagsterInstance.ephemeral() as instance:
        backfill = instance.get_backfill(submit_backfill(instance, plan, 16, spans(months), 0))
    assert backfill.title.endswith("and more")


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.integers(1, 5), st.integers(1, 4))
def test_months_go_abreast_and_each_task_still_follows_what_it_reads(count, workers):
    months = MONTH.through(MONTH + (count - 1))
    stages = sorted(FORECAST_STAGES, key=lambda stage: len(stage.ancestors))
    waits = {Task(s, m): frozenset(Task(a, m) for a in s.ancestors) for m in months for s in stages}
    draws = {
        Task(EQUILIBRIUM, m): [Finding(EQUILIBRIUM, m, State.MISSING, part="000")] for m in months
    }
    order = [task for batch in cut(Plan(waits, draws, {}), 1, workers) for task in batch.tasks]
    assert len(order) == len(waits)
    assert all(waits[task] <= set(order[:place]) for place, task in enumerate(order))
    first_of_the_last_wave = months[max(count - workers, 0)]
    assert order.index(Task(DESIGN, months[-1])) < order.index(
        Task(EQUILIBRIUM, first_of_the_last_wave)
    )
