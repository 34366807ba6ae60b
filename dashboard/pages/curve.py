"""The forward curves: their level and shape, and how they compare with our forecast."""

from collections.abc import Iterator, Sequence
from functools import partial

import polars as pl

from dashboard.blocks import Absent, Block
from dashboard.clock import day_name, local
from dashboard.curve.comparison import comparison_table, hourly_comparison, monthly_comparison
from dashboard.curve.level import contract_table, level_chart, source_table
from dashboard.curve.shape import average_days
from dashboard.labels import PRICE_UNIT
from dashboard.page import (
    Choice,
    Content,
    Document,
    Link,
    Notice,
    Page,
    download,
    footnote,
    opening_on_first,
)
from dashboard.store import Store, version
from warehouse.results.known_forecasts import KnownForecast, latest_forecasts
from warehouse.results.partitions import (
    Stamp,
    partition_file,
    read_partition,
    read_stamp,
    stored_months,
    stored_parts,
)
from warehouse.tables.curve import CURVE_CONTRACTS, CURVE_TABLES, FORWARD_CURVES

_LINK = Link("Curve", "curve.html")
_TITLE = "Forward curve"
_MOST_CURVES = 12


def _documents(store: Store) -> Iterator[Document]:
    home, documents = store.home, []
    months = stored_months(home, FORWARD_CURVES)
    # By day, and within a day the one built last.
    curves = sorted(
        ((month, part) for month in months for part in stored_parts(home, FORWARD_CURVES, month)),
        key=lambda at: (at[1][:10], partition_file(home, FORWARD_CURVES, *at).stat().st_mtime_ns),
        reverse=True,
    )
    for month, part in curves[:_MOST_CURVES]:
        stamp = read_stamp(home, FORWARD_CURVES, month, part)
        known = latest_forecasts(home, month, stamp.origin) if stamp else []
        files = [partition_file(home, table, month, part) for table in CURVE_TABLES]
        files += [partition_file(home, one.means, *one.place) for one in known]
        compose = partial(_compose, store, month, part, stamp, known)
        choice = Choice("Curve", f"{part[:10]}, {part[11:]}")
        documents.append(Document(f"curve/{part}.html", [*map(version, files)], compose, choice))
    yield from opening_on_first(_LINK, documents, _no_curve)


def _no_curve() -> Content:
    reason = "Build one from a day's closing quotes, or from our own forecasts if there are none:"
    absent = Absent("No curve yet", reason, ["mibelcast curve --as-of YYYY-MM-DD"], wide=True)
    return Content(_TITLE, "Hourly prices for five years, matched to the futures.", [absent])


def _compose(
    store: Store, month: str, part: str, stamp: Stamp | None, known: Sequence[KnownForecast]
) -> Content:
    hours, contracts = (read_partition(store.home, table, month, part) for table in CURVE_TABLES)
    hours = hours.with_columns(month=local().dt.to_string("%Y-%m"))
    day, model = hours["as_of", "model"].row(0)
    whole = [one for one in known if one.month > f"{day:%Y-%m}"]
    ours = monthly_comparison(store, hours, whole) if whole else None

    blocks: list[Block] = [level_chart(hours, contracts, ours)]
    if ours is None:
        reason = "No forecast of the months ahead had been stored with an origin up to that day."
        command = f"mibelcast outlook --as-of {day}"
        blocks.append(Absent("Against our forecast", reason, [command], wide=True))
    else:
        blocks += [comparison_table(ours), hourly_comparison(store, hours, whole[0])]
    blocks += [average_days(hours), source_table(hours)]
    if not contracts.is_empty():
        blocks.append(contract_table(contracts))
    prices = hours.select("time", pl.col("price_eur_mwh").round(3) + 0.0)
    csv = f"each hour's start in UTC, and its price in {PRICE_UNIT}"
    return Content(
        _TITLE,
        f"Spain, at the close of {day_name(day)} · shape model: {model}",
        blocks,
        [Notice(warning) for warning in stamp.warnings] if stamp else [],
        downloads={download(f"curve/{part}.csv"): prices},
        footnote=footnote(csv, stamp) if stamp else "",
    )


CURVE = Page(_LINK, _documents, (FORWARD_CURVES, CURVE_CONTRACTS))
