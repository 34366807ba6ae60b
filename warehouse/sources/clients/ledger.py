"""What a feed has downloaded: the raw replies, and the days that need no further request."""

import gzip
import json
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date

from warehouse.errors import WarehouseError
from warehouse.files import write_bytes
from warehouse.home import Home
from warehouse.sources.clients.feeds import Feed, Span, spans_of

FINAL = date.max


class Ledger:
    """For each day that was asked for, the date from which it is due again.

    It only saves requests. Without it, everything is downloaded again and nothing else changes.
    """

    def __init__(self, home: Home, source: str, feed: Feed) -> None:
        self._home, self._source, self._edition = home, source, feed.edition
        self._folder = home.root / "replies" / source / feed.name
        self._file = self._folder / "ledger.json"
        self._due: dict[date, date] = {}
        self._replies: dict[str, None] = {}  # An ordered set: later replies revise earlier ones.
        self._load()

    @contextmanager
    def editing(self) -> Iterator[None]:
        """Saves the block's changes on top of those of any pull that runs beside this one."""
        with self._home.lock(f"ledger-{self._source}"):
            self._load()
            yield
            self._save()

    def due(self, days: Iterable[date], today: date) -> list[date]:
        return [day for day in days if self._due.get(day, today) <= today]

    def postpone(self, day: date, until: date) -> None:
        self._due[day] = until

    def keep(self, name: str, content: bytes, *, refused: bool = False) -> None:
        """Keeps a reply. One that was refused never takes the place of one that was read."""
        set_aside = f"refused/{name}"
        kept = set_aside if refused else name
        write_bytes(gzip.compress(content, compresslevel=3, mtime=0), self._folder / f"{kept}.gz")
        if not refused and set_aside in self._replies:
            del self._replies[set_aside]
            (self._folder / f"{set_aside}.gz").unlink(missing_ok=True)
        self._replies.pop(kept, None)
        self._replies[kept] = None

    def reply_names(self) -> Iterator[str]:
        """Oldest download first."""
        return iter(self._replies)

    def read(self, name: str) -> bytes:
        path = self._folder / f"{name}.gz"
        try:
            return gzip.decompress(path.read_bytes())
        except (OSError, EOFError, zlib.error) as error:
            raise WarehouseError(f"{path} is missing or damaged. Pull with --refresh.") from error

    def _save(self) -> None:
        days_by_due: dict[date, list[date]] = {}
        for day, due in self._due.items():
            days_by_due.setdefault(due, []).append(day)
        spans = [
            {"first": str(span.first), "last": str(span.last), "due": str(due)}
            for due, days in sorted(days_by_due.items())
            for span in spans_of(days)
        ]
        content = {"edition": self._edition, "days": spans, "replies": [*self._replies]}
        write_bytes(json.dumps(content, indent=1).encode(), self._file)

    def _load(self) -> None:
        if not self._file.exists():
            return
        try:
            content = json.loads(self._file.read_text())
            for span in content["days"] if content.get("edition", 1) == self._edition else ():
                first, last, due = (date.fromisoformat(span[k]) for k in ("first", "last", "due"))
                self._due.update(dict.fromkeys(Span(first, last), due))
            self._replies = dict.fromkeys(content["replies"])
        except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
            raise WarehouseError(f"{self._file} is damaged. Delete it and pull again.") from error
