"""The outlook page: the latest day's, in each zone, beside those of the days before."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial

import polars as pl

from dashboard.blocks import Absent, Block, Listing
from dashboard.clock import moment
from dashboard.labels import PRICE_UNIT
from dashboard.month.subject import SPAIN, ZONES, Zone
from dashboard.outlook import ahead, moves, record
from dashboard.outlook.products import DELIVERY, price_table, shape_table
from dashboard.page import Content, Document, Link, Notice, Page, download, footnote, record_label
from dashboard.store import Store, version
from warehouse.errors import WarehouseError
from warehouse.history import history_file, read_history
from warehouse.history_tables import HOURLY
from warehouse.results.outlooks import failed_days, place_of, stored_days
from warehouse.results.partitions import partition_file, read_partition
from warehouse.results.record import issued_version, stored_version
from warehouse.schema import Table
from warehouse.tables import outlook as tables
from warehouse.tables.month_ahead import PERCENTILE_COLUMNS

_LINK = Link("Outlook", "outlook.html")
_DAYS_COMPARED = 60
_SCORES = {
    tables.ISSUED_OUTLOOK_SCORES: "Scores as issued",
    tables.OUTLOOK_SCORES: "Scores, backtests included",
}


def _path(zone: Zone) -> str:
    return _LINK.path if zone is SPAIN else f"outlook-{zone.code.lower()}.html"


def _documents(store: Store) -> Iterator[Document]:
    home = store.home
    days = stored_days(home)[-_DAYS_COMPARED:]
    failed = {day: why for day, why in failed_days(home).items() if not days or day >= days[-1]}
    notices = [
        Notice(f"The outlook of {day} failed. {failed[day]}", True) for day in [*failed][-1:]
    ]
    if not days:
        yield Document(_LINK.path, notices or None, partial(_first_steps, notices))
        return
    shown = dict.fromkeys(tables.OUTLOOK_TABLES, days)
    shown |= {table: stored_days(home, table) for table in _SCORES}
    files = [partition_file(home, t, *place_of(day)) for t, each in shown.items() for day in each]
    inputs = [*map(version, [*files, history_file(home, HOURLY)]), notices]
    for zone in ZONES:
        yield Document(_path(zone), inputs, partial(_compose, store, zone, shown, notices))


def _first_steps(notices: Sequence[Notice]) -> Content:
    reason = "Load the market's history, and look ahead from this morning:"
    steps = Absent("No outlook yet", reason, ["mibelcast pull", "mibelcast outlook"], wide=True)
    return Content("Outlook", "One forecast from tomorrow to next year.", [steps], notices)


def _compose(
    store: Store, zone: Zone, days: Mapping[Table, Sequence[date]], notices: Sequence[Notice]
) -> Content:
    home, place = store.home, place_of(days[tables.OUTLOOK_HOURS][-1])
    if (stored := stored_version(home, tables.OUTLOOK_PRODUCTS, *place)) is None:
        file = partition_file(home, tables.OUTLOOK_PRODUCTS, *place)
        raise WarehouseError(f"{file} is damaged. Run `mibelcast retry`.")
    stamp, remark = stored.stamp(), ""
    if not stored.issued and issued_version(home, tables.OUTLOOK_PRODUCTS, *place):
        remark = f"`mibelcast outlook --as-of {place[1]} --issued` gives the one that it replaced."
    hours = read_partition(home, tables.OUTLOOK_HOURS, *place).filter(zone=zone.code)
    exported = hours.select("time", pl.col("mean", *PERCENTILE_COLUMNS).round(2) + 0.0)
    csv = f"each hour's start in UTC, and its mean and 99 percentiles in {PRICE_UNIT}"
    return Content(
        f"Outlook of the {zone.adjective} day-ahead price",
        f"As of {moment(stamp.origin)} · {hours.height:,} hours",
        list(_blocks(store, zone, days, hours, stored.rows().filter(zone=zone.code))),
        [*notices, *map(Notice, stamp.warnings)],
        [Link(other.name, _path(other)) for other in ZONES],
        {download(f"outlook-{zone.code.lower()}.csv"): exported},
        footnote(csv, stamp),
        record_label(stored, remark),
    )


def _blocks(
    store: Store,
    zone: Zone,
    days: Mapping[Table, Sequence[date]],
    hours: pl.DataFrame,
    products: pl.DataFrame,
) -> Iterator[Block]:
    def stacked(table: Table, last: int = 0, where: pl.Expr | None = None) -> pl.DataFrame:
        rows = (read_partition(store.home, table, *place_of(d), where) for d in days[table][-last:])
        return pl.concat([table.empty(), *rows])

    # The futures are Spanish.
    views = stacked(tables.OUTLOOK_VIEWS) if zone is SPAIN else tables.OUTLOOK_VIEWS.empty()
    in_zone, outcome = pl.col("zone") == zone.code, store.outcome
    bases = (
        stacked(tables.OUTLOOK_PRODUCTS, where=in_zone & (pl.col("statistic") == "base"))
        .join(views.drop("period"), ["as_of", *DELIVERY], "left", maintain_order="left")
        .with_columns(actual=None)
    )
    day = products["as_of"][0]
    yield ahead.headlines(bases.filter(as_of=day))
    yield from ahead.months_chart(bases.filter(as_of=day), outcome)
    yield Listing(price_table(products, views.filter(as_of=day)), wide=True)
    changes = [*moves.history_chart(bases, outcome)]
    if zone is SPAIN:
        changes += moves.drivers_chart(bases, stacked(tables.OUTLOOK_DRIVERS, last=2))
    reason = "It takes an earlier day's outlook of the same periods."
    yield from (replace(chart, wide=len(changes) == 1) for chart in changes)
    if not changes:
        yield Absent("From day to day", reason, wide=True)
    came = read_history(store.home, HOURLY).select(
        "time", actual=f"price_{zone.code.lower()}_eur_mwh"
    )
    yield ahead.hours_chart(hours.join(came, "time", "left", maintain_order="left"), outcome)
    shapes = shape_table(products)
    yield Listing(replace(shapes, notes=[" ".join(shapes.notes)]), wide=True)
    for table, title in _SCORES.items():
        yield from record.score_table(title, stacked(table, where=in_zone))
    yield record.weight_table(stacked(tables.OUTLOOK_WEIGHTS, last=1))


OUTLOOK = Page(_LINK, _documents, (*tables.OUTLOOK_TABLES, *_SCORES), may_open=True)
