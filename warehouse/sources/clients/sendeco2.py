"""SENDECO2, a Spanish broker of emission allowances: a CSV file for each year."""

from collections.abc import Iterator
from datetime import date
from http import HTTPStatus

from warehouse.history_tables import DAILY
from warehouse.sources.clients.client import Client, Reply, data_if_published
from warehouse.sources.clients.feeds import Feed, Order, Span


class Sendeco2(Client):
    """Fills the days on which EEX holds no auction."""

    source = "sendeco2"
    description = "Daily prices of EU emission allowances."
    tables = (DAILY,)
    default_address = "https://www.sendeco2.com"
    feeds = (Feed("prices", date(2008, 1, 1), longest_gap_days=7, columns=("co2_eur_t",)),)

    def download(self, order: Order) -> Iterator[Reply]:
        year = order.year
        answer = self.get("/site_sendeco/service/download-csv.php", {"year": year})
        # A year that has not begun trading may come as a header alone, or as nothing.
        hollow = answer.status == HTTPStatus.OK and len(answer.content.strip().splitlines()) < 2
        if (not hollow or answer.is_web_page) and (content := data_if_published(answer)):
            yield Reply(f"sendeco2_{year}.csv", content, Span.of_year(year))
