"""Scores every stored short-term forecast on the prices that are known by now."""

from datetime import UTC, datetime

import numpy as np
import polars as pl

from assets.stage.declaration import digest
from assets.stage.forecast_rows import forecast_of
from assets.wiring.checks import problems_of
from models.scoring.rules import covers, crps, pinball
from models.short_term.daily_grid import PRICE
from models.short_term.periods import actual_prices
from models.short_term.task import HORIZONS
from warehouse.history import read_history
from warehouse.history_tables import HOURLY
from warehouse.home import Home
from warehouse.point_in_time.daily_digests import row_hashes
from warehouse.results.partitions import (
    Stamp,
    partition_file,
    read_stamp,
    stored_months,
    write_partition,
)
from warehouse.tables.short_term import (
    FORECASTS,
    PUBLISHED,
    SCORED_BANDS,
    SCORES,
    Key,
    stored_keys,
)


def refresh_scores(home: Home) -> tuple[list[str], list[str]]:
    """The months scored anew, as a forecast or price changed, and any rules that scores broke."""
    scored, rejected = [], []
    prices = read_history(home, HOURLY).select("time", PRICE)
    for month in stored_months(home, FORECASTS):
        if not (keys := stored_keys(home, FORECASTS, month)):
            continue
        fingerprint, stamp = _fingerprint(home, keys, prices), read_stamp(home, SCORES, month)
        if stamp is None or stamp.fingerprint != fingerprint:
            scores = [row for key in keys if (row := _score(home, key, prices))]
            rows = pl.DataFrame(scores, SCORES.dtypes)
            if problems := problems_of(SCORES, rows):
                rejected += problems
                continue
            stamp = Stamp(month, datetime.now(UTC), fingerprint, home.simulated)
            write_partition(home, SCORES, rows, stamp)
            scored.append(month)
    return scored, rejected


def _fingerprint(home: Home, keys: list[Key], prices: pl.DataFrame) -> str:
    last_of_each = {key.horizon: key for key in sorted(keys, key=lambda key: key.first_day)}
    end = max(HORIZONS[name].edges(key.first_day)[-1] for name, key in last_of_each.items())
    outcomes = int(row_hashes(prices.filter(pl.col("time") < end), ["time"], [PRICE]).sum())
    files = [(key, partition_file(home, FORECASTS, *key.place).stat().st_mtime_ns) for key in keys]
    return digest(repr((files, outcomes)))


def _score(home: Home, key: Key, prices: pl.DataFrame) -> dict[str, object] | None:
    """None if no price is known yet, if the file is damaged, or if a stand-in made it."""
    actual = actual_prices(prices, HORIZONS[key.horizon].edges(key.first_day))
    known = np.isfinite(actual)
    if not known.any() or key.stamp(home, FORECASTS) is None:
        return None
    rows = key.rows(home, FORECASTS).filter(known)
    if key.model not in (PUBLISHED, rows["made_by"][0]):
        return None
    forecast, actual = forecast_of(rows), actual[known]
    losses = {
        "mae_eur_mwh": np.abs(forecast.percentile(50) - actual),
        "pinball_eur_mwh": pinball(forecast, actual),
        "crps_eur_mwh": crps(forecast, actual),
        **{f"covered_{band}": covers(forecast, actual, band) for band in SCORED_BANDS},
    }
    means = {name: float(np.mean(values)) for name, values in losses.items()}
    return {**vars(key), "periods": len(actual), **means}
