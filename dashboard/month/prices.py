"""The charts of the hourly prices."""

from collections.abc import Iterator

import polars as pl

from dashboard.blocks import Block, Chart
from dashboard.clock import hour_of_day, local
from dashboard.fans import fan, hourly_fan
from dashboard.figures import DIVERGING, SEQUENTIAL, WARM, Figure, axis, hour_axis
from dashboard.labels import HOURLY_UNITS, PRICE_UNIT
from dashboard.month.calendar_map import calendar_map
from dashboard.month.subject import Subject


def price_charts(subject: Subject) -> Iterator[Block]:
    hours = subject.hours
    yield Chart(
        "Every hour",
        HOURLY_UNITS,
        {"Hours": hourly_fan(hours, subject.store.outcome)},
        _clock_change(hours),
        height=400,
        zooms=_weeks(hours),
        wide=True,
    )
    yield Chart("Hour by day", HOURLY_UNITS, dict(_heat_maps(subject)))
    yield Chart(
        "The average day",
        HOURLY_UNITS,
        dict(_average_days(subject)),
        "Each percentile is averaged over the days, so a band is that of a typical single hour.",
    )


def _weeks(hours: pl.DataFrame) -> dict[str, dict[str, list[str]]]:
    """The last one takes in the days after the 28th."""
    day = local().dt.day()
    days = hours.select("position", day=day, week=((day - 1) // 7).clip(upper_bound=3))
    weeks = {f"{rows['day'][0]}–{rows['day'][-1]}": rows for rows in days.partition_by("week")}
    return {
        name: {"xaxis": [rows["position"][0], rows["position"][-1]]}
        for name, rows in ({"Month": days} | weeks).items()
    }


def _clock_change(hours: pl.DataFrame) -> str:
    days = hours.group_by("day").len().filter(pl.col("len").is_in([23, 25]))
    return " ".join(f"{day} has {count} hours, as the clocks change." for day, count in days.rows())


def _heat_maps(subject: Subject) -> Iterator[tuple[str, Figure]]:
    hours, mean, actual = subject.hours, pl.col("mean"), pl.col("actual")
    prices = pl.concat([hours["mean"], hours["actual"]]).sort().drop_nulls()
    # One scale for both, which a few spikes must not wash out.
    scale = {"zmin": prices[len(prices) // 200], "zmax": prices[-1 - len(prices) // 200]}
    yield "Expected", calendar_map(hours, mean, PRICE_UNIT, SEQUENTIAL, **scale)
    width = pl.col("p95") - pl.col("p05")
    yield "90% width", calendar_map(hours, width, PRICE_UNIT, WARM)
    if hours["actual"].count():
        name = subject.store.outcome.split()[0]
        yield name, calendar_map(hours, actual, PRICE_UNIT, SEQUENTIAL, **scale)
        unit = f"{PRICE_UNIT} above expected"
        yield "Surprise", calendar_map(hours, actual - mean, unit, DIVERGING, zmid=0)


def _average_days(subject: Subject) -> Iterator[tuple[str, Figure]]:
    outcome = subject.store.outcome + ("" if subject.is_finished else ", where known")
    weekend = local().dt.weekday() > 5
    for name, days in {"All days": pl.lit(True), "Mon–Fri": ~weekend, "Sat–Sun": weekend}.items():
        day = (
            subject.hours.filter(days)
            .group_by(hour=hour_of_day())
            .agg(pl.col("p05", "p25", "p50", "p75", "p95", "actual").mean())
            .sort("hour")
        )
        layout = {
            "xaxis": hour_axis(range=[0, day.height - 1]),
            "yaxis": axis(PRICE_UNIT),
        }
        yield name, Figure(fan(day, outcome), layout, {"x": day["hour"].to_list()})
