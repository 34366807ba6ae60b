"""Which source wins, how that is recorded, and when sources count as disagreeing."""

from datetime import UTC, datetime

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.pulls.replies import stamps
from warehouse.history import PRECEDENCE, merge_sources
from warehouse.history_tables import HOURLY, QUARTER_HOURLY
from warehouse.home import Home
from warehouse.observations import Batch, store
from warehouse.provenance.attribution import SERIES_TABLES, provenance
from warehouse.provenance.disagreement import find_disagreements

PRICE = "price_es_eur_mwh"


def offer(home, source, column, values, table=HOURLY):
    times = stamps(datetime(2025, 11, 1, tzinfo=UTC), len(values), 60 if table is HOURLY else 15)
    rows = pl.DataFrame({"time": times, column: pl.Series(values, dtype=pl.Float64)})
    store(home, [Batch(table, source, "test", rows)])


@settings(derandomize=True, deadline=None, max_examples=12)
@given(
    st.dictionaries(
        st.sampled_from(PRECEDENCE),
        st.lists(st.none() | st.integers(-5, 5), min_size=3, max_size=3),
        max_size=3,
    )
)
def test_each_value_and_its_recorded_source_are_the_first_in_precedence(tmp_path_factory, offers):
    home = Home.open(tmp_path_factory.mktemp("home"))
    for source, values in offers.items():
        offer(home, source, PRICE, values)
    ranked = sorted(offers, key=PRECEDENCE.index)
    claims = [[(offers[s][i], s) for s in ranked if offers[s][i] is not None] for i in range(3)]
    found = zip(merge_sources(home, HOURLY)[PRICE], provenance(home, HOURLY)[PRICE], strict=True)
    assert list(found) == [hour[0] for hour in claims if hour]


def test_a_source_without_a_rank_fills_only_what_the_others_lack(home):
    offer(home, "a_new_one", PRICE, [1, 2])
    offer(home, "investing", PRICE, [3])
    (home.sources / "notes.txt").write_text("mine")
    assert merge_sources(home, HOURLY)[PRICE].to_list() == [3, 2]
    assert provenance(home, HOURLY)[PRICE].to_list() == ["investing", "a_new_one"]


def test_entsoes_load_of_zero_gives_way(home):
    offer(home, "entsoe", "demand_es_mw", [25_000, 0, 0])
    offer(home, "redata", "demand_es_mw", [25_100, 24_000])
    assert merge_sources(home, HOURLY)["demand_es_mw"].to_list() == [25_000, 24_000]


def test_an_hourly_mean_keeps_the_source_of_its_quarters(home):
    offer(home, "omie", PRICE, [1, 2, 3, 4], QUARTER_HOURLY)
    offer(home, "redata", PRICE, [2.5, 7])
    assert provenance(home, HOURLY)[PRICE].to_list() == ["omie", "redata"]
    assert find_disagreements(home, HOURLY) == []


def test_prices_must_agree_to_the_cent(home):
    offer(home, "esios", PRICE, [50.004, 240, 61, None])
    offer(home, "omie", PRICE, [50, 60, 60, 60])
    assert [str(found) for found in find_disagreements(home, HOURLY)] == [
        "price_es_eur_mwh: omie and esios differ in 2 of 3 values, "
        "most at 2025-11-01 01:00:00+00:00 (60 against 240)"
    ]


@pytest.mark.parametrize(
    ("ours", "theirs", "agree"), [(20_000, 21_000, True), (10, 300, True), (9_000, 9, False)]
)
def test_meters_may_differ_a_little_but_not_by_a_unit(home, ours, theirs, agree):
    offer(home, "esios", "wind_es_mw", [ours])
    offer(home, "energy_charts", "wind_es_mw", [theirs])
    assert (find_disagreements(home, HOURLY) == []) is agree


def test_an_empty_home_has_no_provenance_and_no_disagreement(home):
    for table in SERIES_TABLES:
        assert provenance(home, table).columns == table.empty().columns
        assert find_disagreements(home, table) == []
