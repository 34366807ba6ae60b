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
    zipped,
)
from warehouse.sources.market_days import day_start, hours_in

DAY = date(2024, 5, 6)
DAY_AHEAD = "Precio del mercado diario (EUR/MWh)"
SPAIN = "Precio marginal en el sistema español (EUR/MWh)"
PORTUGAL = "Precio marginal en el sistema portugués (EUR/MWh)"


def quarters(hours):
    return [f"H{hour}Q{quarter}" for hour in range(1, hours + 1) for quarter in (1, 2, 3, 4)]


def report(day, quantities, title=DAY_AHEAD, labels=None):
    labels = labels or range(1, len(next(iter(quantities.values()))) + 1)
    lines = [
        f"OMIE - Mercado de electricidad;Fecha Emisión :02/03/2026 - 13:00;;{day};{title};;;;",
        "",
        ";" + "".join(f"{label};" for label in labels),
        *(
            f"{label};" + "".join(f"{value:>9};".replace(".", ",") for value in values)
            for label, values in quantities.items()
        ),
        ";;;;;",
    ]
    return "\r\n".join(lines).encode("latin-1")


def by_technology(day, period, labels, cells, area="Sistema español"):
    lines = [
        f"OMIE - Mercado de electricidad;;; - {area} - {day};Energía por tecnologías (MWh);;",
        f"Fecha;{period};{';'.join(cells)};",
        *(
            f"{day};{label};" + "".join(f"{cycle[n % len(cycle)]};" for cycle in cells.values())
            for n, label in enumerate(labels)
        ),
    ]
    return "\n".join(lines)


def test_portugal_comes_before_spain_in_marginal_files():
    assert rows(marginal(DAY, [10.5] * 24, [20.5] * 24))[0][1:] == (10.5, 20.5)


def test_spain_comes_before_portugal_in_reports():
    content = report("06/05/2024", {SPAIN: [10.5] * 24, PORTUGAL: [20.5] * 24})
    assert rows(content)[0][1:] == (10.5, 20.5)


@pytest.mark.parametrize(
    ("day", "periods", "table", "first"),
    [
        (date(2023, 3, 26), 23, "hourly", utc(2023, 3, 25, 23)),
        (date(2023, 10, 29), 25, "hourly", utc(2023, 10, 28, 22)),
        (date(2025, 10, 2), 96, "quarter_hourly", utc(2025, 10, 1, 22)),
        (date(2026, 3, 29), 92, "quarter_hourly", utc(2026, 3, 28, 23)),
        (date(2026, 10, 25), 100, "quarter_hourly", utc(2026, 10, 24, 22)),
    ],
)
def test_no_period_is_gained_or_lost(day, periods, table, first):
    prices, step = ramp(periods), timedelta(minutes=60 if table == "hourly" else 15)
    labels = quarters(periods // 4) if periods > 25 else None
    for content in (
        marginal(day, prices),
        report(f"{day:%d/%m/%Y}", {SPAIN: prices}, labels=labels),
    ):
        found = tables(content)[table]
        assert found["time"].to_list() == [first + n * step for n in range(periods)]
        assert found["price_es_eur_mwh"].to_list() == prices


def test_periods_count_from_one_in_madrid_time_also_for_portugal():
    time, _, portugal = rows(marginal(DAY, ramp(24), ramp(24, start=1)))[20]
    assert (time, portugal) == (utc(2024, 5, 6, 18), 21)


@settings(derandomize=True, deadline=None, max_examples=40)
@given(day=st.dates(date(2011, 1, 1), date(2040, 1, 1)), data=st.data())
def test_any_day_reads_back_and_ends_where_the_next_begins(day, data):
    cents = st.lists(st.integers(-50_000, 400_000), min_size=hours_in(day), max_size=hours_in(day))
    prices = [cent / 100 for cent in data.draw(cents)]
    found = rows(marginal(day, prices))
    assert [price for _, price, _ in found] == prices
    assert found[-1][0] + timedelta(hours=1) == day_start(day + timedelta(days=1))


def test_zero_is_a_price():
    assert {price for _, price, _ in rows(marginal(DAY, [0] * 24))} == {0}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (marginal(date(2023, 3, 26), ramp(24)), "row 25: 2023-03-26 has 23 hours"),
        (marginal(date(2025, 10, 2), ramp(95)), "96 quarter-hours, but 95 are given"),
        (marginal(DAY, ramp(96)), "cleared by the hour"),
        (marginal(DAY, ramp(24)).replace(";06;7;", ";06;27;"), "row 9: period 7 of 2024-05-06"),
        (marginal(DAY, ramp(24)).replace(";06;7;", ";06;6;"), "other prices in row 7"),
        (marginal(DAY, ramp(24)).replace("41.25;41.25", "41.25;x"), "row 3: 'x'"),
        (marginal(DAY, ramp(24)).replace("41.25;41.25", ";41.25"), "row 3: '2024;05;06;2;;41"),
        (marginal(DAY, ramp(24))[:-7], "cut short"),
        (marginal(DAY, []), "no prices"),
        (marginal(DAY, ramp(24), title="MARGINALPIBC"), "intraday"),
        (
            report("06/05/2024", {SPAIN: ramp(24)}, "Precio del mercado intradiario (EUR/MWh)"),
            "intraday",
        ),
        (report("06/05/2024", {SPAIN: ramp(24)}, "Mecanismo de ajuste (EUR/MWh)"), "adjustment"),
        (report("06/05/2024", {SPAIN: ramp(24), PORTUGAL: ramp(23)}), "row 5: there are 23"),
        (report("06/05/2024", {PORTUGAL: ramp(24)}), "no row 'Precio marginal' for Spain"),
        (report("06/05/2024", {SPAIN: ramp(24)}, labels=[1, 3, 2, *range(4, 25)]), "in order"),
        (report("06/05/2024", {SPAIN: ramp(24)})[:-9], "cut short"),
        (report("", {SPAIN: ramp(24)}), "delivery day"),
        (by_technology("06/05/2024", "Tramo", range(1, 25), {"NUCLEAR": ["1"]}), "'Periodo'"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 45 else "",
)
def test_a_faulty_file_or_a_look_alike_is_refused_with_the_reason(content, cause):
    assert cause in refusal(content)


def test_cents_become_euros():
    title = "Precio del mercado diario (cent/kWh)"
    content = report("06/05/2004", {"Precio marginal (Cent/kWh)": [3.127] * 24}, title)
    assert rows(content)[0] == (utc(2004, 5, 5, 22), 31.27)


def test_an_early_marginal_file_shows_its_unit_or_needs_the_option():
    day = date(2010, 2, 1)
    assert rows(marginal(day, [3.127] * 24))[0][1] == 31.27
    assert rows(marginal(day, [31.27] * 24))[0][1] == 31.27
    assert "--unit" in refusal(marginal(day, [3.5] * 24))
    assert rows(marginal(day, [3.5] * 24), unit="cent_kwh")[0][1] == 35


def test_a_workbook_takes_its_day_from_its_name():
    grid = [
        ["OMIE - Mercado de electricidad"],
        ["", DAY_AHEAD],
        ["", *range(1, 25)],
        [SPAIN, *ramp(24)],
    ]
    found = rows(workbook({"Sheet1": grid}), "INT_PBC_EV_H_1_06_05_2024_06_05_2024.XLS")
    assert found[0] == (utc(2024, 5, 5, 22), 40.25)


def test_the_name_shows_a_date_that_a_spreadsheet_turned_round():
    content = report("5/6/2024", {SPAIN: ramp(24)})
    assert rows(content, "INT_PBC_EV_H_1_06_05_2024.TXT")[0][0] == utc(2024, 5, 5, 22)


def test_days_may_be_joined_or_zipped():
    days = [marginal(DAY + timedelta(days=n), ramp(24)) for n in range(2)]
    archive = zipped({"2024/a.1": days[0], "2024/b.1": days[1], "__MACOSX/._a.1": "\0"})
    assert rows("".join(days)) == rows(archive) == rows(days[0]) + rows(days[1])


def test_the_version_suffix_is_the_revision():
    (batch,) = parse(marginal(DAY, ramp(24)), "in/marginalpdbc_20240506.3").batches
    assert batch.revision == 3


def test_technologies_are_found_by_name():
    cells = {"EÓLICA": ["7.100,5"], "CARBÓN": [""]}
    found = rows(by_technology("06/05/2024", "Hora", range(1, 25), cells))
    assert (len(found), found[0]) == (24, (utc(2024, 5, 5, 22), "ES", "eolica", 7100.5))


def test_quarters_of_a_new_technology_are_averaged_not_added():
    cells = {"ALMACENAMIENTO": ["100,0", "200,0", "300,0", ""]}
    found = rows(by_technology("06/11/2025", "Periodo", quarters(24), cells))
    assert [row[2:] for row in found] == [("almacenamiento", 150)] * 24
