"""Every source that can be pulled."""

from warehouse.errors import WarehouseError
from warehouse.sources.clients.client import Client
from warehouse.sources.clients.ecb import Ecb
from warehouse.sources.clients.eex import Eex
from warehouse.sources.clients.energy_charts import EnergyCharts
from warehouse.sources.clients.esios import Esios
from warehouse.sources.clients.mibgas import Mibgas
from warehouse.sources.clients.omie import Omie
from warehouse.sources.clients.open_meteo import OpenMeteo
from warehouse.sources.clients.redata import Redata
from warehouse.sources.clients.sendeco2 import Sendeco2
from warehouse.sources.clients.world_bank import WorldBank

_CLIENTS: tuple[type[Client], ...] = (
    Omie,
    Esios,
    EnergyCharts,
    Redata,
    Mibgas,
    Eex,
    Sendeco2,
    Ecb,
    WorldBank,
    OpenMeteo,
)

CLIENTS = {client.source: client for client in _CLIENTS}


def client_named(source: str) -> type[Client]:
    if source not in CLIENTS:
        raise WarehouseError(f"There is no source {source!r}. Choose from {', '.join(CLIENTS)}.")
    return CLIENTS[source]
