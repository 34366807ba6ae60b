"""What our event log writes, Dagster's own class reads as if it had written it."""

import dagster as dg
from dagster._core.storage.event_log import SqliteEventLogStorage

from assets.wiring.keys import months_and_draws, run_key
from dagster_project.instance.storage import open_instance
from models.calendar import Month
from warehouse.home import Home

KEYS = [run_key(Month(2025, 6), draw) for draw in range(8)]


@dg.asset(
    partitions_def=months_and_draws(8),
    backfill_policy=dg.BackfillPolicy.single_run(),
    output_required=False,
)
def draws(context):
    for number, key in enumerate(KEYS[:-1]):
        yield dg.AssetMaterialization("draws", partition=key, metadata={"θ": number})
        if number == 2:
            assert len(context.instance.get_materialized_partitions(context.asset_key)) == 3
    raise dg.Failure("The last one failed.")


def story(instance, log):
    sides = (f"dagster/asset_partition_range_{side}" for side in ("start", "end"))
    tags = dict(zip(sides, (KEYS[0], KEYS[-1]), strict=True))
    run_id = dg.materialize([draws], instance=instance, tags=tags, raise_on_error=False).run_id
    events = [entry.dagster_event for entry in log.get_logs_for_run(run_id) if entry.dagster_event]
    latest = log.get_latest_materialization_events([draws.key])[draws.key].asset_materialization
    return (
        [event.event_type for event in events],
        [event.partition for event in events if event.is_step_materialization],
        (latest.partition, latest.metadata),
        instance.get_status_by_partition(draws.key, KEYS, draws.partitions_def),
    )


def test_a_run_of_draws_leaves_the_same_record(tmp_path):
    home = Home.open(tmp_path)
    with open_instance(home) as ours, dg.instance_for_test() as stock:
        reader = SqliteEventLogStorage(str(home.dagster / "history" / "runs"))
        told = story(ours, reader)
        assert told == story(stock, stock.event_log_storage)
    assert [status.name for status in told[-1].values()] == ["MATERIALIZED"] * 7 + ["FAILED"]
