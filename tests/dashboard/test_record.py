"""How the pages tell what was issued from a backtest."""

import shutil
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from unittest.mock import patch

import numpy as np
import polars as pl
import pytest

from assets.dashboard import open_store
from assets.evaluation.scorecard import load_scorecard
from assets.short_term.scores import refresh_scores
from assets.stage.forecast_rows import distribution_rows, forecast_rows
from dashboard.pages.registry import PAGES
from dashboard.score_report import write_report
from tests.dashboard import homes
from tests.dashboard.homes import (
    AFTERWARDS,
    AUTUMN,
    ISSUED_SHIFT,
    MONTHS,
    SPRING,
    WINTER,
    figures_of,
    refresh,
    source_of,
    text_of,
)
from warehouse.home import Home
from warehouse.results import record
from warehouse.results.partitions import remove_partition, write_partition
from warehouse.results.short_term import Key
from warehouse.tables.month_ahead import COMBINED_DENSITY, MONTH_PRICES
from warehouse.tables.risk import PORTUGAL_FORECAST
from warehouse.tables.short_term import FORECASTS, QUARTER_COLUMNS

DAY = date(2024, 3, 5)
EVE = datetime(2024, 3, 4, 10, 5, tzinfo=UTC)


def make(home, month, tables, when, part=None):
    """Stores the tables as a stage does, with the record's clock at `when`."""
    tables = [(table, table.conform(rows)) for table, rows in tables.items()]
    with patch.object(record, "_now", return_value=when):
        stamp = record.keep_versions(home, tables, homes.stamp_of(home, month), part)
    for table, rows in tables:
        write_partition(home, table, rows, stamp, part)


def make_month(home, month, shift, when):
    def hours(more):
        forecast = homes.normal(homes.centre(month) + shift + more)
        return forecast_rows(forecast, "published", month, (-500, 4000))

    means = homes.normal([80 + shift, 90 + shift])
    products = distribution_rows(means, product=pl.Series(["base", "peak"]))
    make(home, month, {COMBINED_DENSITY: hours(0), MONTH_PRICES: products}, when)
    make(home, month, {PORTUGAL_FORECAST: hours(5)}, when)


def make_day(home, model, level, when):
    key = Key("day", model, DAY)
    rows = distribution_rows(homes.normal([level] * 24), time=SPRING.hours()[96:120])
    quarters = dict.fromkeys(QUARTER_COLUMNS, 0.0)
    rows = rows.with_columns(**key.columns, **quarters, made_by=pl.lit(model))
    make(home, SPRING, {FORECASTS: rows}, when, key.place[1])


def mixed_home(root, *, simulated=False):
    """Every month was issued, and all but the last were made again. So was one model's day."""
    home = Home.open(root, create_simulated=simulated)
    for month in MONTHS:
        homes.put_prices(home, month)
        make_month(home, month, ISSUED_SHIFT, month.origin + timedelta(hours=6))
        homes.score(home, month, issued=True)
        homes.score(home, month)
    for month in (AUTUMN, WINTER):
        make_month(home, month, 0, AFTERWARDS)
    homes.explain(home, AUTUMN)
    make_day(home, "published", 50, EVE)
    make_day(home, "lear", 55, EVE)
    make_day(home, "published", 60, AFTERWARDS)
    refresh_scores(home)
    return home


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    home = mixed_home(tmp_path_factory.mktemp("record"))
    assert refresh(home).problems == []
    return home


@pytest.fixture
def changing(mixed, tmp_path):
    return Home.open(shutil.copytree(mixed.root, tmp_path / "home"))


def means_of(home, path):
    return pl.read_csv(home.root / "dashboard" / path)["mean"].to_numpy()


def test_a_forecast_says_when_it_was_issued_or_that_it_is_a_backtest(mixed, built):
    assert "Issued This forecast was issued on 2024-02-01 06:00 Madrid time" in text_of(mixed)
    assert "other figures" not in text_of(mixed)
    assert "Backtest This forecast is a backtest, made on 2025-01-15 10:00" in text_of(built)
    assert not [*mixed.root.glob("dashboard/forecast/2024-03*issued*")]
    assert not [*built.root.glob("dashboard/forecast/*issued*")]


def test_a_replaced_forecast_has_a_page_with_nothing_of_the_later_run(mixed):
    stored, issued = "forecast/2023-10-es.html", "forecast/2023-10-es-issued.html"
    assert "It replaced the one issued on 2023-09-01 06:00" in text_of(mixed, stored)
    assert f'href="../{issued}"' in source_of(mixed, stored)
    assert 'href="../forecast/2023-10-pt-issued.html"' in source_of(mixed, issued)
    assert "Base 87.0 EUR/MWh" in text_of(mixed, issued)
    assert "Peak 97.0 EUR/MWh" in text_of(mixed, issued)
    for later in ("Base 70.0", "Chance of low prices", "Generation mix", "Hours ≤"):
        assert later in text_of(mixed, stored)
        assert later not in text_of(mixed, issued)
    for name, shift in {"es": 0, "es-issued": ISSUED_SHIFT, "pt-issued": ISSUED_SHIFT + 5}.items():
        means = means_of(mixed, f"forecast/2023-10-{name}.csv")
        np.testing.assert_allclose(means, homes.centre(AUTUMN) + shift, atol=0.0051)


def test_the_track_record_opens_as_issued_and_keeps_the_backtest_apart(mixed):
    errors = np.concatenate([homes.actual(month) - homes.centre(month) for month in MONTHS])
    issued, backtest = (text_of(mixed, f"track-record/{v}.html") for v in ("issued", "backtest"))
    assert text_of(mixed, "track-record.html") == issued
    assert f"Hourly error {abs(errors - ISSUED_SHIFT).mean():.1f}" in issued
    assert f"Hourly error {abs(errors).mean():.1f}" in backtest
    assert "A backtest in 2 of the 3 months" in backtest
    for only_backtest in ("bm4", "have hindsight", "Chance of low prices"):
        assert only_backtest in backtest
        assert only_backtest not in issued
    for view, medians in {"issued": [87, 87, 87], "backtest": [80, 80, 87]}.items():
        title = "Each month&#39;s base price, as forecast and as it came"
        ((traces, _, _),) = figures_of(mixed, f"track-record/{view}.html", title)
        assert traces[2]["y"] == medians


def test_without_an_issued_record_the_track_record_says_that_it_is_a_backtest(built):
    text = text_of(built, "track-record.html")
    assert "Backtest A backtest: the forecasts were made after" in text
    assert "There is no issued record yet. A forecast is issued when" in text
    assert "To issue next month's" in text_of(built, "track-record/issued.html")


def test_a_remade_or_deleted_month_leaves_what_was_issued_alone(changing):
    make_month(changing, SPRING, 1, AFTERWARDS)
    remove_partition(changing, COMBINED_DENSITY, str(WINTER))
    written = refresh(changing).written
    assert [path for path in written if "issued" in path] == [
        f"forecast/2024-03-{zone}-issued.html" for zone in ("es", "pt")
    ]
    assert "track-record.html" not in written
    assert "A backtest: the" in text_of(changing, "track-record/backtest.html")
    assert "is still on record" in text_of(changing, "forecast/2023-12-es.html")


def test_figures_that_were_added_to_an_issued_month_later_are_owned_up_to(tmp_path):
    home = Home.open(tmp_path)
    make_month(home, SPRING, 0, SPRING.origin)
    homes.explain(home, SPRING)
    refresh(home)
    assert "Some of the other figures were made since" in text_of(home)
    assert "evaluate --from 2024-03 --to 2024-03" in text_of(home, "track-record/issued.html")


def test_listing_the_pages_reads_no_forecast(mixed):
    with patch.object(record, "read_partition", side_effect=AssertionError):
        paths = [each.path for page in PAGES for each in page.documents(open_store(mixed))]
    assert {"forecast/2023-12-pt-issued.html", "short-term/day-issued.html"} < set(paths)


def test_a_replaced_day_can_be_seen_and_is_scored_apart(mixed):
    stored, issued = (text_of(mixed, f"short-term/{name}.html") for name in ("day", "day-issued"))
    assert "Backtest This forecast is a backtest" in stored
    assert "Of the other models, these are issued: lear." in stored
    assert 'href="../short-term/day-issued.html"' in source_of(mixed, "short-term/day.html")
    assert "Issued This forecast was issued on 2024-03-04 11:05" in issued
    assert set(means_of(mixed, "short-term/day.csv")) == {60}
    assert set(means_of(mixed, "short-term/day-issued.csv")) == {50}

    tables = stored.split("Scores as issued")[1].split("Scores, backtests included")
    for table, level in zip(tables, (50, 60), strict=True):
        mae = table.split("published")[1].split()[2]
        assert mae == f"{abs(homes.actual(SPRING)[96:120] - level).mean():.2f}"
    assert "backtests included" not in issued


def test_a_written_report_says_which_it_is(mixed, tmp_path):
    card = load_scorecard(mixed, MONTHS)
    for each, said in ((card, "A backtest in 2 of"), (replace(card, as_issued=True), "As issued")):
        write_report(each, tmp_path)
        texts = [
            file.read_text("utf-8") for file in (tmp_path / "scores.md", *tmp_path.glob("*.svg"))
        ]
        assert [said in text for text in texts] == [True] * 5
