"""MIBGAS, the Iberian gas exchange: a workbook for each year."""

from collections.abc import Iterator
from datetime import date

from warehouse.history_tables import DAILY, GAS_FUTURES
from warehouse.sources.clients.client import Client, Reply, data_if_published
from warehouse.sources.clients.feeds import Feed, Order, Span


class Mibgas(Client):
    """Falls back on the CSV edition where there is no workbook."""

    source = "mibgas"
    description = "Spanish day-ahead gas prices and gas forwards."
    tables = (DAILY, GAS_FUTURES)
    default_address = "https://www.mibgas.es"
    feeds = (
        Feed(
            "trades", date(2019, 1, 1), longest_gap_days=4, columns=("gas_eur_mwh", "price_eur_mwh")
        ),
    )

    def download(self, order: Order) -> Iterator[Reply]:
        year = order.year
        for name in (f"MIBGAS_Data_{year}.xlsx", f"MIBGAS_Data_{year}.csv"):
            answer = self.get(f"/en/file-access/{name}", {"path": f"AGNO_{year}/XLS"})
            if content := data_if_published(answer):
                yield Reply(name, content, Span.of_year(year))
                return
