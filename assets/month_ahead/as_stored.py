"""A past month's forecast as it is stored, for questions that must not make it again."""

from assets.month_ahead.equilibrium import EQUILIBRIUM, draw_key
from assets.month_ahead.hybrid import COMBINED
from assets.stage import Stage, Workspace
from models.calendar import Month
from warehouse.errors import WarehouseError
from warehouse.results.partitions import Stamp, read_stamp, stored_parts
from warehouse.results.record import stored_version


class StoredWorkspace(Workspace):
    """Loads whatever is there, however stale."""

    def draw_count(self, month: Month) -> int:
        stored = stored_parts(self.home, EQUILIBRIUM.tables[0], str(month))
        return int(stored[-1]) + 1 if stored else super().draw_count(month)

    def has_later_draws(self, month: Month) -> bool:
        """Whether they were solved after the forecast had been made from earlier ones."""
        forecast = stored_version(self.home, COMBINED.tables[0], str(month))
        draw = read_stamp(self.home, EQUILIBRIUM.tables[0], str(month), draw_key(0))
        return bool(forecast and draw and draw.made_at and draw.made_at > forecast.made_at)

    def stamp(self, stage: Stage, month: Month, part: str | None = None) -> Stamp:
        if (stamp := read_stamp(self.home, stage.tables[0], str(month), part)) is None:
            raise WarehouseError(
                f"The forecast of {month} is stale, and its {stage.name} is no longer stored. "
                f"`mibelcast forecast --month {month}` makes both again, as a backtest."
            )
        return stamp
