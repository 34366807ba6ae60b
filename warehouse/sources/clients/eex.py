"""EEX, which auctions emission allowances: a workbook for each year."""

from collections.abc import Iterator
from datetime import date

from warehouse.history_tables import DAILY
from warehouse.sources.clients.client import Client, Reply, data_if_published
from warehouse.sources.clients.feeds import Feed, Order, Span


class Eex(Client):
    """Tries both Excel formats, since the older years are in the older one."""

    source = "eex"
    description = "Auction prices of EU emission allowances."
    tables = (DAILY,)
    default_address = "https://public.eex-group.com"
    # Auctions pause from mid-December, in some years until the end of January.
    feeds = (Feed("auctions", date(2017, 1, 1), longest_gap_days=31, columns=("co2_eur_t",)),)

    def download(self, order: Order) -> Iterator[Reply]:
        year = order.year
        for extension in ("xlsx", "xls"):
            name = f"emission-spot-primary-market-auction-report-{year}-data.{extension}"
            if content := data_if_published(self.get(f"/eex/eua-auction-report/{name}")):
                yield Reply(name, content, Span.of_year(year))
                return
