import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from models.calendar import Month, local
from models.simulated_market import simulate_market
from warehouse.history_tables import HISTORY_TABLES

FIRST, LAST = Month(2021, 1), Month(2024, 12)


@pytest.fixture(scope="module")
def market():
    return simulate_market(FIRST, LAST, seed=1)


@settings(derandomize=True, max_examples=8, deadline=None)
@given(st.integers(0, 2**32), st.integers(0, 400), st.integers(0, 14))
def test_every_table_passes_its_checks(seed, start, length):
    first = Month(2005, 1) + start
    tables = simulate_market(first, first + length, seed)
    assert set(tables) == {"hourly", "daily", "weekly", "monthly", "capacity", "gas_futures"}
    for name, rows in tables.items():
        table = HISTORY_TABLES[name]
        assert set(rows.columns) <= set(table.key_names + table.value_names)
        assert table.violations(table.conform(rows)) == []
        assert rows.null_count().sum_horizontal().item() == 0
    assert len(tables["hourly"]) == sum(m.hour_count for m in first.through(first + length))


def test_the_seed_decides_the_market_and_later_months_leave_it_alone(market):
    shorter = simulate_market(FIRST, FIRST + 5, seed=1)["hourly"]
    assert_frame_equal(shorter, market["hourly"].head(len(shorter)))
    assert not shorter.equals(simulate_market(FIRST, FIRST + 5, seed=2)["hourly"])


def test_supply_meets_demand_in_every_hour(market):
    plants = "wind|solar|nuclear|coal|hydro|ccgt|cogen|biomass|other"
    supply = pl.sum_horizontal(pl.col(f"^({plants})_(es|pt)_mw$"), "net_import_fr_es_mw")
    use = pl.sum_horizontal(pl.col("^(demand|pumping)_(es|pt)_mw$"))
    assert market["hourly"].select((supply - use).abs().max()).item() < 25


def test_reservoirs_gain_the_inflow_less_the_output_and_spill_only_when_full(market):
    output_gwh = (
        market["hourly"]
        .group_by(local(market["hourly"]["time"]).dt.truncate("1mo"), maintain_order=True)
        .agg(pl.col("hydro_es_mw").sum() / 1_000)["hydro_es_mw"]
    )
    stock_gwh = market["monthly"]["reservoir_end_es_gwh"]
    spill_gwh = market["monthly"]["inflow_es_gwh"] - output_gwh - stock_gwh.diff()
    assert spill_gwh.min() > -0.1
    assert spill_gwh.filter(stock_gwh < 16_000).max() < 0.1


def test_it_looks_like_iberia(market):
    hourly = market["hourly"]
    net_demand = hourly["demand_es_mw"] - hourly["wind_es_mw"] - hourly["solar_es_mw"]
    assert 25_000 < hourly["demand_es_mw"].mean() < 31_000
    assert 0.005 < (hourly["price_es_eur_mwh"] == 0).mean() < 0.1
    assert hourly.select(pl.corr(net_demand, "price_es_eur_mwh")).item() > 0.6
    assert hourly["solar_es_mw"].tail(8760).mean() > 1.3 * hourly["solar_es_mw"].head(8760).mean()
    assert hourly["nuclear_es_mw"].min() < 0.8 * hourly["nuclear_es_mw"].max()


def test_the_zones_split_only_when_the_line_is_full(market):
    split = market["hourly"].filter(pl.col("price_es_eur_mwh") != pl.col("price_pt_eur_mwh"))
    assert split["net_import_pt_es_mw"].abs().unique().to_list() == [3_000]


def test_months_in_the_wrong_order_are_refused():
    with pytest.raises(ValueError, match="2021-01, is before the first"):
        simulate_market(LAST, FIRST, seed=1)
