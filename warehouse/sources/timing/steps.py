"""The length of each row's period, which may change anywhere in a file."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby, pairwise
from math import gcd, inf

MINUTE, HOUR = 60, 3600

_GRID = 5 * MINUTE
_JITTER = 90
_SHORTEST_RUN = 3
# Fewer equal steps than this may be rows that are missing at even intervals.
_LONG_RUN = 8
_NUMBERED_MINUTES = (60, 30, 15, 10, 5)


@dataclass(frozen=True)
class Step:
    """Rows that are this many seconds apart, and `phase` seconds past a multiple of that."""

    seconds: int
    phase: int

    @property
    def divides_hours(self) -> bool:
        return HOUR % self.seconds == 0 and self.seconds % MINUTE == 0

    def holds(self, mark: int) -> bool:
        return mark % self.seconds == self.phase


@dataclass(frozen=True)
class _Run:
    step: Step
    first: int
    last: int

    @property
    def is_long(self) -> bool:
        return self.last - self.first >= _LONG_RUN * self.step.seconds


def without_jitter(marks: Sequence[int]) -> list[int]:
    """Moves 10:00:03 or 23:59 to the round time beside it, unless rows are that close."""
    ordered = sorted(set(marks))
    crowded = {at for pair in pairwise(ordered) if pair[1] - pair[0] <= 2 * _JITTER for at in pair}
    rounded = ((mark + _GRID // 2) // _GRID * _GRID for mark in marks)
    return [
        near if abs(near - mark) <= _JITTER and mark not in crowded else mark
        for mark, near in zip(marks, rounded, strict=True)
    ]


def steps_from(marks: Iterable[int]) -> dict[int, Step | None]:
    """For times in seconds at which periods start. None where a time fits no step around it."""
    ordered = sorted(set(marks))
    runs = _runs(ordered)
    if not runs:
        return dict(zip(ordered, _few_steps(ordered), strict=True))
    lasts, found = [run.last for run in runs], dict[int, Step | None]()
    for mark, following in zip(ordered, [*ordered[1:], inf], strict=True):
        at = bisect_left(lasts, mark + 1)
        if at < len(runs) and runs[at].first <= mark:
            found[mark] = runs[at].step
            continue
        around = sorted(
            runs[max(at - 1, 0) : at + 1],
            key=lambda run: (
                mark + run.step.seconds > following,
                max(run.first - mark, mark - run.last),
            ),
        )
        found[mark] = next((run.step for run in around if run.step.holds(mark)), None)
    return found


def minutes_by_count(days: Sequence[date], numbers: Sequence[int]) -> list[int]:
    """For numbered periods. A whole day shows its own length, and other days take their month's."""
    by_day, by_month = defaultdict(set), defaultdict(list)
    for day, number in zip(days, numbers, strict=True):
        by_day[day].add(number)
        by_month[day.replace(day=1)].append(number)
    # Nine rows in ten settle it, so that one slip is reported and not believed.
    usual = {
        month: _longest_holding(sorted(seen)[9 * len(seen) // 10])
        for month, seen in by_month.items()
    }
    minutes, ordered = {}, sorted(by_day)
    for day in ordered:
        own = _longest_holding(max(by_day[day]))
        is_whole = len(by_day[day]) * own >= 20 * 60
        minutes[day] = own if is_whole else usual[day.replace(day=1)]
    # A download that stops after 24 quarter-hours does not end with a day of hours.
    for before, last in pairwise(ordered[-2:]):
        if (last - before).days == 1:
            minutes[last] = min(minutes[last], minutes[before])
    return [minutes[day] for day in days]


def _longest_holding(number: int) -> int:
    return next((n for n in _NUMBERED_MINUTES if number * n <= 25 * 60), _NUMBERED_MINUTES[-1])


def _runs(ordered: list[int]) -> list[_Run]:
    runs = []
    for seconds, group in groupby(pairwise(ordered), key=lambda pair: pair[1] - pair[0]):
        if len(pairs := list(group)) >= _SHORTEST_RUN:
            runs.append(_Run(Step(seconds, pairs[0][0] % seconds), pairs[0][0], pairs[-1][1]))
    steps = {run.step for run in runs}

    def could_be_gaps(run: _Run) -> bool:
        if run.is_long or run.step == Step(HOUR, 0):
            return False
        finer = (step for step in steps if step.seconds < run.step.seconds)
        return any(run.step.seconds % step.seconds == 0 and step.holds(run.first) for step in finer)

    return [run for run in runs if not could_be_gaps(run)]


def _few_steps(ordered: list[int]) -> list[Step | None]:
    """With no run of equal steps, the longest period that all the round times fit."""
    if len(ordered) > 1 and len({mark % HOUR for mark in ordered}) == 1:
        return [Step(HOUR, ordered[0] % HOUR)] * len(ordered)
    step = Step(gcd(HOUR, *(mark for mark in ordered if mark % _GRID == 0)), 0)
    return [step if step.holds(mark) else None for mark in ordered]
