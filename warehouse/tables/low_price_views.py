"""The scores of low prices. As views they follow the prices, and are never stale."""

from warehouse.history_tables import HOURLY
from warehouse.schema import View, meanings_of
from warehouse.tables.low_prices import (
    LOW_PRICE_COMPARISON,
    LOW_PRICE_COMPARISON_HOURS,
    LOW_PRICE_HOURS,
    LOW_PRICE_PROBABILITIES,
)
from warehouse.tables.stamp import SIMULATED

# The contingency table: each cell's hours, and its meaning.
_CELLS = {
    "hits": ("low AND alarm", "Low hours with an alarm"),
    "misses": ("low AND NOT alarm", "Low hours without one"),
    "false_alarms": ("alarm AND NOT low", "Normal hours with an alarm"),
    "correct_rejections": ("NOT (low OR alarm)", "Normal hours without one"),
}
# Cooper's statistics, each as the cells above and below the line. Over no hours one is null.
_COOPER = {
    "sensitivity": ("hits", "hits + misses"),
    "specificity": ("correct_rejections", "correct_rejections + false_alarms"),
    "accuracy": ("hits + correct_rejections", "hours"),
    "positive_predictivity": ("hits", "hits + false_alarms"),
    "negative_predictivity": ("correct_rejections", "correct_rejections + misses"),
    "false_positive_rate": ("false_alarms", "correct_rejections + false_alarms"),
    "false_negative_rate": ("misses", "hits + misses"),
}
_IN_BOTH = {
    **meanings_of(*LOW_PRICE_HOURS.key, SIMULATED),
    "hours": "Hours with a price",
    "low_hours": "Hours that were low",
    "expected_low_hours": "The sum of the hours' probabilities",
    "brier": "Brier score: the mean squared error of the probabilities",
}


def _by_month() -> View:
    chances = f"FROM {LOW_PRICE_PROBABILITIES.name} UNION ALL FROM {LOW_PRICE_COMPARISON.name}"
    counts = f"FROM {LOW_PRICE_HOURS.name} UNION ALL FROM {LOW_PRICE_COMPARISON_HOURS.name}"
    cells = ", ".join(f"count(*) FILTER ({rule}) AS {cell}" for cell, (rule, _) in _CELLS.items())
    query = f"""
        WITH outcomes AS (
            SELECT *, price_es_eur_mwh <= threshold_eur_mwh AS low
            FROM ({chances})
            JOIN (SELECT time, price_es_eur_mwh FROM {HOURLY.name}) USING (time)
            WHERE price_es_eur_mwh IS NOT NULL
        ), sums AS (
            SELECT model, month, count(*) AS hours, count(*) FILTER (low) AS low_hours,
                sum(probability) AS expected_low_hours,
                avg((probability - low::INTEGER) ** 2) AS brier, {cells}
            FROM outcomes GROUP BY model, month
        )
        SELECT sums.*, threshold_eur_mwh, p05 AS low_hours_p05, p95 AS low_hours_p95,
            CASE WHEN hours = month_hours THEN low_hours BETWEEN p05 AND p95 END AS coverage_90,
            simulated
        FROM sums
        JOIN ({counts}) USING (model, month)
        JOIN (
            SELECT model, month, count(*) AS month_hours FROM ({chances}) GROUP BY ALL
        ) USING (model, month)
        ORDER BY model, month"""
    meanings = {
        "month": "The delivery month, YYYY-MM",
        **{cell: meaning for cell, (_, meaning) in _CELLS.items()},
        "threshold_eur_mwh": "A price at or below this is low",
        "low_hours_p05": "Percentile 5 of the forecast number of low hours",
        "low_hours_p95": "Its percentile 95",
        "coverage_90": "Whether those two held the number, once every hour has a price",
    }
    description = (
        "One row a model and month: the low hours forecast and seen, over the priced hours."
    )
    return View("low_price_scores_by_month", description, query, _IN_BOTH | meanings)


def _by_year() -> View:
    meanings = {
        "year": "Year of delivery",
        "months": "Months scored",
        "lowest_threshold_eur_mwh": "The lowest of their thresholds",
        "highest_threshold_eur_mwh": "The highest of them",
        **{name: f"({part}) / ({whole})" for name, (part, whole) in _COOPER.items()},
        "count_mae": "Mean absolute error of a month's expected number of low hours",
        "coverage_90": "Share of the finished months whose number fell in its 90% band",
    }
    description = "One row a model and year: its Brier score and Cooper statistics."
    query = _summary("month[:4]::INTEGER AS year,")
    return View("low_price_scores_by_year", description, query, _IN_BOTH | meanings)


def _summary(by: str = "", where: str = "true") -> str:
    cooper = ", ".join(
        f"sum({part}) / nullif(sum({whole}), 0) AS {name}"
        for name, (part, whole) in _COOPER.items()
    )
    return f"""SELECT model, {by} count(*) AS months, sum(hours)::BIGINT AS hours,
            min(threshold_eur_mwh) AS lowest_threshold_eur_mwh,
            max(threshold_eur_mwh) AS highest_threshold_eur_mwh,
            sum(low_hours)::BIGINT AS low_hours, sum(expected_low_hours) AS expected_low_hours,
            sum(brier * hours) / sum(hours) AS brier, {cooper},
            avg(abs(expected_low_hours - low_hours)) AS count_mae,
            avg(coverage_90::INTEGER) AS coverage_90, bool_or(simulated) AS simulated
        FROM low_price_scores_by_month WHERE {where} GROUP BY ALL ORDER BY ALL"""


LOW_PRICE_VIEWS = (_by_month(), _by_year())
LOW_PRICE_SCORES_MACRO = (
    "CREATE MACRO low_price_scores(first_month, last_month) AS TABLE "
    + _summary(where="month BETWEEN first_month AND last_month")
)
