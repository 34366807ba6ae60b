"""Scores every short-term forecast, as stored and as issued, on the prices known by now."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import polars as pl

from assets.stage import Partition, Product, Stage
from assets.stage.failures import RejectedError
from assets.stage.forecast_rows import forecast_of
from models.scoring.rules import covers, crps, pinball
from models.short_term.daily_grid import PRICE
from models.short_term.periods import actual_prices
from models.short_term.task import HORIZONS, origin_of
from warehouse.history import read_history
from warehouse.history_tables import HOURLY
from warehouse.home import Home
from warehouse.point_in_time.daily_digests import row_hashes
from warehouse.results.partitions import Stamp, stored_months
from warehouse.results.record import issued_version, stored_version
from warehouse.results.short_term import Key, stored_keys
from warehouse.tables.short_term import FORECASTS, ISSUED_SCORES, PUBLISHED, SCORED_BANDS, SCORES

SHORT_TERM_SCORES = Stage(
    (SCORES, ISSUED_SCORES),
    "short_term",
    "Every short-term forecast, as it is stored and as it was issued, against the prices so far.",
    history=(HOURLY,),
)


def refresh_scores(home: Home) -> tuple[list[str], list[str]]:
    """The months scored anew, as a forecast or price changed, and any rules that scores broke."""
    scored, problems, prices = [], list[str](), _prices(home)
    for partition in score_partitions(home):
        if not partition.current():
            try:
                partition.make(partial(_score_month, home, partition.month, prices))
            except RejectedError as rejected:
                problems += rejected.problems
            else:
                scored.append(partition.month)
    return scored, problems


def score_partitions(home: Home) -> Iterator[Partition]:
    """One for each month in which a stored forecast starts."""
    months = stored_months(home, FORECASTS)
    prices = _prices(home) if months else pl.DataFrame()
    for month in months:
        if not (keys := stored_keys(home, FORECASTS, month)):
            continue
        last = {key.horizon: key.first_day for key in keys}
        end = max(HORIZONS[name].edges(day)[-1] for name, day in last.items())
        outcomes = row_hashes(prices.filter(pl.col("time") < end), ["time"], [PRICE]).sum()
        stamps = ((key, key.stamp(home, FORECASTS)) for key in keys)
        forecasts = [f"{key} {s.fingerprint} {s.made_at}" for key, s in stamps if s]
        fingerprint = SHORT_TERM_SCORES.fingerprint([month], forecasts, [str(outcomes)])
        wanted = Stamp(month, origin_of(max(last.values())), fingerprint, home.simulated)
        yield Partition(home, SHORT_TERM_SCORES, wanted)


def _prices(home: Home) -> pl.DataFrame:
    return read_history(home, HOURLY).select("time", PRICE)


def _score_month(home: Home, month: str, prices: pl.DataFrame) -> Product:
    keys, tables = stored_keys(home, FORECASTS, month), []
    for table, version_of in ((SCORES, stored_version), (ISSUED_SCORES, issued_version)):
        versions = ((key, version_of(home, FORECASTS, *key.place)) for key in keys)
        scores = (_score(key, version.rows(), prices) for key, version in versions if version)
        tables.append(pl.DataFrame(list(filter(None, scores)), table.dtypes))
    return Product(tables)


def _score(key: Key, rows: pl.DataFrame, prices: pl.DataFrame) -> dict[str, object] | None:
    """None if no price is known yet, or if a stand-in made it."""
    actual = actual_prices(prices, HORIZONS[key.horizon].edges(key.first_day))
    known = np.isfinite(actual)
    if not known.any() or key.model not in (PUBLISHED, rows["made_by"][0]):
        return None
    forecast, actual = forecast_of(rows.filter(known)), actual[known]
    losses = {
        "mae_eur_mwh": np.abs(forecast.percentile(50) - actual),
        "pinball_eur_mwh": pinball(forecast, actual),
        "crps_eur_mwh": crps(forecast, actual),
        **{f"covered_{band}": covers(forecast, actual, band) for band in SCORED_BANDS},
    }
    means = {name: float(np.mean(values)) for name, values in losses.items()}
    return {**vars(key), "periods": len(actual), **means}
