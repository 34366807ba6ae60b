"""The forecast page: a document for each stored month and zone, and the latest once more.

An issued forecast that is no longer the stored one has a document of its own.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import polars as pl

from dashboard.blocks import Absent, Block
from dashboard.clock import moment, month_name
from dashboard.labels import PRICE_UNIT, STALE_REASON
from dashboard.month import explanation, headlines, low_prices, one_hour, prices
from dashboard.month.subject import SPAIN, ZONES, Subject, Zone
from dashboard.page import (
    Choice,
    Content,
    Document,
    Link,
    Notice,
    Page,
    RecordLabel,
    download,
    footnote,
    record_label,
)
from dashboard.store import Store, file_version
from warehouse.errors import WarehouseError
from warehouse.results.partitions import partition_file, read_stamp, stored_months
from warehouse.results.record import Version, stored_version
from warehouse.tables.month_ahead import FAILURES, MONTH_PRICES, PERCENTILE_COLUMNS
from warehouse.tables.versions import VERSIONS

_LINK = Link("Month ahead", "forecast.html")
_ISSUED_SECTIONS = (headlines.headlines, prices.price_charts, one_hour.one_hour)
_SECTIONS = (*_ISSUED_SECTIONS, low_prices.low_prices, explanation.explanation)
_TABLES = (
    *(zone.forecast for zone in ZONES),
    *headlines.TABLES,
    *one_hour.TABLES,
    *low_prices.TABLES,
    *explanation.TABLES,
)
_RECORDED = (*(zone.forecast for zone in ZONES), MONTH_PRICES)
_MOST_PARTS = 5


def _documents(store: Store) -> Iterator[Document]:
    recorded = stored_months(store.home, VERSIONS[SPAIN.forecast])
    replaced = {month: zones for month in recorded if (zones := _replaced(store, month))}
    published = {*stored_months(store.home, SPAIN.forecast), *replaced}
    failed = [m for m in stored_months(store.home, FAILURES) if store.failure_versions(m)]
    by_path = {}
    for month in sorted({*published, *failed}, reverse=True):
        issued = replaced.get(month, {})
        inputs = (
            store.versions(_TABLES, [month]),
            store.failure_versions(month),
            store.outcomes_version(month),
            [*map(file_version, issued.values())],
        )
        for zone in ZONES:
            path = _path(month, zone)
            choice = Choice(f"Delivery month, {zone.name}", month_name(month))
            compose, warning = partial(_compose, store, month, zone), _staleness(store, month, zone)
            by_path[path] = Document(path, inputs, compose, choice, warning=warning)
            if zone in issued:
                on_record = store.issued_versions(_RECORDED, [month]), store.outcomes_version(month)
                yield Document(
                    _issued_path(month, zone),
                    ([*issued], on_record),
                    partial(_compose_issued, store, month, zone, issued),
                    choice,
                    copy_of=path,
                )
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


def _replaced(store: Store, month: str) -> dict[Zone, Version]:
    return {zone: issued for zone in ZONES if (issued := store.replaced(zone.forecast, month))}


def _path(month: str, zone: Zone, suffix: str = ".html") -> str:
    return f"forecast/{month}-{zone.code.lower()}{suffix}"


def _issued_path(month: str, zone: Zone, suffix: str = ".html") -> str:
    return _path(month, zone, f"-issued{suffix}")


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
    tabs = [Link(other.name, _path(month, other)) for other in ZONES]
    notices = [
        *(
            Notice(f"{month_name(m)} has no forecast.", True, Link("See why.", _path(m, SPAIN)))
            for m in failed_later
        ),
        *_failures(store, month),
    ]
    issued = store.replaced(zone.forecast, month)
    link = Link("See the forecast as issued.", _issued_path(month, zone)) if issued else None
    if subject.hours.is_empty():
        absent = subject.absent(f"The forecast for {zone.name}", wide=True)
        if issued:
            notices.append(Notice(f"The one {issued.label} is still on record.", link=link))
        return Content(
            _title(subject), "Not stored." if issued else "Not published.", [absent], notices, tabs
        )
    if (stored := stored_version(store.home, zone.forecast, month)) is None:
        file = partition_file(store.home, zone.forecast, month)
        raise WarehouseError(f"{file} has lost its stamp. Run `{subject.remedy}`.")

    remark = ""
    if issued:
        remark = f"It replaced the one {issued.label}."
    elif stored.issued and _has_later_figures(subject):
        remark = "Its hourly prices are as issued. Some of the other figures were made since."
    content = _content(subject, stored, _SECTIONS, record_label(stored, remark, link))
    return replace(content, notices=[*notices, *content.notices], tabs=tabs)


def _compose_issued(
    store: Store, month: str, zone: Zone, replaced: Mapping[Zone, Version]
) -> Content:
    remark = "It is no longer the stored one, and this is all that the record holds of it."
    label = record_label(replaced[zone], remark, Link("See the stored one.", _path(month, zone)))
    subject = Subject(store, month, zone, as_issued=True)
    paths = {other: _issued_path(month, other) for other in replaced if other is not zone}
    tabs = [Link(other.name, paths.get(other, _path(month, other))) for other in ZONES]
    return replace(_content(subject, replaced[zone], _ISSUED_SECTIONS, label), tabs=tabs)


def _title(subject: Subject) -> str:
    title = f"{subject.zone.adjective} day-ahead price, {month_name(subject.month)}"
    return f"{title}, as issued" if subject.as_issued else title


def _content(
    subject: Subject,
    version: Version,
    sections: Sequence[Callable[[Subject], Iterator[Block]]],
    label: RecordLabel,
) -> Content:
    stamp, path = version.stamp(), _issued_path if subject.as_issued else _path
    csv = f"each hour's start in UTC, and its mean and 99 percentiles in {PRICE_UNIT}"
    lisbon = "" if subject.zone is SPAIN else "Lisbon time is one hour behind Madrid time. "
    hours = subject.hours.select("time", pl.col("mean", *PERCENTILE_COLUMNS).round(2) + 0.0)
    return Content(
        _title(subject),
        f"Forecast as of {moment(stamp.origin)} · {hours.height} hours",
        [block for section in sections for block in section(subject)],
        [*map(Notice, stamp.warnings)],
        downloads={download(path(subject.month, subject.zone, ".csv")): hours},
        footnote=lisbon + footnote(csv, stamp),
        record=label,
    )


def _has_later_figures(subject: Subject) -> bool:
    """Whether another table of the page was made after delivery began, as by a later release."""
    unshown = {zone.forecast for zone in ZONES} - {SPAIN.forecast}
    stamps = (read_stamp(subject.store.home, t, subject.month) for t in set(_TABLES) - unshown)
    start = subject.hours["time"][0]
    return any(stamp and stamp.made_at and stamp.made_at >= start for stamp in stamps)


def _failures(store: Store, month: str) -> Iterator[Notice]:
    """One notice for the parts of an asset that failed alike, such as 250 draws."""
    parts = defaultdict(list)
    for asset, part, reason in store.failures(month):
        parts[asset, reason].append(part)
    for (asset, reason), names in parts.items():
        more = f" and {len(names) - _MOST_PARTS} more" if len(names) > _MOST_PARTS else ""
        yield Notice(f"{asset} ({', '.join(names[:_MOST_PARTS])}{more}): {reason}", failure=True)


FORECAST = Page(_LINK, _documents, _TABLES, may_open=True)
