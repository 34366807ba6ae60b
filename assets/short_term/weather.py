"""The weather of each day's origin, as the models take it."""

from datetime import date, timedelta
from functools import lru_cache

from models.calendar import MADRID
from models.short_term.known_weather import LEAD_DAYS, NO_WEATHER, Weather
from models.short_term.task import origin_of
from models.short_term.weather.gridding import Grids, as_forecast, as_hindsight, gridded
from warehouse.point_in_time.weather import HINDSIGHT_REACH, WeatherViews

_DAYS = 240
_DAY = timedelta(days=1)


class WeatherBook:
    """Neighbouring origins learn from the same earlier runs, so each day's are gridded once."""

    def __init__(self, views: WeatherViews) -> None:
        self._views = views
        self._grids = lru_cache(2 * _DAYS)(self._gridded)

    def at(self, today: date) -> Weather:
        if absence := why_no_weather(self._views, today):
            return Weather(absence=absence)
        first = today - (_DAYS - 1) * _DAY
        reanalysis = gridded(self._views.reanalysis(origin_of(today + _DAY)), first, _DAYS)
        return as_forecast([self._grids(first + n * _DAY) for n in range(_DAYS)], reanalysis)

    def hindsight(self, today: date) -> Weather:
        """The reanalysis of the days to come, as if it were their forecast."""
        rows = self._views.reanalysis(origin_of(today + _DAY) + HINDSIGHT_REACH)
        first = today - (_DAYS - 1) * _DAY
        return as_hindsight(gridded(rows, first, _DAYS + LEAD_DAYS - 1), _DAYS)

    def _gridded(self, day: date) -> Grids:
        rows = self._views.fresh(origin_of(day + _DAY))
        return gridded(rows, day, LEAD_DAYS) if rows.height else {}


def why_no_weather(views: WeatherViews, today: date) -> str:
    """Empty if a run is fresh."""
    origin = origin_of(today + _DAY)
    if (last := views.last_issue(origin)) is None:
        return NO_WEATHER
    if views.fresh(origin).height:
        return ""
    return f"The last weather forecast, of {last.astimezone(MADRID):%Y-%m-%d %H:%M}, is stale."
