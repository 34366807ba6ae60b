"""REN's Data Hub export of day-ahead prices: date, hour, Portugal and Spain."""

import re

import polars as pl

from warehouse.sources.layout import Layout, Parsed
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.duplicates import without_duplicates
from warehouse.sources.reading.records import Records
from warehouse.sources.reading.skipping import without_empty
from warehouse.sources.reading.text import plain
from warehouse.sources.resampling import price_batches
from warehouse.sources.timing.columns import dates_first
from warehouse.sources.timing.names import is_time
from warehouse.sources.timing.periods import Clock
from warehouse.sources.timing.times import read_starts

_ZONES = {
    "price_pt_eur_mwh": r"portugal( eur mwh?)?",
    "price_es_eur_mwh": r"(spain|espanha|espana)( eur mwh?)?",
}
_UNIT = re.compile(r"\beur mwh?\b")  # REN writes €/MW.


def _fits(names: list[str]) -> bool:
    zones = all(any(re.fullmatch(zone, name) for name in names) for zone in _ZONES.values())
    return zones and any(map(is_time, names))


def _parse(document: Document) -> Parsed:
    header = document.headers(_fits)[0]
    said = " ".join(plain(cell) for row in (*header.titles, header.row) for cell in row.filled)
    if not _UNIT.search(said):
        raise document.error(
            "nothing says that Portugal and Spain are prices in EUR/MWh. If they are, name them "
            "price_pt_eur_mwh and price_es_eur_mwh",
            header.row.number,
        )
    times = dates_first(header, list(filter(is_time, header.names)))
    zones = {str(header.find(pattern)): column for column, pattern in _ZONES.items()}
    records = Records.under(header, [*times, *zones])
    # Although REN is in Lisbon, it numbers the hours of the market's day.
    starts = read_starts(records, times, Clock(usual_stamps="start"))
    prices = (records.prices(name).alias(column) for name, column in zones.items())
    rows = pl.DataFrame([records.rows, starts, *prices]).drop_nulls("time")
    rows = without_empty(rows, list(_ZONES), records.notes)
    rows = without_duplicates(records.origin, rows, ["time"], records.notes)
    batches = [
        batch
        for column in _ZONES
        for batch in price_batches(
            rows.rename({column: "value"}), column, "ren", document.label, records.notes
        )
    ]
    return Parsed(batches, records.notes)


LAYOUT = Layout("REN prices", lambda document: bool(document.headers(_fits)), _parse)
