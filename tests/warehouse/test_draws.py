import json
from dataclasses import replace
from datetime import UTC, datetime

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from warehouse.home import Home
from warehouse.results import draws
from warehouse.results.partitions import Stamp, partition_file, write_partition
from warehouse.sql.query import query_as_frame
from warehouse.tables.month_ahead import EQUILIBRIUM_RUNS

JUNE = "2025-06"
STAMP = Stamp(JUNE, datetime(2025, 4, 30, 22, tzinfo=UTC), "abc", False, [], {})


def rows_of(numbers, price):
    rows = [
        {"draw": draw, "state": state, "hours": [state], "price_es_eur_mwh": price}
        for draw in numbers
        for state in (0, 1)
    ]
    return EQUILIBRIUM_RUNS.conform(pl.DataFrame(rows))


def in_the_view(home):
    query = "SELECT draw, price_es_eur_mwh, fingerprint FROM equilibrium_runs WHERE state = 0"
    return sorted(query_as_frame(home, lambda: [EQUILIBRIUM_RUNS], query).rows())


def own_file(home, draw):
    return partition_file(home, EQUILIBRIUM_RUNS, JUNE, draws.draw_key(draw))


@pytest.fixture
def old_home(tmp_path):
    """Of format 1, with a file for each of three draws."""
    (tmp_path / "home.json").write_text('{"format": 1, "simulated": false}')
    home = Home.open(tmp_path)
    for draw in range(3):
        write_partition(home, EQUILIBRIUM_RUNS, rows_of([draw], 1.0), STAMP, draws.draw_key(draw))
    return home


some = st.sets(st.integers(0, 5))


@settings(derandomize=True, deadline=None, max_examples=15, database=None)
@given(st.lists(st.tuples(some, some), max_size=4))
def test_after_any_updates_each_draw_is_as_it_was_last_written(tmp_path_factory, updates):
    home, expected = Home.open(tmp_path_factory.mktemp("draws")), {}
    for number, (added, removed) in enumerate(updates):
        stamps = {d: replace(STAMP, fingerprint=str(number), warnings=["θ"] * d) for d in added}
        rows = rows_of(added, float(number)) if added else None
        draws.update_draws(home, JUNE, rows, stamps, without=removed)
        expected = {draw: s for draw, s in expected.items() if draw not in removed} | stamps
    assert draws.draw_stamps(home, JUNE) == expected
    assert in_the_view(home) == sorted(
        (draw, float(stamp.fingerprint), stamp.fingerprint) for draw, stamp in expected.items()
    )


def test_a_month_of_format_1_is_read_as_it_is_and_joined_when_it_is_written(old_home):
    def version():
        return json.loads((old_home.root / "home.json").read_text())["format"]

    assert draws.draw_stamps(old_home, JUNE) == dict.fromkeys(range(3), STAMP)
    assert draws.read_draws(old_home, JUNE).equals(rows_of(range(3), 1.0))
    assert (version(), own_file(old_home, 0).exists()) == (1, True)

    draws.update_draws(old_home, JUNE, rows_of([1], 2.0), {1: replace(STAMP, fingerprint="new")})
    assert in_the_view(old_home) == [(0, 1, "abc"), (1, 2, "new"), (2, 1, "abc")]
    assert (version(), own_file(old_home, 0).exists()) == (2, False)


def test_damage_to_a_draws_own_file_is_found_although_its_stamp_was_cached(old_home):
    assert len(draws.draw_stamps(old_home, JUNE)) == 3
    own_file(old_home, 1).write_bytes(b"")
    sound = draws.draw_stamps(old_home, JUNE)
    assert draws.damaged_files(old_home, JUNE, sound) == {1: own_file(old_home, 1)}

    draws.update_draws(old_home, JUNE, rows_of([1], 1.0), {1: STAMP})
    assert draws.read_draws(old_home, JUNE).equals(rows_of(range(3), 1.0))
