"""The quick views and digests, against the point-in-time view that they stand for."""

import hashlib
import struct
from datetime import date, timedelta

import polars as pl
import pytest

from models.short_term.task import origin_of
from tests.models.short_term.daily_market import LONG_DAY, stored, tables
from warehouse.point_in_time.daily_digests import DailyDigests, row_hashes
from warehouse.point_in_time.daily_views import DailyViews
from warehouse.point_in_time.view import PointInTime

ORIGIN = origin_of(LONG_DAY)


def blanked(first_hour, hours):
    start = ORIGIN + timedelta(hours=first_hour)
    gap = pl.col("time").is_between(start, start + timedelta(hours=hours), "left")
    return {"hourly": tables()["hourly"].filter(~gap)}


@pytest.mark.parametrize("gap", [(0, 0), (-27, 6), (-27, 7), (-3, 5), (-60, 50), (-60, 500)])
def test_views_are_the_same_whatever_gap_lies_near_the_origin(gap):
    rows = stored(blanked(*gap))
    quick, slow = (kind(rows).for_modelling(ORIGIN) for kind in (DailyViews, PointInTime))
    assert quick.keys() == slow.keys()
    assert all(quick[name].equals(slow[name]) for name in slow)


@pytest.mark.parametrize(
    ("table", "column", "last_known"),
    [
        ("hourly", "wind_es_mw", ORIGIN - timedelta(hours=1)),
        ("hourly", "price_es_eur_mwh", ORIGIN + timedelta(hours=12)),
        ("hourly", "wind_forecast_es_mw", ORIGIN + timedelta(hours=37)),
        ("daily", "gas_eur_mwh", date(2023, 10, 27)),
        ("monthly", "inflow_es_gwh", date(2023, 9, 1)),
    ],
)
def test_a_digest_changes_with_the_last_value_known_and_with_no_later_one(
    table, column, last_known
):
    rows = tables()[table]
    key = pl.col(rows.columns[0])

    def digest(value):
        changed = {table: rows.with_columns(value.otherwise(column).alias(column))}
        return DailyDigests(pair for pair in stored(changed) if pair[0].name == table).at([ORIGIN])

    unchanged = digest(pl.when(False).then(0))
    assert digest(pl.when(key > last_known).then(None)) == unchanged
    assert digest(pl.when(key == last_known).then(1.25)) != unchanged


def test_a_rows_hash_rests_on_no_librarys_version():
    def mixed(bits):
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
            bits = (bits ^ bits >> shift) * factor % 2**64
        return bits ^ bits >> 31

    key, name = (int(hashlib.sha256(text).hexdigest()[:16], 16) for text in (b"Aceca", b"mw"))
    expected = mixed((mixed(key) + name) % 2**64 ^ int.from_bytes(struct.pack(">d", 386.0)))
    rows = pl.DataFrame({"plant": ["Aceca", "Soto"], "mw": [386.0, None]})
    assert row_hashes(rows, ["plant"], ["mw"]).tolist() == [expected, 0]
