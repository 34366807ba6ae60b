import pytest

from models.calendar import Month
from models.errors import MissingDataError
from models.market.fleet import INDEPENDENTS, TECHNOLOGIES, fleet_in, leading_companies
from tests.models.market.cases import MONTH, units
from warehouse.history_tables import FLEET
from warehouse.merging.builtin_fleet import builtin_fleet

MIXED = units(
    ("ES", "ccgt", 1_000, 0.6, "Alpha:60; Beta:40"),
    ("ES", "ccgt", 600, 0.4, "Alpha:100"),
    ("ES", "nuclear", 9_000, None, "Gamma:100"),
    ("ES", "coal", 5_000),
    ("PT", "ccgt", 400, 0.5, "Gamma:100;Delta:0"),
)


@pytest.mark.parametrize(
    ("count", "leaders"), [(0, ()), (1, ("Alpha",)), (9, ("Alpha", "Beta", "Gamma"))]
)
def test_leaders_rank_by_thermal_capacity_and_then_by_name(count, leaders):
    assert leading_companies(MIXED, MONTH, count) == (*leaders, INDEPENDENTS)


def test_stakes_gather_into_blocks_that_burn_as_much_fuel_as_their_units():
    fleet = fleet_in(MIXED, MONTH, ("Alpha", "Absent", INDEPENDENTS))
    found = {(b.zone, b.technology, b.company): (b.capacity_gw, b.efficiency) for b in fleet.blocks}
    assert fleet.companies == ("Alpha", INDEPENDENTS)
    assert found == {
        (0, "ccgt", "Alpha"): pytest.approx((1.2, 1.2 / (0.6 / 0.6 + 0.6 / 0.4))),
        (0, "ccgt", INDEPENDENTS): pytest.approx((0.4, 0.6)),
        (0, "coal", INDEPENDENTS): pytest.approx((5, TECHNOLOGIES["coal"].efficiency)),
        (1, "ccgt", INDEPENDENTS): pytest.approx((0.4, 0.5)),
    }
    assert fleet.figure("fuel").tolist() == ["gas", "gas", "coal", "gas"]


@pytest.mark.parametrize(
    ("month", "capacity"), [("2018-06", 1), ("2018-07", 3), ("2021-06", 3), ("2021-07", 1)]
)
def test_units_open_and_close_at_mid_year(month, capacity):
    rows = units(("ES", "coal", 1_000), ("ES", "coal", 2_000, None, None, 2018, 2021))
    (block,) = fleet_in(rows, Month.parse(month), (INDEPENDENTS,)).blocks
    assert block.capacity_gw == capacity


def test_a_fleet_without_thermal_plant_is_named():
    with pytest.raises(MissingDataError, match="no thermal unit in service in 2024-10"):
        fleet_in(units(("ES", "nuclear", 1_000)), MONTH, (INDEPENDENTS,))


def test_the_built_in_fleet_is_valid_and_serves_both_zones():
    rows = builtin_fleet()
    assert FLEET.violations(rows) == []
    fleet = fleet_in(rows, MONTH, leading_companies(rows, MONTH, 4))
    assert {block.zone for block in fleet.blocks} == {0, 1}
