"""The checks that the required series are long and recent enough to be modelled."""

from datetime import UTC, timedelta

from models.calendar import day_of
from models.errors import MissingDataError
from models.history import History

LOADING_COMMANDS = "`mibelcast pull` or `mibelcast import`"

_SHORTEST_HISTORY = timedelta(days=365)
_LONGEST_SILENCE = timedelta(days=45)
_TOLERATED_HOLES = 0.1
_COUNTED_YEARS = 3


def shortfall(history: History, column: str) -> str | None:
    """Why an hourly series cannot be modelled, as a clause that follows its name, or None."""
    times = history.hourly["time"].filter(history.hourly[column].is_not_null())
    if times.is_empty():
        return "has no values"
    last = times[-1]
    if history.origin - last > _LONGEST_SILENCE:
        return f"ends on {last:%Y-%m-%d}, {(history.origin - last).days} days before the origin"
    recent = times.filter(
        times >= history.origin.astimezone(UTC) - _COUNTED_YEARS * _SHORTEST_HISTORY
    )
    if timedelta(hours=len(recent)) < (1 - _TOLERATED_HOLES) * _SHORTEST_HISTORY:
        return f"has only {len(recent) // 24} days of values from {recent[0]:%Y-%m-%d} on"
    return None


def require_series(history: History, column: str) -> None:
    """Raises `MissingDataError` unless an hourly series has about a year of recent values."""
    if (problem := shortfall(history, column)) is not None:
        raise MissingDataError(
            f"The required hourly series {column} {problem}. A forecast made on"
            f" {day_of(history.origin)} needs 12 months of it, ending at most"
            f" {_LONGEST_SILENCE.days} days earlier. Load it with {LOADING_COMMANDS},"
            " or forecast a month that the data cover."
        )
