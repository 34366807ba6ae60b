"""The times of a user's own hourly table, and the step at which its values are stored."""

import re

import polars as pl

from warehouse.history_tables import HOURLY, MARKET_TIME_ZONE, QUARTER_HOURLY
from warehouse.observations import ROW_NUMBER
from warehouse.schema import Table
from warehouse.sources.reading.origin import Origin
from warehouse.sources.reading.records import Records
from warehouse.sources.reading.sheets import Header
from warehouse.sources.reading.zones import stated_zone, zones_in
from warehouse.sources.resampling import FIRST_QUARTER_HOUR_AUCTION, incomplete_hours, to_hours
from warehouse.sources.timing.cells import range_starts
from warehouse.sources.timing.columns import dates_first, dates_in
from warehouse.sources.timing.names import ZONE, is_end
from warehouse.sources.timing.periods import Clock
from warehouse.sources.timing.times import read_starts

_TIME = pl.col("time")
_HOUR = _TIME.dt.truncate("1h")
_LOCAL = _TIME.dt.convert_time_zone(MARKET_TIME_ZONE)
_FEWEST_EVEN_STEPS = 3
_BESIDE_TIME = rf"{ZONE}|.*\b(local|hour|hora)\b.*"
_BARE_DAY = re.compile(r"\d+[-/.]\d+[-/.]\d+|\d{8}")
_DAILY = "Means of days or longer periods cannot be stored as hours: give a row for each hour"


def time_columns(header: Header, names: list[str]) -> list[str]:
    """Our own key, if it has whole times. Else all the columns that may be part of the time."""
    frame = header.sheet.frame

    def has_times(name: str) -> bool:
        if frame is None:
            return bool(dates_in(header, name))
        return isinstance(frame.dtypes[header.names.index(name)], pl.Datetime)

    own = next((name for name in ("time utc", "time") if name in names and has_times(name)), None)
    if own is None:
        return dates_first(header, names)
    # These can show its zone or its hour.
    helpers = [name for name in names if re.fullmatch(_BESIDE_TIME, name) and name != own]
    return [own, *helpers] if own == "time" and frame is None else [own]


def read_times(records: Records, columns: list[str], table: Table, values: list[str]) -> pl.Series:
    """The start of each row's period in UTC. Null marks a row to leave out."""
    name, first = columns[0], records.text(columns[0]).head(24).to_list()
    if (
        len(columns) > 1
        or is_end(name)
        or range_starts(first) != first
        or _ends_days(records, name)
    ):
        # Only the market's prices are sure to have their hours counted on the market's clock.
        only_prices = set(values) <= set(QUARTER_HOURLY.value_names)
        zone = MARKET_TIME_ZONE if only_prices else None
        return read_starts(records, columns, Clock(usual_stamps="start", counting_zone=zone))
    if table is HOURLY and all(_BARE_DAY.fullmatch(cell) for cell in records.text(name)):
        raise records.error(f"{records.header.as_written(name)} gives only a day. {_DAILY}", 0)
    if zones_in(name) == {"UTC"} == zones_in(records.header.as_written(name)):
        return records.instants(name, "UTC")
    placed = (
        records.origin.options.timezone
        or records.text(name).str.contains(r"(Z|[+-]\d\d:?\d\d)$").all()
    )
    return records.instants(
        name, None if placed else stated_zone(records.header, [name], records.footer)
    )


def by_resolution(
    origin: Origin, rows: pl.DataFrame, notes: list[str]
) -> list[tuple[Table, pl.DataFrame]]:
    """Prices as they cleared, and other values as hourly means."""
    values = [name for name in rows.columns if name in HOURLY.value_names]
    for name in values:
        _require_hours(
            origin, rows.select("time", ROW_NUMBER, name).drop_nulls().sort("time"), name
        )
    off_the_hour = rows.filter(_TIME != _HOUR)
    if off_the_hour.is_empty():
        return [(HOURLY, rows)]
    prices = [name for name in values if name in QUARTER_HOURLY.value_names]
    parts = _prices(origin, _given(rows, prices), notes) if prices else []
    for name in (name for name in values if name not in prices):
        readings = _given(rows, [name]).rename({name: "value"})
        hours = to_hours(readings, origin.label)
        # With no whole hour, the table's own rule names the rows.
        parts.append((HOURLY, (hours if len(hours) else readings).rename({"value": name})))
        notes += [f"{name}: {note}" for note in incomplete_hours(readings, origin.label)]
        notes.append("values other than prices are stored as the means of their hours")
    return parts


def _ends_days(records: Records, name: str) -> bool:
    return bool(records.text(name).str.contains(r"[ T](24:00|23:59)").any())


def _given(rows: pl.DataFrame, names: list[str]) -> pl.DataFrame:
    chosen = rows.select("time", ROW_NUMBER, *names)
    return chosen.filter(pl.any_horizontal(pl.col(names).is_not_null()))


def _require_hours(origin: Origin, rows: pl.DataFrame, name: str) -> None:
    """A few odd hours may be corrections. Values at even steps of over an hour are longer means."""
    hours = _TIME.diff().dt.total_minutes() / 60
    same_clock = (_LOCAL.dt.time() == _LOCAL.dt.time().shift()) | (hours % 24 == 0)
    steps = rows.with_columns(hours=hours, daily=same_clock & (hours >= 23)).slice(1)
    if steps.is_empty():
        return
    at_midnight = rows.select(((_LOCAL.dt.hour() <= 1) | (_TIME.dt.hour() == 0)).all()).item()
    run = pl.col("daily").sum().over(pl.col("daily").rle_id())
    daily = (
        steps if at_midnight and steps["daily"].all() else steps.filter(run >= _FEWEST_EVEN_STEPS)
    )
    if not daily.is_empty():
        raise origin.error(f"{name} has one value a day at most. {_DAILY}", daily[0, ROW_NUMBER])
    usual = steps["hours"].mode().sort()[0]
    even = int((steps["hours"] == usual).sum())
    if (steps["hours"] > 1).all() and even >= max(_FEWEST_EVEN_STEPS, len(steps) / 2):
        cause = f"the values of {name} are {usual:g} hours apart. {_DAILY}"
        raise origin.error(cause, steps[0, ROW_NUMBER])


def _prices(
    origin: Origin, rows: pl.DataFrame, notes: list[str]
) -> list[tuple[Table, pl.DataFrame]]:
    """Splits prices by how their day cleared. Earlier quarter-hours can only repeat their hour."""
    in_quarters = (_TIME != _HOUR).any().over(_LOCAL.dt.date())
    cleared_so = in_quarters & (_LOCAL >= FIRST_QUARTER_HOUR_AUCTION)
    quarters, rest = rows.filter(cleared_so), rows.filter(~cleared_so)

    prices = pl.exclude("time", ROW_NUMBER)
    varies = pl.any_horizontal((prices.max() != prices.min()).over(_HOUR))
    hour_is_whole = (_TIME == _HOUR).any().over(_HOUR)
    if not (odd := rest.filter(varies | ~hour_is_whole)).is_empty():
        raise origin.error(
            f"the price at {odd[0, 'time']:%Y-%m-%d %H:%M} UTC is not that of a whole hour, but "
            f"the market cleared by the hour before {FIRST_QUARTER_HOUR_AUCTION:%Y-%m-%d}",
            odd[0, ROW_NUMBER],
        )
    hours = rest.group_by(_HOUR, maintain_order=True).first(ignore_nulls=True)
    if len(hours) < len(rest):
        notes.append("quarter-hours that repeat an hourly price are stored as that hour")
    return [(HOURLY, hours), (QUARTER_HOURLY, quarters)]
