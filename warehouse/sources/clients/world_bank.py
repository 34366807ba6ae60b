"""The World Bank: monthly commodity prices in one workbook, whose address changes every year."""

import re
from collections.abc import Iterator
from datetime import date
from urllib.parse import urljoin, urlsplit

from warehouse.history_tables import MONTHLY
from warehouse.sources.clients.client import Client, Reply, data_if_published, data_in
from warehouse.sources.clients.errors import ServiceError
from warehouse.sources.clients.feeds import Feed, Order, until_last_month

_FILE = "CMO-Historical-Data-Monthly.xlsx"
_COLUMNS = ("gas_europe_usd_mmbtu", "coal_usd_t")
_PAGE = "/en/research/commodity-markets"
_LINK = re.compile(rf"""href=["']([^"'<>\s]*{re.escape(_FILE)})""")
_DOCUMENTS = "https://thedocs.worldbank.org"
_LAST_KNOWN_PATH = f"/en/doc/74e8be41ceb20fa0da750cda2f6b9e4e-0050012026/related/{_FILE}"


class WorldBank(Client):
    """Follows the page's link. An old address may serve a stale file, whose gap is reported."""

    source = "world_bank"
    description = "Monthly prices of European gas and South African coal."
    tables = (MONTHLY,)
    default_address = "https://www.worldbank.org"
    feeds = (Feed("prices", date(1960, 1, 1), until_last_month, 45, None, 30, _COLUMNS),)

    def download(self, order: Order) -> Iterator[Reply]:
        link = self._link()
        content = data_if_published(self.connection.get(link)) if link else None
        if content is None:
            content = data_in(self.connection.get(self._documents + _LAST_KNOWN_PATH))
        yield Reply(_FILE, content, order.lifetime)

    @property
    def _documents(self) -> str:
        """A mirror stands in for both of the bank's hosts."""
        return _DOCUMENTS if self.address == self.default_address else self.address

    def _link(self) -> str | None:
        try:
            page = self.get(_PAGE).content.decode(errors="replace")
        except ServiceError:  # The file is on another host, which may still answer.
            return None
        hosts = {urlsplit(base)[:2] for base in (self.address, self._documents)}
        links = (urljoin(self.address + _PAGE, link) for link in _LINK.findall(page))
        return next((link for link in links if urlsplit(link)[:2] in hosts), None)
