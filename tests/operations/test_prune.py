import json
from datetime import UTC, datetime

import dagster as dg
import polars as pl

from assets.forecast_graph import WORKING_STAGES
from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.month_ahead.fundamental import FUNDAMENTAL
from assets.month_ahead.hybrid import COMBINED
from assets.wiring.keys import months_and_draws, run_key
from dagster_project.automation.schedules import automation
from dagster_project.instance.storage import open_instance
from models.calendar import Month
from tests.operations.homes import add_settings, opened, run_job, solved, unmake, unsolve
from tests.pipeline.small_home import MONTH

WORKING = {stage.name for stage in WORKING_STAGES}
# So many months keep the forecast month's working results, and none of its training months'.
UP_TO_THE_MONTH = Month.containing(datetime.now(UTC)).ordinal - MONTH.ordinal


def files_of(home, *, working):
    folders = (home / name for name in ("sources", "history", "results"))
    paths = (path for folder in folders for path in folder.rglob("*.parquet"))
    chosen = (p for p in paths if working == (p.parent.name in WORKING and p.stem != "empty"))
    return {path: path.read_bytes() for path in chosen}


def test_pruning_leaves_sources_and_forecasts_and_nothing_is_missed(home, run, tmp_path):
    run(home, "paths", "--month", MONTH, "--paths", 100, "--out", tmp_path / "before.parquet")
    lasting, working = (files_of(home, working=each) for each in (False, True))
    said = run(home, "prune", "--keep-months", 0, "--dry-run").output
    assert f"Would delete the scenarios and draws of {MONTH - 4} to {MONTH - 2}" in said
    assert files_of(home, working=True) == working

    run(home, "prune", "--keep-months", UP_TO_THE_MONTH)
    assert {path.stem for path in files_of(home, working=True)} == {str(MONTH)}
    run(home, "prune", "--keep-months", 0)
    assert "Nothing is old enough" in run(home, "prune", "--keep-months", 0).output

    run(home, "status", "--check", "--verify")
    assert "nothing to retry" in run(home, "retry").output
    for command in ("forecast", "drivers", "low-prices"):
        run(home, command, "--month", MONTH)
    assert (files_of(home, working=False), files_of(home, working=True)) == (lasting, {})

    # A question that needs the draws has them solved again, and no forecast is replaced.
    ran = run(home, "paths", "--month", MONTH, "--paths", 100, "--out", tmp_path / "after.parquet")
    assert "since it was pruned" in ran.messages
    assert pl.read_parquet(tmp_path / "after.parquet").equals(
        pl.read_parquet(tmp_path / "before.parquet")
    )
    assert files_of(home, working=False) == lasting


def test_an_unfinished_month_keeps_its_draws(home, run):
    unsolve(home, [3], MONTH - 3)
    unmake(home, [FUNDAMENTAL], MONTH - 3)
    unmake(home, [COMBINED])
    run(home, "prune", "--keep-months", 0)
    assert {month for month, _ in solved(home)} == {MONTH - 3, MONTH}
    listed = json.loads(run(home, "status", "--json").output)["partitions"]
    assert [each["draw"] for each in listed if each["asset"] == EQUILIBRIUM.name] == [3]


def test_the_job_deletes_old_runs_and_the_ui_still_shows_what_is_stored(home, run):
    def size():
        return sum(path.stat().st_size for path in (home / "dagster").rglob("*") if path.is_file())

    def shown(instance):
        keys = [run_key(month, 0) for month in (MONTH - 2, MONTH)]
        draws = dg.AssetKey(EQUILIBRIUM.name), keys, months_and_draws(16)
        return [each and each.name for each in instance.get_status_by_partition(*draws).values()]

    with open_instance(opened(home)[0]) as instance:
        runs, before = instance.get_runs_count(), size()
        assert shown(instance) == ["MATERIALIZED"] * 2
        run(home, "prune", "--keep-months", 1200)
        assert instance.get_runs_count() == runs

        add_settings(home, f"[prune]\nkeep_months = {UP_TO_THE_MONTH}\nkeep_days = 0")
        result = run_job(home, "prune")
        assert [each.run_id for each in instance.get_runs()] == [result.run_id]
        assert shown(instance) == [None, "MATERIALIZED"]
        assert len(instance.get_materialized_partitions(dg.AssetKey(FUNDAMENTAL.name))) == 4
    assert size() < before / 3

    unmake(home, [COMBINED])
    run(home, "retry")
    run(home, "status", "--check")


def test_nothing_is_scheduled_unless_the_settings_say_when(tmp_path, run):
    def scheduled():
        return {each.job_name for each in automation(*opened(tmp_path)).schedules}

    assert "prune" not in scheduled()
    add_settings(tmp_path, '[schedules]\nprune = "0 3 * * 0"')
    assert "prune" in scheduled()
    assert "--keep-days: " in run(tmp_path, "prune", "--keep-days", -1, status=1).messages
