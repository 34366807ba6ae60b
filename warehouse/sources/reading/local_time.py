"""From clock times to instants, through the hours that are skipped or repeated each year."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import pairwise
from zoneinfo import ZoneInfo

from warehouse.history_tables import MARKET_TIME_ZONE
from warehouse.sources.reading.origin import Origin
from warehouse.sources.reading.skipping import skipped
from warehouse.sources.reading.zones import LISBON


@dataclass(frozen=True)
class Localised:
    """Clock times in one zone. All but `times` name the doubtful ones by position.

    Attributes:
        times: In UTC. A doubtful one has the earlier of its readings.
        absent: Those that the clocks skip.
        lone: Those in the repeated hour that are given only once.
        unordered: Those in that hour that the order of the rows does not tell apart.
    """

    times: list[datetime]
    absent: list[int] = field(default_factory=list)
    lone: list[int] = field(default_factory=list)
    unordered: list[int] = field(default_factory=list)


@dataclass(frozen=True)
class Instants:
    """UTC times, None where a clock time could be either of two, and what to tell the user."""

    times: list[datetime | None]
    notes: list[str]


def to_instants(
    origin: Origin, stamps: Sequence[datetime], rows: Sequence[int], stated_zone: str | None
) -> Instants:
    """Places stamps without an offset in the file's own zone, the user's, or one they prove."""
    zone, notes = stated_zone or origin.options.timezone, []
    naive = next((index for index, stamp in enumerate(stamps) if stamp.tzinfo is None), None)
    if zone is None and naive is not None:
        if (zone := proven_zone(stamps)) is None:
            raise origin.error(why_no_zone(stamps[naive]), rows[naive])
        notes.append(f"read as {zone} time, by its clock changes")
    found = localise(stamps, zone or "UTC")
    for indexes, why in ((found.absent, why_absent), (found.unordered, why_unordered)):
        if indexes:
            raise origin.error(why(stamps[indexes[0]], str(zone)), rows[indexes[0]])
    lone = set(found.lone)
    notes += skipped([rows[index] for index in lone], "that can be either of the two autumn hours")
    return Instants([None if at in lone else time for at, time in enumerate(found.times)], notes)


def why_no_zone(stamp: datetime) -> str:
    return (
        f"{stamp:%Y-%m-%d %H:%M} has no time zone. Add --timezone with the one that the file is "
        f"in, such as UTC or {MARKET_TIME_ZONE}"
    )


def why_absent(stamp: datetime, zone: str) -> str:
    return f"{stamp:%Y-%m-%d %H:%M} does not exist in {zone}, whose clocks skip that hour"


def why_unordered(stamp: datetime, zone: str) -> str:
    return (
        f"{stamp:%Y-%m-%d %H:%M} occurs twice in {zone}, and the order of the rows does not show "
        "which is meant. Write these times with their UTC offset"
    )


def proven_zone(stamps: Sequence[datetime]) -> str | None:
    """A zone is proven if its clock changes explain gaps or repeats, and it alone does so."""
    if any(stamp.tzinfo for stamp in stamps) or not (as_written := _irregular_steps(stamps)):
        return None
    explaining = []
    for zone in (MARKET_TIME_ZONE, LISBON):
        found = localise(stamps, zone)
        sound = not (found.absent or found.lone or found.unordered)
        if sound and _irregular_steps(found.times) < as_written:
            explaining.append(zone)
    return explaining[0] if len(explaining) == 1 else None


def localise(stamps: Sequence[datetime], zone: str) -> Localised:
    clock, found = ZoneInfo(zone), Localised([])
    repeated = defaultdict(list)
    for index, stamp in enumerate(stamps):
        if stamp.tzinfo is not None:
            found.times.append(stamp.astimezone(UTC))
            continue
        early, late = (stamp.replace(tzinfo=clock, fold=fold).astimezone(UTC) for fold in (0, 1))
        if early > late:
            found.absent.append(index)
        if early < late:
            repeated[stamp].append(index)
        found.times.append(min(early, late))

    for stamp, indexes in repeated.items():
        if len(indexes) == 1:
            found.lone.append(indexes[0])
        elif len(indexes) == 2 and (direction := _direction(stamps, *indexes)):
            second = indexes[::direction][1]
            found.times[second] = stamp.replace(tzinfo=clock, fold=1).astimezone(UTC)
        else:
            found.unordered.extend(reversed(indexes))
    return found


def _irregular_steps(times: Sequence[datetime]) -> int:
    """How often the step changes, so that a file may go from hours to quarter-hours."""
    steps = [later - earlier for earlier, later in pairwise(sorted(times))]
    return sum(a != b for a, b in pairwise(steps)) + sum(not step for step in steps)


def _direction(stamps: Sequence[datetime], first: int, last: int) -> int | None:
    """1 if the rows around a repeated time run forwards, -1 if backwards, None if neither."""
    nearby = stamps[max(first - 4, 0) : last + 5]
    hours = [stamp.replace(minute=0, second=0, tzinfo=None) for stamp in nearby]
    if hours == sorted(hours):
        return 1
    return -1 if hours == sorted(hours, reverse=True) else None
