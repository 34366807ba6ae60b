"""A past month's forecast as it is stored, for questions that must not make it again."""

from assets.month_ahead.hybrid import COMBINED
from assets.stage import Stage, Workspace
from models.calendar import Month
from warehouse.errors import WarehouseError
from warehouse.results.draws import draw_stamps
from warehouse.results.partitions import Stamp
from warehouse.results.record import stored_version


class StoredWorkspace(Workspace):
    """Loads whatever is there, however stale."""

    def draw_count(self, month: Month) -> int:
        stored = draw_stamps(self.home, str(month))
        return max(stored) + 1 if stored else super().draw_count(month)

    def has_later_draws(self, month: Month) -> bool:
        """Whether they were solved after the forecast had been made from earlier ones."""
        forecast = stored_version(self.home, COMBINED.tables[0], str(month))
        draw = draw_stamps(self.home, str(month)).get(0)
        return bool(forecast and draw and draw.made_at and draw.made_at > forecast.made_at)

    def require(
        self,
        stage: Stage,
        month: Month,
        stamp: Stamp | None,
        draw: int | None = None,  # noqa: ARG002
    ) -> Stamp:
        if stamp is None:
            raise WarehouseError(
                f"The forecast of {month} is stale, and its {stage.name} is no longer stored. "
                f"`mibelcast forecast --month {month}` makes both again, as a backtest."
            )
        return stamp
