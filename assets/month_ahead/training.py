"""A month and its training months, loaded as the statistical stages and their rivals see them."""

from assets.month_ahead.calibration import CALIBRATION
from assets.month_ahead.fundamental import FUNDAMENTAL
from assets.stage import Workspace
from assets.stage.forecast_rows import forecast_of, limits_of
from assets.stage.memo import Memo
from models.calendar import Month
from models.futures import base_load_quote
from models.history import History
from models.hybrid.clues import clues_for
from models.hybrid.lead import faded
from models.hybrid.outlook import Example, Outlook
from warehouse.schema import Table
from warehouse.tables.month_ahead import BACKCAST, DRIVER_PERCENTILES, FUNDAMENTAL_DISTRIBUTION

# Two stages of each month read the same two years, and the next month nearly so.
_OUTLOOKS = Memo[Outlook](size=50)


def load_outlook(
    workspace: Workspace,
    month: Month,
    history: History | None = None,
    table: Table = FUNDAMENTAL_DISTRIBUTION,
) -> Outlook:
    """A later `history` will do, since only quotes from before the month's origin are read."""
    origin = workspace.origin(month)
    quote = base_load_quote(history or workspace.history(month), month, origin)
    sources = (workspace.stamp(stage, month) for stage in (FUNDAMENTAL, CALIBRATION))
    return _OUTLOOKS.of(
        sources, lambda: _read_outlook(workspace, month, quote, table), (origin, quote, table)
    )


def load_examples(
    workspace: Workspace, month: Month, count: int, table: Table = FUNDAMENTAL_DISTRIBUTION
) -> list[Example]:
    history = workspace.history(month)
    return [
        Example(load_outlook(workspace, past, history, table), history.prices_of(past))
        for past in workspace.training_months(month, count)
    ]


def _read_outlook(workspace: Workspace, month: Month, quote: float | None, table: Table) -> Outlook:
    prices = workspace.load(FUNDAMENTAL, month, table)
    percentiles = workspace.load(FUNDAMENTAL, month, DRIVER_PERCENTILES)
    drivers = {
        str(name): {column.name: column.to_numpy() for column in rows.drop("driver", "time")}
        for (name,), rows in percentiles.group_by("driver")
    }
    clues = clues_for(month, workspace.load(CALIBRATION, month, BACKCAST), quote)
    outlook = Outlook(month, forecast_of(prices), drivers, limits_of(prices), clues)
    return faded(outlook, workspace.origin(month))
