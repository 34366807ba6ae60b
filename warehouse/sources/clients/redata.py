"""REData, the system operator's open API: monthly reservoirs and inflow."""

from collections.abc import Iterator
from datetime import date
from http import HTTPStatus
from typing import ClassVar

from warehouse.history_tables import MONTHLY
from warehouse.sources.clients.client import Client, Reply, data_in
from warehouse.sources.clients.feeds import Feed, Order, Span, until_last_month


def _monthly(name: str, first_day: date, column: str) -> Feed:
    # A running month's value would later pass for that of the whole month.
    return Feed(name, first_day, until_last_month, 75, longest_gap_days=30, columns=(column,))


_WIDGETS = {
    _monthly("reservoirs", date(1990, 1, 1), "reservoir_end_es_gwh"): "reservas-hidroelectricas",
    _monthly("inflow", date(2014, 1, 1), "inflow_es_gwh"): "producible-hidraulico",
}


class Redata(Client):
    """Asks in Spanish, because the hydro series are known only by their titles."""

    source = "redata"
    description = "Energy in Spain's reservoirs, and natural inflow, by month."
    tables = (MONTHLY,)
    default_address = "https://apidatos.ree.es"
    feeds = tuple(_WIDGETS)
    headers: ClassVar[dict[str, str]] = {"Accept": "application/json"}

    def download(self, order: Order) -> Iterator[Reply]:
        widget, year = _WIDGETS[order.feed], order.year
        span = Span.of_year(year) & order.lifetime
        parameters = {
            "start_date": f"{span.first}T00:00",
            "end_date": f"{span.last}T23:59",
            "time_trunc": "month",
        }
        answer = self.get(f"/es/datos/generacion/{widget}", parameters)
        # One 400 stands for every fault. Only in a young year does it mean "no month yet".
        young = (order.today - span.first).days < order.feed.revised_for_days
        if not (young and answer.status == HTTPStatus.BAD_REQUEST):
            yield Reply(f"{widget}_{year}.json", data_in(answer), span)
