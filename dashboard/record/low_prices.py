"""The track record of the chance of low prices, from the same SQL as the warehouse's views."""

from collections.abc import Iterator, Sequence

import duckdb
import polars as pl

from dashboard.blocks import Listing
from dashboard.labels import PRICE_UNIT, number, percent, threshold_name
from dashboard.store import Store
from dashboard.text_table import TextTable
from warehouse.history_tables import HOURLY
from warehouse.tables import low_prices as low
from warehouse.tables.low_price_views import LOW_PRICE_VIEWS

TABLES = (
    low.LOW_PRICE_PROBABILITIES,
    low.LOW_PRICE_HOURS,
    low.LOW_PRICE_COMPARISON,
    low.LOW_PRICE_COMPARISON_HOURS,
)

_HEADER = ("Year", "Months", "Low hours", "Expected", "Brier", "Best naive", "Its Brier", "Caught")
_NOTE = (
    "The Brier score is the mean squared error of the hourly chances; lower is better. The best "
    "naive forecast is chosen with hindsight, among those that cover the same months. Caught is "
    "the share of the low hours that were among their month's likeliest."
)


def low_price_record(store: Store, months: Sequence[str]) -> Iterator[Listing]:
    if not any(store.versions([low.LOW_PRICE_PROBABILITIES], months)):
        return
    scores = _yearly_scores(store, months)
    naive = scores.filter(pl.col("model") != "published").sort("brier", "model")
    best = naive.unique(["year", "months"], keep="first")
    years = scores.filter(model="published").join(best, on=["year", "months"], how="left")
    rows = [
        [
            str(row["year"]),
            str(row["months"]),
            number(row["low_hours"], 0),
            number(row["expected_low_hours"], 0),
            number(row["brier"], 4),
            row["model_right"] or "",
            "" if row["brier_right"] is None else number(row["brier_right"], 4),
            "" if row["sensitivity"] is None else percent(row["sensitivity"], 0),
        ]
        for row in years.sort("year").iter_rows(named=True)
    ]
    if rows:
        ends = min(years["lowest_threshold_eur_mwh"]), max(years["highest_threshold_eur_mwh"])
        threshold = " to ".join(dict.fromkeys(map(threshold_name, ends)))
        title = f"Chance of low prices, ≤ {threshold} {PRICE_UNIT}"
        yield Listing(TextTable(title, _HEADER, rows, [_NOTE]), wide=True)


def _yearly_scores(store: Store, months: Sequence[str]) -> pl.DataFrame:
    wanted = pl.col("model").str.contains("^(published$|naive)")
    with duckdb.connect() as connection:
        connection.register(HOURLY.name, pl.concat(map(store.outcomes, months)))
        for table in TABLES:
            columns = [
                name for name in table.dtypes if name in {"p05", "p95"} or not name[1:].isdigit()
            ]
            rows = store.stacked(table, months, columns).filter(wanted)
            connection.register(table.name, rows.with_columns(simulated=store.home.simulated))
        connection.execute(";".join(view.definition for view in LOW_PRICE_VIEWS))
        scores: pl.DataFrame = connection.sql("FROM low_price_scores_by_year").pl()
    return scores
