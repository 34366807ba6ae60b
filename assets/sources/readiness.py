"""Whether what the sources hold, merged or not yet, is enough for a month's forecast."""

from collections.abc import Callable

import polars as pl

from assets.stage.declaration import MODEL_INPUTS
from models.calendar import Month
from models.errors import MissingDataError
from models.history import History
from models.readiness import training_months
from models.settings import ModelSettings
from warehouse.home import Home
from warehouse.point_in_time import PointInTime
from warehouse.schema import Table


def suffices(
    read: Callable[[Home, Table], pl.DataFrame], home: Home, month: Month, settings: ModelSettings
) -> bool:
    """The forecast's own test, on the tables as `read` gives them."""
    view = PointInTime((table, read(home, table)) for table in MODEL_INPUTS)
    history = History(month.origin, **view.for_modelling(month.origin))
    try:
        training_months(history, settings.recalibration.training_months)
    except MissingDataError:
        return False
    return True
