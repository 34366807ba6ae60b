"""Short-term tasks at many origins, and their outcomes, from the home's history."""

from dataclasses import replace
from datetime import date, timedelta

from assets.short_term import fitting
from assets.short_term.workspace import SHORT_TERM
from models.short_term.periods import actual_prices
from models.short_term.task import Horizon, Task
from solvers.arrays import Floats
from warehouse.history import read_history
from warehouse.history_tables import HOURLY
from warehouse.home import Home
from warehouse.results.short_term import Key
from warehouse.tables.short_term import PUBLISHED


def days_between(first: date, last: date, step: int = 1) -> list[date]:
    return [first + timedelta(days=day) for day in range(0, (last - first).days + 1, step)]


class Tasks:
    """`Tasks().task(DAY, day)` is what the pipeline would ask on that day."""

    def __init__(self) -> None:
        home = Home.open()
        self.tables = {table.name: read_history(home, table) for table in SHORT_TERM.history}
        self.hourly = self.tables[HOURLY.name]
        if self.hourly.is_empty():
            raise SystemExit(f"{home.root} has no history. Set MIBELCAST_HOME, or import some.")
        self._tasks = fitting.Tasks(self.tables)

    def task(self, horizon: Horizon, first_day: date, model: str = PUBLISHED) -> Task:
        return replace(self._tasks.of(Key(horizon.name, model, first_day)), horizon=horizon)

    def actual(self, horizon: Horizon, first_day: date) -> Floats:
        """The price of each of the task's periods, NaN where it is not stored."""
        return actual_prices(self.hourly, horizon.edges(first_day))
