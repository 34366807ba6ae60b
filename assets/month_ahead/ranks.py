"""The order of a month's price paths, which every stage that reads the paths shares."""

from assets.month_ahead.corrected import load_corrected
from assets.month_ahead.equilibrium import required_draws
from assets.month_ahead.scenarios import month_seed
from assets.stage import Workspace
from assets.stage.memo import Memo
from models.calendar import Month
from models.risk.paths import PATH_COUNT, path_ranks
from solvers.arrays import Integers

_RANKS = Memo[Integers](size=1)


def load_ranks(
    workspace: Workspace, month: Month, seed: int | None = None, count: int = PATH_COUNT
) -> Integers:
    """By path and hour. The month has a seed of its own."""
    chosen = month_seed(workspace, month) if seed is None else seed

    def rank() -> Integers:
        return path_ranks(load_corrected(workspace, month), chosen, count)

    return _RANKS.of(required_draws(workspace, month), rank, (chosen, count))
