from datetime import date, timedelta

import polars as pl
import pytest

from dashboard.pages.curve import CURVE
from models.calendar import hours_between
from models.curve.evidence import end_of
from tests.dashboard.homes import MARKUP, WINTER, publish, refresh, source_of, words
from warehouse.home import Home
from warehouse.results.partitions import Stamp, write_partition
from warehouse.tables.curve import CURVE_CONTRACTS, FORWARD_CURVES


def put_curve(home, day, price, warnings=()):
    month, part = f"{day + timedelta(days=1):%Y-%m}", f"{day}-spanish"
    stamp = Stamp(month, end_of(day), "f00d", False, warnings)
    hours = hours_between(end_of(day), end_of(date(2024, 12, 31))).to_frame()
    hours = hours.with_columns(price_eur_mwh=price, level_source=pl.lit("futures"))
    quote = {"source": "futures", "product": "base", "trade_date": day}
    quote |= {"delivery_start": date(2024, 1, 1), "delivery_end": date(2024, 12, 31)}
    contracts = pl.DataFrame([quote | {"quote_eur_mwh": price + 0.25, "curve_eur_mwh": price}])
    for table, rows in ((FORWARD_CURVES, hours), (CURVE_CONTRACTS, contracts)):
        keyed = rows.with_columns(as_of=day, model=pl.lit("spanish"))
        write_partition(home, table, table.conform(keyed), stamp, part)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = Home.open(tmp_path_factory.mktemp("curves"))
    publish(home, WINTER)
    put_curve(home, date(2023, 11, 14), 90.0, [MARKUP])
    put_curve(home, date(2023, 10, 31), 70.0)
    assert not refresh(home).problems
    return home


def test_the_latest_curve_is_set_against_the_forecast(home):
    source = source_of(home, CURVE.link.path)
    # The forecast is normal, 80 ± 10, so the curve lies one deviation above it.
    assert "December 2023 90.0 80.0 10.0 63.6 to 96.4 84% 2023-11-01" in words(source)
    assert "2024-01-01 to 2024-12-31 base 90.25 90.00 2023-11-14" in words(source)
    assert MARKUP in words(source)
    assert MARKUP not in source


def test_a_curve_is_not_compared_with_a_later_forecast(home):
    text = words(source_of(home, "curve/2023-10-31-spanish.html"))
    assert "mibelcast outlook --as-of 2023-10-31" in text


def test_without_a_curve_the_page_gives_the_command(built):
    assert "mibelcast curve --as-of" in words(source_of(built, CURVE.link.path))
