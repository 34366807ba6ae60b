"""Builds the forward curve, and values a profile on it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from assets.on_demand.curve import curve_day
from dagster_project.errors import CommandError
from dagster_project.making.curve import stored_curve, volumes_on_curve
from dagster_project.terminal import open_home
from mibelcast.operations.answer import Answer
from mibelcast.operations.files import (
    AMOUNTS,
    labelled,
    period_name,
    read_profile,
    require_table_file,
    write,
)
from mibelcast.operations.upkeep import warn_of
from mibelcast.options import ProfileReading
from mibelcast.results import Curve
from models.calendar import MARKET_TIME_ZONE
from models.curve.build import LONGEST_YEARS, last_day_of
from models.curve.evidence import end_of
from models.curve.shapes.registry import shape_model
from models.quarter_hours import quarter_hour_prices, quarter_hour_starts
from models.risk.position import Position
from warehouse.results.partitions import Stamp
from warehouse.sources.profiles.profile import Profile, Volumes
from warehouse.tables.curve import LEVEL_SOURCES

VALUE_COLUMNS = {
    "period": pl.String,
    **dict.fromkeys(("energy_mwh", "amount_eur", "amount_eur_mwh", "base_eur_mwh"), pl.Float64),
}

_DAY = pl.col("time").dt.convert_time_zone(MARKET_TIME_ZONE).dt.date()


@dataclass(frozen=True)
class Built:
    """The curve's hours as stored, what their level rests on, and the name of any profile."""

    hours: pl.DataFrame
    level: Sequence[str]
    profile: str | None


def curve(
    *,
    as_of: str,
    model: str,
    years: int,
    quarter_hours: bool,
    profile: Path | None,
    out: Path | None,
    reading: ProfileReading,
    root: Path | None = None,
) -> Answer[Curve, Built]:
    require_table_file(out)
    day, model = curve_day(as_of), shape_model(model.lower()).name
    if not 1 <= years <= LONGEST_YEARS:
        raise CommandError(f"--years must be from 1 to {LONGEST_YEARS}, not {years}.")
    last_day, read = last_day_of(day, years), None
    if profile is not None:
        if out is not None and out.resolve() == profile.resolve():
            raise CommandError(f"--out would overwrite the profile {profile}. Name another file.")
        read, gaps_as_zero = read_profile(profile, reading), reading.get("gaps") == "zero"
        times, volumes = volumes_on_curve(read, day, last_day, gaps_as_zero=gaps_as_zero)

    home = open_home(root)
    hours, contracts, stamp = stored_curve(home, day, model)
    warn_of(stamp)
    hours = hours.filter(pl.col("time") < end_of(last_day))
    contracts = contracts.filter(pl.col("delivery_start") <= last_day)
    prices = _prices(hours, by_quarter_hour=quarter_hours)
    result = Curve(labelled(home, prices), labelled(home, contracts))
    if read is not None:
        result = replace(
            result,
            value=labelled(home, _value(read, times, volumes, hours)),
            amounts_are=AMOUNTS[read.side],
            assumptions=tuple(volumes.notes),
        )
    built = Built(hours, _level_spans(hours), read.origin.label if read else None)
    period = period_name(quarter_hours=quarter_hours)
    written = write(home, prices, out, _about(built, stamp, period), f"{len(prices):,} {period}s")
    return Answer(home, result, built, written=written)


def by_year(hours: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """The hours of each calendar year, by their first and last day."""
    years = hours.with_columns(day=_DAY, year=_DAY.dt.year()).partition_by("year")
    return {f"{year['day'][0]} to {year['day'][-1]}": year for year in years}


def _prices(hours: pl.DataFrame, *, by_quarter_hour: bool) -> pl.DataFrame:
    times, prices = hours["time"], hours["price_eur_mwh"].to_numpy()
    if by_quarter_hour:
        times, prices = quarter_hour_starts(times), quarter_hour_prices(prices)
    return pl.DataFrame({"time": times, "price_eur_mwh": prices.round(3) + 0.0})


def _value(
    profile: Profile, times: pl.Series, volumes: Volumes, hours: pl.DataFrame
) -> pl.DataFrame:
    energies = pl.DataFrame({"time": times, "energy": volumes.energy_mwh})
    valued = hours.join(energies, "time", maintain_order="left")
    parts = by_year(valued)
    if len(parts) > 1:
        parts["Total"] = valued
    rows = []
    for name, part in parts.items():
        prices, energy = part["price_eur_mwh"].to_numpy(), part["energy"].to_numpy()
        position = Position.on(prices[None], energy, profile.side)
        amount, base = float(position.amounts_eur[0]), float(position.base_eur_mwh[0])
        rows.append((name, position.total_mwh, amount, position.per_mwh(amount), base))
    return pl.DataFrame(rows, VALUE_COLUMNS, orient="row")


def _level_spans(hours: pl.DataFrame) -> list[str]:
    spans = hours.group_by(pl.col("level_source").rle_id().alias("span"), maintain_order=True).agg(
        first=_DAY.first(), last=_DAY.last(), source=pl.col("level_source").first()
    )
    return [f"{first} to {last}: {LEVEL_SOURCES[name]}" for _, first, last, name in spans.rows()]


def _about(built: Built, stamp: Stamp, period: str) -> dict[str, str]:
    return {
        "as of": f"the close of {built.hours['as_of'][0]}",
        "model": built.hours["model"][0],
        "unit": "EUR/MWh",
        "zone": "ES",
        "time": f"UTC, start of the {period}",
        "level": "; ".join(built.level),
        "fingerprint": stamp.fingerprint,
        **({"warnings": " ".join(stamp.warnings)} if stamp.warnings else {}),
    }
