"""SENDECO2's yearly file of allowance prices."""

from warehouse.history_tables import DAILY
from warehouse.observations import Batch
from warehouse.sources.layout import Layout, Parsed
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.duplicates import without_duplicates
from warehouse.sources.reading.records import Records
from warehouse.sources.reading.skipping import without_empty


def _fits(names: list[str]) -> bool:
    return "fecha" in names and "eua" in names


def _parse(document: Document) -> Parsed:
    records = Records.under(document.headers(_fits)[0], ["fecha", "eua"])
    rows = records.dates(["fecha"], "dmy").select(
        records.rows, date="fecha", co2_eur_t=records.prices("eua")
    )
    rows = without_empty(rows, ["co2_eur_t"], records.notes)
    # The publisher has given one date two prices, which should not cost the rest of the year.
    rows = without_duplicates(records.origin, rows, ["date"], records.notes, usual="skip")
    return Parsed([Batch(DAILY, "sendeco2", document.label, rows)], records.notes)


LAYOUT = Layout("SENDECO2 prices", lambda document: bool(document.headers(_fits)), _parse)
