"""A user's own table of weather: forecasts if it says when they were issued, else reanalysis."""

import polars as pl

from warehouse.history_tables import HOURLY, REANALYSIS, TEMPERATURE, WEATHER
from warehouse.observations import ROW_NUMBER, Batch
from warehouse.sources.layout import Layout, Parsed
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.duplicates import without_duplicates
from warehouse.sources.reading.origin import quoted
from warehouse.sources.reading.records import Records
from warehouse.sources.reading.sheets import Header
from warehouse.sources.reading.skipping import without_empty
from warehouse.sources.reading.text import plain

_ISSUED, _TIME, _LOCATION = map(plain, WEATHER.key_names)
_COLUMNS = {plain(name): name for name in WEATHER.value_names}
# Each column without its unit, and the metered series that a forecast must not be taken for.
_NEAR_MISSES = {
    **{name.removesuffix(" m2").rpartition(" ")[0]: column for name, column in _COLUMNS.items()},
    **{name.removeprefix("expected "): c for name, c in _COLUMNS.items() if "expected" in name},
}
_OTHER_TABLES = {plain(name) for table in (HOURLY, TEMPERATURE) for name in table.value_names}
_ANYWHERE = "unnamed"
_LONGEST_STEP_HOURS = 6


def _fits(names: list[str]) -> bool:
    if _ISSUED in names:
        return any(map(_meant, names))
    return _TIME in names and _OTHER_TABLES.isdisjoint(names) and any(n in _COLUMNS for n in names)


def _meant(name: str) -> str | None:
    return next((c for stem, c in _NEAR_MISSES.items() if f"{name} ".startswith(f"{stem} ")), None)


def _parse(document: Document) -> Parsed:
    return Parsed.combine(map(_parse_sheet, document.headers(_fits)))


def _parse_sheet(header: Header) -> Parsed:
    table = WEATHER if _ISSUED in header.names else REANALYSIS
    values = [name for name in header.names if name in _COLUMNS]
    others = _other_columns(header, values)
    if strays := [_COLUMNS[name] for name in values if _COLUMNS[name] not in table.value_names]:
        cause = f"{strays[0]} is a forecast, so it needs a column issued_at"
        raise header.sheet.origin.error(cause, header.row.number or None)
    keys = [name for name in (_ISSUED, _LOCATION) if name in header.names]
    records = Records.under(header, [_TIME, *keys, *values])
    notes, names = records.notes, [_COLUMNS[name] for name in values]
    rows = records.numbers(values).rename(_COLUMNS, strict=False)
    rows = rows.with_columns(
        records.rows,
        *(records.instants(plain(n)).alias(n) for n in table.key_names if n != _LOCATION),
        location=records.text(_LOCATION) if _LOCATION in keys else pl.lit(""),
    ).with_columns(pl.col(_LOCATION).replace("", _ANYWHERE))
    rows = without_empty(rows.drop_nulls(table.key_names), names, notes)
    rows = _by_hour(records, without_duplicates(records.origin, rows, table.key_names, notes))
    if table is REANALYSIS:
        notes.append("with no issued_at, it is reanalysis: models learn from it, and no more")
    return Parsed([Batch(table, "table", records.origin.label, rows)], notes + others)


def _other_columns(header: Header, values: list[str]) -> list[str]:
    others = [n for n in header.names if n and n not in (_ISSUED, _TIME, _LOCATION, *values)]
    for name in others:
        if (meant := _meant(name)) and plain(meant) not in values:
            raise header.sheet.origin.error(
                f"there is no column {quoted(header.as_written(name))} in a table of weather. If "
                f"it is {meant}, in that unit, rename it; otherwise remove it",
                header.row.number or None,
            )
    shown = ", ".join(map(header.as_written, others))
    return [f"skipped columns that no model reads: {shown}"] if others else []


def _by_hour(records: Records, rows: pl.DataFrame) -> pl.DataFrame:
    """Shorter steps become the means of their hours."""
    series = [name for name in ("issued_at", _LOCATION) if name in rows.columns]
    steps = rows.select(ROW_NUMBER, step=pl.col(_TIME).diff().over(series, order_by=_TIME))
    hours = steps.drop_nulls()["step"].dt.total_hours()
    if len(hours) and (hours > _LONGEST_STEP_HOURS).all():
        cause = f"its values are over {_LONGEST_STEP_HOURS} hours apart, too far to interpolate"
        raise records.origin.error(cause, steps.drop_nulls()[0, ROW_NUMBER])
    hourly = rows.group_by(*series, pl.col(_TIME).dt.truncate("1h"), maintain_order=True)
    return hourly.agg(pl.col(ROW_NUMBER).first(), pl.col(pl.Float64).mean())


LAYOUT = Layout("table of weather", lambda document: bool(document.headers(_fits)), _parse)
