from dataclasses import replace

import numpy as np

from models.contenders.benchmarks.learned import LEARNED
from models.contenders.benchmarks.reference import REFERENCE
from models.forecast import LEVELS
from models.hybrid.conditions import MODEL_PRICE, UNIT, conditions_of
from models.market.costs import reference_costs
from models.market.terms import terms_of
from models.scenarios.registry import observe
from tests.models.contenders.benchmarks.markets import (
    DELIVERY,
    PRICE,
    evidence_of,
    pinball,
    simulated_column,
    simulated_tables,
)
from tests.support import history_at


def test_on_the_true_drivers_it_beats_the_reference_without_the_equilibriums_price():
    came = observe(history_at(simulated_tables(), DELIVERY.end), [DELIVERY])[DELIVERY]
    drivers = {name: np.tile(values, (8, 1)) for name, values in came.items()}
    unit = reference_costs(drivers, terms_of(DELIVERY, DELIVERY.origin))[:, None]
    draws = conditions_of(drivers) | {UNIT: unit, MODEL_PRICE: np.full_like(unit, np.nan)}
    evidence = replace(evidence_of(simulated_tables()), draws=draws)
    actual = simulated_column(DELIVERY, PRICE)[:, None]
    loss, yardstick = (
        pinball(actual - model.forecast(evidence).quantiles, LEVELS).mean()
        for model in (LEARNED, REFERENCE)
    )
    assert loss < 0.7 * yardstick


def test_without_draws_it_does_not_apply():
    assert LEARNED.forecast(evidence_of(simulated_tables())) is None
