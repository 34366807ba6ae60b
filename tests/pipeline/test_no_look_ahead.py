"""The rules of publication are restated here by hand, apart from the warehouse's own."""

from datetime import UTC, date, datetime

import polars as pl
import pytest

from tests.pipeline.small_home import (
    MONTH,
    OUTLOOK_DAY,
    OUTLOOK_SETTINGS,
    SETTINGS,
    exported,
    imported_home,
    market,
    mibelcast,
    quoted_market,
)
from warehouse.merging.builtin_fleet import builtin_fleet


def after_the_first(table, column):
    """The rows in which the column was not yet known on 1 September 2023 at 00:00."""
    match table:
        case "hourly":
            day_ahead = column.startswith(("price", "net_export")) or "forecast" in column
            return pl.col("time") >= (utc(9, 1, 22) if day_ahead else utc(8, 31, 22))
        case "daily":
            return pl.col("date") > date(2023, 8, 31)
        case "weekly":
            return pl.col("week") > date(2023, 8, 21)
        case "monthly":
            return pl.col("month") > date(2023, 7 if column.endswith("gwh") else 8, 1)
        case "capacity":
            return pl.col("date") > date(2023, 9, 1)
        case "gas_futures":
            return pl.col("trade_date") > date(2023, 8, 31)


def after_mid_month(table, column):
    """The same on Thursday 14 September at 11:00."""
    match table:
        case "hourly" if "forecast" in column:
            return pl.col("time") >= utc(9, 15, 22)
        case "hourly":
            cleared = column.startswith(("price", "net_export"))
            return pl.col("time") >= (utc(9, 14, 22) if cleared else utc(9, 14, 9))
        case "daily":
            return pl.col("date") > date(2023, 9, 13)
        case "weekly":
            return pl.col("week") > date(2023, 9, 4)
        case "monthly":
            return pl.col("month") > date(2023, 8, 1)
        case "capacity":
            return pl.col("date") > date(2023, 9, 14)
        case "gas_futures" | "power_futures":
            return pl.col("trade_date") > date(2023, 9, 13)


def utc(month, day, hour):
    return datetime(2023, month, day, hour, tzinfo=UTC)


def rewritten(stored, is_later, replacement):
    tables = {}
    for name, rows in stored.items():
        values = [column for column, dtype in rows.schema.items() if dtype.is_numeric()]
        tables[name] = rows.with_columns(
            pl.when(is_later(name, c)).then(replacement(pl.col(c))).otherwise(c).alias(c)
            for c in values
        ).filter(pl.any_horizontal(pl.col(values).is_not_null()))
    return tables


def deleted(stored, is_later):
    return rewritten(stored, is_later, lambda _: None)


def changed(stored, is_later):
    fleet = builtin_fleet().with_columns(pl.col("closure_year").fill_null(2024))
    newcomer = fleet.head(1).with_columns(unit=pl.lit("New"), start_year=2024, closure_year=2050)
    tables = rewritten(stored, is_later, lambda value: 0.6 * value + 1)
    return tables | {"fleet": pl.concat([fleet, newcomer])}


@pytest.mark.parametrize("future", [deleted, changed])
def test_what_came_after_the_origin_does_not_matter(future, home, tmp_path):
    (other := tmp_path / "other").mkdir()
    tables = future(market(), after_the_first)
    assert not any(tables[name].equals(market()[name]) for name in ("hourly", "daily", "monthly"))
    other_home = imported_home(other, tables)
    mibelcast(other_home, "forecast", "--month", MONTH)
    assert exported(other_home).equals(exported(home))


@pytest.mark.parametrize("future", [deleted, changed])
def test_nor_does_it_to_an_outlook_from_mid_month_of_any_length(future, first_outlooks, tmp_path):
    tables, out = future(quoted_market(), after_mid_month), tmp_path / "outlook.parquet"
    assert not tables["power_futures"].equals(quoted_market()["power_futures"])
    other_home = imported_home(tmp_path, tables, SETTINGS + OUTLOOK_SETTINGS)
    mibelcast(other_home, "outlook", "--as-of", OUTLOOK_DAY, "--months", 1, "--out", out)
    short = pl.read_parquet(out)
    assert short.equals(pl.read_parquet(first_outlooks / "outlook.parquet").head(short.height))


def test_the_last_days_before_the_origin_do_matter(home, tmp_path):
    before = exported(home)
    (tmp_path / "gas.csv").write_text("date,gas_eur_mwh\n2023-08-30,45\n2023-08-31,45\n")
    mibelcast(home, "import", tmp_path / "gas.csv")
    mibelcast(home, "forecast", "--month", MONTH)
    assert exported(home)["mean"].mean() > 1.05 * before["mean"].mean()
