"""A past month's forecast as it is stored, for questions that must not make it again."""

from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.stage import Stage, Workspace
from models.calendar import Month
from warehouse.errors import WarehouseError
from warehouse.results.partitions import Stamp, read_stamp, stored_parts


class StoredWorkspace(Workspace):
    """Loads whatever is there, however stale."""

    def draw_count(self, month: Month) -> int:
        stored = stored_parts(self.home, EQUILIBRIUM.tables[0], str(month))
        return int(stored[-1]) + 1 if stored else super().draw_count(month)

    def stamp(self, stage: Stage, month: Month, part: str | None = None) -> Stamp:
        if (stamp := read_stamp(self.home, stage.tables[0], str(month), part)) is None:
            raise WarehouseError(
                f"The forecast of {month} is stale, and its {stage.name} is no longer stored. "
                f"`mibelcast forecast --month {month}` makes both again, as a backtest."
            )
        return stamp
