"""The day-ahead models' MAE on the data and the days of Sebastián et al. (arXiv 2311.02610).

    python -m benchmarks.day_ahead FILE [--first DATE --last DATE --step DAYS] [--out FILE]

FILE is their Spanish data set. The second half of the table takes gas, CO2, French prices and the
dispatch from the home's history. The file's stamps are the ends of the hours, so its days run from
23:00 to 23:00, and those inputs are moved to match.
"""

import argparse
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.short_term_tasks import Tasks, days_between
from models.short_term.daily_grid import HOURS, day_grid, fill_holes
from models.short_term.day_ahead.ensemble import WEIGHTS, combined, with_dispatch
from models.short_term.day_ahead.panel import LEAD_IN_DAYS, LONGEST_WINDOW_DAYS, Panel, panel_of
from models.short_term.day_ahead.pooled import LONGEST_MEMORY_DAYS, pooled
from models.short_term.lags import lag
from models.short_term.neural.dispatch import dispatch_prices
from models.short_term.task import DAY
from solvers.arrays import Floats


def an_hour_later(grid: Floats) -> Floats:
    return np.append(np.nan, grid.ravel()[:-1]).reshape(grid.shape)


def panels(rows: pl.DataFrame, first: date, last: date) -> dict[str, Panel]:
    """Every day to `last`, for each set of inputs. A row holds only what its own origin knew."""
    price, demand, renewables = (rows[c].to_numpy().reshape(-1, HOURS) for c in rows.columns[1:])
    task = Tasks().task(DAY, last)
    ours = panel_of(task, with_tso=False, days=len(price) - LEAD_IN_DAYS - 1)
    demand, renewables = demand / 1000, renewables / 1000
    theirs = Panel(price, demand, renewables, demand - renewables, ours.calendar)

    end = last + timedelta(days=1)
    french = an_hour_later(day_grid(task.history, "price_fr_eur_mwh", end, len(price)))
    fuel = replace(theirs, clues={"cost": ours.clues["cost"], "france": fill_holes(lag(french, 1))})
    days = min((end - first).days + LONGEST_MEMORY_DAYS + LEAD_IN_DAYS, len(price))
    dispatch = an_hour_later(dispatch_prices(task.history, end, days))
    return {
        "": theirs,
        " + fuel, France": fuel,
        " + fuel, France, dispatch": with_dispatch(fuel, dispatch),
    }


def forecasts(inputs: dict[str, Panel], row: int) -> dict[str, Floats]:
    known = {label: panel.window(LONGEST_WINDOW_DAYS, row + 1) for label, panel in inputs.items()}
    members = {member: member(known[""]) for member in WEIGHTS}
    made = {"day before": known[""].price[-2]} | {m.__name__: f for m, f in members.items()}
    for label, panel in known.items():
        # The LEARs take no further inputs.
        own = members | {pooled: pooled(panel)} if label else members
        made[f"ensemble{label}"] = combined(panel, own)
    return made


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--first", type=date.fromisoformat, default=date(2022, 1, 1))
    parser.add_argument("--last", type=date.fromisoformat, default=date(2023, 5, 31))
    parser.add_argument("--step", type=int, default=1)
    parser.add_argument("--out", type=Path, help="A Parquet file for every hour's forecasts.")
    given = parser.parse_args()
    day = pl.col("Date").dt.date()
    rows = pl.read_csv(given.file, try_parse_dates=True).filter(day <= given.last)
    inputs = panels(rows, given.first, given.last)

    days, start = days_between(given.first, given.last, given.step), rows["Date"][0].date()
    made = pl.concat(pl.DataFrame(forecasts(inputs, (each - start).days)) for each in days)
    hours = rows.filter(day.is_in(days)).select("Date", "Price").hstack(made)
    if given.out:
        hours.write_parquet(given.out)
    errors = hours.group_by(day).agg((pl.col(made.columns) - pl.col("Price")).abs().mean())
    print(f"{len(days)} days\nmodel,MAE,standard error")
    for name in made.columns:
        print(f'"{name}",{errors[name].mean():.2f},{errors[name].std() / len(days) ** 0.5:.2f}')


if __name__ == "__main__":
    main()
