"""Every model's scores in one month. `actual` has each hour's price, NaN where it is unknown."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from models.calendar import Month, hour_of_day
from models.forecast import BAND_PERCENTILES, Forecast
from models.scoring import rules
from solvers.arrays import Floats


def hourly_scores(
    month: Month, forecasts: Mapping[str, Forecast], reference: Forecast, actual: Floats
) -> pl.DataFrame:
    """One row a model and hour with a price.

    Each row repeats the reference's losses, so any set of rows gives a ratio of like with like.
    """
    hours = month.hours()
    uniform = np.random.default_rng(month.ordinal).random(len(hours))
    common = {
        "time": hours,
        "year": np.full(len(hours), month.year),
        "hour": hour_of_day(hours),
        "reference_pinball_eur_mwh": rules.pinball(reference, actual),
        "reference_error_eur_mwh": reference.percentile(50) - actual,
    }
    return pl.concat(
        pl.DataFrame(common | _scores(forecast, actual, uniform))
        .filter(np.isfinite(actual))
        .with_columns(model=pl.lit(model))
        for model, forecast in forecasts.items()
    )


def mean_prices(
    forecasts: Mapping[str, Forecast], actual: Floats, quote: float | None
) -> pl.DataFrame:
    """One row a model, or none at all until every hour has its price."""
    rows = pl.DataFrame(
        {
            "model": list(forecasts),
            "forecast_eur_mwh": [forecast.mean.mean() for forecast in forecasts.values()],
        }
    ).with_columns(actual_eur_mwh=pl.lit(actual.mean()), futures_eur_mwh=pl.lit(quote, pl.Float64))
    return rows if np.isfinite(actual).all() else rows.clear()


def _scores(forecast: Forecast, actual: Floats, uniform: Floats) -> dict[str, object]:
    return {
        "pinball_eur_mwh": rules.pinball(forecast, actual),
        "crps_eur_mwh": rules.crps(forecast, actual),
        "error_eur_mwh": forecast.percentile(50) - actual,
        "pit": rules.pit(forecast, actual, uniform),
        **{f"winkler_{b}_eur_mwh": rules.winkler(forecast, actual, b) for b in rules.BANDS},
        **{f"coverage_{b}": rules.covers(forecast, actual, b) for b in rules.BANDS},
        **{f"exceedance_p{p:02d}": rules.exceeds(forecast, actual, p) for p in BAND_PERCENTILES},
    }
