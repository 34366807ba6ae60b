"""Short-term tasks at many origins, and their outcomes, from the home's history."""

from datetime import date, timedelta

from assets.stage.declaration import MODEL_INPUTS
from models.history import History
from models.short_term.periods import actual_prices
from models.short_term.task import Horizon, Task, origin_of
from solvers.arrays import Floats
from warehouse.history import read_history
from warehouse.history_tables import HOURLY
from warehouse.home import Home
from warehouse.point_in_time.daily_views import DailyViews


def days_between(first: date, last: date, step: int = 1) -> list[date]:
    return [first + timedelta(days=day) for day in range(0, (last - first).days + 1, step)]


class Tasks:
    """`Tasks().task(DAY, day)` is what the pipeline would ask on that day."""

    def __init__(self) -> None:
        home = Home.open()
        stored = {table: read_history(home, table) for table in MODEL_INPUTS}
        self.hourly = stored[HOURLY]
        if self.hourly.is_empty():
            raise SystemExit(f"{home.root} has no history. Set MIBELCAST_HOME, or import some.")
        self._views = DailyViews(list(stored.items()))

    def task(self, horizon: Horizon, first_day: date) -> Task:
        origin = origin_of(first_day)
        return Task(History(origin, **self._views.for_modelling(origin)), horizon, first_day)

    def actual(self, horizon: Horizon, first_day: date) -> Floats:
        """The price of each of the task's periods, NaN where it is not stored."""
        return actual_prices(self.hourly, horizon.edges(first_day))
