"""Backtests the outlook on the home's history. Only its trials and day-ahead forecasts are stored.

    python -m benchmarks.outlook eves 2018-01 2025-12 [--out FILE]
    python -m benchmarks.outlook mid-month 2018-01 2025-12 --step 3 --draws 100
    python -m benchmarks.outlook leads 2018-01 2024-10 --step 3 --draws 100

`eves` sees each month from the day before it, with and without power futures, and `mid-month` from
its 14th. Both compare the first week and 30 days with `short-term`'s published models. `leads` sees
the next 12 months from the 1st.
"""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from assets.outlook.making import gathered
from assets.outlook.trials import ensure_trials
from assets.outlook.workspace import OutlookWorkspace
from assets.short_term.days import unwatched
from assets.stage.fan_out import available_cores, fan_out
from assets.stage.forecast_rows import distribution_rows
from dagster_project.settings import load_settings
from models.calendar import Month, start_of
from models.contenders.benchmarks.recent import recent_profile
from models.forecast import LEVELS, LOW_EUR_MWH, Forecast
from models.futures import base_load_quote
from models.history import History
from models.outlook.outlook import Outlook, Parts
from models.outlook.periods import Period, Span
from models.percentiles import chance_at_most
from models.scoring.rules import covers, pinball
from models.short_term.joining import week_after
from models.short_term.periods import actual_prices
from models.short_term.statistical.reverting import reverting
from models.short_term.task import MONTH, WEEK, Horizon, Task
from models.short_term.week.residual_load import residual_load
from solvers.arrays import Floats
from warehouse.history_tables import HOURLY
from warehouse.home import Home

LEADS = (3, 6, 12)

Row = dict[str, Any]


@dataclass(frozen=True)
class Case:
    """An outlook, and the prices that came."""

    outlook: Outlook
    prices: pl.DataFrame
    task: Task

    def actual(self, first_day: date, days: int, period: Any = "1h") -> Floats:
        return actual_prices(self.prices, Horizon("", f"{days}d", period).edges(first_day))

    def hours(self, first_day: date, count: int) -> Forecast:
        first = (start_of(first_day) - self.outlook.parts.span.start) // timedelta(hours=1)
        forecast = self.outlook.hours["ES"]
        return Forecast(forecast.mean[first:][:count], forecast.quantiles[first:][:count])

    def month(self, name: str, month: Month, lead: int) -> Row:
        """Against the reference at that lead."""
        actual = self.actual(month.first_day, month.last_day.day)
        ours, history = self.hours(month.first_day, len(actual)), self.outlook.parts.history
        quote = base_load_quote(history, month, history.origin)
        return _scores(name, month, ours, reference(history, month, lead), actual) | {
            "low_hours": chance_at_most(ours.quantiles, LOW_EUR_MWH).sum(),
            "low_hours_came": (actual <= LOW_EUR_MWH).sum(),
            "base_in_90": self.holds(Period("month", month.first_day, month.last_day)),
            "quoted_error": quote and abs(ours.mean.mean() - actual.mean()),
            "future_error": quote and abs(quote - actual.mean()),
        }

    def holds(self, period: Period) -> bool:
        low, high = np.quantile(self.outlook.sums["ES"].means(period)["price"], [0.05, 0.95])
        days = (period.last_day - period.first_day).days + 1
        return bool(low <= self.actual(period.first_day, days).mean() <= high)

    def against_short_term(self) -> Iterator[Row]:
        """The day is the same forecast. The month is scored by day, as `short-term` gives it."""
        parts = self.outlook.parts
        first, month = parts.span.first_day, Month.containing(parts.span.start)
        week = week_after(parts.tomorrow, residual_load(replace(self.task, horizon=WEEK)))
        days = reverting(replace(self.task, horizon=MONTH))
        actual = self.actual(first, 7)
        yield _scores("week", month, self.hours(first, len(actual)), week, actual)
        sums = self.outlook.sums["ES"].sums
        ours = Forecast.of_sample((sums["price"] / sums["hours"])[:, :30])
        yield _scores("30 days", month, ours, days, self.actual(first, 30, "1d"))


def reference(history: History, month: Month, lead: int) -> Forecast:
    """The four weeks before the month `lead` earlier, with the last year's errors of that."""

    def profile(target: Month) -> Floats:
        known = history.hourly.filter(pl.col("time") < (target - lead).start)
        return recent_profile(replace(history, hourly=known), target)

    finished = (month - lead - 12).through(month - lead - 1)
    errors = np.concatenate([history.prices_of(past) - profile(past) for past in finished])
    return Forecast.of_quantiles(profile(month)[:, None] + np.nanquantile(errors, LEVELS))


def without_futures(parts: Parts) -> Parts:
    """As in a home that has none."""
    trials = [
        replace(each, members={**each.members, "quoted": 0 * each.actual}) for each in parts.trials
    ]
    members = replace(parts.members, quoted=0 * parts.members.quoted)
    return replace(parts, members=members, trials=trials)


def backtest(kind: str, draws: int | None, month: Month) -> tuple[list[Row], pl.DataFrame]:
    """The scores, and the hours of the month itself if it is seen from its eve."""
    workspace, day = workspace_with(draws), _day(kind, month)
    last = Month.containing(start_of(day + timedelta(days=30)))
    span = Span(day) if kind == "leads" else Span.reaching(day, max(month, last))
    parts = gathered(workspace, span, 1, unwatched)
    task, hours = workspace.morning(day).task(span), pl.DataFrame()
    case = Case(Outlook.of(parts), workspace.daily.tables[HOURLY.name], task)
    if kind == "leads":
        rows = [case.month(f"lead {lead}", month + lead, lead) for lead in LEADS]
        periods = {period.kind: period for period in reversed(span.periods())}
        rows += [
            {"what": f"next {name}", "year": month.year, "base_in_90": case.holds(periods[name])}
            for name in ("quarter", "twelve_months")
        ]
        return rows, hours
    rows = list(case.against_short_term())
    if kind == "eves":
        own = replace(case, outlook=Outlook.of(without_futures(parts)))
        rows += [case.month("month", month, 1), own.month("month without futures", month, 1)]
        forecast = case.hours(month.first_day, month.hour_count)
        hours = distribution_rows(forecast).with_columns(month.hours())
    return rows, hours


def summary(rows: pl.DataFrame) -> pl.DataFrame:
    """`ratio` is the geometric mean of the years', and `pooled` that of all hours together."""
    ratio = pl.col("pinball").mean() / pl.col("rival").mean()
    years = rows.group_by("what", "year").agg(ratio=ratio)
    means = rows.group_by("what", maintain_order=True).agg(
        pl.len().alias("origins"), pl.exclude("year").mean(), pooled=ratio
    )
    overall = years.group_by("what").agg(pl.col("ratio").log().mean().exp())
    return means.join(overall, "what", maintain_order="left")


def _scores(name: str, month: Month, ours: Forecast, rival: Forecast, actual: Floats) -> Row:
    known = np.isfinite(actual)
    return {
        "what": name,
        "year": month.year,
        "pinball": pinball(ours, actual)[known].mean(),
        "rival": pinball(rival, actual)[known].mean(),
        "in_90": covers(ours, actual, 90)[known].mean(),
    }


def _day(kind: str, month: Month) -> date:
    return month.first_day + timedelta(days={"eves": -1, "leads": 0, "mid-month": 13}[kind])


@cache
def workspace_with(draws: int | None) -> OutlookWorkspace:
    settings = load_settings(home := Home.open())
    outlook = settings.outlook.model_copy(update={"draws": draws or settings.outlook.draws})
    return OutlookWorkspace(
        home, settings.model_copy(update={"outlook": outlook}), settings.short_term
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=["eves", "mid-month", "leads"])
    parser.add_argument("first", type=Month.parse)
    parser.add_argument("last", type=Month.parse)
    parser.add_argument("--step", type=int, default=1)
    parser.add_argument("--draws", type=int)
    parser.add_argument("--out", type=Path, help="A Parquet file for each month from its eve.")
    given = parser.parse_args()
    months, cores = given.first.through(given.last)[:: given.step], available_cores()
    for month in months[::12] + months[-1:]:  # In bulk, since the processes would wait in turn.
        ensure_trials(workspace_with(given.draws), _day(given.kind, month), cores, unwatched)
    results = list(fan_out(partial(backtest, given.kind, given.draws), months, cores))
    if given.out:
        pl.concat(hours for _, hours in results).write_parquet(given.out)
    rows = pl.DataFrame([row for rows, _ in results for row in rows], infer_schema_length=None)
    print("SIMULATED MARKET\n" * Home.open().simulated, end="")
    last = rows["year"].max()
    for title, part in {"All years": rows, f"{last!s} alone": rows.filter(year=last)}.items():
        print(title, summary(part).write_csv(float_precision=3), sep="\n")


if __name__ == "__main__":
    main()
