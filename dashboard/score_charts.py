"""The charts of a scorecard."""

import polars as pl

from dashboard.scorecard import Scorecard
from dashboard.svg import Points, dot_chart, line_chart
from warehouse.tables.scores import BANDS


def score_charts(card: Scorecard) -> dict[str, str]:
    """SVG documents by name."""
    subtitle = f"{card.label} {card.period}.\n{card.record}".strip()
    years = range(int(card.months[0][:4]), int(card.months[-1][:4]) + 1)
    pit = card.pit.with_columns(
        middle=50 * (pl.col("lower") + pl.col("upper")),
        density=pl.col("share") / (pl.col("upper") - pl.col("lower")),
    )
    coverage = {
        card.name(row["model"]): [100 * row[f"coverage_{band}"] for band in BANDS]
        for row in card.by_model.iter_rows(named=True)
    }
    return {
        "skill_by_year": line_chart(
            "Pinball loss over the reference's, by year (lower is better)",
            subtitle,
            _lines(card, card.by_year, "year", "pinball_ratio"),
            years,
            target=1,
        ),
        "skill_by_hour": line_chart(
            "Pinball loss over the reference's, by hour in Madrid (lower is better)",
            subtitle,
            _lines(card, card.by_hour, "hour", "pinball_ratio"),
            range(24),
            target=1,
        ),
        "pit": line_chart(
            "Density of prices by forecast percentile (1 throughout is calibrated)",
            subtitle,
            _lines(card, pit, "middle", "density"),
            range(0, 101, 10),
            target=1,
        ),
        "coverage": dot_chart(
            "Hours held by the 50, 90 and 98% bands, in %",
            subtitle + (" * Fewer months." if card.partial else ""),
            coverage,
            BANDS,
        ),
    }


def _lines(card: Scorecard, rows: pl.DataFrame, x: str, y: str) -> dict[str, Points]:
    return {model: rows.filter(model=model).select(x, y).rows() for model in card.featured}
