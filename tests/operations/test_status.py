"""`status` and `retry`, and what a change makes stale."""

import json
import os
import shutil
from unittest import mock

import dagster as dg
import duckdb
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from pydantic import BaseModel

from assets.evaluation.scores import SCORES, ScoringWorkspace
from assets.forecast_graph import FORECAST_STAGES
from assets.month_ahead import hybrid
from assets.month_ahead.calibration import CALIBRATION
from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.month_ahead.fundamental import FUNDAMENTAL
from assets.stage import Product, Stage
from assets.stage.on_demand import OnDemand
from assets.wiring import products
from assets.wiring.keys import run_key
from assets.wiring.resources import HomeResource
from dagster_project.automation import forecast_jobs
from dagster_project.automation.health import HEALTH, pipeline_health
from dagster_project.errors import CommandError
from dagster_project.running.runner import Runner, failure_reasons
from dagster_project.status import report
from dagster_project.status.report import status_of
from models.calendar import Month
from models.errors import FitError
from tests.operations.homes import (
    AFTER_DRAWS,
    add_settings,
    opened,
    published,
    rewritten_since,
    run_job,
    solved,
    solved_since,
    unmake,
    unsolvable,
    unsolve,
    written,
)
from tests.pipeline.small_home import MONTH
from tests.support import record_clock
from warehouse.history import read_history, write_history
from warehouse.history_tables import HOURLY
from warehouse.schema import Column, Table
from warehouse.sources.clients.registry import CLIENTS
from warehouse.tables.month_ahead import TIME


def stale(root):
    findings = status_of(*opened(root)).months.findings
    assert {finding.state for finding in findings} <= {"stale"}
    return {(finding.stage, finding.month) for finding in findings}


def from_on(first):
    return {(s, MONTH) for s in FORECAST_STAGES if s is first or first in s.ancestors}


def query(root, text):
    with duckdb.connect(root / "warehouse.duckdb", read_only=True) as connection:
        return connection.sql(text).pl()


def test_a_sound_home_has_nothing_to_retry(home, run):
    before = written(home, "**/*.parquet")
    assert "Every partition is up to date." in run(home, "status", "--check").output
    assert "nothing to retry" in run(home, "retry").output
    assert written(home, "**/*.parquet") == before


def test_an_empty_home_and_mistakes(tmp_path, run):
    assert "none yet" in run(tmp_path, "status").output
    impossible = run(tmp_path, "status", "--from", "2023-01", "--to", "2023-01", "--json").output
    assert "demand_es_mw has no values" in json.loads(impossible)["obstacles"][0]
    assert "--to needs --from" in run(tmp_path, "retry", "--to", "2023-01", status=1).messages
    add_settings(tmp_path, '[schedules]\npull = "daily"\nfirst_month = "May"')
    error = run(tmp_path, "status", status=1).messages
    assert "schedules.pull: write it as a cron line" in error
    assert "schedules.first_month: 'May' is not a month" in error


def test_a_failed_draw_is_listed_holds_its_month_back_and_is_retried_alone(home, run):
    expected = published(home)
    unmake(home, [EQUILIBRIUM, *AFTER_DRAWS])
    with unsolvable(home, 4):
        error = run(home, "forecast", "--month", MONTH, status=1).messages
    assert f"{MONTH}, draw 4: these inputs are not finite" in error
    assert not any(written(home, f"{s.name}/{MONTH}.parquet") for s in AFTER_DRAWS)

    listed = json.loads(run(home, "status", "--json").output)
    assert listed["counts"] == {"failed": 1, "damaged": 0, "stale": 0, "missing": len(AFTER_DRAWS)}
    (failed,) = (each for each in listed["partitions"] if each["state"] == "failed")
    assert (failed["asset"], failed["month"], failed["draw"]) == (EQUILIBRIUM.name, str(MONTH), 4)
    text = run(home, "status", "--check", status=1).output
    assert f"failed   equilibrium_runs, {MONTH}, draw 4: these inputs are not finite" in text

    before = solved(home)
    run(home, "retry")
    assert solved_since(before, home) == [(MONTH, 4)]
    assert published(home).equals(expected)
    assert status_of(*opened(home)).up_to_date


def test_a_rerun_draw_of_a_training_month_releases_the_forecast_that_waited(home, run):
    expected, training = published(home), MONTH - 3
    unmake(home, [s for s in AFTER_DRAWS if hybrid.RECALIBRATED in {s, *s.ancestors}])
    unmake(home, [FUNDAMENTAL], training)
    unsolve(home, [7], training)
    with unsolvable(home, 7, training):
        error = run(home, "retry", status=1).messages
    assert f"{MONTH}: Held back by the failure of {training}." in error

    # Starting a stage too early is refused, and holds nothing back.
    assert not Runner(*opened(home)).attempt([FUNDAMENTAL.name], str(training)).success
    before = solved(home)
    whole_month = run_key(training, 0), run_key(training, 15)
    Runner(*opened(home)).materialize([EQUILIBRIUM.name], partition_range=whole_month)
    assert run_job(home, "refresh_after_draws", months=[str(training)]).success
    assert solved_since(before, home) == [(training, 7)]
    assert published(home).equals(expected)


def test_a_month_without_its_inputs_does_not_stop_the_other_months_of_a_run(home):
    unmake(home, [CALIBRATION], MONTH - 3)
    for month in (MONTH - 3, MONTH - 2):
        unsolve(home, [1], month)
    ends = run_key(MONTH - 3, 1), run_key(MONTH - 2, 2)
    assert not Runner(*opened(home)).attempt([EQUILIBRIUM.name], partition_range=ends).success
    assert [(m, 1) in solved(home) for m in (MONTH - 3, MONTH - 2)] == [False, True]


def test_a_failed_fit_is_tried_again_and_both_forecasts_stay_on_record(home, run, monkeypatch):
    whole, fit = published(home), hybrid.DensityProblem.quantiles

    def sep2_fails(problem, family):
        if family is hybrid.FAMILIES["sep2"]:
            raise FitError("The SEP2 fit failed.")
        return fit(problem, family)

    # As in a home from before the record.
    for path in written(home, "*_versions/*/*.parquet"):
        path.unlink()
    with monkeypatch.context() as patch:
        patch.setattr(hybrid.DensityProblem, "quantiles", sep2_fails)
        Runner(*opened(home)).materialize([hybrid.DENSITIES.name, hybrid.COMBINED.name], str(MONTH))
    degraded = published(home)
    assert f"parametric_densities, {MONTH}, sep2: The SEP2 fit" in run(home, "status").output
    run(home, "retry")
    assert published(home).equals(whole)
    Runner(*opened(home)).materialize([hybrid.COMBINED.name], str(MONTH))

    record = query(home, "FROM combined_density_versions ORDER BY published_at, time")
    versions = [rows["p95"].to_list() for rows in record.partition_by("published_at")]
    assert versions == [rows["p95"].to_list() for rows in (whole, degraded, whole)]
    assert versions[0] != versions[1]
    assert query(home, "FROM month_prices_versions").height == 3 * 2


def test_the_ui_lists_exactly_the_stale_partitions(home):
    add_settings(home, "[densities]\nshrinkage = 2")
    resources = {"home": HomeResource(root=str(home))}
    result = dg.materialize([pipeline_health], resources=resources, raise_on_error=False)
    (shown,) = result.asset_materializations_for_node(HEALTH)
    rows = [record.data for record in shown.metadata["partitions"].records]
    assert {(row["state"], row["asset"], row["months"]) for row in rows} == {
        ("stale", each.name, str(month)) for each, month in from_on(hybrid.DENSITIES)
    }
    assert "Prices reach 2023-12-31" in "".join(failure_reasons(result))


def test_a_setting_makes_stale_its_stage_and_those_after(home):
    add_settings(home, "[cluster]\nruns_at_once = 3\n[schedules]\nenabled = true")
    assert stale(home) == set()
    add_settings(home, "[densities]\nshrinkage = 2")
    assert stale(home) == from_on(hybrid.DENSITIES)


def test_a_raised_version_makes_stale_its_stage_and_those_after(home, monkeypatch):
    monkeypatch.setitem(vars(hybrid.COMBINED), "code_version", "2")
    assert stale(home) == from_on(hybrid.COMBINED)


def test_a_newly_listed_model_makes_its_stage_stale(home, monkeypatch):
    monkeypatch.setattr(hybrid, "FAMILIES", {**hybrid.FAMILIES, "mine": hybrid.FAMILIES["st3"]})
    assert stale(home) == from_on(hybrid.DENSITIES)


def test_changed_data_makes_stale_only_the_months_that_knew_it(home):
    def revise(start):
        opened_home = opened(home)[0]
        later = (pl.col("time") >= start).cast(pl.Float64)
        rows = read_history(opened_home, HOURLY).with_columns(pl.col("demand_es_mw") + later)
        write_history(opened_home, HOURLY, rows)

    revise(MONTH.origin)
    assert stale(home) == set()
    revise((MONTH - 2).origin)
    assert {month for _, month in stale(home)} == {MONTH}
    revise((MONTH - 3).origin)
    assert {month for _, month in stale(home)} == {MONTH, MONTH - 2}


def test_the_monthly_job_fills_gaps_and_leaves_a_stale_past_forecast_alone(home, run, monkeypatch):
    add_settings(home, "\n".join(f"[pull.sources.{name}]\nenabled = false" for name in CLIENTS))
    assert run_job(home, "monthly_scoring").success
    scores, before = written(home, "hourly_scores/2*"), written(home, "combined_density/2*")
    assert [path.stem for path in scores] == [str(MONTH)]
    add_settings(home, '[combination]\nfamilies = ["st3"]')

    monkeypatch.setattr(forecast_jobs, "next_month", lambda: MONTH + 2)
    assert run_job(home, "monthly_forecast").success
    made = sorted(rewritten_since(before, home, "combined_density/2*"), key=os.path.getmtime)
    assert [path.stem for path in made] == [str(MONTH + 2), str(MONTH + 1)]
    assert stale(home) == {*from_on(hybrid.COMBINED), (SCORES, MONTH)}

    run(home, "retry")
    assert f"Forecasts: {MONTH} to {MONTH + 2}." in run(home, "status", "--check").output
    assert rewritten_since(scores, home, f"hourly_scores/{MONTH}.parquet")
    kept = query(home, f"FROM combined_density_versions WHERE month = '{MONTH}'")
    assert kept["fingerprint"].n_unique() == 2


def test_an_issued_forecast_outlives_an_upgrade_until_its_month_is_named(home, run):
    unmake(home, [hybrid.COMBINED])
    shutil.rmtree(home / "results" / "combined_density_versions")
    with record_clock(MONTH.origin):
        run(home, "retry")
    assert run_job(home, "monthly_scoring").success
    issued, scores = published(home), query(home, "FROM issued_scores_by_model")
    assert scores["model"].to_list() == ["published", "reference"]

    before = written(home, f"low_price_*/{MONTH}.parquet")
    for setting in ("[low_prices]\nthreshold_eur_mwh = 1", '[combination]\nfamilies = ["st3"]'):
        add_settings(home, setting)
        run(home, "retry")
        assert f"Stale, and kept as issued: {MONTH}." in run(home, "status", "--check").output
    assert published(home).equals(issued)
    assert written(home, f"low_price_*/{MONTH}.parquet") == before

    run(home, "retry", "--from", MONTH, "--to", MONTH)
    assert not published(home)["p95"].equals(issued["p95"])
    assert query(home, "FROM combined_density_issued ORDER BY time")["p95"].equals(issued["p95"])
    assert_frame_equal(query(home, "FROM issued_scores_by_model"), scores)


class Spread(BaseModel):
    month: str
    high: int = 95


def test_a_new_product_needs_a_table_a_function_and_a_registry_line(home, run, monkeypatch):
    table = Table("bands", "Widths.", (TIME,), (Column("width_eur_mwh", "Width", minimum=0),))
    stage = Stage((table,), "questions", "The width of a band.", upstream=(hybrid.COMBINED,))

    def make(workspace, request, workers):
        hours = workspace.load(hybrid.COMBINED, Month.parse(request.month))
        return Product(
            [hours.with_columns(width_eur_mwh=pl.col(f"p{request.high:02d}") - pl.col("p05"))]
        )

    product = OnDemand(
        stage,
        Spread,
        lambda space, asked: space.partition(stage, Month.parse(asked.month), str(asked.high)),
        make,
        lambda _, month, part: Spread(month=str(month), high=int(part)),
    )
    for module in (products, report):
        monkeypatch.setattr(module, "ON_DEMAND", (product,))
    runner = Runner(*opened(home))
    runner.materialize(["bands"], config={"month": str(MONTH)})
    with pytest.raises(CommandError, match="width_eur_mwh is below 0"):
        runner.materialize(["bands"], config={"month": str(MONTH), "high": 1})

    def listed():
        found = json.loads(run(home, "status", "--json").output)["on_demand"]
        return {(each["part"], each["state"]) for each in found}

    assert listed() == {("1", "failed")}
    add_settings(home, "[densities]\nshrinkage = 2")
    assert listed() == {("1", "failed"), ("95", "stale")}
    (home / "results" / "bands" / str(MONTH) / "95.parquet").write_bytes(b"PAR1")
    assert listed() == {("1", "failed"), ("95", "damaged")}


def test_a_failed_scoring_is_listed_and_retried(home, run, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(ScoringWorkspace, "score", mock.Mock(side_effect=FitError("No scores.")))
        assert not run_job(home, "monthly_scoring").success
    run(home, "forecast", "--month", MONTH)
    assert f"hourly_scores, {MONTH}: No scores." in run(home, "status", "--check", status=1).output
    run(home, "retry")
    assert written(home, f"hourly_scores/{MONTH}.parquet")
