"""Spacing requests so that a service's rate limit is never reached."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

from warehouse.history_tables import MARKET_TIME_ZONE


@dataclass(frozen=True)
class Clock:
    """Time as pulls see it. Tests replace it, and so never wait."""

    now: Callable[[], datetime] = lambda: datetime.now(UTC)
    seconds: Callable[[], float] = time.monotonic
    sleep: Callable[[float], None] = time.sleep

    def today(self) -> date:
        """The current market day."""
        return self.now().astimezone(ZoneInfo(MARKET_TIME_ZONE)).date()


@dataclass(frozen=True)
class Pace:
    """One request every `seconds`, after a first `burst`; counted by path if `per_endpoint`."""

    seconds: float = 1.0
    burst: int = 1
    per_endpoint: bool = False


class Pacer:
    """A token bucket, kept as the time at which it will be full again."""

    def __init__(self, pace: Pace, clock: Clock) -> None:
        self._pace = pace
        self._clock = clock
        self._full_at: dict[str, float] = {}

    def slow_down(self) -> None:
        self._pace = replace(self._pace, seconds=2 * self._pace.seconds)

    def wait_for_turn(self, endpoint: str) -> None:
        bucket = endpoint if self._pace.per_endpoint else ""
        now = self._clock.seconds()
        full_at = max(self._full_at.get(bucket, now), now)
        wait = full_at - now - (self._pace.burst - 1) * self._pace.seconds
        if wait > 0:
            self._clock.sleep(wait)
        self._full_at[bucket] = full_at + self._pace.seconds
