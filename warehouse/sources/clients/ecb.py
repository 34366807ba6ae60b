"""The European Central Bank: every reference rate since 1999 in one file."""

from collections.abc import Iterator
from datetime import date

from warehouse.history_tables import DAILY, MONTHLY
from warehouse.sources.clients.client import Client, Reply, data_in
from warehouse.sources.clients.feeds import Feed, Order

_FILE = "eurofxref-hist.zip"


class Ecb(Client):
    """Also feeds the monthly table, where its rates turn the price of gas into euros."""

    source = "ecb"
    description = "The exchange rate of the dollar."
    tables = (DAILY, MONTHLY)
    default_address = "https://www.ecb.europa.eu"
    feeds = (
        Feed(
            "rates",
            date(1999, 1, 1),
            months_per_request=None,
            longest_gap_days=4,
            columns=("usd_per_eur",),
        ),
    )

    def download(self, order: Order) -> Iterator[Reply]:
        yield Reply(_FILE, data_in(self.get(f"/stats/eurofxref/{_FILE}")), order.lifetime)
