"""The data page: what the history holds, where it came from and how recent it is."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from itertools import groupby

import polars as pl

from dashboard.blocks import Absent, Age, Block, Headline, Headlines, Listing
from dashboard.coverage import Series, series_of
from dashboard.page import Content, Document, Link, Page
from dashboard.store import Store, version
from dashboard.text_table import TextTable
from dashboard.weather import stored_weather
from warehouse.history import history_file, ranked, read_history
from warehouse.history_tables import FLEET, HISTORY_TABLES
from warehouse.provenance.attribution import SERIES_TABLES, provenance_file

_LINK = Link("Data", "data.html")
_SUBTITLE = "Coverage and freshness of the market's history. Days are in Madrid time."
_KEY_SERIES = {
    "hourly.price_es_eur_mwh": "Spanish price",
    "hourly.demand_es_mw": "Spanish demand",
    "hourly.wind_es_mw": "Spanish wind",
    "daily.gas_eur_mwh": "Iberian gas",
    "weekly.reservoir_es_gwh": "Reservoirs",
    "power_futures.price_eur_mwh": "Power futures",
}
_QUALIFIERS = {
    "quarter_hourly": "by quarter-hour",
    "weekly": "weekly",
    "monthly": "monthly",
    "gas_futures": "gas futures",
    "power_futures": "base-load futures",
    "peak_futures": "peak-load futures",
}
_MOST_YEARS = 8


@dataclass(frozen=True)
class Coverage(Block):
    """A row for each series, with a strip that is as high as each month is complete."""

    template = "coverage"

    title: str
    series: Sequence[Mapping[str, object]]
    missing: Sequence[str]
    months: int
    years: Mapping[int, float]


def _documents(store: Store) -> Iterator[Document]:
    files = [history_file(store.home, table) for table in HISTORY_TABLES.values()]
    files += [provenance_file(store.home, table) for table in SERIES_TABLES]
    yield Document(_LINK.path, [version(file) for file in files], partial(_compose, store))


def _compose(store: Store) -> Content:
    series = [one for table in SERIES_TABLES for one in series_of(store.home, table)]
    if not series:
        steps = ["mibelcast pull", "mibelcast import YOUR_FILES"]
        absent = Absent("No data yet", "Download it, or load your own files:", steps, wide=True)
        return Content("Data", _SUBTITLE, [absent, *stored_weather(store)])
    blocks = [_freshness(series), _sources(series), *_coverage(series)]
    blocks += [*stored_weather(store), *_fleet(store)]
    return Content("Data", _SUBTITLE, blocks)


def _freshness(series: Sequence[Series]) -> Block:
    found = {f"{one.table.name}.{one.column.name}": one for one in series}
    items = [
        Headline(title, f"{one.last.day} {one.last:%b}", str(one.last.year), age=one.age)
        if (one := found.get(name))
        else Headline(title, "None")
        for name, title in _KEY_SERIES.items()
    ]
    note = "The latest value of each. ▲ marks one that is overdue."
    return Headlines(items, note, wide=True)


def _sources(series: Sequence[Series]) -> Block:
    by_source = defaultdict(list)
    for one in series:
        for supply in one.supplies:
            by_source[supply.source].append((supply, one.age.due_days))
    rows, ages = [], []
    for source in ranked(by_source):
        supplies = [supply for supply, _ in by_source[source]]
        first, count = min(s.first for s in supplies), sum(s.values for s in supplies)
        ages.append(Age(*max((supply.last, due) for supply, due in by_source[source])))
        rows.append(
            [_name(source), str(ages[-1].day), str(first), str(len(supplies)), f"{count:,}"]
        )
    note = "Where several sources have a value, it counts for the one that it was taken from."
    header = ["Source", "Age", "Latest", "First", "Series", "Values"]
    return Listing(TextTable("Sources", header, rows, [note]), ages=ages, wide=True)


def _name(source: str) -> str:
    return "table (your files)" if source == "table" else source


def _coverage(series: Sequence[Series]) -> Iterator[Block]:
    first, last = min(one.first for one in series).year, max(one.last for one in series).year
    months = pl.date_range(date(first, 1, 1), date(last, 12, 1), "1mo", eager=True).to_list()
    span = last + 1 - first
    ticks = range(first, last + 1, -(-span // _MOST_YEARS))
    years = {year: round(100 * (year - first) / span, 1) for year in ticks}

    stored = {(one.table, one.column.name): one for one in series}
    rows, missing = defaultdict(list), defaultdict(list)
    for table in SERIES_TABLES:
        for name in table.value_names:
            group = _group(table.name, name)
            if one := stored.get((table, name)):
                rows[group].append(_row(one, months))
            else:
                missing[group].append(f"{table.name}.{name}")
    for group in dict.fromkeys([*rows, *missing]):
        yield Coverage(group, rows[group], missing[group], len(months), years, wide=True)


def _group(table: str, column: str) -> str:
    if table.endswith("futures") or (table.endswith("hourly") and column.startswith("price")):
        return "Prices and futures"
    if table == "hourly":
        portuguese = column.endswith("_pt_mw")
        return f"Demand and generation, {'Portugal' if portuguese else 'Spain'}"
    return "Fuel, water, weather and capacity"


def _row(series: Series, months: Sequence[date]) -> dict[str, object]:
    heights = (round(100 * series.share_in(month)) for month in months)
    steps = (f"V{100 - height}h{len(list(run))}" for height, run in groupby(heights))
    counts = Counter({_name(supply.source): supply.values for supply in series.supplies})
    sources = [
        source if len(counts) == 1 else f"{source} {count / counts.total():.0%}"
        for source, count in counts.most_common()
    ]
    return {
        "title": _title(series),
        "name": f"{series.table.name}.{series.column.name}",
        "sources": ", ".join(sources),
        "outline": f"M0 100{''.join(steps)}V100Z",
        # Rounded down, so that 100% means no gap.
        "complete": f"{int(1000 * series.complete) / 10:g}%",
        "first": series.first,
        "age": series.age,
    }


def _title(series: Series) -> str:
    column = series.column
    if series.table.name == "capacity":
        return f"{column.description}, {'Portugal' if '_pt_' in column.name else 'Spain'}, MW"
    words = (column.description, _QUALIFIERS.get(series.table.name), column.unit)
    return ", ".join(filter(None, words))


def _fleet(store: Store) -> Iterator[Block]:
    units = read_history(store.home, FLEET).sort("zone", "technology", "unit")
    words = pl.col("unit", "zone", "technology", "owners")
    cells = units.select(words, pl.col("capacity_mw").round().cast(pl.Int64), "^.*_year$")
    header = ["Unit", "Zone", "Technology", "Owners, %", "MW", "Start", "Closure"]
    rows = cells.cast(pl.String).fill_null("").rows()
    if rows:
        table = TextTable(f"Thermal and nuclear fleet, {len(rows)} units", header, rows, [])
        yield Listing(table, folded=True, text_columns=4, wide=True)


DATA = Page(_LINK, _documents, tuple(HISTORY_TABLES.values()))
