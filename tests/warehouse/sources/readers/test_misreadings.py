"""Files that would give wrong values if they were taken as they stand."""

from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.warehouse.sources.readers.files import (
    marginal,
    parse,
    ramp,
    refusal,
    rows,
    tables,
    utc,
    workbook,
)
from warehouse.errors import BadDataError
from warehouse.sources.levels import require_possible_levels

START = utc(2024, 5, 6, 22)


def resaved(day, spelling="%d/%m/%Y"):
    """What a spreadsheet that expects the other order makes of a date."""
    return date(day.year, day.day, day.month) if day.day <= 12 else f"{day:{spelling}}"


def gas(cells):
    return workbook({"Gas": [["date", "gas_eur_mwh"], *([cell, 30] for cell in cells)]})


@settings(derandomize=True, deadline=None, max_examples=25)
@given(
    st.dates(date(2020, 1, 1), date(2026, 1, 1)),
    st.integers(20, 70),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%Y"]),
    st.sampled_from([1, -1]),
    st.booleans(),
)
def test_swapped_dates_are_turned_back_and_sound_ones_kept(first, count, spelling, direction, swap):
    days = [first + timedelta(days=n) for n in range(count)]
    cells = [resaved(day, spelling) if swap or day.day > 12 else day for day in days[::direction]]
    assert [day for day, _ in rows(gas(cells))] == days


def test_swapped_dates_are_found_in_text_and_across_columns():
    days = [date(2024, 3, day) for day in range(9, 17)]
    wrong = [date.fromisoformat(str(resaved(day, "%F"))) for day in days]
    for spelling in ("%F", "%d/%m/%Y", "%d %b %Y"):
        text = "date,gas_eur_mwh\n" + "".join(f"{day:{spelling}},30\n" for day in wrong)
        assert [day for day, _ in rows(text)] == days
        assert "turned back 4 dates" in parse(text).notes[0]
    assert "are swapped" in refusal("date,co2_eur_t\n" + "".join(f"{d}T00:00Z,6\n" for d in wrong))
    quotes = [(day, date(2024, 4, 1), date(2024, 4, 30)) for day in days]
    header = ["trade_date", "delivery_start", "delivery_end", "price_eur_mwh"]
    book = workbook({"Gas": [header, *([*map(resaved, quote), 30] for quote in quotes)]})
    assert [row[:3] for row in rows(book)] == quotes


def test_dates_that_may_be_swapped_are_refused():
    assert "a month apart" in refusal(gas(resaved(date(2024, 3, day)) for day in range(4, 10)))
    assert "may have swapped" in refusal(gas(["20/03/2024", date(2024, 3, 5), "25/03/2024"]))


def hourly(name, values, step=timedelta(hours=1), separator=","):
    lines = [f"{START + at * step}{separator}{value}" for at, value in enumerate(values)]
    return "\n".join([f"time{separator}{name}", *lines])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (hourly("price_es_eur_mwh", [50, 51], timedelta(days=1)), "one value a day"),
        (hourly("wind_es_mw", [900] * 5, timedelta(days=7)), "one value a day"),
        (hourly("wind_es_mw", [900] * 9, timedelta(hours=3)), "3 hours apart"),
        (
            hourly("wind_es_mw,price_es_eur_mwh", ["900,50", *["900,"] * 23] * 3),
            "price_es_eur_mwh has one",
        ),
        ("date,price_es_eur_mwh\n2024-05-06,50", "gives only a day"),
        ("Fecha;Demand ES (MW)\n06/05/2024;25000\n07/05/2024;26000", "gives only a day"),
    ],
)
def test_longer_means_are_not_stored_as_hours(content, cause):
    assert cause in refusal(content)


def test_a_few_odd_hours_can_still_be_corrected():
    times = [utc(2024, 5, 6, 9), utc(2024, 5, 7, 9), utc(2024, 6, 1, 14)]
    content = "time,wind_es_mw\n" + "".join(f"{time},900\n" for time in times)
    assert rows(content) == [(time, 900) for time in times]


def test_quarter_hours_of_power_are_averaged_and_broken_hours_counted():
    content = hourly("wind_es_mw", range(900, 910), timedelta(minutes=15))
    assert rows(content) == [(START, 901.5), (START + timedelta(hours=1), 905.5)]
    assert (
        "skipped 2 values in hours that lack another reading, first row 10"
        in parse(content).notes[0]
    )


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("nuclear_es_mw", 28_000, "row 2: nuclear_es_mw is above 9,000 MW"),
        ("demand_pt_mw", 27_000, "is above"),
        ("demand_es_mw", 27.5, "is too low"),
        ("wind_es_mw", 7.25, "is too low"),
    ],
)
def test_an_impossible_level_is_refused(name, value, cause):
    parsed = parse(hourly(name, [value] * 24))
    with pytest.raises(BadDataError, match=cause):
        require_possible_levels(parsed.batches)


def test_a_blackout_and_a_night_are_possible():
    for content in (hourly("demand_es_mw", [25_000, 0, 40]), hourly("solar_es_mw", [1.125] * 6)):
        parsed = parse(content)
        require_possible_levels(parsed.batches)
        assert parsed.batches[0].rows[-1, -1] in {40, 1.125}


def test_the_level_shows_a_point_to_be_a_thousands_separator():
    content = hourly("wind_es_mw;price_es_eur_mwh", ["950;8.25", "4.310;9.5"] * 12, separator=";")
    assert tables(content)["hourly"]["wind_es_mw"].to_list() == [950, 4310] * 12


def test_a_row_of_units_completes_a_name_or_must_agree_with_it():
    content = hourly("price_es\n,€/MWh", [50])
    assert rows(content) == [(START, 50)]
    assert parse(content).notes == ["skipped 1 row of units, first row 2"]
    assert "must be in MW, but is in 'GW'" in refusal(hourly("wind_es_mw\nUTC,GW", [5]))


@pytest.mark.parametrize(
    "content",
    [
        "date,co2_eur_t\n2024-05-06,60\n2024-05-07,\n",
        "Fecha;EUA\n06-05-2024;60\n07-05-2024;\n",
        "Date,USD,JPY\n2024-05-06,1.1,160\n2024-05-07,N/A,161\n",
        "Date,Price,Open\n05/06/2024,60,1\n05/07/2024,-,1\n",
        "Date,Contract,Auction Price €/tCO2\n2024-05-06,T3PA,60\n2024-05-07,T3PA,\n",
        "id;geoid;value;datetime\n600;3;60;2024-05-06T00:00Z\n600;3;;2024-05-06T01:00Z\n",
    ],
)
def test_a_row_with_no_value_is_counted(content):
    assert "skipped 1 row with no value, first row 3" in parse(content, series="co2").notes


def test_omie_rows_that_repeat_are_counted():
    day = marginal(date(2024, 5, 6), ramp(24))
    assert parse(day + day).notes == ["skipped 24 rows that repeat an earlier one, first row 28"]


def test_esios_rows_of_other_places_and_broken_hours_are_counted():
    lines = [
        f"1293;{place};25000;{START + at * timedelta(minutes=15)}"
        for place in (8741, 8742)
        for at in range(6)
    ]
    assert parse("\n".join(["id;geoid;value;datetime", *lines])).notes == [
        "skipped 6 rows of other places, first row 8",
        "skipped 2 rows in hours that lack a reading, first row 6",
    ]


def test_mibgas_forwards_take_the_closing_price_or_are_counted():
    content = (
        "Trading day;Product;First Day Delivery;Last Day Delivery;Reference Price [EUR/MWh];"
        "Last Price [EUR/MWh]\n"
        "05/02/2024;GMAES;01/03/2024;31/03/2024;27.5;28\n"
        "05/02/2024;GQES_Q+1;01/04/2024;30/06/2024;;29.25\n"
        "05/02/2024;GYES_Y+1;01/01/2025;31/12/2025;;\n"
    )
    assert [row[-1] for row in rows(content)] == [27.5, 29.25]
    assert parse(content).notes == [
        "took the closing price in 1 row with no reference price",
        "skipped 1 row with no value, first row 4",
    ]
