"""A scorecard as a folder of files."""

from pathlib import Path

from dashboard.score_charts import score_charts
from dashboard.score_tables import futures_table, hour_table, model_table, year_table
from dashboard.scorecard import Scorecard
from warehouse.export import write_table
from warehouse.files import replacing


def write_report(card: Scorecard, folder: Path) -> None:
    frames = {
        "by_model": card.by_model,
        "by_year": card.by_year,
        "by_hour": card.by_hour,
        "pairs": card.pairs,
        "futures": card.futures,
        "relative_performance": card.relative_performance,
        "pit": card.pit,
    }
    for name, rows in frames.items():
        labelled = rows.with_columns(simulated=True) if card.label else rows
        write_table(labelled, folder / f"{name}.csv", {})

    tables = [table(card) for table in (model_table, year_table, hour_table, futures_table)]
    sections = [table.markdown() for table in tables if table.rows]
    texts = {f"{name}.svg": chart for name, chart in score_charts(card).items()}
    texts["scores.md"] = "\n".join([f"{card.label}\n", f"{card.record}\n", *sections]).lstrip()
    for name, text in texts.items():
        with replacing(folder / name) as temporary:
            temporary.write_text(text, "utf-8")
