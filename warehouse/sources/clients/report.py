"""What a pull did for one source."""

from dataclasses import dataclass, field
from datetime import date

from warehouse.sources.clients.feeds import spans_of

_MOST_SPANS_NAMED = 3


@dataclass
class Report:
    """Counts of requests and values, and what could not be had.

    Attributes:
        skipped: Why the source was not asked at all, if it was not.
        awaited: By feed, recent days that the service does not have yet.
        missing: By feed, days that it should have had by now.
        notices: By feed, a coming change that the service announces.
        errors: What failed. Everything else was stored.
        terms: What binds the user, who must see it.
    """

    source: str
    requests: int = 0
    added: int = 0
    revised: int = 0
    unchanged: int = 0
    skipped: str = ""
    awaited: dict[str, list[date]] = field(default_factory=dict)
    missing: dict[str, list[date]] = field(default_factory=dict)
    notices: dict[str, str] = field(default_factory=dict)
    errors: list[str] = field(default_factory=list)
    terms: str = ""

    @property
    def notes(self) -> list[str]:
        """Whatever the user should know that is not a failure."""
        return [
            *filter(None, (self.skipped, self.terms)),
            *_by_days("Not published yet", self.awaited),
            *_by_days("Missing at the source", self.missing),
            *(f"{feed}: {notice} Upgrade mibelcast." for feed, notice in self.notices.items()),
        ]


def _by_days(heading: str, days_by_feed: dict[str, list[date]]) -> list[str]:
    feeds_by_days: dict[str, list[str]] = {}
    for feed, days in days_by_feed.items():
        spans = spans_of(days)
        named = ", ".join(map(str, spans[:_MOST_SPANS_NAMED]))
        rest = len(spans) - _MOST_SPANS_NAMED
        feeds_by_days.setdefault(f"{named} and {rest} more" if rest > 0 else named, []).append(feed)
    return [f"{heading}: {days} ({', '.join(feeds)})." for days, feeds in feeds_by_days.items()]
