"""Portugal's forecast, as Spain's plus what is expected of the spread between them."""

import numpy as np
import polars as pl

from models.calendar import Month, hour_of_day
from models.forecast import Forecast
from models.history import History
from solvers.arrays import Floats

# Chosen on delivery months 2018 to 2023. The equilibrium's states average congestion away, so it
# splits the zones far less often than the market does.
_EQUILIBRIUM_WEIGHT = 2.0
_PAST_WEIGHT = 0.5
_PAST_MONTHS = 12
_FEWEST_DAYS = 90


def past_spread(history: History, month: Month) -> Floats | None:
    """For each hour of the month, last year's percentile gaps at that time of day, if known."""
    since = history.last_months(_PAST_MONTHS)[0].start
    past = (
        history.hourly.filter(pl.col("time").is_between(since, history.origin, "left"))
        .select("time", "price_es_eur_mwh", "price_pt_eur_mwh")
        .drop_nulls()
    )
    clock = hour_of_day(past["time"])
    if np.bincount(clock, minlength=24).min() < _FEWEST_DAYS:
        return None
    spain, portugal = past.drop("time").to_numpy().T
    gaps = [percentile_gaps(spain[clock == hour], portugal[clock == hour]) for hour in range(24)]
    return np.array(gaps)[hour_of_day(month.hours())]


def percentile_gaps(spain: Floats, portugal: Floats) -> Floats:
    """Portugal's percentiles less Spain's, over the first axis."""
    return Forecast.of_sample(portugal).quantiles - Forecast.of_sample(spain).quantiles


def portugal_forecast(
    spain: Forecast, in_equilibrium: Floats, in_the_past: Floats | None, limits: tuple[float, float]
) -> Forecast:
    """Moves each Spanish percentile by the two (hour, percentile) estimates of its gap."""
    quantiles = spain.quantiles + _EQUILIBRIUM_WEIGHT * in_equilibrium
    if in_the_past is not None:
        quantiles += _PAST_WEIGHT * in_the_past
    # A gap learnt at ordinary prices must not push the mass at zero into negative ones.
    lowest = np.minimum(spain.quantiles[:, :1], 0)
    return Forecast.of_quantiles(np.maximum(np.sort(quantiles), lowest).clip(*limits))
