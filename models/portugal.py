"""Portugal's price paths: Spain's, plus a spread in the hours in which the line is full.

The equilibrium's states average congestion away, so it splits the zones far less often than the
market does. The spread is therefore drawn from past hours at that time of day and level of price.
"""

import numpy as np
import polars as pl
import scipy

from models.calendar import hour_of_day, local
from models.forecast import LOW_EUR_MWH
from models.history import History
from models.risk.paths import lasting_noise
from models.sampling import midpoints
from models.scenarios.regression import decay
from solvers.arrays import Floats, Integers

_PAST_MONTHS = 12
# Congestion comes and goes with works on the line and with the rivers.
_HALF_LIFE_MONTHS = 1.25
_FEWEST_HOURS = 90 * 24
# Hours of the clock at which the parts of the day begin, after the night.
_DAY_PARTS = np.array([8, 11, 18, 21])
# A price is low, or in one of these bands of the month's mean.
_PRICE_BANDS = np.array([0.5, 0.85, 1.15, 1.5])
_SPREADS_A_CLASS = 200
# A class with few hours is drawn towards no spread, as if it had so many more without one.
_UNSPLIT_HOURS = 50
_SPELL_HOURS = 8


def past_spreads(history: History) -> Floats | None:
    """By class of hour, equally likely spreads over Spain in rising order, if enough are known."""
    since = history.last_months(_PAST_MONTHS)[0].start
    past = (
        history.hourly.filter(pl.col("time").is_between(since, history.origin, "left"))
        .select("time", spain="price_es_eur_mwh", portugal="price_pt_eur_mwh")
        .drop_nulls()
    )
    if past.height < _FEWEST_HOURS:
        return None
    monthly_mean = pl.col("spain").mean().over(local(past["time"]).dt.month())
    spain, portugal, level = past.drop("time").with_columns(level=monthly_mean).to_numpy().T
    classes = _classes(past["time"], spain, level)
    weights = decay(np.arange(past.height)[::-1] / 730, _HALF_LIFE_MONTHS)
    levels = midpoints(_SPREADS_A_CLASS)
    return np.array(
        [
            np.quantile(
                np.append((portugal - spain)[classes == number], 0),
                levels,
                weights=np.append(weights[classes == number], _UNSPLIT_HOURS),
                method="inverted_cdf",
            )
            for number in range((len(_DAY_PARTS) + 1) * (len(_PRICE_BANDS) + 2))
        ]
    )


def portugal_paths(spain: Floats, hours: pl.Series, spreads: Floats, seed: int) -> Floats:
    """Both zones' prices are by path and hour, within one month. Splits come in spells."""
    lasting = np.exp(-np.arange(spain.shape[1]) / _SPELL_HOURS)
    score = lasting_noise(np.random.default_rng([seed, 1]), len(spain), lasting)
    places = (_SPREADS_A_CLASS * scipy.special.ndtr(score)).astype(np.int64)
    classes = _classes(hours, spain, spain.mean(axis=1, keepdims=True))
    prices = spain + spreads[classes, places.clip(max=_SPREADS_A_CLASS - 1)]
    # A spread that was seen at ordinary prices must not push an hour below zero.
    return np.asarray(np.where(spain > LOW_EUR_MWH, prices.clip(min=0), prices))


def _classes(times: pl.Series, prices: Floats, level: Floats) -> Integers:
    part = _DAY_PARTS.searchsorted(hour_of_day(times), "right")
    band = 1 + sum(prices > share * level for share in _PRICE_BANDS)
    classes: Integers = part * (len(_PRICE_BANDS) + 2) + band * (prices > LOW_EUR_MWH)
    return classes
