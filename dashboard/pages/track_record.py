"""The track record: the stored scores of the published forecast and its rivals."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import polars as pl

from dashboard.blocks import Absent, Block, Listing
from dashboard.clock import month_name
from dashboard.labels import STALE_REASON
from dashboard.page import Content, Document, Link, Notice, Page
from dashboard.record import charts, low_prices
from dashboard.record.headlines import headlines
from dashboard.rendering import code_version
from dashboard.score_tables import futures_table, model_table, year_table
from dashboard.scorecard import Scorecard
from dashboard.scorecard_cache import cached_scorecard
from dashboard.store import Store
from dashboard.text_table import TextTable
from warehouse.results.partitions import stored_months
from warehouse.tables.month_ahead import COMBINED_DENSITY, MONTH_PRICES
from warehouse.tables.scores import HOURLY_SCORES, MEAN_PRICE_SCORES

_LINK = Link("Track record", "track-record.html")
_SCORES = (HOURLY_SCORES, MEAN_PRICE_SCORES)
_TABLES = (*_SCORES, MONTH_PRICES, *low_prices.TABLES)
_TELLING_MONTHS = 12


def _documents(store: Store) -> Iterator[Document]:
    scored = stored_months(store.home, HOURLY_SCORES)
    if not scored:
        published = stored_months(store.home, COMBINED_DENSITY)
        yield Document(_LINK.path, published, partial(_nothing_scored, published))
        return
    inputs = (
        scored,
        store.versions(_TABLES, scored),
        [*map(store.outcomes_version, scored)],
    )
    compose = partial(_compose, store, scored)
    yield Document(_LINK.path, inputs, compose, warning=_staleness(store, scored))


def _staleness(store: Store, scored: Sequence[str]) -> str:
    stale = [month for month in scored if month in store.stale.get(COMBINED_DENSITY, ())]
    if not stale:
        return ""
    return (
        f"Stale, and scored as stored: the forecasts of {len(stale)} of these months. "
        f"{STALE_REASON} To make them again: mibelcast backfill --from {stale[0]} --to {stale[-1]}"
    )


def _nothing_scored(published: Sequence[str]) -> Content:
    first, last = (published[0], published[-1]) if published else ("YYYY-MM", "YYYY-MM")
    commands = [f"mibelcast evaluate --from {first} --to {last}"]
    if not published:
        commands.insert(0, f"mibelcast backfill --from {first} --to {last}")
    reason = "A forecast can be scored once its prices are in. Add --compare to score rivals too."
    absent = Absent("No scores yet", reason, commands, wide=True)
    return Content(_LINK.label, "Past forecasts against the prices that came.", [absent])


def _compose(store: Store, months: Sequence[str]) -> Content:
    key = repr((code_version(), store.home.simulated, months, store.versions(_SCORES, months)))
    cache = store.home.cache / "scorecard.parquet"
    card = cached_scorecard(cache, key, partial(store.scorecard, months))
    means = _monthly_means(store, card)

    blocks: list[Block] = []
    if card.headline in card.models:
        blocks += [headlines(card), *charts.base_price(means, store.outcome)]
    blocks += [
        charts.skill_by_year(card),
        charts.skill_by_hour(card),
        charts.reliability(card),
        charts.band_coverage(card),
    ]
    tables = (model_table(card), year_table(card), futures_table(card))
    listing = partial(Listing, highlight=card.name(card.headline), wide=True)
    blocks += [listing(_leaders(card)), *low_prices.low_price_record(store, months)]
    blocks += [listing(table, folded=True) for table in tables if table.rows]

    span = " to ".join(dict.fromkeys(month_name(month) for month in (months[0], months[-1])))
    count = f"{len(months)} month{'s' * (len(months) > 1)}"
    subtitle = f"Spanish day-ahead price, {span} · {count} scored"
    luck = f"The hours of a month share one error of level, so scores over {count} are mostly luck."
    notices = [Notice(luck)] if len(months) < _TELLING_MONTHS else []
    return Content(_LINK.label, subtitle, blocks, notices)


def _leaders(card: Scorecard) -> TextTable:
    shown = card.by_model.filter(pl.col("model").is_in([*card.featured, card.reference]))
    table = model_table(replace(card, by_model=shown))
    described = (model for model in shown["model"] if model in card.descriptions)
    glossary = " ".join(f"{model}: {card.descriptions[model]}." for model in described)
    return replace(table, title="The models in the charts", notes=[glossary, *table.notes])


def _monthly_means(store: Store, card: Scorecard) -> pl.DataFrame:
    """Each finished month's base price: its forecast, its future and its outcome."""
    months = card.months
    bands = store.stacked(MONTH_PRICES, months, ["product", "p05", "p25", "p50", "p75", "p95"])
    came = store.stacked(MEAN_PRICE_SCORES, months, ["model", "actual_eur_mwh", "futures_eur_mwh"])
    return (
        bands.filter(product="base")
        .join(came.filter(model=card.headline), on="month")
        .rename({"actual_eur_mwh": "actual", "futures_eur_mwh": "futures"})
    )


TRACK_RECORD = Page(_LINK, _documents, _TABLES)
