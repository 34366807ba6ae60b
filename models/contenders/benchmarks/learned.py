"""The learned price model: the published forecast's draws and forest, without the equilibrium."""

import numpy as np
import polars as pl

from models.contenders.contender import Contender, Evidence
from models.errors import FitError
from models.forecast import Forecast
from models.hybrid.conditions import MODEL_PRICE, UNIT, conditions_of
from models.hybrid.forest import Past, hourly_percentiles, sampled_prices
from models.market.costs import mean_fuel_prices, reference_cost
from models.market.terms import terms_of
from models.scenarios.registry import observe

_MONTHS = 24
_TREES = 40


def _forecast(evidence: Evidence) -> Forecast | None:
    if not evidence.draws:
        return None
    history, outlook = evidence.history, evidence.outlook
    past = pl.concat(
        pl.DataFrame(
            {
                "time": month.hours(),
                "actual_eur_mwh": history.prices_of(month),
                UNIT: reference_cost(mean_fuel_prices(drivers), terms_of(month, history.origin)),
                **conditions_of(drivers),
            }
        )
        for month, drivers in observe(history, history.last_months(_MONTHS)).items()
    ).drop_nans()
    if past.is_empty():
        raise FitError("No finished month has its prices and drivers.")
    draws = {name: values for name, values in evidence.draws.items() if name != MODEL_PRICE}
    prices = sampled_prices(Past.of(past), outlook.month.hours(), draws, _TREES, seed=0)
    return Forecast.of_quantiles(np.clip(hourly_percentiles(prices), *outlook.limits))


LEARNED = Contender(
    "learned", "A quantile forest on the same draws, with no equilibrium", _forecast
)
