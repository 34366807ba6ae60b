"""`mibelcast short-term` and what follows from it, run in this process."""

import json
import shutil
from dataclasses import replace
from datetime import date, datetime, timedelta

import duckdb
import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from typer.testing import CliRunner

from assets.short_term import fitting
from assets.short_term.issuing import Issuer
from assets.short_term.workspace import SHORT_TERM, DailyWorkspace
from assets.stage import Product
from assets.wiring.short_term import forecasting
from dagster_project.instance.storage import open_instance
from dagster_project.settings import load_settings
from dagster_project.status.freshness import Verdict, check_freshness
from dagster_project.status.short_term import find_faults
from mibelcast.cli.main import app
from models.calendar import MADRID, start_of
from models.errors import FitError
from models.market import builtin_rules
from models.market.rules import Rule
from models.market.settings import MarketSettings
from models.short_term.daily_grid import PRICE
from models.short_term.registry import FORECASTERS
from models.short_term.settings import ShortTermSettings
from models.short_term.task import TSO_FORECASTS, origin_of
from tests.dashboard.homes import figures_of, refresh, text_of
from tests.models.short_term.daily_market import LONG_DAY, tables
from warehouse.history import write_history
from warehouse.history_tables import AFTER_AUCTION, HISTORY_TABLES, HOURLY
from warehouse.home import Home
from warehouse.results import record
from warehouse.results.partitions import partition_file
from warehouse.results.short_term import Key, stored_keys
from warehouse.tables.month_ahead import PERCENTILE_COLUMNS
from warehouse.tables.short_term import FORECASTS, POINTS, SCORES

EVE = LONG_DAY - timedelta(days=1)
SETTINGS = "run.workers = 1\nshort_term.past_days = 7\n"


def new_home(root, history):
    home = Home.open(root)
    home.settings_file.write_text(SETTINGS)
    for name, rows in history.items():
        write_history(home, HISTORY_TABLES[name], HISTORY_TABLES[name].conform(rows))
    return home


def mibelcast(home, line):
    return CliRunner().invoke(app, line.split(), env={"MIBELCAST_HOME": str(home.root)})


def forecast(home, options=f"--horizon day --from {LONG_DAY}"):
    """The rows written, and what was printed."""
    done = mibelcast(home, f"short-term {options} --out {home.root}/out.parquet")
    if done.exception:
        raise done.exception
    return pl.read_parquet(home.root / "out.parquet"), done.output


def query(home, text):
    with duckdb.connect(home.database_file, read_only=True) as connection:
        return connection.sql(text).fetchall()


def files(home, table):
    return {p: p.stat().st_mtime_ns for p in (home.results / table.name).glob("*/*.parquet")}


def with_hours(home, since, **values):
    later = pl.col("time") >= since
    changed = {name: pl.when(later).then(value).otherwise(name) for name, value in values.items()}
    write_history(home, HOURLY, tables()["hourly"].with_columns(**changed))


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    home = new_home(tmp_path_factory.mktemp("short-term"), tables())
    return home, forecast(home, f"--horizon day --from {EVE} --to {LONG_DAY}")[0]


@pytest.fixture
def home(first_run, tmp_path):
    return Home.open(shutil.copytree(first_run[0].root, tmp_path / "home"))


def test_a_range_is_one_run_with_a_forecast_for_each_origin(first_run):
    home, rows = first_run
    assert rows.columns == ["origin", "time", "mean", *PERCENTILE_COLUMNS]
    counts = dict(rows.group_by("origin").len().rows())
    assert counts == {origin_of(EVE): 24, origin_of(LONG_DAY): 25}
    assert rows["time"][0] == start_of(EVE)
    runs = [run for run in open_instance(home).get_runs() if "partition_range" in str(run.tags)]
    assert len(runs) == 1
    assert {key.model for key in stored_keys(home, POINTS)} == {"ensemble"}


def test_the_scores_are_those_of_the_file(first_run):
    home, rows = first_run
    error, price = pl.col("p50") - pl.col(PRICE), pl.col(PRICE)
    expected = rows.join(tables()["hourly"], on="time").select(
        mae=error.abs().mean(), held=price.is_between("p05", "p95").mean()
    )
    (scores,) = query(home, "SELECT mae_eur_mwh, covered_90, forecasts FROM short_term_accuracy")
    assert scores == pytest.approx((*expected.row(0), 2), abs=1e-3)


def test_nothing_known_after_the_origin_changes_a_forecast(first_run, tmp_path):
    """This home's future is nonsense, and it makes the day alone, with none before it stored."""
    origin, time = origin_of(LONG_DAY), pl.col("time")
    unknown = dict.fromkeys(HOURLY.value_names, time >= origin)
    auctioned = [column.name for column in HOURLY.values if column.known == AFTER_AUCTION]
    unknown |= dict.fromkeys(auctioned, time >= start_of(LONG_DAY))
    unknown |= dict.fromkeys(TSO_FORECASTS, time >= start_of(LONG_DAY + timedelta(days=1)))
    hourly = tables()["hourly"].with_columns(
        pl.col(name) * pl.when(later).then(3).otherwise(1) for name, later in unknown.items()
    )
    daily = tables()["daily"].filter(pl.col("date") < EVE)
    quarters = pl.datetime_range(start_of(LONG_DAY), origin + timedelta(days=9), "15m", eager=True)
    ahead = pl.DataFrame({"time": quarters, PRICE: np.arange(len(quarters)) % 4 * 50.0})
    changed = {"hourly": hourly, "daily": daily, "quarter_hourly": ahead}
    blind, key = new_home(tmp_path, tables() | changed), Key("day", "published", LONG_DAY)
    forecast(blind)
    assert_frame_equal(key.rows(blind, FORECASTS), key.rows(first_run[0], FORECASTS))
    assert key.stamp(blind, FORECASTS) == key.stamp(first_run[0], FORECASTS)


def test_quarter_hours_keep_each_hours_mean_and_nothing_is_made_twice(home, first_run):
    before = files(home, FORECASTS)
    quarters, _ = forecast(home, f"--horizon day --from {LONG_DAY} --quarter-hours")
    assert quarters["time"].diff().drop_nulls().to_list() == [timedelta(minutes=15)] * 99
    by_hour = quarters["mean"].to_numpy().reshape(25, 4)
    assert by_hour.mean(axis=1) == pytest.approx(first_run[1]["mean"].tail(25), abs=2e-3)
    assert by_hour.std(axis=1).max() > 0.1
    assert files(home, FORECASTS) == before


def test_without_the_tsos_forecast_another_model_stands_in_and_says_so(home):
    with_hours(home, start_of(LONG_DAY) + timedelta(hours=20), wind_forecast_es_mw=None)
    said = "Made by ensemble_without_tso in place of {}: The TSO's forecast of wind is missing."
    published, printed = forecast(home)
    assert f"{LONG_DAY}: {said.format('ensemble')}" in printed
    named, printed = forecast(home, f"--horizon day --from {LONG_DAY} --model pooled")
    assert said.format("pooled") in printed
    assert named.equals(published)
    assert query(home, "SELECT model FROM short_term_accuracy") == [("published",)]
    refresh(home)
    assert said.format("ensemble") in text_of(home, "short-term/day.html")


def test_a_failed_fit_is_recorded_shown_and_retried(home, monkeypatch):
    def fail(task):
        raise FitError("No optimum.")

    with monkeypatch.context() as patch:
        patch.setitem(
            FORECASTERS["day"], "last_week", replace(FORECASTERS["day"]["last_week"], predict=fail)
        )
        with pytest.raises(Exception, match=f"{LONG_DAY}: last_week: No optimum"):
            forecast(home, f"--horizon day --from {LONG_DAY} --model last_week")
    assert query(home, "SELECT model, requested FROM short_term_failures") == [("last_week", True)]
    with_hours(home, origin_of(LONG_DAY) - timedelta(hours=1), wind_es_mw=1.0)
    status = mibelcast(home, "status --check")
    assert status.exit_code == 1
    assert f"failed   day_ahead_forecast, last_week, {LONG_DAY}: last_week: No opt" in status.output
    assert "results/short_term_failures" in status.output
    assert f"stale    day_ahead_forecast, published, {LONG_DAY}\n" in status.output
    assert "Mended 1 daily partition." in mibelcast(home, "retry").output
    assert "stale    day_ahead_forecast, published" in mibelcast(home, "status").output
    assert query(home, "FROM short_term_failures") == []

    refresh(home)
    assert len(figures_of(home, "short-term/day.html", "Every hour")) == 3
    assert "From Sunday 29 October 2023" in text_of(home, "short-term/day.html")
    assert pl.read_csv(home.root / "dashboard/short-term/day-quarter-hours.csv").height == 100
    assert "No forecast yet" in text_of(home, "short-term/year.html")


def test_without_a_file_the_day_is_printed_hour_by_hour(home):
    rows, _ = forecast(home)
    printed = mibelcast(home, f"short-term --from {LONG_DAY}").output.splitlines()
    hours = [line.split() for line in printed if line[2:5] == ":00"]
    assert [cells[0] for cells in hours[1:5]] == ["01:00", "02:00", "02:00", "03:00"]
    assert [float(cells[1]) for cells in hours] == pytest.approx(rows["mean"].to_list(), abs=0.051)
    refused = mibelcast(home, f"short-term --from {LONG_DAY} --quarter-hours")
    assert "Add --out" in str(refused.exception)


def test_a_day_without_enough_history_is_refused_and_retried_only_once_that_changes(home):
    with pytest.raises(Exception, match="similar_day: The model needs 7 days"):
        forecast(home, "--horizon day --from 2023-07-04")
    assert query(home, "SELECT model FROM short_term_failures WHERE requested") == [("published",)]
    assert mibelcast(home, "status --check").exit_code == 0
    with_hours(home, start_of(date(2023, 7, 2)), **{PRICE: 50.0})
    assert mibelcast(home, "status --check").exit_code == 1


def test_a_failed_fit_is_not_hidden_by_the_refusal_of_its_stand_ins(home, monkeypatch):
    broken = replace(FORECASTERS["day"]["ensemble"], predict=lambda task: np.full(24, np.nan))
    monkeypatch.setitem(FORECASTERS["day"], "ensemble", broken)
    settings = load_settings(home)
    space = DailyWorkspace(home, settings.short_term, settings.market)
    with fitting.Fitter(space.tables, 1, None) as fitter:
        Issuer(space, fitter).issue([Key("day", "published", date(2023, 7, 4))])
    (fault,) = find_faults(home, settings, None)
    assert fault.state == "failed"
    assert fault.reason == "ensemble: The fit gave prices that are not finite."


def test_damage_inside_a_file_is_found_by_verify_and_mended(home):
    key = Key("day", "published", LONG_DAY)
    whole, scores = key.rows(home, FORECASTS), query(home, "FROM short_term_accuracy")
    places = {
        FORECASTS.name: partition_file(home, FORECASTS, *key.place),
        POINTS.name: partition_file(home, POINTS, *replace(key, model="ensemble").place),
        SCORES.name: partition_file(home, SCORES, key.place[0]),
    }
    for path in places.values():
        with path.open("r+b") as file:
            file.seek(4)
            file.write(b"\xff" * 200)
    assert mibelcast(home, "status --check").exit_code == 0
    listed = json.loads(mibelcast(home, "status --verify --json").output)["short_term"]
    assert {(each["state"], each["table"], each["reason"]) for each in listed} == {
        ("damaged", name, f"{path} cannot be read.") for name, path in places.items()
    }
    assert "damaged  short_term_scores, 2023-10: " in mibelcast(home, "status --verify").output
    assert "Mended 3 daily partitions." in mibelcast(home, "retry --verify").output
    assert mibelcast(home, "status --verify --check").exit_code == 0
    assert_frame_equal(key.rows(home, FORECASTS), whole)
    assert query(home, "FROM short_term_accuracy") == scores


def test_an_issued_forecast_is_read_from_the_record_and_nothing_is_made(home, monkeypatch):
    key, day_after = Key("day", "published", LONG_DAY), LONG_DAY + timedelta(days=1)
    partition = DailyWorkspace(home, ShortTermSettings(), MarketSettings()).partition(
        SHORT_TERM, key
    )
    stored = key.rows(home, FORECASTS)
    with monkeypatch.context() as patch:
        patch.setattr(record, "_now", lambda: origin_of(LONG_DAY))
        partition.put(Product([stored.with_columns(mean=1.0)]))
    partition.put(Product([stored]))
    assert "`--issued` gives it" in forecast(home)[1]

    rows, printed = forecast(home, f"--from {LONG_DAY} --to {day_after} --issued")
    assert rows["mean"].to_list() == [1] * 25
    assert f"{day_after}: no published forecast of the day was issued" in printed
    about = pl.read_parquet_metadata(home.root / "out.parquet")
    assert about["record"] == f"{LONG_DAY}: issued on 2023-10-28 11:00 Madrid time."


def test_a_missed_morning_is_overdue_only_where_forecasts_are_issued_on_their_eve(
    home, monkeypatch
):
    space = DailyWorkspace(home, ShortTermSettings(), MarketSettings())
    stored = Key("day", "published", LONG_DAY).rows(home, FORECASTS)

    def issue(back, *, live):
        key = Key("day", "published", LONG_DAY - timedelta(days=back))
        made = origin_of(key.first_day) + timedelta(days=0 if live else 1)
        monkeypatch.setattr(record, "_now", lambda: made)
        moved = pl.col("time") + (start_of(key.first_day) - start_of(LONG_DAY))
        rows = stored.with_columns(moved, mean=float(live), **key.columns)
        space.partition(SHORT_TERM, key).put(Product([rows]))

    def verdict(days_on, clock):
        now = datetime.fromisoformat(f"{LONG_DAY + timedelta(days=days_on)} {clock}")
        return check_freshness(home, now.replace(tzinfo=MADRID)).get("day_ahead_is_published")

    for back in (1, 2, 3, 4):
        issue(back, live=back < 3)
    assert verdict(0, "17:00") is None
    issue(3, live=True)
    issue(3, live=False)  # A forecast that is made again still counts.
    assert verdict(0, "16:59").fresh
    late = "Day-ahead forecasts reach 2023-10-29, and are due to 2023-10-30."
    assert verdict(0, "17:00") == verdict(1, "16:59") == Verdict(False, late)
    assert not verdict(10, "17:00").fresh
    assert verdict(11, "17:00") is None
    issue(-2, live=True)
    assert verdict(1, "11:30").fresh


def test_another_dressing_refits_nothing(home, first_run):
    before = files(home, POINTS)
    home.settings_file.write_text(SETTINGS.replace("7", "8") + 'short_term.dressing = "bootstrap"')
    rows, printed = forecast(home)
    assert "by ensemble to" in printed
    assert rows["p50"].equals(rows["mean"], check_names=False)
    assert not rows.equals(first_run[1].tail(25))
    assert files(home, POINTS) == before


def test_a_month_of_daily_means_takes_its_bands_from_earlier_months(home):
    rows, _ = forecast(home, "--horizon month --from 2023-11-20 --model recent_mean")
    assert rows["time"].to_list() == [
        start_of(date(2023, 11, 20) + timedelta(n)) for n in range(30)
    ]
    assert (rows["p05"] < rows["p95"]).all()
    refresh(home)
    assert "Track record" in text_of(home, "short-term/month.html")


def test_a_rule_changes_the_fingerprints_of_the_origins_that_know_it(home, monkeypatch):
    keys = [Key("day", "published", LONG_DAY - timedelta(days=back)) for back in (1, 0)]
    rule = Rule("generation_tax_pu", 0.4, LONG_DAY - timedelta(days=2), LONG_DAY)

    def fingerprints(*own):
        space = DailyWorkspace(home, ShortTermSettings(), MarketSettings(rules=own))
        return np.array(
            [
                [p.wanted.fingerprint, p.fitted.fingerprint]
                for p in space.partitions(SHORT_TERM, keys)
            ]
        )

    usual, only_the_later = fingerprints(), [[False, False], [True, True]]
    assert (fingerprints(rule) != usual).tolist() == only_the_later
    monkeypatch.setattr(builtin_rules, "ADDED_RULES", (rule,))
    assert (fingerprints() != usual).tolist() == only_the_later


def test_the_settings_rules_reach_the_fit_and_the_limits_and_old_ones_warn(home, monkeypatch):
    monkeypatch.setattr(builtin_rules, "REVIEWED", date(2023, 1, 1))
    key, fitted = Key("day", "published", LONG_DAY), Key("day", "ensemble", LONG_DAY)
    usual, since = fitted.rows(home, POINTS), (LONG_DAY - timedelta(days=2), LONG_DAY)
    rules = Rule("generation_tax_pu", 0.4, *since), Rule("price_cap_eur_mwh", 20, *since)
    settings = load_settings(home).short_term
    made, _ = forecasting(home, settings, MarketSettings(rules=rules), [key], workers=1)
    assert not fitted.rows(home, POINTS).equals(usual)
    assert key.rows(home, FORECASTS)["p99"].max() == 20
    assert "last reviewed on 2023-01-01" in made.metadata["warnings"].value


def test_other_processes_fit_the_same(home, monkeypatch):
    monkeypatch.setattr(fitting, "_FEWEST_FOR_A_POOL", 1)
    key = Key("day", "ensemble", LONG_DAY)
    tables = DailyWorkspace(home, ShortTermSettings(), MarketSettings()).tables
    with fitting.Fitter(tables, 2, None) as fitter:
        (fit,) = fitter.fit([key])
    assert_frame_equal(fit.rows[0], key.rows(home, POINTS))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--horizon day", "prices run from 2023-07-01 to 2023-11-30"),
        ("--horizon day --from 2023-02-30", "YYYY-MM-DD"),
        ("--horizon day --from 2023-10-02 --to 2023-10-01", "Swap them"),
        ("--horizon day --from 2999-01-01", "to tomorrow"),
        ("--horizon day --to 2023-10-01", "--to needs --from"),
        ("--horizon week --model pooled", "no week-ahead model 'pooled'. Choose from pub"),
        ("--horizon week --quarter-hours", "Only the day"),
    ],
)
def test_a_mistake_is_explained_and_stores_nothing(first_run, options, message):
    with pytest.raises(Exception, match=message):
        forecast(first_run[0], options)
    assert not list(first_run[0].results.glob("short_term_failures/*/*"))
