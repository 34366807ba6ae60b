from datetime import UTC, date, datetime

import duckdb
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from warehouse.history import write_history
from warehouse.history_tables import DAILY, FLEET, HISTORY_TABLES, HOURLY
from warehouse.home import Home
from warehouse.point_in_time.archive import LONGEST_NOTICE, Archive, open_archive
from warehouse.schema import INSTANT

ORIGIN = datetime(2025, 4, 30, 22, tzinfo=UTC)
DAYS = [date(2025, 4, 29), date(2025, 4, 30), date(2025, 5, 1)]


def daily(**changes):
    return DAILY.conform(pl.DataFrame({"date": DAYS, "gas_eur_mwh": [30.0, 31.0, 32.0]} | changes))


def fleet(**changes):
    return FLEET.conform(pl.DataFrame({"unit": ["a", "b"], "owners": ["A:100", None]} | changes))


def digest(days=None, units=None):
    days, units = daily() if days is None else days, fleet() if units is None else units
    return tuple(Archive([(DAILY, days), (FLEET, units)]).digests(ORIGIN).values())


@pytest.mark.parametrize(
    "tables",
    [
        {"days": daily(gas_eur_mwh=[30, 31, 99])},
        {"days": daily(co2_eur_t=[None, None, 70])},
        {"days": daily().head(2)},
        {"days": daily().reverse()},
        {"days": pl.concat([daily(), daily(date=[date(2020, 1, 1)], gas_eur_mwh=None)])},
        {"units": fleet(closure_year=[2026, None])},
    ],
    ids=["later value", "later series", "later row", "order", "empty row", "later closure"],
)
def test_the_digest_ignores_what_was_not_known(tables):
    assert digest(**tables) == digest()


def test_every_known_change_gives_a_digest_of_its_own():
    days = [
        daily(),
        daily(gas_eur_mwh=[30.0, 31 + 1e-12, 32.0]),
        daily(gas_eur_mwh=[31, 30, 32]),
        daily(gas_eur_mwh=None, co2_eur_t=[30, 31, 32]),
        daily(co2_eur_t=[0, None, None]),
        daily(co2_eur_t=[None, 0, None]),
        daily(co2_eur_t=[0, 0, None]),
        daily(date=[date(2025, 4, 28), *DAYS[1:]]),
        daily().tail(2),
        DAILY.empty(),
    ]
    units = [fleet(owners=["B:100", None]), fleet(owners=[None, "A:100"]), fleet(closure_year=2025)]
    digests = [digest(days=rows) for rows in days] + [digest(units=rows) for rows in units]
    assert len(set(digests)) == len(digests)


def test_each_origin_has_the_digest_of_what_it_knew():
    archive = Archive([(DAILY, daily())])
    later = [archive.digests(ORIGIN.replace(month=month)) for month in (5, 6)]
    assert archive.digests(ORIGIN) != later[0] == later[1]


def test_a_snapshot_is_reused_until_a_table_is_replaced_and_never_changes(tmp_path):
    home = Home.open(tmp_path)

    def gas(archive):
        return archive.for_modelling(ORIGIN)["daily"]["gas_eur_mwh"].to_list()

    tables = (HOURLY, DAILY)
    empty = open_archive(home, tables)
    write_history(home, DAILY, daily())
    first = open_archive(home, tables)
    assert open_archive(home, tables) is first
    write_history(home, DAILY, daily(gas_eur_mwh=[40, 41, 42]))
    assert [gas(empty), gas(first), gas(open_archive(home, tables))] == [[], [30, 31], [40, 41]]


def test_a_cached_digest_outlives_later_rows_and_nothing_else(tmp_path):
    def cached(rows):
        return Archive([(DAILY, rows)], tmp_path).digests(ORIGIN)

    first = cached(daily())
    (file,) = tmp_path.iterdir()
    written = file.stat().st_ino
    assert cached(pl.concat([daily(), daily(date=[date(2025, 6, d) for d in (1, 2, 3)])])) == first
    assert file.stat().st_ino == written
    for damage in ("{", "[]", "{}"):
        file.write_text(damage)
        assert cached(daily()) == first


@settings(derandomize=True, deadline=None, max_examples=5)
@given(
    st.lists(
        st.lists(st.sampled_from([None, 0.0, 1.0]), min_size=6, max_size=6), min_size=2, max_size=3
    )
)
def test_the_cache_changes_no_digest(tmp_path_factory, histories):
    cache = tmp_path_factory.mktemp("cache")
    for values in histories:
        stored = [(DAILY, daily(gas_eur_mwh=values[:3], co2_eur_t=values[3:]))]
        assert Archive(stored, cache).digests(ORIGIN) == Archive(stored).digests(ORIGIN)


def test_no_value_is_known_earlier_than_the_cache_assumes():
    """Tried at every hour around the longest day, when the clocks go back."""
    hours = (
        "range(TIMESTAMPTZ '2025-10-23 00:00Z', TIMESTAMPTZ '2025-10-30 00:00Z', INTERVAL 1 HOUR)"
    )
    with duckdb.connect() as connection:
        connection.execute("SET TimeZone = 'UTC'")
        for table in (table for table in HISTORY_TABLES.values() if table is not FLEET):
            key = table.key[0]
            kind = "TIMESTAMPTZ" if key.dtype == INSTANT else "DATE"
            known = " OR ".join({f"({column.known})" for column in table.values})
            early = (
                f"FROM {hours} a(origin), (SELECT range::{kind} AS {key.name} FROM {hours}) "
                f"WHERE ({known}) AND {key.name} > origin + $notice"
            )
            assert connection.execute(early, {"notice": LONGEST_NOTICE}).fetchall() == []
