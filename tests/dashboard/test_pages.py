"""What the pages say, read without a browser."""

import re
from datetime import date

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from assets.evaluation.scorecard import load_scorecard
from dashboard.clock import with_clock
from dashboard.coverage import series_of
from dashboard.figures import WARM
from dashboard.labels import SIMULATED_LABEL
from dashboard.month.calendar_map import calendar_map
from dashboard.scorecard_cache import cached_scorecard
from models.calendar import Month, hour_of_day, is_peak
from models.risk.statistics import month_statistics
from tests.dashboard import homes
from tests.dashboard.homes import AUTUMN, MARKUP, MONTHS, SPRING, figures_of, refresh, text_of
from warehouse.history_tables import DAILY, HOURLY
from warehouse.home import Home
from warehouse.results.partitions import record_failure
from warehouse.tables.low_prices import LOW_PRICE_COMPARISON, LOW_PRICE_COMPARISON_HOURS
from warehouse.tables.month_ahead import PERCENTILE_COLUMNS


def test_the_index_is_the_latest_month_with_its_origin_warnings_and_failures(built):
    text = text_of(built)
    assert "Spanish day-ahead price, March 2024" in text
    assert "Forecast as of 1 February 2024, 00:00 Madrid time · 743 hours" in text
    assert f"Warning {MARKUP}" in text
    assert f"Failure parametric_densities (bcpe): {MARKUP}" in text
    assert "Sun 31 Mar has 23 hours" in text
    assert "SIMULATED" not in text


def test_the_headlines_give_each_zone_its_own_bands_and_outcome(built):
    came = homes.actual(AUTUMN)
    spain, portugal = (text_of(built, f"forecast/2023-10-{zone}.html") for zone in ("es", "pt"))
    # The quartiles and the 90% band of a normal are 0.674 and 1.645 deviations out.
    assert f"Base 70.0 EUR/MWh 50% 63.3 to 76.7 90% 53.6 to 86.4 Actual {came.mean():.1f}" in spain
    assert f"90% 44.6 to 77.4 Actual {came[is_peak(AUTUMN.hours())].mean() + 1:.1f}" in portugal
    assert "Hours ≤ 5 EUR/MWh 16 hours 50% 15 to 17 90% 13 to 19 Actual 31" in spain
    assert "Hours ≤" not in portugal


def test_the_outcomes_are_defined_as_the_forecast_statistics_are(copy):
    outputs = dict(
        zip(("solar", "wind"), np.random.default_rng(1).random((2, 1, 745)), strict=True)
    )
    columns = {f"{name}_es_mw": 1000 * mw[0] for name, mw in outputs.items()}
    homes.put_history(copy, "esios", HOURLY, pl.DataFrame({"time": AUTUMN.hours(), **columns}))
    refresh(copy)
    shown = re.findall(r"to [\d.]+ Actual ([\d.]+)", text_of(copy, "forecast/2023-10-es.html"))
    expected = month_statistics(homes.actual(AUTUMN)[None], AUTUMN.hours(), outputs)
    assert shown[:5] == [f"{value[0]:.1f}" for value in expected.values()]


def test_the_download_has_every_hour_and_percentile(built):
    rows = pl.read_csv(built.root / "dashboard/forecast/2023-10-pt.csv", try_parse_dates=True)
    assert rows.columns == ["time", "mean", *PERCENTILE_COLUMNS]
    assert rows["time"].to_list() == AUTUMN.hours().to_list()
    expected = homes.normal(homes.centre(AUTUMN) + 5).quantiles
    np.testing.assert_allclose(rows[PERCENTILE_COLUMNS].to_numpy(), expected, atol=0.0051)


def test_the_repeated_hour_has_a_name_and_a_cell_of_its_own(built):
    page, first = "forecast/2023-10-es.html", 28 * 24 + 2
    (((clock, *traces), _, shared),) = figures_of(built, page, "Every hour")
    assert clock["text"][first : first + 3] == ["02:00 CEST", "02:00 CET", "03:00 CET"]
    assert shared["x"][first + 2] == "2023-10-29 03:00"
    assert traces[-1]["y"] == pytest.approx(homes.actual(AUTUMN))
    (cells,), _, _ = figures_of(built, page, "Hour by day")[0]
    both = [cells["z"][cells["y"].index(row)][28] for row in ("02:00", "2nd 02:00")]
    assert both == pytest.approx(homes.centre(AUTUMN)[first : first + 2])


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(2010, 2040), st.sampled_from([2, 3, 6, 10]))
def test_every_hour_has_one_place_on_the_axis_and_one_in_the_map(year, number):
    month = Month(year, number)
    hours = with_clock(month.hours().to_frame().with_row_index())
    assert hours["position"].to_list() == sorted(set(hours["position"]))
    assert hours.select("day", "hour").n_unique() == month.hour_count
    (cells,) = calendar_map(hours, pl.col("index"), "", WARM).traces
    placed = {int(z): y for y, row in zip(cells["y"], cells["z"], strict=True) for z in row if z}
    assert {i: int(y[-5:-3]) for i, y in placed.items()} == dict(
        list(enumerate(hour_of_day(month.hours())))[1:]
    )


def test_an_unfinished_month_has_no_outcome_in_its_headlines(tmp_path):
    home = Home.open(tmp_path)
    homes.publish(home, SPRING)
    day = pl.DataFrame({"time": SPRING.hours()[:24], "price_es_eur_mwh": 50.0})
    homes.put_history(home, "omie", HOURLY, day)
    refresh(home)
    assert "Actual" not in text_of(home).split("Every hour")[0]
    traces, _, _ = figures_of(home, "index.html", "Every hour")[0]
    assert traces[-1]["y"] == [50] * 24 + [None] * 719


def test_an_empty_home_says_what_to_run(tmp_path):
    home = Home.open(tmp_path)
    assert refresh(home).problems == []
    assert "mibelcast outlook" in text_of(home)
    assert "mibelcast forecast" in text_of(home, "forecast.html")
    assert "mibelcast backfill" in text_of(home, "track-record.html")
    assert "mibelcast import" in text_of(home, "data.html")


def test_a_home_of_the_first_release_shows_what_it_has(tmp_path):
    home = Home.open(tmp_path)
    homes.publish(home, AUTUMN)
    assert refresh(home).problems == []
    remedy = "Not stored for this month. To make it: mibelcast forecast --month 2023-10"
    assert "Base 80.0 EUR/MWh" in text_of(home)
    for part in ("Chance of low prices", "Generation mix", "What drives the price"):
        assert f"{part} {remedy}" in text_of(home)
    assert remedy in text_of(home, "forecast/2023-10-pt.html")
    assert "evaluate --from 2023-10 --to 2023-10" in text_of(home, "track-record.html")


def test_a_month_that_failed_is_announced_on_the_index_and_explained(copy):
    for draw in range(7):
        stamp = homes.stamp_of(copy, SPRING + 1)
        record_failure(copy, "equilibrium_runs", f"{draw:03d}", stamp, "Infeasible.")
    record_failure(copy, "what_if", "dry", homes.stamp_of(copy, SPRING + 2), "No such unit.")
    refresh(copy)
    assert "May 2024" not in text_of(copy)
    assert "March 2024" in text_of(copy)
    assert "April 2024 has no forecast" in text_of(copy)
    reason = "equilibrium_runs (000, 001, 002, 003, 004 and 2 more): Infeasible."
    assert reason in text_of(copy, "forecast/2024-04-es.html")


def test_a_simulated_market_is_labelled_on_every_page_and_download(copy):
    home = Home(copy.root, simulated=True)
    count = refresh(home).pages
    pages, downloads = ([*(home.root / "dashboard").rglob(f"*.{e}")] for e in ("html", "csv"))
    assert (len(pages), len(downloads)) == (count, 6)
    for html in (page.read_text("utf-8") for page in pages):
        assert SIMULATED_LABEL in html
        assert "Actual" not in html
    assert all(pl.read_csv(file)["simulated"].all() for file in downloads)


def test_the_track_record_agrees_with_a_direct_calculation(built):
    errors = np.concatenate([homes.actual(month) - homes.centre(month) for month in MONTHS])
    text = text_of(built, "track-record.html")
    assert "October 2023 to March 2024 · 3 months scored" in text
    assert "scores over 3 months are mostly luck" in text
    assert f"Inside the 90% band {np.mean(abs(errors) < 16.45):.1%}" in text
    assert f"Hourly error {abs(errors).mean():.1f} EUR/MWh" in text
    assert "against bm4 (too few months to test)" in text
    ((bands, _, shared),) = figures_of(built, "track-record.html", "Band coverage by year")
    assert shared["x"] == [2023, 2024]
    assert bands[1]["y"][1] == round(100 * (1 - 31 / 743), 1)


def test_low_prices_are_scored_against_the_best_naive_forecast(copy):
    rivals = pl.DataFrame(
        {"model": ["naive_1", "naive_2", "tree"], "probability": [1.0, 0.0, 0.04]}
    )
    rivals = rivals.with_columns(threshold_eur_mwh=5, alarm=False)
    hours = rivals.join(SPRING.hours().to_frame(), how="cross")
    homes.put(copy, LOW_PRICE_COMPARISON, SPRING, hours)
    homes.put(copy, LOW_PRICE_COMPARISON_HOURS, SPRING, rivals)
    refresh(copy)
    # Each of the 31 low hours had a chance of a half, and no other hour had any.
    expected = f"2024 1 31 16 {31 * 0.25 / 743:.4f} naive_2 {31 / 743:.4f} 100%"
    assert expected in text_of(copy, "track-record.html")


def test_a_cached_scorecard_is_the_same_and_a_damaged_one_is_made_again(built, tmp_path):
    card, path = load_scorecard(built, MONTHS), tmp_path / "card.parquet"
    card = type(card)(**vars(card) | {"futures": card.futures.clear()})
    path.write_text("damaged")
    assert cached_scorecard(path, "key", lambda: card) is card
    for name, value in vars(cached_scorecard(path, "key", pytest.fail)).items():
        original = getattr(card, name)
        assert value.equals(original) if isinstance(value, pl.DataFrame) else value == original
    assert cached_scorecard(path, "another", lambda: card) is card


def test_coverage_counts_gaps_and_credits_each_source(tmp_path):
    home, hours = Home.open(tmp_path), AUTUMN.hours()
    for source, times in {"omie": hours[:100], "entsoe": hours[50:].gather_every(5)}.items():
        homes.put_history(home, source, HOURLY, pl.DataFrame({"time": times, "wind_es_mw": 1.0}))
    (wind,) = series_of(home, HOURLY)
    assert {s.source: s.values for s in wind.supplies} == {"omie": 100, "entsoe": 129}
    assert (wind.first, wind.last) == (date(2023, 10, 1), date(2023, 10, 31))
    assert wind.complete == pytest.approx(229 / 741)
    assert wind.share_in(date(2023, 10, 1)) == pytest.approx(229 / 745)
    assert wind.share_in(date(2023, 9, 1)) == 0

    # From a Thursday to a Tuesday without the Monday. Nothing is due at the weekend.
    days = pl.DataFrame({"date": [date(2024, 1, day) for day in (4, 5, 9)], "co2_eur_t": 70.0})
    homes.put_history(home, "eex", DAILY, days)
    refresh(home)
    assert "daily.co2_eur_t · eex From 2024-01-04 to 2024-01-09 75%" in text_of(home, "data.html")
    assert "entsoe 56%, omie 44%" in text_of(home, "data.html")
