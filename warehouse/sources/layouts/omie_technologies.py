"""OMIE's `INT_PBC_TECNOLOGIAS_H` report: the power sold in the auction, by technology.

It is a schedule and not metered output, so it is kept apart from the history that models read.
"""

import polars as pl

from warehouse.observations import ROW_NUMBER, Batch
from warehouse.schema import INSTANT, Column, Table
from warehouse.sources.layout import Layout, Parsed
from warehouse.sources.layouts.omie_reports import is_report, period_number
from warehouse.sources.market_days import period_starts
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.records import Records
from warehouse.sources.reading.sheets import Header
from warehouse.sources.reading.text import plain

CLEARED_POWER = Table(
    "cleared_power",
    "One row an hour, area and technology: the power sold in the day-ahead auction.",
    (
        Column("time", "Start of the hour, UTC", INSTANT),
        Column("area", "A zone, or both", pl.String(), choices=("ES", "PT", "MIBEL")),
        Column("technology", "As OMIE names it, in plain letters", pl.String()),
    ),
    (Column("power_mw", "Mean over the hour", minimum=-100_000, maximum=100_000),),
)

_AREAS = {"espa": "ES", "portug": "PT", "mercado ib": "MIBEL"}
_DAY = "fecha"
_PERIOD = "hora|periodo"


def _recognises(document: Document) -> bool:
    return is_report(document) and "por tecnolog" in _title(document)


def _title(document: Document) -> str:
    return plain(" ".join(cell for row in document.sheets[0].head[:3] for cell in row.filled))


def _parse(document: Document) -> Parsed:
    headers = document.headers(lambda names: _DAY in names)
    period = headers[0].find(_PERIOD) if headers else None
    if period is None:
        raise document.error(
            "the report by technology has no columns 'Fecha' and 'Hora' or 'Periodo'"
        )
    header = headers[0]
    technologies = [name for name in header.names if name and name not in {_DAY, period}]
    if not technologies:
        raise document.error("there is no column for any technology", header.row.number)
    records = Records.under(header, [_DAY, period, *technologies])
    days = records.groups(records.dates([_DAY], "dmy"))
    hours = pl.concat(_hours(day, period, technologies) for day in days)
    rows = hours.with_columns(area=pl.lit(_area(document, header)))
    note = "auction results, kept apart from the metered output that models use"
    return Parsed([Batch(CLEARED_POWER, "omie", document.label, rows)], [*records.notes, note])


def _area(document: Document, header: Header) -> str:
    above = [row for row in header.sheet.head if row.number < header.row.number]
    title = plain(" ".join(cell for row in above for cell in row.filled))
    for word, area in _AREAS.items():
        if word in title:
            return area
    raise document.error("the title names neither Spain, Portugal nor the Iberian market")


def _hours(day: Records, period: str, technologies: list[str]) -> pl.DataFrame:
    """Hours are in MWh and quarter-hours in MW, so an hour is the mean of its periods."""
    numbers = [period_number(label) or 0 for label in day.text(period)]
    for index, number in enumerate(numbers):
        if number <= (numbers[index - 1] if index else 0):
            raise day.error("the periods are not numbered in order from 1", index)
    starts = period_starts(day.origin, day.dates([_DAY], "dmy")[0, 0], len(day), day.rows[-1])
    hour = pl.Series("time", starts, INSTANT).dt.truncate("1h")
    periods = pl.concat(
        pl.DataFrame([day.rows, hour, sold.alias("power_mw")]).with_columns(
            technology=pl.lit(sold.name)
        )
        for sold in day.numbers(technologies, "comma")
    )
    # OMIE leaves a cell empty when the technology sold nothing.
    power = pl.col("power_mw")
    return (
        periods.filter(power.is_not_null().any().over("time", "technology"))
        .group_by("time", "technology", maintain_order=True)
        .agg(pl.col(ROW_NUMBER).first(), power.fill_null(0).mean())
    )


LAYOUT = Layout("OMIE report by technology", _recognises, _parse)
