"""The real graph, run in this process so that faults can be planted."""

from dataclasses import replace

import dagster as dg
import numpy as np
import polars as pl
import pytest

from assets.month_ahead import hybrid
from assets.month_ahead.calibration import load_behaviour
from assets.month_ahead.equilibrium import EQUILIBRIUM, missing_draws
from assets.month_ahead.scenarios import load_scenarios
from assets.stage import Workspace
from assets.stage.fan_out import fan_out
from assets.wiring.keys import run_key
from dagster_project.definitions import build_definitions
from dagster_project.errors import CommandError
from dagster_project.instance.storage import open_instance
from dagster_project.making.forecasts import bring_up_to_date
from dagster_project.running.runner import Runner
from dagster_project.settings import load_settings
from models.errors import FitError
from models.market.case import setting_of
from models.market.dispatch import FailedSolve, MarketModel
from solvers.equilibrium.solve import compile_structure
from tests.pipeline.small_home import MONTH, exported, sql
from warehouse.home import Home
from warehouse.results.draws import read_draws, update_draws


@pytest.fixture
def runner(home):
    opened = Home.open(home)
    return Runner(opened, load_settings(opened))


def solve_draws(runner, first, last):
    keys = run_key(MONTH, first), run_key(MONTH, last)
    return runner.materialize([EQUILIBRIUM.name], partition_range=keys)


def test_every_asset_has_a_group_and_a_description(runner):
    definitions = build_definitions(runner.home, runner.settings)
    dg.Definitions.validate_loadable(definitions)
    graph = definitions.resolve_asset_graph()
    for node in graph.asset_nodes:
        assert node.description
        assert node.group_name != "default"
        if node.group_name not in ("sources", "reports"):
            assert any(graph.get_check_spec(key).blocking for key in node.check_keys), node.key


def test_a_draw_solved_alone_is_the_same(runner):
    before = read_draws(runner.home, str(MONTH))
    update_draws(runner.home, str(MONTH), without=[11])
    runner.materialize([EQUILIBRIUM.name], run_key(MONTH, 11))
    assert read_draws(runner.home, str(MONTH)).equals(before)


def test_a_draw_is_the_same_on_any_worker_and_in_any_order(runner):
    workspace = Workspace(runner.home, runner.settings)
    setting = setting_of(MONTH, workspace.history(MONTH), runner.settings.market)
    template = compile_structure(setting.structure)
    model = MarketModel(setting, load_behaviour(workspace, MONTH), template, ["piqp"])
    scenarios = load_scenarios(workspace, MONTH)
    drivers = [{name: rows[draw] for name, rows in scenarios.items()} for draw in range(16)]
    in_order = [model.solve(draw).by_state for draw in drivers]

    order = np.random.default_rng(0).integers(16, size=120)
    for draw, result in zip(
        order, fan_out(model.solve, [drivers[d] for d in order], 2), strict=True
    ):
        np.testing.assert_equal(result.by_state, in_order[draw])


def test_a_failed_draw_is_recorded_holds_the_month_back_and_is_redone_alone(runner, monkeypatch):
    published = exported(runner.home.root)
    update_draws(runner.home, str(MONTH), without=[3, 4, 5])
    (runner.home.results / "fundamental_distribution" / f"{MONTH}.parquet").unlink()
    solve, calls = MarketModel.solve, []

    def second_fails(model, drivers):
        calls.append(drivers)
        return FailedSolve("it ran out of steps") if len(calls) == 2 else solve(model, drivers)

    monkeypatch.setattr(MarketModel, "solve", second_fails)
    with pytest.raises(CommandError, match=f"{MONTH}, draw 4: it ran out of steps"):
        solve_draws(runner, 3, 5)
    assert missing_draws(Workspace(runner.home, runner.settings), MONTH) == [4]
    assert sql(runner.home.root, "SELECT reason FROM failures").item() == "it ran out of steps"
    keys = [run_key(MONTH, draw) for draw in (3, 4, 5)]
    asset = build_definitions(runner.home, runner.settings).resolve_assets_def(EQUILIBRIUM.name)
    status = open_instance(runner.home).get_status_by_partition(
        asset.key, keys, asset.partitions_def
    )
    assert [status[key].name for key in keys] == ["MATERIALIZED", "FAILED", "MATERIALIZED"]
    with pytest.raises(CommandError, match=f"equilibrium_runs is missing for {MONTH}, draw 004"):
        runner.materialize(["fundamental_distribution"], str(MONTH))

    assert not bring_up_to_date(runner.home, runner.settings, [MONTH]).failures
    assert len(calls) == 4
    assert sql(runner.home.root, "SELECT count(*) FROM failures").item() == 0
    assert exported(runner.home.root).equals(published)


def test_a_failed_density_is_recorded_and_the_others_are_combined(runner, monkeypatch):
    fit = hybrid.DensityProblem.quantiles

    def sep2_fails(problem, family):
        if family is hybrid.FAMILIES["sep2"]:
            raise FitError("The SEP2 fit failed.")
        return fit(problem, family)

    monkeypatch.setattr(hybrid.DensityProblem, "quantiles", sep2_fails)
    runner.materialize(["parametric_densities", "combined_density"], str(MONTH))
    assert sql(runner.home.root, "SELECT part FROM failures").item() == "sep2"
    stamp = Workspace(runner.home, runner.settings).stamp(hybrid.COMBINED, MONTH)
    assert "The sep2 fit failed, and the combination goes without it." in stamp.warnings[-1]


def test_crossing_quantiles_fail_the_blocking_check_and_are_not_stored(runner, monkeypatch):
    before, combine = exported(runner.home.root), hybrid.with_mean_of_paths

    def reversed_order(*arguments):
        forecast = combine(*arguments)
        return replace(forecast, quantiles=forecast.quantiles[:, ::-1])

    monkeypatch.setattr(hybrid, "with_mean_of_paths", reversed_order)
    with pytest.raises(CommandError, match="combined_density: the percentiles cross in 745 rows"):
        runner.materialize(["combined_density"], str(MONTH))
    assert exported(runner.home.root).equals(before)


def test_the_stored_dispatch_meets_demand(runner):
    rows = read_draws(runner.home, str(MONTH)).filter(draw=0)
    supply = [
        "wind",
        "solar",
        "nuclear",
        "must_run",
        "hydro",
        "battery",
        "ccgt",
        "coal",
        "fuel_gas",
    ]
    supply += ["unserved", "net_import_fr", "net_import_pt", "net_import_ma"]
    surplus = pl.sum_horizontal(f"{name}_es_mw" for name in supply) - pl.sum_horizontal(
        f"{name}_es_mw" for name in ("demand", "pumping", "curtailed")
    )
    assert rows.select(surplus.abs().max()).item() < 1
    assert sorted(rows["hours"].explode()) == list(range(745))
