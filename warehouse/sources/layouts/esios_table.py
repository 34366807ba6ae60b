"""ESIOS indicators as a table: the web export, or a reply of the API that a user has flattened."""

import polars as pl

from warehouse.observations import Batch
from warehouse.sources.esios_indicators import DAY_AHEAD_PRICE, INDICATORS, indicator_batches
from warehouse.sources.layout import Layout, Parsed
from warehouse.sources.layouts.esios_left_out import left_out
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.duplicates import without_duplicates
from warehouse.sources.reading.records import Records
from warehouse.sources.reading.text import count_of

_ID = "id|indicator id"
_GEO_ID = "geo ?id"
_GEO_NAME = "geo ?name"
_UTC = "datetime utc"


def _fits(names: list[str]) -> bool:
    return "value" in names and ("datetime" in names or _UTC in names)


def _parse(document: Document) -> Parsed:
    header = document.headers(_fits)[0]
    # `datetime_utc` can be wrong in the repeated autumn hour, so it is only the second choice.
    time = header.find("datetime") or _UTC
    number, geo_id, geo_name = (header.find(pattern) for pattern in (_ID, _GEO_ID, _GEO_NAME))
    if number is None and document.options.indicator is None:
        raise document.error(
            "this table does not say which ESIOS indicator it holds. Import it alone, adding its "
            f"number, such as --indicator {DAY_AHEAD_PRICE} for the day-ahead price"
        )
    records = Records.under(header, [time, "value", number, geo_id, geo_name])
    numbers = _identifiers(records, number, document.options.indicator)
    if numbers.has_nulls():
        raise records.error("the indicator's id is empty", numbers.is_null().arg_true()[0])

    found = numbers.unique(maintain_order=True).to_list()
    used = [each for each in found if each == DAY_AHEAD_PRICE or each in INDICATORS]
    if used and (unused := [str(each) for each in found if each not in used]):
        rows = count_of(int((~numbers.is_in(used)).sum()), "row")
        records.notes.append(f"skipped {rows} of indicators that are not used: {', '.join(unused)}")
    batches: list[Batch] = []
    for each in used or found[:1]:
        indicator = records.where(numbers == each)
        places = indicator.groups(_identifiers(indicator, geo_id).to_frame())
        readings = pl.concat(_readings(place, time, geo_id, geo_name) for place in places)
        if each == DAY_AHEAD_PRICE and readings["geo_id"].is_null().all():
            raise document.error("the prices name no country. Add a column geo_id, 3 for Spain")
        own = indicator_batches(each, readings, document.label)
        records.notes.extend(left_out(each, readings, own))
        batches += own
    return Parsed(batches, records.notes)


def _identifiers(records: Records, name: str | None, default: int | None = None) -> pl.Series:
    if name is None:
        return pl.repeat(default, len(records), dtype=pl.Int64, eager=True)
    return records.numbers([name], "point")[name].cast(pl.Int64, strict=False)


def _readings(place: Records, time: str, geo_id: str | None, geo_name: str | None) -> pl.DataFrame:
    rows = place.numbers(["value"]).with_columns(
        place.rows, place.instants(time, "UTC" if time == _UTC else None)
    )
    rows = without_duplicates(place.origin, rows.drop_nulls("time"), ["time"], place.notes)
    return rows.with_columns(
        geo_id=pl.lit(_identifiers(place, geo_id)[0], pl.Int64),
        geo_name=pl.lit((geo_name and place.text(geo_name)[0]) or None, pl.String),
    )


LAYOUT = Layout("ESIOS table", lambda document: bool(document.headers(_fits)), _parse)
