"""How earlier outlooks have done, and how this one is weighed."""

from collections.abc import Iterator

import duckdb
import polars as pl

from dashboard.blocks import Listing
from dashboard.labels import PRICE_UNIT, number, percent
from dashboard.text_table import TextTable
from warehouse.tables.outlook import OUTLOOK_SCORES, PERIODS, accuracy_query


def score_table(title: str, scores: pl.DataFrame) -> Iterator[Listing]:
    """Of one zone."""
    if scores.is_empty():
        return
    with duckdb.connect() as connection:
        connection.register(OUTLOOK_SCORES.name, scores.to_arrow())
        kinds: pl.DataFrame = connection.sql(accuracy_query(OUTLOOK_SCORES)).pl()
    rows = [
        [
            row["period"].replace("_", " ").capitalize()
            + ("" if row["lead_months"] is None else f", {row['lead_months']} ahead"),
            f"{row['forecasts']:,}",
            *(number(row[f"{name}_eur_mwh"]) for name in ("pinball", "mae", "base_error")),
            *(percent(row[name], 0) for name in ("covered_90", "base_covered_90")),
        ]
        for row in kinds.sort(pl.col("period").cast(pl.Enum(PERIODS)), "lead_months").to_dicts()
    ]
    header = ["Period", "Forecasts", "Pinball", "MAE", "Base error", "Hours in 90%", "Base in 90%"]
    note = (
        f"Errors in {PRICE_UNIT}, of the periods that are over. Neighbouring days' outlooks share "
        "their errors, so they are fewer tests than they seem."
    )
    yield Listing(TextTable(title, header, rows, [note]), wide=True)


def weight_table(weights: pl.DataFrame) -> Listing:
    rows = [
        [str(days), percent(statistical, 0), percent(futures, 0), number(spread, 2)]
        for days, statistical, futures, spread in weights.drop("as_of").iter_rows()
    ]
    header = ["Days ahead", "Statistical models", "Futures", "Width of the bands"]
    note = (
        "The statistical models' share of our own view, the futures' share of the outlook where "
        "they are quoted, and the factor on the equilibrium's bands."
    )
    return Listing(TextTable("How it is blended", header, rows, [note]), folded=True, wide=True)
