"""What `mibelcast curve` prints."""

from collections.abc import Sequence

import polars as pl

from dagster_project.terminal import output
from mibelcast.cli.printing.common import print_ending, print_table, print_title
from mibelcast.operations.answer import Answer
from mibelcast.operations.curve import VALUE_COLUMNS, Built, by_year
from mibelcast.results import Curve
from models.calendar import is_peak

_PRICE = pl.col("price_eur_mwh")
_HALF_YEAR_HOURS = 182 * 24


def print_curve(answer: Answer[Curve, Built]) -> None:
    curve, built = answer.result, answer.details
    _print_prices(built.hours, curve.contracts, built.level)
    if curve.value is not None:
        subject = f"{curve.amounts_are} of".capitalize()
        print_title(f"{subject} {built.profile} on the curve, undiscounted")
        _print(["", "MWh", "EUR", "EUR/MWh", "base"], curve.value.select(list(VALUE_COLUMNS)))
        if curve.assumptions:
            output.print("\n- ".join(["Assumed:", *curve.assumptions]))
    print_ending(answer, "`mibelcast report` puts it on the dashboard, beside our forecast.")


def _print_prices(hours: pl.DataFrame, contracts: pl.DataFrame, level: Sequence[str]) -> None:
    day, model = hours["as_of", "model"].row(0)
    print_title(f"Spanish forward curve at the close of {day}, shape {model}")
    means = pl.concat(
        year.select(
            period=pl.lit(period),
            base=_PRICE.mean(),
            peak=_PRICE.filter("peak").mean(),
            lowest=_PRICE.min(),
            highest=_PRICE.max(),
        )
        for period, year in by_year(hours.with_columns(peak=is_peak(hours["time"]))).items()
    )
    _print(["EUR/MWh", "base", "peak", "lowest hour", "highest hour"], means)

    used = contracts.filter(pl.col("left_out").is_null())
    if not used.is_empty():
        shown = used.select(
            pl.format("{} {} to {}", "product", "delivery_start", "delivery_end"),
            pl.when(source="futures")
            .then(pl.col("trade_date").cast(str))
            .otherwise(pl.lit("ours")),
            "quote_eur_mwh",
            "curve_eur_mwh",
        )
        _print(["Contract", "quoted on", "quote", "curve"], shown)
    if (used["delivery_start"] <= day).any():
        output.print("A contract in delivery counts spot prices for its past hours.")
    for row in contracts.drop_nulls("left_out").iter_rows(named=True):
        output.print(
            "Left out {product} {delivery_start} to {delivery_end}, quoted on {trade_date}: "
            "{left_out}.".format(**row)
        )
    output.print("The level rests on:")
    for span in level:
        output.print(f"- {span}")
    if hours["level_source"].head(_HALF_YEAR_HOURS).is_in(["quick_forecast", "extrapolated"]).any():
        output.print(f"`mibelcast outlook --as-of {day}` gives the unquoted months a better level.")


def _print(header: Sequence[str], rows: pl.DataFrame) -> None:
    cells = (
        [f"{x:z,.2f}" if isinstance(x, float) else x or "" for x in row] for row in rows.rows()
    )
    print_table(header, cells)
