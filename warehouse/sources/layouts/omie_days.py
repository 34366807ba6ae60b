"""OMIE's prices as the OMIEData library saves them: a row for each day and concept."""

import re

import polars as pl

from warehouse.sources.layout import Layout, Parsed
from warehouse.sources.reading.across import VALUE, has_hours_across, hours_down
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.duplicates import without_duplicates
from warehouse.sources.reading.records import Records
from warehouse.sources.reading.skipping import skipped
from warehouse.sources.resampling import price_batches
from warehouse.sources.timing.periods import Clock
from warehouse.sources.timing.times import read_starts

_DAY = "date|fecha|data|day|dia"
_CONCEPT = "concept|concepto|conceito|series?|variable"
_PRICES = {
    "price_es_eur_mwh": r"^(price|precio|preco) (sp|es|spain|espana|espanha)( eur mwh)?$",
    "price_pt_eur_mwh": r"^(price|precio|preco) (pt|portugal)( eur mwh)?$",
}


def _fits(names: list[str]) -> bool:
    labelled = all(any(re.fullmatch(label, name) for name in names) for label in (_DAY, _CONCEPT))
    return labelled and has_hours_across(names)


def _parse(document: Document) -> Parsed:
    wide, notes = document.headers(_fits)[0], list[str]()
    day, concept = str(wide.find(_DAY)), str(wide.find(_CONCEPT))
    header = hours_down(wide, [day, concept], notes)
    records = Records.under(header, [day, concept, "hour", VALUE])
    concepts, batches = records.labels(concept), []
    unused = ~concepts.str.contains("|".join(_PRICES.values()))
    if unused.all():
        raise document.error(f"no {concept} is PRICE_SP or PRICE_PT", wide.row.number)
    notes += skipped(records.rows.filter(unused).unique(), "of concepts other than prices")
    for column, pattern in _PRICES.items():
        if len(zone := records.where(concepts.str.contains(pattern))):
            starts = read_starts(zone, [day, "hour"], Clock(usual_stamps="start"))
            rows = pl.DataFrame([zone.rows, starts, zone.prices(VALUE)]).drop_nulls("time")
            rows = without_duplicates(zone.origin, rows, ["time"], notes)
            batches += price_batches(rows, column, "omie", document.label, notes)
    return Parsed(batches, notes + records.notes)


LAYOUT = Layout("OMIEData table", lambda document: bool(document.headers(_fits)), _parse)
