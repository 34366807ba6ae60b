"""The day-ahead regressions."""

from models.short_term.day_ahead.ensemble import Member, ensemble, with_dispatch
from models.short_term.day_ahead.lear import adaptive_lear, rebased_lear
from models.short_term.day_ahead.panel import panel_of
from models.short_term.day_ahead.pooled import LONGEST_MEMORY_DAYS, pooled
from models.short_term.day_ahead.weather_panel import weather_panel
from models.short_term.forecaster import Forecaster
from models.short_term.known_weather import HINDSIGHT
from models.short_term.task import DAY, TSO_FORECASTS, Task
from solvers.arrays import Floats


def _forecaster(name: str, description: str, member: Member, *, tso: bool = True) -> Forecaster:
    def forecast(task: Task) -> Floats:
        return task.by_hour(member(panel_of(task, with_tso=tso))[None])

    return Forecaster(name, description, (DAY,), forecast, TSO_FORECASTS if tso else ())


def _ensemble_with_dispatch(task: Task) -> Floats:
    from models.short_term.neural.dispatch import dispatch_prices  # Pyomo is slow to import.

    panel = panel_of(task, with_tso=True)
    days = len(panel.window(LONGEST_MEMORY_DAYS).price)
    prices = dispatch_prices(task.history, task.end, days, rules=task.rules)
    return task.by_hour(ensemble(with_dispatch(panel, prices))[None])


def _ensemble_on_weather(task: Task) -> Floats:
    return task.by_hour(ensemble(weather_panel(task))[None])


ENSEMBLE = _forecaster("ensemble", "The pooled regression and both LEARs, averaged", ensemble)
ENSEMBLE_WITHOUT_TSO = _forecaster(
    "ensemble_without_tso",
    "The ensemble on demand, wind and solar projected from meter readings",
    ensemble,
    tso=False,
)
ENSEMBLE_ON_WEATHER = Forecaster(
    "ensemble_on_weather",
    "The ensemble on the demand, wind and solar that the weather forecast implies",
    (DAY,),
    _ensemble_on_weather,
    needs_weather=True,
)
FORECASTERS = (
    ENSEMBLE,
    ENSEMBLE_ON_WEATHER,
    ENSEMBLE_WITHOUT_TSO,
    Forecaster(
        ENSEMBLE.name + HINDSIGHT,
        "The ensemble on the weather that came: an upper bound, and no forecast",
        (DAY,),
        _ensemble_on_weather,
    ),
    Forecaster(
        "ensemble_with_dispatch",
        "The ensemble with the price of the least-cost dispatch as one more input",
        (DAY,),
        _ensemble_with_dispatch,
        TSO_FORECASTS,
    ),
    _forecaster("adaptive_lear", "LEAR with adaptive standardisation", adaptive_lear),
    _forecaster("rebased_lear", "LEAR with all of a row's lags on one scale", rebased_lear),
    _forecaster("pooled", "One robust regression for all hours' changes in price", pooled),
)
