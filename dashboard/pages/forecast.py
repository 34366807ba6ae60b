"""The forecast page: a document for each stored month and zone, and the latest as the index."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import polars as pl

from dashboard.blocks import Absent
from dashboard.clock import moment, month_name
from dashboard.labels import PRICE_UNIT, STALE_REASON
from dashboard.month import explanation, headlines, low_prices, one_hour, prices
from dashboard.month.subject import SPAIN, ZONES, Subject, Zone
from dashboard.page import Choice, Content, Document, Link, Notice, Page, download, footnote
from dashboard.store import Store
from warehouse.errors import WarehouseError
from warehouse.results.partitions import partition_file, read_stamp, stored_months
from warehouse.tables.month_ahead import FAILURES, PERCENTILE_COLUMNS

_LINK = Link("Forecast", "index.html")
_SECTIONS = (
    headlines.headlines,
    prices.price_charts,
    one_hour.one_hour,
    low_prices.low_prices,
    explanation.explanation,
)
_TABLES = (
    *(zone.forecast for zone in ZONES),
    *headlines.TABLES,
    *one_hour.TABLES,
    *low_prices.TABLES,
    *explanation.TABLES,
)
_MOST_PARTS = 5


def _documents(store: Store) -> Iterator[Document]:
    published = stored_months(store.home, SPAIN.forecast)
    failed = [m for m in stored_months(store.home, FAILURES) if store.failure_versions(m)]
    by_path = {}
    for month in sorted({*published, *failed}, reverse=True):
        inputs = (
            store.versions(_TABLES, [month]),
            store.failure_versions(month),
            store.outcomes_version(month),
        )
        for zone in ZONES:
            path = _path(month, zone)
            choice = Choice(f"Delivery month, {zone.name}", month_name(month))
            compose, warning = partial(_compose, store, month, zone), _staleness(store, month, zone)
            by_path[path] = Document(path, inputs, compose, choice, warning=warning)
    yield from by_path.values()

    if not by_path:
        yield Document(_LINK.path, None, _first_steps)
        return
    month = max(published or failed)
    latest, later = by_path[_path(month, SPAIN)], [other for other in failed if other > month]
    yield replace(
        latest,
        path=_LINK.path,
        inputs=(month, latest.inputs, later),
        compose=partial(_compose, store, month, SPAIN, later),
        copy_of=latest.path,
    )


def _path(month: str, zone: Zone, suffix: str = ".html") -> str:
    return f"forecast/{month}-{zone.code.lower()}{suffix}"


def _staleness(store: Store, month: str, zone: Zone) -> str:
    if month not in store.stale.get(zone.forecast, ()):
        return ""
    remedy = Subject(store, month, zone).remedy
    return f"Stale, and shown as stored. {STALE_REASON} To make it again: {remedy}"


def _first_steps() -> Content:
    steps = Absent(
        "No forecast yet",
        "Load the market's history and forecast next month:",
        ["mibelcast pull", "mibelcast forecast"],
        wide=True,
    )
    return Content("Forecast", "The distribution of every hour's day-ahead price.", [steps])


def _compose(store: Store, month: str, zone: Zone, failed_later: Sequence[str] = ()) -> Content:
    subject = Subject(store, month, zone)
    title = f"{zone.adjective} day-ahead price, {month_name(month)}"
    tabs = [Link(other.name, _path(month, other)) for other in ZONES]
    notices = [
        *(
            Notice(f"{month_name(m)} has no forecast.", True, Link("See why.", _path(m, SPAIN)))
            for m in failed_later
        ),
        *_failures(store, month),
    ]
    if subject.hours.is_empty():
        absent = subject.absent(f"The forecast for {zone.name}", wide=True)
        return Content(title, "Not published.", [absent], notices, tabs)
    if (stamp := read_stamp(store.home, zone.forecast, month)) is None:
        file = partition_file(store.home, zone.forecast, month)
        raise WarehouseError(f"{file} has lost its stamp. Run `{subject.remedy}`.")

    csv = f"each hour's start in UTC, and its mean and 99 percentiles in {PRICE_UNIT}"
    lisbon = "" if zone is SPAIN else "Lisbon time is one hour behind Madrid time. "
    hours = subject.hours.select("time", pl.col("mean", *PERCENTILE_COLUMNS).round(2) + 0.0)
    return Content(
        title,
        f"Forecast as of {moment(stamp.origin)} · {hours.height} hours",
        [block for section in _SECTIONS for block in section(subject)],
        [*notices, *map(Notice, stamp.warnings)],
        tabs,
        {download(_path(month, zone, ".csv")): hours},
        lisbon + footnote(csv, stamp),
    )


def _failures(store: Store, month: str) -> Iterator[Notice]:
    """One notice for the parts of an asset that failed alike, such as 250 draws."""
    parts = defaultdict(list)
    for asset, part, reason in store.failures(month):
        parts[asset, reason].append(part)
    for (asset, reason), names in parts.items():
        more = f" and {len(names) - _MOST_PARTS} more" if len(names) > _MOST_PARTS else ""
        yield Notice(f"{asset} ({', '.join(names[:_MOST_PARTS])}{more}): {reason}", failure=True)


FORECAST = Page(_LINK, _documents, _TABLES)
