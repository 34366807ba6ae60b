"""The positions that are kept in the home, each on the latest outlook that valued it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

import polars as pl

from dashboard.blocks import Absent, Block, Chart, Headline, Headlines, Listing, Spread
from dashboard.clock import moment
from dashboard.fans import fan
from dashboard.figures import HOVER, VERMILION, Figure, axis, line, values
from dashboard.labels import number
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
from dashboard.text_table import TextTable
from warehouse.results.partitions import (
    Stamp,
    partition_file,
    read_partition,
    read_stamp,
    stored_months,
    stored_parts,
)
from warehouse.tables.positions import (
    ALL,
    ASSUMPTIONS,
    FAULT,
    HEDGED,
    NAME,
    POSITION_TABLES,
    POSITION_VALUES,
)

_LINK = Link("Positions", "positions.html")
_UNIT = "thousand EUR"
_MOST_DAYS = 60
# Each column's heading, and the factor by which it is shown.
_LEG_COLUMNS = {
    "expected_eur": ("Margin", 1e-3),
    "volume_mwh": ("GWh", 1e-3),
    "capture_eur_mwh": ("Capture", 1),
    "capture_rate": ("Rate, %", 100),
    "break_even_eur_mwh": ("Break-even", 1),
    "perfect_foresight_eur": ("With foresight", 1e-3),
    "forecast_foresight_eur": ("On our forecast", 1e-3),
}

# A partition's month and part.
Place = tuple[str, str]


def _documents(store: Store) -> Iterator[Document]:
    home, places, documents = store.home, defaultdict(list), []
    names = {path.stem for path in home.position_files()}
    for month in stored_months(home, POSITION_VALUES):
        for part in stored_parts(home, POSITION_VALUES, month):
            places[part.rpartition("-")[2]].append((month, part))
    for key, own in places.items():
        if (stamp := read_stamp(home, POSITION_VALUES, *own[-1])) and stamp.notes[NAME] in names:
            inputs = [version(partition_file(home, POSITION_VALUES, *at)) for at in own]
            compose = partial(_compose, store, key, own[-_MOST_DAYS:], stamp)
            choice = Choice("Position", stamp.notes[NAME])
            documents.append(Document(f"positions/{key}.html", inputs, compose, choice))
    yield from opening_on_first(_LINK, documents, _none)


def _none() -> Content:
    reason = "Put a position's TOML file in the folder positions of the home, and then run:"
    absent = Absent("None yet", reason, ["mibelcast outlook", "mibelcast report"], wide=True)
    return Content(_LINK.label, "What plants, loads, batteries and contracts will earn.", [absent])


def _compose(store: Store, key: str, places: Sequence[Place], stamp: Stamp) -> Content:
    title, subtitle = stamp.notes[NAME], f"Its margin, on the outlook of {moment(stamp.origin)}"
    if fault := stamp.notes.get(FAULT):
        return Content(title, subtitle, [], [Notice(fault, failure=True)])
    margins, legs, hedge = (read_partition(store.home, t, *places[-1]) for t in POSITION_TABLES)
    months = margins.filter(~pl.col("delivery").is_in([ALL, HEDGED]))
    days = pl.concat(read_partition(store.home, POSITION_VALUES, *at) for at in places)
    days = days.filter(delivery=ALL)
    rolling = "Each outlook values its own next months, so the sum steps when a month begins."
    blocks = [
        _headlines(margins, f"From {months['delivery'][0]} to {months['delivery'][-1]}."),
        _fan("Each month", months, "delivery"),
        *([_fan("From day to day", days, "as_of", rolling)] if days.height > 1 else []),
        _legs(legs, stamp.notes[ASSUMPTIONS]),
        *([_hedge(hedge)] if hedge.height else []),
    ]
    return Content(
        title,
        subtitle,
        blocks,
        [*map(Notice, stamp.warnings)],
        downloads={download(f"positions/{key}.csv"): margins},
        footnote=footnote("the margin of each month and of all, in EUR", stamp),
    )


def _in_thousands(rows: pl.DataFrame) -> pl.DataFrame:
    amounts = (pl.col("^.*_eur$") / 1000).name.map(lambda name: name.removesuffix("_eur"))
    return rows.with_columns(amounts, actual=pl.lit(None, pl.Float64))


def _headlines(margins: pl.DataFrame, note: str) -> Block:
    items = []
    for title, delivery in {"Expected margin": ALL, "With the best hedge": HEDGED}.items():
        row = _in_thousands(margins).filter(delivery=delivery).row(0, named=True)
        spread = Spread([row[f"p{n:02d}"] for n in (5, 25, 50, 75, 95)], digits=0)
        tail = f"VaR {number(row['var'], 0)} and CVaR {number(row['cvar'], 0)}, at 95%"
        items.append(Headline(title, number(row["expected"], 0), _UNIT, tail, spread))
    return Headlines(items, f"{note} Income is positive.", wide=True)


def _fan(title: str, rows: pl.DataFrame, when: str, note: str = "") -> Block:
    rows = _in_thousands(rows)
    expected = line("Expected", values(rows["expected"]), VERMILION) | HOVER
    traces = [*fan(rows, ""), expected | {"mode": "lines+markers"}]
    layout = {"xaxis": {"type": "category", "nticks": 7}, "yaxis": axis(_UNIT, tickformat=",.0f")}
    figure = Figure(traces, layout, {"x": rows[when].cast(pl.String).to_list()})
    return Chart(title, f"The margin, in {_UNIT}", {title: figure}, note, wide=True)


def _legs(legs: pl.DataFrame, assumptions: Sequence[str]) -> Block:
    shown = {name: how for name, how in _LEG_COLUMNS.items() if legs[name].count()}
    rows = [
        [
            leg["leg"],
            *("" if leg[n] is None else number(leg[n] * by) for n, (_, by) in shown.items()),
        ]
        for leg in legs.to_dicts()
    ]
    header = ["Leg", *(heading for heading, _ in shown.values())]
    notes = [
        f"Margins are in {_UNIT}, and prices in EUR/MWh.",
        f"Assumed: {'; '.join(assumptions)}.",
    ]
    return Listing(TextTable("Legs", header, rows, notes), wide=True)


def _hedge(hedge: pl.DataFrame) -> Block:
    rows = [
        [product, "Buy" if mw < 0 else "Sell", number(abs(mw)), number(price)]
        for product, mw, price in hedge["product", "sell_mw", "price_eur_mwh"].rows()
    ]
    table = TextTable(
        "The hedge with the best CVaR", ["Base load", "Side", "MW", "EUR/MWh"], rows, []
    )
    return Listing(table, text_columns=2, wide=True)


POSITIONS = Page(_LINK, _documents, POSITION_TABLES)
