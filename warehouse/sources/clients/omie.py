"""OMIE, the market operator: a file of prices for each day."""

import re
from collections.abc import Callable, Iterator
from datetime import date
from functools import cached_property
from http import HTTPStatus

from warehouse.errors import BadDataError
from warehouse.history_tables import HOURLY, QUARTER_HOURLY
from warehouse.sources.clients.answers import Answer
from warehouse.sources.clients.client import Client, Failure, Reply, data_if_published
from warehouse.sources.clients.errors import ServiceError, SourceUnavailableError
from warehouse.sources.clients.feeds import Feed, Order, Span, until_tomorrow
from warehouse.sources.reading.archives import unpack
from warehouse.sources.reading.document import Document

# A republished day keeps only its newest version, so a 404 does not end the search.
_VERSIONS = range(1, 6)
_PRICES = ("price_es_eur_mwh", "price_pt_eur_mwh")
_FEWEST_DAYS_WORTH_AN_ARCHIVE = 8
_MOST_ABSENT_DAYS_IN_A_ROW = 14
_MEMBER = re.compile(r"marginalpdbc_(\d{8})\.(\d+)", re.IGNORECASE)

_Route = Callable[[date], Reply | None]


class Omie(Client):
    """Looks for a day in its year's archive, its own file, and the report that starts in 1998."""

    source = "omie"
    description = "Day-ahead prices of Spain and Portugal."
    tables = (HOURLY, QUARTER_HOURLY)
    default_address = "https://www.omie.es"
    # Files are rewritten under the same name up to two days after delivery.
    feeds = (Feed("prices", date(1998, 1, 1), until_tomorrow, revised_for_days=3, columns=_PRICES),)

    def download(self, order: Order) -> Iterator[Reply | Failure]:
        many = len(order.days) >= _FEWEST_DAYS_WORTH_AN_ARCHIVE
        archived = self._archive(order.year) if many and order.year < order.today.year else {}
        yield from archived.values()
        absent_in_a_row = 0
        for day in (day for day in reversed(order.days) if day not in archived):
            try:
                reply = self._day(day)
            except SourceUnavailableError:
                raise
            except ServiceError as error:
                yield Failure(Span(day, day), error)
                continue
            absent_in_a_row = 0 if reply else absent_in_a_row + 1
            if absent_in_a_row == _MOST_ABSENT_DAYS_IN_A_ROW:
                raise SourceUnavailableError(
                    f"OMIE has no file for {absent_in_a_row} days in a row from {day}, so its "
                    "addresses may have changed. Download the files in a browser and import them."
                )
            if reply:
                yield reply

    @cached_property
    def _routes(self) -> list[_Route]:
        return [self._daily_file, self._report]

    def _day(self, day: date) -> Reply | None:
        for route in self._routes:
            if reply := route(day):
                # Neighbouring days are in the same place, which saves five requests for each.
                self._routes.sort(key=lambda other: other != route)
                return reply
        return None

    def _archive(self, year: int) -> dict[date, Reply]:
        name = f"marginalpdbc_{year}.zip"
        try:
            content = self._file(name)
            members = list(unpack(Document(name, content))) if content else []
        except SourceUnavailableError:
            raise
        except (ServiceError, BadDataError):  # The other two routes still lead to its days.
            return {}
        days = {f"{day:%Y%m%d}": day for day in Span.of_year(year)}
        versions = {
            (days[match[1]], int(match[2])): member
            for member in members
            if (match := _MEMBER.fullmatch(member.name)) and match[1] in days
        }
        return {
            day: Reply(versions[day, version].name, versions[day, version].content, Span(day, day))
            for day, version in sorted(versions)
        }

    def _daily_file(self, day: date) -> Reply | None:
        for version in _VERSIONS:
            name = f"marginalpdbc_{day:%Y%m%d}.{version}"
            if content := self._file(name):
                return Reply(name, content, Span(day, day))
        return None

    def _report(self, day: date) -> Reply | None:
        name = f"INT_PBC_EV_H_1_{day:%d_%m_%Y}_{day:%d_%m_%Y}.TXT"
        folder = f"/sites/default/files/dados/AGNO_{day:%Y}/MES_{day:%m}/TXT"
        content = _content(self.get(f"{folder}/{name}"))
        return Reply(name, content, Span(day, day)) if content else None

    def _file(self, name: str) -> bytes | None:
        parameters = {"parents": "marginalpdbc", "filename": name}
        return _content(self.get("/es/file-download", parameters))


def _content(answer: Answer) -> bytes | None:
    """A missing file can also arrive as a success, with a web page or nothing in it."""
    hollow = answer.status == HTTPStatus.OK and not answer.is_data
    return None if hollow else data_if_published(answer)
