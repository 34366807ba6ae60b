"""A quantile forest (Meinshausen, 2006): an hour's price is drawn from past hours like it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl
from numpy.typing import NDArray

from models.calendar import local
from models.hybrid.conditions import MODEL_PRICE, UNIT, Features, features_of
from models.percentiles import of_values
from models.scenarios.regression import decay
from solvers.arrays import Floats

Prices = NDArray[np.float32]

TREES = 24

_LEAF_HOURS = 15
_FEATURE_SHARE = 0.5
_HALF_LIFE_MONTHS = 5.0
# In reference costs. It keeps the ratio to the equilibrium's price finite where that is zero.
_SCALE_AT_ZERO = 0.5


@dataclass(frozen=True)
class Past:
    """Finished hours: their features, their prices over `_scale`, and their weights."""

    features: Features
    prices: Floats
    weights: Floats

    @classmethod
    def of(cls, rows: pl.DataFrame) -> Self:
        """From rows like the back-cast's, oldest first. A feature that some lack is left out."""
        months = rows.with_columns(_month=local(rows["time"]).dt.truncate("1mo"))
        parts = [
            features_of(month["time"], {c.name: c.to_numpy() for c in month.drop("time")})
            for month in months.partition_by("_month", include_key=False)
        ]
        features = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        seconds = rows["time"].dt.epoch("s").to_numpy()
        return cls(
            {name: values for name, values in features.items() if np.isfinite(values).all()},
            (rows["actual_eur_mwh"] / rows[UNIT]).to_numpy() / _scale(features),
            decay((seconds[-1] - seconds) / (730 * 3600), _HALF_LIFE_MONTHS),
        )


def sampled_prices(
    past: Past, times: pl.Series, draws: Mapping[str, Floats], trees: int, seed: int
) -> Prices:
    """By draw and hour, one price from each tree, in rising order.

    A draw's trees take evenly spaced quantiles of their leaves, which leaves less to chance.
    """
    from sklearn.tree import ExtraTreeRegressor  # Here, since loading it takes half a second.

    features, generator = features_of(times, draws), np.random.default_rng(seed)
    known = np.column_stack(list(past.features.values()))
    wanted = np.stack([features[name].ravel() for name in past.features], axis=1)
    count = len(draws[UNIT])
    offsets, prices = generator.random(count), np.empty((trees, count, len(times)), np.float32)
    for number in range(trees):
        tree = ExtraTreeRegressor(
            min_samples_leaf=_LEAF_HOURS,
            max_features=_FEATURE_SHARE,
            random_state=int(generator.integers(2**31)),
        ).fit(known, past.prices, past.weights, check_input=False)
        levels = (number / trees + offsets) % 1
        leaves = tree.apply(wanted, check_input=False).reshape(count, -1)
        table = _leaf_quantiles(past, tree.apply(known, check_input=False), levels)
        prices[number] = np.take_along_axis(table, leaves, axis=1)
    prices *= (draws[UNIT] * _scale(features)).astype(np.float32)
    return np.sort(prices.transpose(1, 2, 0).copy())


def hourly_percentiles(prices: Prices) -> Floats:
    """Over all draws and trees."""
    return of_values(np.hstack(list(prices))).astype(np.float64)


def _scale(features: Features) -> Prices | float:
    """A ratio to it carries over to prices that the past never saw, and leaves zero at zero."""
    return features[MODEL_PRICE].clip(min=0) + _SCALE_AT_ZERO if MODEL_PRICE in features else 1.0


def _leaf_quantiles(past: Past, leaf_of_hour: NDArray[np.intp], levels: Floats) -> Floats:
    """By level and node, the weighted quantile of the prices in it."""
    order = np.lexsort((past.prices, leaf_of_hour))
    totals = np.bincount(leaf_of_hour, past.weights)
    reached = ((totals.cumsum() - totals)[:, None] + totals[:, None] * levels)[totals > 0]
    places = past.weights[order].cumsum().searchsorted(reached, "right")
    table = np.zeros((len(totals), len(levels)))
    table[totals > 0] = past.prices[order][places.clip(max=len(order) - 1)]
    return table.T
