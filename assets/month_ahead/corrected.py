"""The draws with the equilibrium's own error, from which percentiles and paths both start."""

import numpy as np

from assets.month_ahead.calibration import CALIBRATION
from assets.month_ahead.equilibrium import load_prices, required_draws
from assets.month_ahead.scenarios import load_scenarios, month_seed
from assets.stage import Workspace
from assets.stage.memo import Memo
from models.calendar import Month
from models.hybrid.conditions import MODEL_PRICE, UNIT, conditions_of
from models.hybrid.forest import TREES, Past, Prices, sampled_prices
from models.market.costs import reference_costs
from models.market.terms import terms_of
from solvers.arrays import Floats
from warehouse.tables.month_ahead import BACKCAST

_PRICES = Memo[Prices](size=1)


def load_conditions(workspace: Workspace, month: Month) -> dict[str, Floats]:
    """By draw and hour, with the equilibrium's price and the reference cost."""
    drivers, prices = load_scenarios(workspace, month), load_prices(workspace, month)
    terms = terms_of(month, workspace.origin(month), workspace.settings.market.rules)
    unit = np.broadcast_to(reference_costs(drivers, terms)[:, None], prices.shape)
    return conditions_of(drivers) | {MODEL_PRICE: prices, UNIT: unit}


def load_corrected(workspace: Workspace, month: Month) -> Prices:
    """Equally likely Spanish prices for each draw and hour. They follow from the month's seed."""

    def sample() -> Prices:
        past = Past.of(workspace.load(CALIBRATION, month, BACKCAST))
        draws, seed = load_conditions(workspace, month), month_seed(workspace, month)
        return sampled_prices(past, month.hours(), draws, TREES, seed)

    return _PRICES.of(required_draws(workspace, month), sample)
