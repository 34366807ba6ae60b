"""The ECB's euro reference rates: a row a day and a column a currency."""

from warehouse.history_tables import DAILY
from warehouse.observations import Batch
from warehouse.sources.layout import Layout, Parsed
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.duplicates import without_duplicates
from warehouse.sources.reading.records import Records
from warehouse.sources.reading.skipping import without_empty


def _fits(names: list[str]) -> bool:
    # A table of rates against another currency would have a column for the euro.
    return {"date", "usd", "jpy"} <= set(names) and "eur" not in names


def _parse(document: Document) -> Parsed:
    records = Records.under(document.headers(_fits)[0], ["date", "usd"])
    rates = records.dates(["date"]).with_columns(
        records.rows, usd_per_eur=records.numbers(["usd"], "point")["usd"]
    )
    rates = without_empty(rates, ["usd_per_eur"], records.notes)
    rows = without_duplicates(records.origin, rates, ["date"], records.notes)
    return Parsed([Batch(DAILY, "ecb", document.label, rows)], records.notes)


LAYOUT = Layout("ECB reference rates", lambda document: bool(document.headers(_fits)), _parse)
