"""What `mibelcast low-prices` prints."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from assets.month_ahead.hybrid import PUBLISHED_MODEL
from dagster_project.months import spans
from dagster_project.terminal import output
from mibelcast.cli.printing.common import print_table, print_title
from models.calendar import DayType, Month, day_types, hour_of_day

_DAYS = {
    DayType.WORKING: "Working days",
    DayType.SATURDAY: "Saturdays",
    DayType.HOLIDAY: "Sundays, holidays",
}
_HOURS_A_COLUMN = 2
_SHARES = {
    "sensitivity": "sens.",
    "specificity": "spec.",
    "positive_predictivity": "pos. pred.",
    "negative_predictivity": "neg. pred.",
    "accuracy": "accuracy",
}


def print_outlook(month: Month, hours: pl.DataFrame, count: pl.DataFrame) -> None:
    row = count.row(0, named=True)
    event = f"Spanish prices at or below {row['threshold_eur_mwh']:g} EUR/MWh"
    print_title(f"{event} in {month.first_day:%B %Y}", month.origin)
    output.print(
        f"The {row['model']} model expects {row['mean']:.0f} of {hours.height} hours. "
        f"Median {row['p50']:.0f}, 50% band {row['p25']:.0f} to {row['p75']:.0f}, "
        f"90% band {row['p05']:.0f} to {row['p95']:.0f}.\n"
    )
    percent, days = 100 * hours["probability"].to_numpy(), day_types(hours["time"])
    columns = hour_of_day(hours["time"]) // _HOURS_A_COLUMN
    starts = range(0, 24, _HOURS_A_COLUMN)
    rows = [
        [
            name,
            *(
                f"{percent[(days == day) & (columns == at)].mean():.0f}"
                for at in np.unique(columns)
            ),
        ]
        for day, name in _DAYS.items()
    ]
    output.print("The chance of such a price in %, by two hours of Madrid time:")
    print_table(["", *(f"{start:02d}h" for start in starts)], rows)


def print_scores(scores: pl.DataFrame, months: Sequence[Month]) -> None:
    ours = scores.row(by_predicate=pl.col("model") == PUBLISHED_MODEL, named=True)
    # The appendix's four are numbered. One that failed in some month is no fair yardstick.
    naive = scores.filter(pl.col("model").str.contains(r"^naive_\d"), hours=ours["hours"])
    best, yardstick = naive.select("model", "brier").row(0)

    def percent(share: float | None) -> str:
        return "" if share is None else f"{100 * share:.1f}"

    rows = [
        [
            row["model"] + ("" if row["hours"] == ours["hours"] else f" ({row['months']} months)"),
            f"{row['brier']:.4f}",
            f"{row['brier'] / yardstick:.3f}"
            if yardstick and row["hours"] == ours["hours"]
            else "",
            *(percent(row[name]) for name in _SHARES),
            f"{row['count_mae']:.1f}",
            percent(row["coverage_90"]),
        ]
        for row in scores.iter_rows(named=True)
    ]
    thresholds = dict.fromkeys(
        f"{ours[f'{end}_threshold_eur_mwh']:g}" for end in ("lowest", "highest")
    )
    print_title(
        f"Prices at or below {' to '.join(thresholds)} EUR/MWh, {spans(months)}: "
        f"{ours['low_hours']:,} of {ours['hours']:,} hours"
    )
    header = ["model", "Brier", f"to {best}", *_SHARES.values(), "count MAE", "90% band"]
    print_table(header, rows)
    output.print(
        "Sensitivity, specificity, predictivities and accuracy are in % of hours. The last two "
        "columns judge the month's number of low hours: its mean error, and the % of months that "
        "its band held."
    )
