"""`mibelcast outlook`, and what is asked of it."""

import json
import shutil
from datetime import date, timedelta

import dagster as dg
import numpy as np
import polars as pl
import pytest
from typer.testing import CliRunner

from assets.outlook import solving
from assets.outlook.workspace import OUTLOOK, OutlookWorkspace
from assets.stage import Product
from dagster_project.errors import CommandError
from dagster_project.instance.storage import open_instance
from dagster_project.status.freshness import Verdict, check_freshness
from mibelcast.cli.main import app
from models.calendar import Month, local, start_of
from models.errors import FitError, ModelError
from models.market.dispatch import FailedSolve, MarketModel
from models.outlook.periods import Span
from tests.dashboard.homes import figures_of, text_of
from tests.operations.homes import add_settings, opened, rewritten_since, written
from tests.pipeline.small_home import MONTH, OUTLOOK_DAY, market, sql
from tests.support import record_clock
from warehouse.home import Home
from warehouse.results.outlooks import place_of
from warehouse.results.partitions import partition_file, read_partition, read_stamp
from warehouse.tables import outlook as tables
from warehouse.tables.month_ahead import PERCENTILE_COLUMNS

SPAN = Span(OUTLOOK_DAY, 3)
AS_OF = f"--as-of {OUTLOOK_DAY}"
DAY = timedelta(days=1)


@pytest.fixture
def root(first_outlooks, tmp_path):
    return shutil.copytree(first_outlooks / "home", tmp_path / "home")


@pytest.fixture(scope="module")
def hours(first_outlooks):
    return pl.read_parquet(first_outlooks / "outlook.parquet")


def run(root, line):
    words = line.split() if isinstance(line, str) else line
    done = CliRunner().invoke(app, words, env={"MIBELCAST_HOME": str(root)})
    if done.exception and not isinstance(done.exception, SystemExit):
        raise done.exception
    return done


def out_of(root, line):
    run(root, f"{line} --out {root}/out.parquet")
    return pl.read_parquet(root / "out.parquet")


def stored(root, table, day=OUTLOOK_DAY):
    return read_partition(Home.open(root), table, *place_of(day))


def base_of(root, period, zone="ES"):
    products = stored(root, tables.OUTLOOK_PRODUCTS)
    return products.filter(zone=zone, statistic="base", period=period).row(0, named=True)


def in_month(rows, month=MONTH):
    return rows.filter(pl.col("time").is_between(month.start, month.end, "left"))


def test_it_runs_from_midnight_to_the_end_of_the_last_month(first_outlooks, hours):
    assert hours.columns == ["time", "mean", *PERCENTILE_COLUMNS]
    assert str(hours["time"][0]) == "2023-09-14 22:00:00+00:00"
    assert hours.height == (16 + 31 + 30 + 31) * 24 + 1
    printed = (first_outlooks / "printed.txt").read_text("utf-8")
    for text in ("Fri 15 Sep", "Week of 18 Sep", "Rest of Sep", "Q4 2023", "Futures", "a backtest"):
        assert text in printed


@pytest.mark.parametrize("option", ["", "--quarter-hours"])
def test_tomorrow_is_the_published_day_ahead_forecast(root, option):
    before = written(root, "outlook*/**/*.parquet")
    day_ahead = out_of(root, f"short-term --from {SPAN.first_day} {option}").drop("origin")
    outlook = out_of(root, f"outlook {AS_OF} --months 0 {option}")
    assert outlook.height == 16 * day_ahead.height
    first = outlook.head(day_ahead.height)
    assert first["time"].equals(day_ahead["time"])
    assert first.drop("time").to_numpy() == pytest.approx(
        day_ahead.drop("time").to_numpy(), abs=3e-3
    )
    assert rewritten_since(before, root, "outlook*/**/*.parquet") == []


def test_hours_products_views_and_paths_give_one_answer(root, hours):
    quarter, views = base_of(root, "quarter"), stored(root, tables.OUTLOOK_VIEWS)
    later = pl.col("time") >= MONTH.start
    assert quarter["mean"] == pytest.approx(hours.filter(later)["mean"].mean(), abs=0.002)
    view = views.filter(period="quarter").row(0, named=True)
    assert view["published_eur_mwh"] == pytest.approx(quarter["mean"], abs=0.002)
    own, market_price = view["without_futures_eur_mwh"], view["market_eur_mwh"]
    assert min(own, market_price) < quarter["mean"] < max(own, market_price)
    quote = (
        "(trade_date, delivery_start, delivery_end) = ('2023-09-13', '2023-10-01', '2023-12-31')"
    )
    assert market_price == pytest.approx(
        sql(root, f"FROM power_futures WHERE {quote}")[0, -1], abs=0.02
    )

    means = {}
    for month in MONTH.through(MONTH + 2):
        paths = out_of(root, f"paths {AS_OF} --month {month}").drop("time").to_numpy()
        assert np.median(paths, axis=1) == pytest.approx(in_month(hours, month)["p50"], abs=0.3)
        means[month] = paths.mean(axis=0)
    whole = np.average(list(means.values()), 0, [month.hour_count for month in means])
    assert np.quantile(whole, [0.05, 0.95]) == pytest.approx(
        [quarter["p05"], quarter["p95"]], abs=0.01
    )
    assert np.corrcoef(means[MONTH + 1], means[MONTH + 2])[0, 1] > 0.4


def test_portugal_has_every_product_and_its_own_hours(root, hours):
    portugal = out_of(root, f"outlook {AS_OF} --months 3 --zone PT")
    assert portugal["time"].equals(hours["time"])
    assert in_month(portugal)["mean"].mean() == pytest.approx(
        base_of(root, "month", "PT")["mean"], abs=0.002
    )
    counts = sql(
        root,
        f"SELECT count(*) AS n FROM outlook_products WHERE as_of = '{OUTLOOK_DAY}' GROUP BY zone",
    )
    assert counts["n"].to_list() == [7 * len(tables.OUTLOOK_STATISTICS)] * 2


def test_paths_that_have_left_the_cache_are_drawn_again_as_they_were(root):
    line = f"paths {AS_OF} --month 2023-09 --zone PT"
    kept = out_of(root, line)
    (root / "cache" / "outlook-paths.npz").write_bytes(b"damaged")
    assert out_of(root, line).equals(kept)
    assert kept.shape == (16 * 24, 1001)
    few, other = (out_of(root, f"{line} --paths 100 {seed}") for seed in ("", "--seed 5"))
    assert few.shape == other.shape == (16 * 24, 101)
    assert not few.equals(other)
    assert few.drop("time").to_numpy().mean() == pytest.approx(
        kept.drop("time").to_numpy().mean(), rel=0.01
    )


def test_risk_values_what_is_left_of_the_month(root):
    september = Month(2023, 9).hours().to_frame().with_columns(load_mw=2.0)
    september.write_csv(root / "load.csv")
    found = json.loads(run(root, f"risk {root}/load.csv {AS_OF} --month 2023-09 --json").stdout)
    assert (found["month"], found["energy_mwh"], found["paths"]) == ("2023-09", 768, 1000)
    rest = base_of(root, "rest_of_month")
    assert found["unhedged"]["expected_eur_mwh"] == pytest.approx(rest["mean"], abs=0.01)
    assert "only the hours from 2023-09-15 on count" in " ".join(found["assumptions"])
    with pytest.raises(ModelError, match="covers 2023-09 to 2025-09, not 2023-08"):
        run(root, f"risk {root}/load.csv {AS_OF} --month 2023-08")


def test_a_what_if_starts_from_the_outlooks_price(root):
    (root / "dear.toml").write_text("[gas]\nchange_pct = 40")
    rows = out_of(root, f"what-if {root}/dear.toml --outlook {AS_OF}")
    base = rows.filter(measure="price", zone="ES", item="base").row(0, named=True)
    assert base["base_mean"] == pytest.approx(base_of(root, "month")["mean"], abs=0.002)
    assert base["change_p05"] > 5
    assert json.loads(run(root, "status --json").stdout)["on_demand"] == []


def test_a_curve_without_quotes_has_the_outlooks_level(root):
    (root / "history" / "power_futures.parquet").unlink()
    for path in root.glob("sources/*/power_futures.parquet"):
        path.unlink()
    curve = out_of(root, f"curve {AS_OF} --years 1")
    for period, month in (("rest_of_month", MONTH - 1), ("month", MONTH)):
        mean = in_month(curve, month)["price_eur_mwh"].mean()
        assert mean == pytest.approx(base_of(root, period)["mean"], abs=0.01)
    run(root, "report")
    assert "Every hour of October 2023" in text_of(Home.open(root), "curve.html")


def test_the_scores_are_those_of_the_periods_that_are_over(first_outlooks, hours):
    root = first_outlooks / "home"
    came = in_month(hours).join(market()["hourly"].select("time", "price_es_eur_mwh"), "time")
    actual = came["price_es_eur_mwh"].to_numpy()
    errors, levels = actual[:, None] - came[PERCENTILE_COLUMNS].to_numpy(), np.arange(1, 100) / 100
    scores = stored(root, tables.OUTLOOK_SCORES)
    october = scores.filter(zone="ES", period="month", lead_months=1).row(0, named=True)
    assert october["pinball_eur_mwh"] == pytest.approx((errors * (levels - (errors < 0))).mean())
    assert october["base_error_eur_mwh"] == pytest.approx(
        abs(came["mean"].mean() - actual.mean()), abs=0.002
    )
    assert scores.height == 2 * 7
    assert stored(root, tables.ISSUED_OUTLOOK_SCORES).is_empty()
    assert (
        sql(root, "FROM outlook_accuracy WHERE zone = 'ES' AND period = 'day'")["forecasts"].item()
        == 2
    )


def test_the_dashboard_opens_on_it_and_its_parts_add_up(first_outlooks):
    home = Home.open(first_outlooks / "home")
    text = text_of(home)
    for part in (
        "Outlook of the Spanish",
        "14 September 2023, 11:00",
        "Q4 2023",
        "Scores, backtests",
    ):
        assert part in text
    assert "Outlook of the Portuguese" in text_of(home, "outlook-pt.html")
    assert "No forecast yet" in text_of(home, "forecast.html")
    ((traces, _, _),) = figures_of(home, "index.html", "The months ahead")
    assert {"90% band", "Expected", "Futures", "Ours without futures"} <= {
        t["name"] for t in traces
    }

    _, ((bars,), _, _) = figures_of(home, "index.html", "What moved it")
    before, after = (
        stored(home.root, tables.OUTLOOK_VIEWS, day).filter(
            delivery_start=MONTH.first_day, period="month"
        )
        for day in (OUTLOOK_DAY - DAY, OUTLOOK_DAY)
    )
    change = (after["published_eur_mwh"] - before["published_eur_mwh"]).item()
    assert bars["x"][-1] == pytest.approx(change, abs=0.01)
    assert sum(bars["x"][:-1]) == pytest.approx(change, abs=0.06)
    assert pl.read_csv(home.root / "dashboard" / "outlook-es.csv").height == len(SPAN.hours())


def issue(root, day, shift):
    """Stores the day's outlook as if it had been made on its morning, with other means."""
    home, settings = opened(root)
    partition = OutlookWorkspace(home, settings, settings.short_term).partition(day)
    since = day - OUTLOOK_DAY
    rows = [
        stored(root, table).with_columns(pl.selectors.temporal() + since)
        for table in OUTLOOK.tables
    ]
    rows[:2] = [each.with_columns(pl.col("mean") + shift) for each in rows[:2]]
    with record_clock(start_of(day) + timedelta(hours=11 + shift)):
        partition.put(Product(rows, notes={tables.MONTHS: 3}))


def test_what_was_issued_is_stored_once_and_outlives_what_replaces_it(root, hours):
    with pytest.raises(CommandError, match="No outlook of 2023-09-14 was issued"):
        run(root, f"outlook {AS_OF} --issued")
    issue(root, OUTLOOK_DAY, 1)
    assert list(root.glob("results/outlook_versions/*/*.parquet")) == []
    issue(root, OUTLOOK_DAY, 2)
    line = f"outlook {AS_OF} --months 3"
    assert "issued on 2023-09-14 13:00" in run(root, line).stdout

    (root / "gas.csv").write_text("date,gas_eur_mwh\n2023-09-12,45\n2023-09-13,45\n")
    run(root, f"import {root}/gas.csv")
    assert "stale    outlook, 2023-09-13 to 2023-09-14" in run(root, "status").stdout
    assert run(root, "status --check").exit_code == 0
    assert "the issued forecast differs" in run(root, f"outlook {AS_OF} --months 0").stdout
    remade = out_of(root, line)
    assert in_month(remade)["mean"].mean() > in_month(hours)["mean"].mean() + 3
    assert out_of(root, f"{line} --issued")["mean"].to_numpy() == pytest.approx(hours["mean"] + 3)
    query = "SELECT (SELECT count(DISTINCT published_at) FROM {}) AS n"
    counts = [
        sql(root, query.format(f"outlook{view}")).item()
        for view in ("_versions", "_products_issued")
    ]
    assert counts == [2, 1]
    assert stored(root, tables.ISSUED_OUTLOOK_SCORES).height == 2 * 7


def test_a_home_that_issues_them_daily_is_told_of_a_missing_one(root):
    home, evening = Home.open(root), start_of(OUTLOOK_DAY + 4 * DAY) + timedelta(hours=18)
    assert "outlook_is_published" not in check_freshness(home, evening)
    for step in (1, 2, 3):
        issue(root, OUTLOOK_DAY + step * DAY, 0)
    late = Verdict(False, "Outlooks reach 2023-09-17, and are due to 2023-09-18.")
    assert check_freshness(home, evening)["outlook_is_published"] == late
    issue(root, OUTLOOK_DAY + 4 * DAY, 0)
    assert check_freshness(home, evening)["outlook_is_published"].fresh


def test_a_failed_draw_is_shown_until_a_retry_and_damage_is_mended(root, monkeypatch):
    day, home = date(2023, 9, 29), Home.open(root)
    monkeypatch.setattr("dagster_project.making.retry.USUAL_MONTHS", 0)
    with monkeypatch.context() as broken:
        broken.setattr(MarketModel, "solve", lambda *_: FailedSolve("the solver gave up"))
        with pytest.raises(CommandError, match="2023-09, draw 0: the solver gave up"):
            run(root, f"outlook --as-of {day} --months 0")
    assert "The outlook of 2023-09-29 failed. 2023-09, draw 0" in text_of(home)
    damaged = partition_file(home, tables.OUTLOOK_HOURS, *place_of(OUTLOOK_DAY - DAY))
    before = stored(root, tables.OUTLOOK_HOURS, OUTLOOK_DAY - DAY)
    damaged.write_bytes(b"damaged")
    status = run(root, "status --check --json")
    found = {(each["as_of"], each["state"]) for each in json.loads(status.stdout)["outlooks"]}
    assert (status.exit_code, found) == (1, {("2023-09-29", "failed"), ("2023-09-13", "damaged")})

    assert "Mended 2 daily partitions" in run(root, "retry").stdout
    assert run(root, "status --check").exit_code == 0
    assert stored(root, tables.OUTLOOK_HOURS, OUTLOOK_DAY - DAY).equals(before)
    assert set(local(stored(root, tables.OUTLOOK_HOURS, day)["time"]).dt.day()) == {30}
    made = open_instance(home).get_materialized_partitions(dg.AssetKey("outlook"))
    assert made == {"2023-09-13", "2023-09-14", "2023-09-29"}


def test_a_trial_that_fails_is_named_and_one_that_lacks_history_is_not(root, monkeypatch):
    solved = solving.Morning.solved

    def failing_in_august(morning, span, *others):
        if span.day.month == 8:
            raise FitError("no luck")
        return solved(morning, span, *others)

    monkeypatch.setattr(solving.Morning, "solved", failing_in_august)
    monkeypatch.setattr(
        "assets.outlook.trials.trial_days", lambda *_: [date(2022, 5, 31), date(2023, 8, 31)]
    )
    shutil.rmtree(root / "results" / "outlook_trials")
    run(root, "outlook --as-of 2023-09-29 --months 0")
    stamp = read_stamp(Home.open(root), tables.OUTLOOK_HOURS, "2023-09", "2023-09-29")
    assert [line for line in stamp.warnings if "trial" in line] == [
        "The weights go without the trial outlook of 2023-08-31, which failed: no luck"
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "needs that day's Spanish prices, and prices run from 2022-02-01 to 2023-12-31"),
        ("--as-of 2022-06-01", "needs a year of recent data"),
        ("--as-of 2999-01-01", "which is still to come"),
        ("--as-of 2009-01-01", "Outlooks start on 2011-01-01"),
        ("--as-of tomorrow", "is not a market day"),
        (f"{AS_OF} --months 25", "0 to 24 months"),
        (f"{AS_OF} --quarter-hours", "Add --out FILE"),
    ],
)
def test_a_slip_is_refused_and_leaves_no_failure(root, options, message):
    with pytest.raises((CommandError, ModelError), match=message):
        run(root, f"outlook {options}")
    assert list(root.glob("results/failures/*/*.parquet")) == []


def test_other_settings_of_the_draws_leave_the_trials_as_they_are(root):
    add_settings(root, "draws = 20")
    home, settings = opened(root)
    workspace = OutlookWorkspace(home, settings, settings.short_term)
    assert workspace.partition(OUTLOOK_DAY).current() is None
    assert workspace.partition(date(2023, 8, 31), OUTLOOK.upstream[0]).current()
