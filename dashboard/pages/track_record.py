"""The track record in two views: the forecasts as issued, and a backtest of all that is stored."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial

import polars as pl

from dashboard.blocks import Absent, Block, Listing
from dashboard.clock import month_name
from dashboard.labels import STALE_REASON
from dashboard.page import Content, Document, Link, Notice, Page, RecordLabel
from dashboard.record import charts, low_prices
from dashboard.record.headlines import headlines
from dashboard.rendering import code_version
from dashboard.score_tables import futures_table, model_table, year_table
from dashboard.scorecard import Scorecard
from dashboard.scorecard_cache import cached_scorecard
from dashboard.store import Store
from dashboard.text_table import TextTable
from warehouse.results.partitions import stored_months
from warehouse.results.record import issued_version, stored_version
from warehouse.tables.month_ahead import COMBINED_DENSITY, MONTH_PRICES
from warehouse.tables.scores import (
    HOURLY_SCORES,
    ISSUED_MEAN_PRICE_SCORES,
    ISSUED_SCORES,
    MEAN_PRICE_SCORES,
)

_LINK = Link("Track record", "track-record.html")
_ISSUED = Link("As issued", "track-record/issued.html")
_BACKTEST = Link("Backtest", "track-record/backtest.html")
_TABS = (_ISSUED, _BACKTEST)
_SCORES = (HOURLY_SCORES, MEAN_PRICE_SCORES)
_ISSUED_SCORES = (ISSUED_SCORES, ISSUED_MEAN_PRICE_SCORES)
_BACKTEST_TABLES = (*_SCORES, COMBINED_DENSITY, MONTH_PRICES, *low_prices.TABLES)
_BANDS = ["product", "p05", "p25", "p50", "p75", "p95"]
_CAME = ["model", "actual_eur_mwh", "futures_eur_mwh"]
_TELLING_MONTHS = 12
_HOW_ISSUED = (
    "A forecast is issued when the monthly schedule or a command makes it before its month "
    "begins. It enters the record when its prices are in and it is scored."
)


def _documents(store: Store) -> Iterator[Document]:
    months = stored_months(store.home, ISSUED_SCORES)
    issued, backtest = _issued(store, months), _backtest(store, alone=not months)
    first = issued if months else backtest
    yield from (issued, backtest)
    yield replace(first, path=_LINK.path, inputs=(first.path, first.inputs), copy_of=first.path)


def _issued(store: Store, months: Sequence[str]) -> Document:
    """Nothing that is stored now, or stale, enters it."""
    if not months:
        published = stored_months(store.home, COMBINED_DENSITY)
        stored = published, store.versions([COMBINED_DENSITY], published)
        return Document(_ISSUED.path, stored, partial(_nothing_issued, store, published))
    inputs = (
        months,
        store.versions(_ISSUED_SCORES, months),
        store.issued_versions([MONTH_PRICES], months),
    )
    return Document(_ISSUED.path, inputs, cache(partial(_compose_issued, store, months)))


def _backtest(store: Store, *, alone: bool) -> Document:
    if not (months := stored_months(store.home, HOURLY_SCORES)):
        published = stored_months(store.home, COMBINED_DENSITY)
        return Document(_BACKTEST.path, published, partial(_nothing_scored, published))
    inputs = (
        months,
        alone,
        store.versions(_BACKTEST_TABLES, months),
        [*map(store.outcomes_version, months)],
    )
    compose = cache(partial(_compose_backtest, store, months, alone=alone))
    return Document(_BACKTEST.path, inputs, compose, warning=_staleness(store, months))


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
    reason = "One that is made later is a backtest. Add --compare to score rivals too."
    absent = Absent("No scores yet", f"{_HOW_ISSUED} {reason}", commands, wide=True)
    subtitle = "Past forecasts against the prices that came."
    return Content(f"{_LINK.label}, backtest", subtitle, [absent], tabs=_TABS)


def _nothing_issued(store: Store, published: Sequence[str]) -> Content:
    if months := [m for m in published if issued_version(store.home, COMBINED_DENSITY, m)]:
        step = "To score those that were issued:"
        command = f"mibelcast evaluate --from {months[0]} --to {months[-1]}"
    else:
        step, command = "To issue next month's:", "mibelcast forecast"
    absent = Absent("No issued record yet", f"{_HOW_ISSUED} {step}", [command], wide=True)
    subtitle = "Forecasts that were made in advance, against the prices that came."
    return Content(f"{_LINK.label}, as issued", subtitle, [absent], tabs=_TABS)


def _compose_issued(store: Store, months: Sequence[str]) -> Content:
    card = _scorecard(store, months, store.versions(_ISSUED_SCORES, months), issued=True)
    bands = pl.concat(
        store.issued_rows(MONTH_PRICES, month).with_columns(month=pl.lit(month)) for month in months
    )
    means = _monthly_means(card, bands, store.stacked(ISSUED_MEAN_PRICE_SCORES, months, _CAME))
    text = (
        "Each forecast is the last that was made before its month began. No backtest enters these "
        "scores, and no upgrade, setting or later run changes the forecasts."
    )
    return _content(store, card, means, RecordLabel(True, text))


def _compose_backtest(store: Store, months: Sequence[str], *, alone: bool) -> Content:
    stored = (stored_version(store.home, COMBINED_DENSITY, month) for month in months)
    made_from = store.versions(_SCORES, months), [bool(each and each.issued) for each in stored]
    card = _scorecard(store, months, made_from, issued=False)
    bands = store.stacked(MONTH_PRICES, months, _BANDS)
    means = _monthly_means(card, bands, store.stacked(MEAN_PRICE_SCORES, months, _CAME))
    text = f"{card.record} This view scores whatever is stored now, rivals included."
    if alone:
        label = RecordLabel(False, f"{text} There is no issued record yet. {_HOW_ISSUED}")
    else:
        label = RecordLabel(False, text, Link("See the record as issued.", _ISSUED.path))
    return _content(store, card, means, label)


def _scorecard(store: Store, months: Sequence[str], inputs: object, *, issued: bool) -> Scorecard:
    key = repr((code_version(), store.home.simulated, months, inputs))
    file = store.home.cache / ("issued_scorecard.parquet" if issued else "scorecard.parquet")
    return cached_scorecard(file, key, partial(store.scorecard, months, issued))


def _content(store: Store, card: Scorecard, means: pl.DataFrame, label: RecordLabel) -> Content:
    months = card.months
    blocks: list[Block] = []
    if card.headline in card.models:
        blocks += [headlines(card), *charts.base_price(means, store.outcome)]
    blocks += [
        charts.skill_by_year(card),
        charts.skill_by_hour(card),
        charts.reliability(card),
        charts.band_coverage(card),
    ]
    tables = [year_table(card), futures_table(card)]
    listing = partial(Listing, highlight=card.name(card.headline), wide=True)
    blocks.append(listing(_leaders(card)))
    # The record keeps neither the rivals nor the chances of low prices.
    if not card.as_issued:
        blocks += low_prices.low_price_record(store, months)
        tables.insert(0, model_table(card))
    blocks += [listing(table, folded=True) for table in tables if table.rows]

    title = f"{_LINK.label}, {'as issued' if card.as_issued else 'backtest'}"
    span = " to ".join(dict.fromkeys(month_name(month) for month in (months[0], months[-1])))
    count = f"{len(months)} month{'s' * (len(months) > 1)}"
    subtitle = f"Spanish day-ahead price, {span} · {count} scored"
    luck = f"The hours of a month share one error of level, so scores over {count} are mostly luck."
    notices = [Notice(luck)] if len(months) < _TELLING_MONTHS else []
    return Content(title, subtitle, blocks, notices, _TABS, record=label)


def _leaders(card: Scorecard) -> TextTable:
    shown = card.by_model.filter(pl.col("model").is_in([*card.featured, card.reference]))
    table = model_table(replace(card, by_model=shown))
    described = (model for model in shown["model"] if model in card.descriptions)
    glossary = " ".join(f"{model}: {card.descriptions[model]}." for model in described)
    return replace(table, title="The models in the charts", notes=[glossary, *table.notes])


def _monthly_means(card: Scorecard, bands: pl.DataFrame, came: pl.DataFrame) -> pl.DataFrame:
    """Each finished month's base price: its forecast, its future and its outcome."""
    return (
        bands.filter(product="base")
        .join(came.filter(model=card.headline), on="month")
        .rename({"actual_eur_mwh": "actual", "futures_eur_mwh": "futures"})
    )


TRACK_RECORD = Page(_LINK, _documents, (*_BACKTEST_TABLES, *_ISSUED_SCORES))
