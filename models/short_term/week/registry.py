"""The models of the week that read the weather."""

from models.errors import MissingDataError
from models.short_term.forecaster import Forecaster, Reasoned
from models.short_term.known_weather import HINDSIGHT
from models.short_term.task import WEEK, Task
from models.short_term.week.residual_load import residual_load


def _on_reanalysis(task: Task) -> Reasoned:
    made = residual_load(task)
    if made.warnings:
        raise MissingDataError(task.weather.why_unused)
    return made


RESIDUAL_LOAD = Forecaster(
    "residual_load",
    "Recent supply curves, at the loads that wind and sun may leave by the weather forecast",
    (WEEK,),
    residual_load,
)
FORECASTERS = (
    RESIDUAL_LOAD,
    Forecaster(
        RESIDUAL_LOAD.name + HINDSIGHT,
        "The same on the weather that came: an upper bound, and no forecast",
        (WEEK,),
        _on_reanalysis,
    ),
)
