"""Daily history from investing.com, which names neither its instrument nor its unit."""

from dataclasses import dataclass

import polars as pl

from warehouse.history_tables import DAILY, MONTHLY
from warehouse.observations import ROW_NUMBER, Batch
from warehouse.sources.layout import Layout, Parsed
from warehouse.sources.options import DateOrder
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.duplicates import without_duplicates
from warehouse.sources.reading.records import Records
from warehouse.sources.reading.skipping import skipped, without_empty


@dataclass(frozen=True)
class _Edition:
    day: str
    close: str
    opening: str
    order: DateOrder

    def fits(self, names: list[str]) -> bool:
        return all(name in names for name in (self.day, self.close, self.opening))


@dataclass(frozen=True)
class _Series:
    unit: str
    daily: str | None = None
    monthly: str | None = None


_EDITIONS = (
    _Edition("date", "price", "open", "mdy"),
    _Edition("fecha", "ultimo", "apertura", "dmy"),
    _Edition("data", "ultimo", "abertura", "dmy"),
)
SERIES = {
    "co2": _Series("EUR/t", daily="co2_eur_t"),
    "ttf": _Series("EUR/MWh", daily="ttf_eur_mwh", monthly="gas_europe_eur_mwh"),
    "mibgas": _Series("EUR/MWh", daily="gas_eur_mwh"),
    "coal": _Series("USD/t", monthly="coal_usd_t"),
    "brent": _Series("USD/bbl", daily="brent_usd_bbl"),
    "eurusd": _Series("USD per EUR", daily="usd_per_eur"),
}
_FEWEST_QUOTES_A_MONTH = 15


def _edition(document: Document) -> _Edition | None:
    return next((edition for edition in _EDITIONS if document.headers(edition.fits)), None)


def _parse(document: Document) -> Parsed:
    edition, series = _edition(document), SERIES.get(document.options.series or "")
    if edition is None or series is None:
        choices = ", ".join(f"{name} ({series.unit})" for name, series in SERIES.items())
        raise document.error(
            f"an investing.com file does not say what it holds. Import it alone, adding --series "
            f"and one of {choices}"
        )
    records = Records.under(document.headers(edition.fits)[0], [edition.day, edition.close])
    quotes = records.dates([edition.day], edition.order).select(
        records.rows, date=edition.day, close=records.prices(edition.close)
    )
    quotes = without_duplicates(records.origin, quotes, ["date"], records.notes)
    quotes = without_empty(quotes, ["close"], records.notes)
    if len(quotes) > 2 and (quotes["date"].sort().diff().dt.total_days() >= 7).all():
        raise document.error("the quotes are a week or more apart. Download the daily history")
    batches = []
    if series.daily:
        days = quotes.rename({"close": series.daily})
        batches.append(Batch(DAILY, "investing", document.label, days))
    if series.monthly:
        months = _monthly_means(quotes).rename({"close": series.monthly})
        batches.append(Batch(MONTHLY, "investing", document.label, months))
        records.notes.append("monthly means are of the months that the file covers whole")
        if not series.daily:
            rest = quotes.filter(~pl.col("date").dt.month_start().is_in(months["month"].implode()))
            records.notes.extend(skipped(rest[ROW_NUMBER], "of the other months"))
    return Parsed(batches, records.notes)


def _monthly_means(quotes: pl.DataFrame) -> pl.DataFrame:
    day = pl.col("date")
    first_weekday = day.dt.month_start().dt.add_business_days(0, roll="forward")
    last_weekday = day.dt.month_end().dt.add_business_days(0, roll="backward")
    return (
        quotes.filter(day.min() <= first_weekday, last_weekday <= day.max())
        .sort("date")
        .group_by(month=day.dt.month_start(), maintain_order=True)
        .agg(pl.col(ROW_NUMBER).first(), pl.col("close").mean(), quotes=pl.len())
        .filter(pl.col("quotes") >= _FEWEST_QUOTES_A_MONTH)
        .drop("quotes")
    )


LAYOUT = Layout("investing.com history", lambda document: _edition(document) is not None, _parse)
