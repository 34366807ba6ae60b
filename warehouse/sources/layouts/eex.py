"""EEX's yearly report of emission allowance auctions."""

import polars as pl

from warehouse.history_tables import DAILY
from warehouse.observations import ROW_NUMBER, Batch
from warehouse.sources.layout import Layout, Parsed
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.records import Records
from warehouse.sources.reading.skipping import without_empty
from warehouse.sources.reading.text import count_of

_PRICE = "auction price eur tco2"
_GENERAL_ALLOWANCE = "t3pa"


def _fits(names: list[str]) -> bool:
    return "date" in names and any(name.startswith("auction price") for name in names)


def _parse(document: Document) -> Parsed:
    header = document.headers(_fits)[0]
    status = header.find("status")
    records = Records.under(header, ["date", "contract", _PRICE, status])
    wanted = records.labels("contract") == _GENERAL_ALLOWANCE
    if status:
        wanted &= records.labels(status) == "successful"
    auctions = records.where(wanted)
    rows = (
        auctions.dates(["date"])
        .with_columns(auctions.rows, co2_eur_t=auctions.prices(_PRICE))
        .pipe(without_empty, ["co2_eur_t"], records.notes)
        .group_by("date", maintain_order=True)  # Some days have two auctions.
        .agg(pl.col(ROW_NUMBER).first(), pl.col("co2_eur_t").mean())
    )
    others = len(records) - len(auctions)
    note = f"skipped {count_of(others, 'auction')}: cancelled, or not of general allowances"
    return Parsed(
        [Batch(DAILY, "eex", document.label, rows)], records.notes + ([note] if others else [])
    )


LAYOUT = Layout("EEX auction report", lambda document: bool(document.headers(_fits)), _parse)
