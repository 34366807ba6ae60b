"""One pull's requests to one service: their order, and when a feed is given up."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence

from warehouse.sources.clients.client import Client, Failure, Reply
from warehouse.sources.clients.errors import ServiceError, SourceUnavailableError
from warehouse.sources.clients.feeds import Feed, Order
from warehouse.sources.clients.intake import Intake
from warehouse.sources.clients.pacing import Clock

# Called with the days done and their total, each feed's days counted apart.
Progress = Callable[[int, int], None]

_COMMIT_EVERY_SECONDS = 20
_MOST_FAILURES_IN_A_ROW = 3


class Download:
    """Every feed is asked, however many others are broken. One that keeps failing is left."""

    def __init__(
        self,
        client: Client,
        intakes: Mapping[Feed, Intake],
        clock: Clock,
        progress: Progress | None,
    ) -> None:
        self._client, self._intakes = client, intakes
        self._clock, self._progress = clock, progress
        self._committed = clock.seconds()
        self._done = self._total = self._failures_of_any = 0
        self._failures: Counter[Feed] = Counter()
        self._given_up: set[Feed] = set()

    def run(self, orders: Sequence[Order]) -> None:
        """Newest first over all feeds, since a forecast needs the recent days of each."""
        self._total = sum(len(order.days) for order in orders)
        try:
            for order in sorted(orders, key=lambda order: order.span.last, reverse=True):
                if order.feed in self._given_up:
                    self._advance(len(order.days))
                else:
                    self._fill(order)
        finally:
            self._commit()

    def _fill(self, order: Order) -> None:
        intake, waiting = self._intakes[order.feed], set(order.days)
        for outcome in outcomes_of(self._client, order):
            if isinstance(outcome, Failure):
                intake.fail(outcome)
            else:
                intake.receive(outcome)
            self._advance(len(waiting.intersection(outcome.days)))
            waiting.difference_update(outcome.days)
            self._count(order.feed, failed=isinstance(outcome, Failure))
            if order.feed in self._given_up:
                break
            if self._clock.seconds() - self._committed >= _COMMIT_EVERY_SECONDS:
                self._commit()
        else:
            intake.finish_asking(order.days)
        self._advance(len(waiting))

    def _count(self, feed: Feed, *, failed: bool) -> None:
        """While the whole service seems down, each feed gets one attempt at one request."""
        connection = self._client.connection
        self._failures[feed] = self._failures[feed] + 1 if failed else 0
        self._failures_of_any = self._failures_of_any + 1 if failed else 0
        seems_down = self._failures_of_any >= 2 * _MOST_FAILURES_IN_A_ROW
        if seems_down or self._failures[feed] == _MOST_FAILURES_IN_A_ROW:
            self._given_up.add(feed)
        connection.patient = not seems_down

    def _advance(self, days: int) -> None:
        self._done += days
        if self._progress:
            self._progress(self._done, self._total)

    def _commit(self) -> None:
        for intake in self._intakes.values():
            intake.commit()
        self._committed = self._clock.seconds()


def outcomes_of(client: Client, order: Order) -> Iterator[Reply | Failure]:
    """What the client yields, with an error of this order alone as its last outcome."""
    try:
        yield from client.download(order)
    except SourceUnavailableError:
        raise
    except ServiceError as error:
        yield Failure(order.span, error)
