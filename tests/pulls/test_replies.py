"""The layouts of ESIOS, REData, Energy-Charts, the ECB and the World Bank."""

import json
from datetime import UTC, date, datetime

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.pulls import replies
from tests.pulls.replies import encoded, stamps
from tests.support import SHARED, needs_shared
from warehouse.errors import BadDataError
from warehouse.history import merge_sources
from warehouse.history_tables import CAPACITY, DAILY, HOURLY, MONTHLY, QUARTER_HOURLY, WEEKLY
from warehouse.observations import faults, store
from warehouse.sources.market_days import day_start
from warehouse.sources.registry import parse_bytes

SAMPLES = SHARED / "services" / "samples"
PENINSULA = (8741, "Península")
START = day_start(date(2024, 6, 3))
HOURS = stamps(START, 3, 60)


@pytest.fixture
def load(home):
    def load(table, content, name="reply.json"):
        store(home, parse_bytes(name, content).batches)
        return merge_sources(home, table)

    return load


def timed(values, minutes=60, start=START):
    return list(zip(stamps(start, len(values), minutes), values, strict=True))


def indicator(number, readings, place=PENINSULA):
    return replies.esios(number, {place: readings})


def column_of(content, name):
    return [v for batch in parse_bytes("reply.json", content).batches for v in batch.rows[name]]


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.sampled_from([5, 10, 15, 60]), st.lists(st.integers(0, 9_000), min_size=2, max_size=5))
def test_power_is_averaged_and_energy_summed_at_any_step(minutes, levels):
    count = 60 // minutes
    power = timed([level for level in levels for _ in range(count)], minutes)
    energy = [(time, level / count) for time, level in power]
    assert column_of(indicator(551, power), "wind_es_mw") == pytest.approx(levels)
    assert column_of(indicator(10207, energy), "net_import_fr_es_mw") == pytest.approx(levels)


def test_the_step_may_change_within_a_reply():
    readings = timed([400, 400]) + timed([100] * 8, 15, HOURS[2])
    assert column_of(indicator(10209, readings), "net_import_ma_es_mw") == [400] * 4


@pytest.mark.parametrize("middle", [[100, None, 100, 100], [100]])
def test_an_incomplete_hour_is_missing_and_not_too_small(middle):
    readings = timed([100] * 4, 15) + timed(middle, 15, HOURS[1]) + timed([100] * 4, 15, HOURS[2])
    assert column_of(indicator(10209, readings), "time") == [HOURS[0], HOURS[2]]
    assert "first row 5" in " ".join(parse_bytes("reply.json", indicator(10209, readings)).notes)


def test_both_hours_of_the_autumn_change_are_kept(load):
    day = timed(range(20_000, 20_025), start=day_start(date(2024, 10, 27)))
    assert load(HOURLY, indicator(1293, day)).select("time", "demand_es_mw").rows() == day


def test_demand_that_the_service_added_up_is_refused(load):
    with pytest.raises(BadDataError, match="row 1: demand_es_mw is above 100000 MW"):
        load(HOURLY, indicator(1293, timed([12 * 21_000] * 3)))


def test_prices_are_stored_at_the_resolution_at_which_they_cleared(load, home):
    start = datetime(2025, 9, 30, 21, tzinfo=UTC)
    places = {(3, "España"): timed([5] * 4 + [0, -1, 2, 3], 15, start), (8826, "x"): timed([9, 9])}
    assert load(QUARTER_HOURLY, replies.esios(600, places))["price_es_eur_mwh"].to_list() == [
        0,
        -1,
        2,
        3,
    ]
    assert merge_sources(home, HOURLY)["price_es_eur_mwh"].to_list() == [5, 1]


def test_solar_and_hydro_appear_once_all_their_parts_have(load):
    load(HOURLY, indicator(1295, timed([900, 800, 700])))
    assert load(HOURLY, indicator(546, timed([-500, 2_000, 3_000]))).is_empty()
    load(HOURLY, indicator(2078, timed([-1_500, 0, None])))
    hours = load(HOURLY, indicator(1294, timed([None, 80, 70])))
    assert hours["solar_es_mw"].to_list() == [None, 880, 770]
    assert hours["hydro_es_mw"].to_list() == [1_000, 2_000, None]
    assert hours["pumping_es_mw"].to_list() == [1_500, 0, None]


def test_regions_add_up_to_the_peninsula_and_hold_from_the_next_month(load):
    month = day_start(date(2024, 6, 1))
    regions = {(4, "Galicia"): 30, (5, "Aragón"): 50, (6, "Islas Canarias"): 7, (3, "España"): 87}
    reply = replies.esios(1485, {place: [(month, mw)] for place, mw in regions.items()})
    assert load(CAPACITY, reply).row(0)[:2] == (date(2024, 7, 1), 80)


def test_a_region_without_a_row_counts_as_zero_but_a_null_is_a_gap():
    places = {
        (1, "Cáceres"): timed([2_000] * 3),
        (2, "Valencia"): [(HOURS[0], 900), (HOURS[2], None)],
    }
    assert column_of(replies.esios(474, places), "nuclear_available_es_mw") == [2_900, 2_000]


@needs_shared
def test_a_real_outage_keeps_its_hour():
    content = (SAMPLES / "esios" / "indicator_474_2024-03-09.json").read_bytes()
    assert column_of(content, "nuclear_available_es_mw") == pytest.approx([6105.9, 5042.0])


def test_a_load_of_zero_is_missing(load):
    series = {"Load": [25_000] * 5 + [0] + [25_000] * 2 + [0] * 4, "Solar": [0] * 12}
    reply = replies.energy_charts(stamps(START, 12, 15), series=series)
    hours = load(HOURLY, reply, "spain.json")
    assert hours.select("demand_es_mw", "solar_es_mw").rows() == [(25_000, 0), (None, 0), (None, 0)]
    assert parse_bytes("spain.json", reply).notes == [
        "skipped 3 values in hours that lack another reading, first row 5",
        "left out 5 readings with a load of 0",
    ]


def test_reservoirs_go_from_mwh_to_gwh_under_their_monday(load):
    reply = indicator(623, [(day_start(date(2024, 6, 5)), 9e6)], (3, "España"))
    assert load(WEEKLY, reply).row(0)[:2] == (date(2024, 6, 3), 9_000)


def test_redata_series_are_chosen_by_id_and_title(load):
    prices = {("1001", "PVPC"): timed([150, 160]), ("600", "Spot"): timed([50, 0])}
    assert load(HOURLY, replies.redata(prices))["price_es_eur_mwh"].to_list() == [50, 0]
    demand = replies.redata({("10297", "Demanda"): timed([21_000, 20_000])})
    assert load(HOURLY, demand)["demand_es_mw"].to_list() == [21_000, 20_000]
    month = day_start(date(2024, 2, 1))
    titles = {"Reservas embalses anuales": 5e6, "Total reservas (GWh)": 11e6}
    hydro = replies.redata({("7", title): [(month, mwh)] for title, mwh in titles.items()})
    stocks = load(MONTHLY, hydro).select("month", "reservoir_end_es_gwh")
    assert stocks.rows() == [(date(2024, 2, 1), 11_000)]


def test_energy_charts_sums_have_a_gap_wherever_a_part_has(load):
    series = {
        "HYDRO RUN-OF-RIVER": [1, 1, 1, None, 1],
        "Hydro water reservoir": [10] * 5,
        "Hydro pumped storage": [None, 100, None, 100, 100],
        "Hydro pumped storage consumption": [-7, -0.0, -7, -7, -7],
        "Others": [1] * 5,
    }
    hours = load(HOURLY, replies.energy_charts(stamps(START, 5, 60), series=series), "spain.json")
    assert hours["hydro_es_mw"].to_list() == [11, 111, None, None, 111]
    assert hours["pumping_es_mw"].to_list() == [7, 0, 7, 7, 7]
    assert hours["other_es_mw"].count() == 0


def test_a_years_capacity_holds_from_the_next_year_in_mw(load):
    reply = replies.installed_power([2023], {"Solar AC": [2.5], "Wind onshore": [5.1]})
    row = load(CAPACITY, reply, "installed_power_pt.json").row(0, named=True)
    assert (row["date"], row["solar_capacity_pt_mw"]) == (date(2024, 1, 1), 2_500)


def second_version(country, endpoint="public_power", name="load", value=25_000):
    data = [{"timestamp": time.isoformat(), "values": {name: value}} for time in HOURS]
    header = {"endpoint": endpoint, "country": country, "unit": "EUR / MWh"}
    return encoded(header | {"series": [{"id": name}], "data": data})


def test_the_second_version_states_its_own_country(load):
    load(HOURLY, second_version("es"))
    hours = load(HOURLY, second_version("fr", "price", "day_ahead_price", 42))
    assert hours.select("demand_es_mw", "price_fr_eur_mwh").rows() == [(25_000, 42)] * 3


def test_dollar_gas_waits_for_a_month_of_exchange_rates(load):
    months = [(date(2024, 5, 1), 10.0, "…"), (date(2024, 6, 1), 11.0, 100.0)]
    assert load(MONTHLY, replies.world_bank(months))["gas_europe_eur_mwh"].count() == 0
    days = pl.date_range(date(2024, 5, 1), date(2024, 6, 5), eager=True)
    monthly = load(MONTHLY, replies.ecb([(day, 1.25) for day in days]))
    assert monthly["gas_europe_eur_mwh"].to_list() == [pytest.approx(27.297, abs=1e-3), None]
    assert monthly["coal_usd_t"].to_list() == [None, 100]


def power(load_mw):
    return replies.energy_charts(HOURS, series={"Load": load_mw})


def forecast(kind):
    return replies.energy_charts(HOURS, forecast_values=[1, 2, 3], production_type=kind)


def flows(*names):
    return replies.energy_charts(HOURS, "countries", dict.fromkeys(names, (1, 1, 1)))


YEARLY = [(day_start(date(year, 1, 1)), 1e6) for year in (2023, 2024)]
REFUSED = {
    "PVPC retail tariff, not": indicator(1001, timed([1, 2])),
    "this is the PVPC": encoded({"PVPC": []}),
    "revised after the auction": indicator(541, timed([1, 2])),
    "includes the islands": indicator(2037, timed([1, 2])),
    "for Alemania, not Spain": indicator(600, timed([1, 2]), (8826, "Alemania")),
    "for Canarias, not the peninsula": indicator(1293, timed([1, 2]), (8742, "Canarias")),
    "over an hour apart": indicator(551, timed([1, 2], 24 * 60)),
    "row 3: 2024-06-02 22:00 UTC has two values": indicator(551, timed([1, 2]) + timed([3])),
    "row 2: 'n' in values is not a number": indicator(551, timed([1, "n"])),
    "row 1: .* not a time with its offset": indicator(551, timed([1])).replace(b"+02:00", b""),
    "error from ESIOS": encoded({"Status": 403, "message": "No"}),
    "error from REData": encoded({"errors": []}),
    "holds the PVPC": replies.redata({("1001", "PVPC"): timed([1, 2])}),
    "generation by the day": replies.redata({("10296", "Total"): timed([1])}),
    "too small for the peninsula": replies.redata({("10297", "Demanda"): timed([900, 950])}),
    "values are yearly": replies.redata({("1", "Producible hidraulico"): YEARLY}),
    "peaks at 60,000 MW": power([60_000] * 3),
    "has 2 values for 3 times": power([25_000] * 2),
    "made after the auction": forecast("solar"),
    "another country's borders": flows("Spain", "Italy"),
    "another zone, CH": second_version("ch"),
    r"not \$/mmbtu": replies.world_bank([(date(2024, 5, 1), 1, 1)], gas_unit="(2010=100)"),
}


@pytest.mark.parametrize("reason", REFUSED)
def test_look_alikes_and_damage_are_refused_with_the_reason(reason):
    with pytest.raises(BadDataError, match=f"^saved_es.json.*{reason}"):
        parse_bytes("saved_es.json", REFUSED[reason])


@pytest.mark.parametrize(
    ("name", "content", "reason"),
    [
        ("download.json", power([25_000] * 3), "say so in the name, as in public_power_es.json"),
        ("public_power_it.json", power([25_000] * 3), "another zone, IT"),
        ("cbet_es.json", flows("France", "Portugal"), "traded exchanges"),
    ],
    ids=["no zone", "another zone", "traded"],
)
def test_what_energy_charts_leaves_unsaid_is_never_guessed(name, content, reason):
    with pytest.raises(BadDataError, match=reason):
        parse_bytes(name, content)


SOUND = [
    indicator(600, timed([1, 2]), (3, "España")),
    indicator(1485, timed([1, 2])),
    replies.redata({("600", "Spot"): timed([1, 2]), ("1", "Total reservas"): timed([1])}),
    power([25_000] * 3),
    forecast("load"),
    replies.installed_power([2023], {"Solar AC": [2.5]}),
    second_version("es"),
]
ODD = st.sampled_from([None, True, "", "x", "²", -1, 1e30, 10**400, [], [[]], [None], {}, {"a": 1}])


@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.sampled_from(SOUND), st.lists(st.integers(0, 9), min_size=1, max_size=6), ODD)
def test_a_reply_with_any_part_replaced_is_read_or_refused_by_name(content, path, odd):
    root = inner = json.loads(content)
    for choice in path:
        if isinstance(inner, dict | list) and inner:
            parent, keys = inner, list(inner) if isinstance(inner, dict) else range(len(inner))
            key = keys[choice % len(keys)]
            inner = parent[key]
    parent[key] = odd
    try:
        messages = list(faults(parse_bytes("es.json", encoded(root)).batches).values())
    except BadDataError as error:
        messages = [str(error)]
    assert all(message.startswith("es.json") for message in messages)


@needs_shared
@pytest.mark.parametrize(
    ("sample", "table", "column", "count", "mean"),
    [
        ("esios/indicator_1293_2024-01-01.json", HOURLY, "demand_es_mw", 24, 21473.625),
        ("esios/indicator_10209_2017-09-03.json", HOURLY, "net_import_ma_es_mw", 24, -721.4054),
        ("redata/prices_2024-12-15.json", HOURLY, "price_es_eur_mwh", 24, 102.9946),
        ("redata/prices_2025-10-01.json", QUARTER_HOURLY, "price_es_eur_mwh", 96, 87.075),
        ("redata/demand_2026-10-25.json", HOURLY, "demand_es_mw", 25, 22171.7516),
    ],
)
def test_recorded_replies_give_their_known_means(load, sample, table, column, count, mean):
    values = load(table, (SAMPLES / sample).read_bytes(), sample)[column]
    assert (values.count(), values.mean()) == (count, pytest.approx(mean, abs=1e-4))


@needs_shared
@pytest.mark.parametrize(
    ("sample", "table", "column", "day", "value"),
    [
        ("ecb/eurofxref-hist.zip", DAILY, "usd_per_eur", date(1999, 1, 4), 1.1789),
        (
            "energy_charts/installed_power_es_yearly.json",
            CAPACITY,
            "solar_capacity_es_mw",
            date(2025, 1, 1),
            29_050,
        ),
    ],
)
def test_recorded_files_give_their_known_values(load, sample, table, column, day, value):
    rows = load(table, (SAMPLES / sample).read_bytes(), sample)
    assert rows.filter(date=day)[column].item() == value


@needs_shared
@pytest.mark.parametrize(
    ("sample", "reason"),
    [
        ("esios/indicator_1001_2021-10-31.json", "PVPC"),
        ("esios/indicator_10211_2021-10-31.json", "final price"),
        ("energy_charts/public_power_fr.json", "another zone, FR"),
        ("energy_charts/price_DE-LU.json", "another zone, DE"),
        ("energy_charts/v2_price_CH_2026-10-07.json", "another zone, CH"),
        ("energy_charts/cbpf_no.json", "another country's borders"),
    ],
)
def test_recorded_look_alikes_are_refused(sample, reason):
    with pytest.raises(BadDataError, match=reason):
        parse_bytes(sample, (SAMPLES / sample).read_bytes())
