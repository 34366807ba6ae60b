"""What `mibelcast curve` prints and writes."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from dagster_project.terminal import output
from mibelcast.cli.printing.common import (
    print_table,
    print_title,
    print_warnings,
    write_result,
)
from models.calendar import MARKET_TIME_ZONE, is_peak
from models.quarter_hours import quarter_hour_prices, quarter_hour_starts
from models.risk.position import Position
from warehouse.home import Home
from warehouse.results.partitions import Stamp
from warehouse.sources.profiles.profile import Profile, Volumes
from warehouse.tables.curve import LEVEL_SOURCES

_DAY = pl.col("time").dt.convert_time_zone(MARKET_TIME_ZONE).dt.date()
_PRICE = pl.col("price_eur_mwh")


def _level_spans(hours: pl.DataFrame) -> list[str]:
    spans = hours.group_by(pl.col("level_source").rle_id().alias("span"), maintain_order=True).agg(
        first=_DAY.first(), last=_DAY.last(), source=pl.col("level_source").first()
    )
    return [f"{first} to {last}: {LEVEL_SOURCES[name]}" for _, first, last, name in spans.rows()]


def print_curve(hours: pl.DataFrame, contracts: pl.DataFrame, stamp: Stamp) -> None:
    day, model = hours["as_of", "model"].row(0)
    print_title(f"Spanish forward curve at the close of {day}, shape {model}")
    means = pl.concat(
        year.select(
            period=pl.lit(period),
            base=_PRICE.mean(),
            peak=_PRICE.filter("peak").mean(),
            lowest=_PRICE.min(),
            highest=_PRICE.max(),
        )
        for period, year in _years(hours.with_columns(peak=is_peak(hours["time"]))).items()
    )
    _print(["EUR/MWh", "base", "peak", "lowest hour", "highest hour"], means)

    used = contracts.filter(pl.col("left_out").is_null())
    if not used.is_empty():
        shown = used.select(
            pl.format("{} {} to {}", "product", "delivery_start", "delivery_end"),
            pl.when(source="futures")
            .then(pl.col("trade_date").cast(str))
            .otherwise(pl.lit("ours")),
            "quote_eur_mwh",
            "curve_eur_mwh",
        )
        _print(["Contract", "quoted on", "quote", "curve"], shown)
    if (used["delivery_start"] <= day).any():
        output.print("A contract in delivery counts spot prices for its past hours.")
    for row in contracts.drop_nulls("left_out").iter_rows(named=True):
        output.print(
            "Left out {product} {delivery_start} to {delivery_end}, quoted on {trade_date}: "
            "{left_out}.".format(**row)
        )
    output.print("The level rests on:")
    for span in _level_spans(hours):
        output.print(f"- {span}")
    print_warnings(stamp)


def print_value(profile: Profile, times: pl.Series, volumes: Volumes, hours: pl.DataFrame) -> None:
    energies = pl.DataFrame({"time": times, "energy": volumes.energy_mwh})
    valued = hours.join(energies, "time", maintain_order="left")
    parts = _years(valued)
    if len(parts) > 1:
        parts["Total"] = valued
    rows = []
    for name, part in parts.items():
        prices, energy = part["price_eur_mwh"].to_numpy(), part["energy"].to_numpy()
        position = Position.on(prices[None], energy, profile.side)
        amount, base = float(position.amounts_eur[0]), float(position.base_eur_mwh[0])
        rows.append((name, position.total_mwh, amount, position.per_mwh(amount), base))
    kind = "Cost" if profile.side == "load" else "Revenue"
    print_title(f"{kind} of {profile.origin.label} on the curve, undiscounted")
    _print(["", "MWh", "EUR", "EUR/MWh", "base"], pl.DataFrame(rows, orient="row"))
    if volumes.notes:
        output.print("\n- ".join(["Assumed:", *volumes.notes]))


def write_curve(
    home: Home, hours: pl.DataFrame, stamp: Stamp, out: Path, *, by_quarter_hour: bool
) -> None:
    times, prices, period = hours["time"], hours["price_eur_mwh"].to_numpy(), "hour"
    if by_quarter_hour:
        times, prices = quarter_hour_starts(times), quarter_hour_prices(prices)
        period = "quarter-hour"
    rows = pl.DataFrame({"time": times, "price_eur_mwh": prices.round(3) + 0.0})
    about = {
        "as of": f"the close of {hours['as_of'][0]}",
        "model": hours["model"][0],
        "unit": "EUR/MWh",
        "zone": "ES",
        "time": f"UTC, start of the {period}",
        "level": "; ".join(_level_spans(hours)),
        "fingerprint": stamp.fingerprint,
    }
    if stamp.warnings:
        about["warnings"] = " ".join(stamp.warnings)
    write_result(home, rows, out, about, f"{rows.height:,} {period}s")


def _years(hours: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """The hours of each calendar year, by their first and last day."""
    years = hours.with_columns(day=_DAY, year=_DAY.dt.year()).partition_by("year")
    return {f"{year['day'][0]} to {year['day'][-1]}": year for year in years}


def _print(header: Sequence[str], rows: pl.DataFrame) -> None:
    cells = (
        [f"{x:z,.2f}" if isinstance(x, float) else x or "" for x in row] for row in rows.rows()
    )
    print_table(header, cells)
