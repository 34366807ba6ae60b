"""The registry of products. The assets, the views, `status` and `retry` all follow from it.

Nothing here loads Dagster, so stored results can be read and judged without it.
"""

from typing import Any

from assets.evaluation.comparison import COMPARISON, make_comparison
from assets.evaluation.scores import ISSUED_SCORES, SCORES
from assets.month_ahead import low_prices
from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.month_ahead.registry import MAKERS as _MONTH_AHEAD
from assets.month_ahead.scenarios import SCENARIOS
from assets.on_demand.as_of import FORECAST_AS_OF
from assets.on_demand.curve import FORWARD_CURVE
from assets.on_demand.what_if import WHAT_IF_RUN
from assets.outlook.scores import OUTLOOK_SCORES
from assets.outlook.workspace import OUTLOOK, OUTLOOK_TRIAL
from assets.short_term.scores import SHORT_TERM_SCORES
from assets.short_term.workspace import SHORT_TERM, SHORT_TERM_POINTS
from assets.stage.on_demand import OnDemand
from assets.valuation.stage import POSITIONS
from warehouse.tables import month_ahead, short_term
from warehouse.tables.versions import VERSIONS

# Made with every forecast. Add a monthly stage as `MAKERS |= {STAGE: make}`.
MAKERS = _MONTH_AHEAD

# Made for a month only when a command asks, as `bring_up_to_date(..., also=[stage])`.
ON_REQUEST = {COMPARISON: make_comparison, low_prices.LOW_PRICE_RIVALS: low_prices.make_rivals}

# Made for one request at a time.
ON_DEMAND: tuple[OnDemand[Any], ...] = (FORECAST_AS_OF, WHAT_IF_RUN, FORWARD_CURVE)

# Assets without partitions that are refreshed after each forecast and each scoring, by name.
AFTER_EACH_FORECAST: tuple[str, ...] = ("dashboard",)

FORECAST_STAGES = (*MAKERS, EQUILIBRIUM)
# The bulky steps on the way to a forecast, which `prune` may delete.
WORKING_STAGES = (*SCENARIOS.values(), EQUILIBRIUM)
SCORING_STAGES = (SCORES, ISSUED_SCORES)
# The stages that are partitioned by month.
STAGES = {stage.name: stage for stage in (*FORECAST_STAGES, *ON_REQUEST, *SCORING_STAGES)}
EVERY_STAGE = (
    *STAGES.values(),
    *(product.stage for product in ON_DEMAND),
    SHORT_TERM_POINTS,
    SHORT_TERM,
    SHORT_TERM_SCORES,
    OUTLOOK_TRIAL,
    OUTLOOK,
    OUTLOOK_SCORES,
    POSITIONS,
)
RESULT_TABLES = (
    *(table for stage in EVERY_STAGE for table in stage.tables),
    *VERSIONS.values(),
    month_ahead.FAILURES,
    short_term.FAILURES,
)
