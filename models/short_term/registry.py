"""Every short-term model by horizon and name, and those that each horizon publishes."""

from models.short_term import naive
from models.short_term.day_ahead import registry as day_ahead
from models.short_term.forecaster import Forecaster
from models.short_term.neural import registry as neural
from models.short_term.statistical import registry as statistical
from models.short_term.task import DAY, HORIZONS, MONTH, WEEK, YEAR
from models.short_term.week import registry as week

_ALL = (
    *day_ahead.FORECASTERS,
    *neural.FORECASTERS,
    *statistical.FORECASTERS,
    *week.FORECASTERS,
    *naive.FORECASTERS,
)

FORECASTERS: dict[str, dict[str, Forecaster]] = {
    name: {model.name: model for model in _ALL if horizon in model.horizons}
    for name, horizon in HORIZONS.items()
}

# The published forecast is that of the first of these that can be made.
PREFERRED = {
    DAY.name: (
        day_ahead.ENSEMBLE.name,
        day_ahead.ENSEMBLE_ON_WEATHER.name,
        day_ahead.ENSEMBLE_WITHOUT_TSO.name,
        naive.SIMILAR_DAY.name,
    ),
    WEEK.name: (week.RESIDUAL_LOAD.name, statistical.REVERTING.name, naive.LAST_WEEK.name),
    MONTH.name: (statistical.REVERTING.name, naive.RECENT_MEAN.name),
    YEAR.name: (statistical.COST_ANCHORED.name, naive.RECENT_MEAN.name),
}


def without_tso(horizon: str) -> list[str]:
    """What stands in for a model whose forecasts of the TSO are missing, best first."""
    return [name for name in PREFERRED[horizon] if not FORECASTERS[horizon][name].needs]
