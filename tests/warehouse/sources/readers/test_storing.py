from datetime import date

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from warehouse import observations
from warehouse.errors import BadDataError, WarehouseError
from warehouse.history_tables import DAILY, FLEET, WEEKLY
from warehouse.home import Home
from warehouse.observations import Batch, faults, read_source, source_file, store

MONDAY = date(2024, 1, 1)


def batch(prices, column="co2_eur_t", revision=0):
    schema = {"date": pl.Date, column: pl.Float64}
    rows = [(date(2024, 1, day), price) for day, price in prices.items()]
    return Batch(DAILY, "table", "file", pl.DataFrame(rows, schema, orient="row"), revision)


batches = st.builds(
    batch,
    st.dictionaries(st.integers(1, 3), st.sampled_from([None, 0.0, 1.0, 2.0])),
    st.sampled_from(["co2_eur_t", "gas_eur_mwh"]),
    st.integers(0, 1),
)


def cells(rows):
    return {
        (day, name): value for day, name, value in rows.unpivot(index="date").drop_nulls().rows()
    }


def store_cell_by_cell(stored, offered):
    """The rule in plain Python. Updates `stored`, and returns each batch's counts."""
    ranked = sorted(range(len(offered)), key=lambda position: offered[position].revision)
    winners = {
        key: value for position in ranked for key, value in cells(offered[position].rows).items()
    }
    counts = [[0, 0, 0, 0] for _ in offered]
    for position in ranked:
        for key, value in cells(offered[position].rows).items():
            if value != winners[key]:
                counts[position][3] += 1
            else:
                counts[position][0 if key not in stored else 1 if stored[key] != value else 2] += 1
                stored[key] = value
    return counts


@settings(derandomize=True, deadline=None, max_examples=30)
@given(imports=st.lists(st.lists(batches, max_size=4), min_size=2, max_size=2))
def test_storing_in_bulk_equals_storing_cell_by_cell(tmp_path_factory, imports):
    home, expected = Home.open(tmp_path_factory.mktemp("home")), {}
    for offered in imports:
        counts = [[c.added, c.replaced, c.unchanged, c.superseded] for c in store(home, offered)]
        assert counts == store_cell_by_cell(expected, offered)
        assert cells(read_source(home, "table", DAILY)) == expected


def test_many_batches_cost_one_read_and_one_write_and_a_repeat_no_write(tmp_path, monkeypatch):
    home, calls = Home.open(tmp_path), []

    def counted(name):
        original = getattr(observations, name)
        monkeypatch.setattr(observations, name, lambda *args: calls.append(name) or original(*args))

    counted("read_source")
    counted("replacing")
    for _ in range(2):
        store(home, [batch({day: 1.0}) for day in range(1, 31)])
    assert calls == ["read_source", "replacing", "read_source"]


def test_faults_are_traced_to_their_batches_and_nothing_is_stored(tmp_path):
    offered = [batch({1: -1.0 if position in {2, 7} else 1.0}) for position in range(9)]
    assert faults(offered) == dict.fromkeys(
        (2, 7), "file, row 1: co2_eur_t is below 0 EUR/t (-1.0)"
    )
    home = Home.open(tmp_path)
    with pytest.raises(BadDataError):
        store(home, offered)
    assert not home.sources.exists()


def test_a_failure_on_one_table_leaves_the_others_as_they_were(tmp_path):
    home = Home.open(tmp_path)
    store(home, [batch({1: 1.0})])
    source_file(home, "table", WEEKLY).write_text("damaged")
    week = Batch(WEEKLY, "table", "file", pl.DataFrame({"week": [MONDAY], "reservoir_es_gwh": [1]}))
    with pytest.raises(WarehouseError, match="damaged"):
        store(home, [batch({1: 2.0}), week])
    assert cells(read_source(home, "table", DAILY)) == {(MONDAY, "co2_eur_t"): 1.0}


def test_a_fleet_replaces_the_previous_one_whole(tmp_path):
    home = Home.open(tmp_path)

    def fleet(unit):
        rows = pl.DataFrame({"unit": [unit], "zone": "ES", "technology": "coal", "capacity_mw": 1})
        return Batch(FLEET, "table", "file", rows)

    store(home, [fleet("Old")])
    changes = store(home, [fleet("Draft"), fleet("New")])
    assert [(change.added, change.superseded) for change in changes] == [(0, 3), (3, 0)]
    assert read_source(home, "table", FLEET)["unit"].to_list() == ["New"]
