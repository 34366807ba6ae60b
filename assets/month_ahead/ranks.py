"""The order of a month's price paths, which every stage that reads the paths shares."""

from assets.month_ahead.equilibrium import load_prices, required_draws
from assets.month_ahead.scenarios import load_scenarios, month_seed
from assets.stage import Workspace
from assets.stage.memo import Memo
from models.calendar import Month
from models.forecast import Forecast
from models.market.case import net_demand_mw
from models.risk.paths import PATH_COUNT, path_ranks
from solvers.arrays import Integers

_RANKS = Memo[Integers](size=1)


def load_ranks(
    workspace: Workspace,
    month: Month,
    spain: Forecast,
    seed: int | None = None,
    count: int = PATH_COUNT,
) -> Integers:
    """By path and hour, for Spain's published forecast. The month has a seed of its own."""
    chosen = month_seed(workspace, month) if seed is None else seed

    def rank() -> Integers:
        net_demand = net_demand_mw(load_scenarios(workspace, month))
        return path_ranks(spain, load_prices(workspace, month), net_demand, chosen, count)

    # Adding zero turns a negative zero into the plain one that is stored.
    request = spain.mean.tobytes(), (spain.quantiles + 0.0).tobytes(), chosen, count
    return _RANKS.of(required_draws(workspace, month), rank, request)
