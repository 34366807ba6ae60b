"""The comparison and the scores. Commands run in this process, where faults can be planted."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from typer.testing import CliRunner

from assets.evaluation.comparison import COMPARISON
from assets.evaluation.scores import SCORES, ScoringWorkspace
from assets.forecast_graph import RESULT_TABLES
from assets.month_ahead.hybrid import COMBINED, MODELS
from dagster_project.definitions import build_definitions
from dagster_project.errors import CommandError
from dagster_project.settings import load_settings
from mibelcast.cli.main import app
from models.contenders.benchmarks.registry import BENCHMARKS
from models.contenders.registry import CONTENDERS
from models.contenders.thesis.registry import THESIS_MODELS
from models.errors import FitError
from models.forecast import LEVELS, Forecast
from tests.pipeline.small_home import MONTH, market
from warehouse.history import read_history, write_history
from warehouse.history_tables import HOURLY, POWER_FUTURES
from warehouse.home import Home
from warehouse.results.partitions import partition_file, remove_partition
from warehouse.sql.query import query_as_csv
from warehouse.tables.month_ahead import PERCENTILE_COLUMNS

ONE_MONTH = ("--from", MONTH, "--to", MONTH)


def run(home, *arguments):
    environment = {"MIBELCAST_HOME": str(home)}
    return CliRunner().invoke(app, map(str, arguments), env=environment, catch_exceptions=False)


def ask(home, query):
    text = "".join(query_as_csv(Home.open(home), lambda: RESULT_TABLES, query))
    return pl.read_csv(text.encode())


def choose(home, *models):
    with (home / "mibelcast.toml").open("a") as settings:
        settings.write(f"[comparison]\ntraining_months = 3\nmodels = {list(models)}\n")


def workspace_of(home):
    return ScoringWorkspace(Home.open(home), load_settings(Home.open(home)))


def change_prices(home, where, price):
    hourly = read_history(Home.open(home), HOURLY)
    changed = pl.when(where).then(price).otherwise("price_es_eur_mwh").alias("price_es_eur_mwh")
    write_history(Home.open(home), HOURLY, hourly.with_columns(changed))


def test_stored_models_are_scored_and_the_views_agree_with_the_files(home, tmp_path):
    out = tmp_path / "scores"
    done = run(home, "evaluate", "--from", MONTH - 2, "--to", MONTH + 2, "--out", out)
    assert f"No forecast for {MONTH - 1}, {MONTH + 1} to {MONTH + 2}" in done.stderr
    assert "Stale" not in done.stderr
    assert "Of the 2 months" in done.stdout
    assert "published*" in done.stdout
    assert ask(home, "SELECT count(*) FROM comparison_forecasts").item() == 0

    models = pl.read_csv(out / "by_model.csv")
    assert set(models["model"]) == {*MODELS, "reference"}
    assert models.filter(model="reference").select("pinball_ratio", "months").row(0) == (1, 2)
    inside = pl.col("time").is_between(MONTH.start, MONTH.end, "left")
    actual = market()["hourly"].filter(inside)["price_es_eur_mwh"].to_numpy()
    quantiles = ask(home, "FROM combined_density ORDER BY time")[PERCENTILE_COLUMNS].to_numpy()
    error = actual[:, None] - quantiles
    loss = models.filter(model="published")["pinball_eur_mwh"].item()
    assert loss == pytest.approx((error * (LEVELS - (error < 0))).mean())

    for name in ("by_model", "by_year", "by_hour"):
        view = ask(home, f"FROM scores_{name}").drop("simulated")
        written = pl.read_csv(out / f"{name}.csv").sort(view.columns[:2])
        assert_frame_equal(view, written, check_column_order=False)
    charts = [ElementTree.parse(path).getroot() for path in out.glob("*.svg")]
    assert len(charts) == 4
    assert all("fundamental" in "".join(chart.itertext()) for chart in charts)
    assert "| published\\* |" in (out / "scores.md").read_text("utf-8")


def test_scores_follow_the_prices_and_the_stored_forecasts(home):
    assert "2023" in run(home, "evaluate", *ONE_MONTH, "--by", "year").stdout
    file = partition_file(Home.open(home), SCORES.tables[0], str(MONTH))
    written = file.stat().st_mtime_ns
    assert "by hour" in run(home, "evaluate", *ONE_MONTH, "--by", "hour").stdout
    assert file.stat().st_mtime_ns == written

    change_prices(home, pl.col("time") >= MONTH.end, 1.0)
    assert workspace_of(home).is_current(SCORES, MONTH)
    change_prices(home, pl.col("time") == MONTH.start, None)
    assert workspace_of(home).is_current(COMBINED, MONTH)
    assert f"hours that have a price: {MONTH}" in run(home, "evaluate", *ONE_MONTH).stderr
    assert ask(home, "SELECT DISTINCT hours FROM scores_by_model").item() == MONTH.hour_count - 1

    remove_partition(Home.open(home), COMBINED.tables[0], str(MONTH))
    run(home, "evaluate", *ONE_MONTH)
    assert "published" not in ask(home, "FROM scores_by_model")["model"]

    change_prices(home, pl.col("time") >= MONTH.start, None)
    with pytest.raises(CommandError, match=f"nothing to score. No prices for {MONTH}"):
        run(home, "evaluate", *ONE_MONTH)


def test_a_stale_simulated_home_says_so_in_every_output(home, tmp_path):
    (home / "home.json").write_text('{"format": 1, "simulated": true}')
    quote = {
        "trade_date": [(MONTH - 2).first_day.replace(day=30)],
        "delivery_start": [MONTH.first_day],
        "delivery_end": [MONTH.first_day.replace(day=31)],
        "price_eur_mwh": [1000.0],
    }
    write_history(Home.open(home), POWER_FUTURES, pl.DataFrame(quote))
    done = run(home, "evaluate", *ONE_MONTH, "--out", tmp_path / "scores")
    assert f"Stale, and scored as stored: {MONTH}" in done.stderr
    assert "SIMULATED MARKET" in done.stdout
    assert "against the futures" in done.stdout
    for path in (tmp_path / "scores").iterdir():
        assert "simulated" in path.read_text("utf-8").lower(), path.name
    mean = ask(home, "SELECT DISTINCT actual_eur_mwh FROM mean_price_scores").item()
    errors = pl.read_csv(tmp_path / "scores" / "futures.csv")["futures_mae_eur_mwh"]
    assert errors.to_numpy() == pytest.approx(1000 - mean)


def test_the_comparison_records_each_failure_and_goes_on(home, tmp_path, monkeypatch):
    def fails(evidence):
        raise FitError(f"It had {len(evidence.examples)} months.")

    def not_finite(evidence):
        return Forecast.of_quantiles(evidence.outlook.price.quantiles * np.nan)

    for name, forecast in {"hm2_3m": fails, "hm2_6m": not_finite}.items():
        monkeypatch.setitem(CONTENDERS, name, replace(CONTENDERS[name], forecast=forecast))
    choose(home, "hm2_3m", "hm2_6m", "hm1", "futures", "reference")
    assert workspace_of(home).is_current(COMBINED, MONTH)
    export = ("export", *ONE_MONTH, "--out", tmp_path / "rival.csv", "--model")
    with pytest.raises(CommandError, match="mibelcast evaluate --compare"):
        run(home, *export, "hm1")

    done = run(home, "evaluate", *ONE_MONTH, "--compare")
    assert f"(hm2_3m) failed for {MONTH}" in done.stderr
    assert dict(ask(home, "SELECT part, reason FROM failures").rows()) == {
        "hm2_3m": "It had 3 months.",
        "hm2_6m": "Its forecast is not finite in every hour.",
    }
    for view in ("forecasts", "scores_by_model"):
        models = ask(home, f"SELECT DISTINCT model FROM {view}")["model"]
        assert set(models) == {*MODELS, "hm1", "reference"}
    assert "adf" in ask(home, "FROM regression_diagnostics")["test"]
    assert workspace_of(home).is_current(COMPARISON, MONTH)

    run(home, *export, "hm1")
    assert pl.read_csv(tmp_path / "rival.csv").height == MONTH.hour_count
    with pytest.raises(CommandError, match=f"no futures forecast for {MONTH}"):
        run(home, *export, "futures")


def test_mistakes_are_named(tmp_path):
    with pytest.raises(CommandError, match=f"No forecast for {MONTH}: `mibelcast backfill`"):
        run(tmp_path, "evaluate", *ONE_MONTH)
    with pytest.raises(CommandError, match="Give --out a folder"):
        run(tmp_path, "evaluate", *ONE_MONTH, "--out", tmp_path / "home.json")
    choose(tmp_path, "oracle")
    with pytest.raises(CommandError, match=r"comparison\.models\.0: .*Choose from reference"):
        run(tmp_path, "evaluate", *ONE_MONTH)


def test_every_model_has_a_name_of_its_own():
    names = [*MODELS, *(contender.name for contender in (*BENCHMARKS, *THESIS_MODELS))]
    assert len(set(names)) == len(names)


def test_the_jobs_share_out_the_stages_and_the_forecast_needs_no_evaluation(tmp_path):
    home = Home.open(tmp_path)
    definitions = build_definitions(home, load_settings(home))
    graph = definitions.resolve_asset_graph()
    assets = {
        job.name: definitions.resolve_job_def(job.name).asset_layer.executable_asset_keys
        for job in definitions.jobs
    }
    evaluation = assets["comparison"] | assets["low_price_models"] | assets["scoring"]
    forecast = assets["forecast_inputs"] | assets["forecast_draws"] | assets["published_forecast"]
    assert {key.to_user_string() for key in evaluation} == {
        COMPARISON.name,
        "low_price_comparison",
        SCORES.name,
        "issued_hourly_scores",
    }
    others = ("sources", "short_term", "outlook")
    monthly = {n.key for n in graph.asset_nodes if n.is_partitioned and n.group_name not in others}
    assert forecast == monthly - evaluation
    assert not any(graph.get(key).parent_keys & evaluation for key in forecast)
