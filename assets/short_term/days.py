"""First delivery days: which there are, and how messages list them and count their work."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from datetime import date, datetime, timedelta

from models.calendar import MADRID
from warehouse.sources.clients.feeds import spans_of

FIRST_DAY = date(2011, 1, 1)

Counter = Callable[[str, int], AbstractContextManager[Callable[[], None]]]
"""Given a title and the number of steps, yields a function to call after each."""

_MOST_REMARKS = 8


def unwatched(_title: str, _steps: int) -> AbstractContextManager[Callable[[], None]]:
    return nullcontext(lambda: None)


def tomorrow() -> date:
    return datetime.now(MADRID).date() + timedelta(days=1)


def by_days(remarks: Iterable[tuple[date, str]]) -> list[str]:
    """Each of the first few distinct remarks once, after the days to which it applies."""
    days = defaultdict(list)
    for day, remark in remarks:
        days[remark].append(day)
    lines = [f"{', '.join(map(str, spans_of(when)))}: {remark}" for remark, when in days.items()]
    more = len(lines) - _MOST_REMARKS
    return lines[:_MOST_REMARKS] + [f"… and {more} more."] * (more > 0)
