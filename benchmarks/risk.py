"""How the price paths, the month's statistics and Portugal's forecast compare with what came.

    python -m benchmarks.risk FIRST LAST

It reads what `mibelcast backfill` stored in the home, and leaves out months that lack a forecast
or a price.
"""

import argparse
from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl
from scipy.special import ndtri

from assets.month_ahead.portugal import PUBLISHED
from assets.month_ahead.risk import STATISTICS, load_paths
from assets.stage import Workspace
from assets.stage.forecast_rows import forecast_of
from dagster_project.settings import load_settings
from models.calendar import Month
from models.forecast import Forecast
from models.risk.statistics import CAPTURED, month_statistics
from models.scoring.rules import BANDS, covers, pinball
from models.scoring.significance import diebold_mariano
from solvers.arrays import Floats
from warehouse.history import read_history
from warehouse.history_tables import HOURLY
from warehouse.home import Home

LAGS_HOURS = (1, 6, 24, 48, 168)
PATHS_FOR_DEPENDENCE = 250
PRICES = {zone: f"price_{zone.lower()}_eur_mwh" for zone in PUBLISHED}

Outcomes = dict[Month, pl.DataFrame]


def coverage(workspace: Workspace, outcomes: Outcomes) -> pl.DataFrame:
    rows = pl.DataFrame(row for item in outcomes.items() for row in _hits(workspace, *item))
    by_statistic = rows.group_by("zone", "statistic", maintain_order=True)
    return by_statistic.agg(pl.len().alias("months"), pl.all().mean())


def _hits(workspace: Workspace, month: Month, hours: pl.DataFrame) -> Iterator[dict[str, Any]]:
    stored = workspace.load(STATISTICS, month)
    for zone, price in PRICES.items():
        outputs = {
            name: hours[f"{name}_{zone.lower()}_mw"].fill_null(0).to_numpy()[None]
            for name in CAPTURED
        }
        came = month_statistics(hours[price].to_numpy()[None], month.hours(), outputs)
        for name, actual in came.items():
            rows = stored.filter(zone=zone, statistic=name)
            if rows.height and np.isfinite(actual[0]):
                forecast = forecast_of(rows)
                hits = {f"in_{band}": bool(covers(forecast, actual, band)[0]) for band in BANDS}
                below = bool(actual[0] < forecast.percentile(5)[0])
                above = bool(actual[0] > forecast.percentile(95)[0])
                yield {
                    "zone": zone,
                    "statistic": name,
                    **hits,
                    "below_90": below,
                    "above_90": above,
                }


def dependence(workspace: Workspace, outcomes: Outcomes) -> pl.DataFrame:
    """Autocorrelations of normal scores about zero, so that a month's error of level counts."""
    products: dict[str, list[list[float]]] = {"outcomes": [], "paths": []}
    for month, hours in outcomes.items():
        paths = load_paths(workspace, month, PATHS_FOR_DEPENDENCE)
        series = {"outcomes": hours[PRICES["ES"]].to_numpy()[None], "paths": paths.prices("ES")}
        for name, prices in series.items():
            z = _normal_scores(forecast_of(workspace.load(PUBLISHED["ES"], month)), prices)
            lagged = [np.mean(z[:, lag:] * z[:, :-lag]) for lag in LAGS_HOURS]
            products[name].append([np.mean(z**2), *lagged])
    pooled = {name: np.mean(by_month, axis=0) for name, by_month in products.items()}
    correlations = {name: moments[1:] / moments[0] for name, moments in pooled.items()}
    return pl.DataFrame({"lag_hours": LAGS_HOURS, **correlations})


def _normal_scores(forecast: Forecast, prices: Floats) -> Floats:
    """A price that equals several percentiles, as zero does, stands in their middle."""
    places = [
        (hour.searchsorted(of, "left") + hour.searchsorted(of, "right")) / 2
        for hour, of in zip(forecast.quantiles, prices.T, strict=True)
    ]
    return ndtri((np.array(places).T + 0.5) / 100)


def portugal(workspace: Workspace, outcomes: Outcomes) -> pl.DataFrame:
    """Each zone's forecast, scored on Portuguese prices."""
    rows = []
    for month, hours in outcomes.items():
        spanish, actual = (hours[name].to_numpy() for name in PRICES.values())
        forecasts = {z: forecast_of(workspace.load(stage, month)) for z, stage in PUBLISHED.items()}
        for zone, forecast in forecasts.items():
            spread_error = forecast.mean - forecasts["ES"].mean - (actual - spanish)
            rows.append(
                {
                    "forecast": zone,
                    "pinball": pinball(forecast, actual).mean(),
                    "in_90": covers(forecast, actual, 90).mean(),
                    "hourly_spread_rmse": np.mean(spread_error**2),
                    "monthly_spread_mae": abs(spread_error.mean()),
                }
            )
    scores = pl.DataFrame(rows)
    spain, own = (scores.filter(forecast=zone)["pinball"].to_numpy() for zone in PUBLISHED)
    verdict = diebold_mariano(own - spain, np.array([month.ordinal for month in outcomes]))
    means = scores.group_by("forecast", maintain_order=True).mean()
    return means.with_columns(
        pl.col("hourly_spread_rmse").sqrt(),
        pinball_p_value=pl.Series([None, verdict and verdict.p_value], dtype=pl.Float64),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=Month.parse)
    parser.add_argument("last", type=Month.parse)
    arguments = parser.parse_args()
    home = Home.open()
    workspace, history = Workspace(home, load_settings(home)), read_history(home, HOURLY)
    outcomes = {}
    for month in arguments.first.through(arguments.last):
        hours = month.hours().to_frame().join(history, "time", "left", maintain_order="left")
        priced = not any(hours[name].has_nulls() for name in PRICES.values())
        if priced and workspace.is_current(STATISTICS, month):
            outcomes[month] = hours
        else:
            print(f"Left out {month}: {'no current forecast' if priced else 'prices are missing'}.")
    if not outcomes:
        raise SystemExit("No month is left. Run `mibelcast backfill` first.")
    for measure in (coverage, dependence, portugal):
        table = measure(workspace, outcomes).write_csv(float_precision=3)
        print("SIMULATED MARKET\n" * home.simulated + table)


if __name__ == "__main__":
    main()
