"""What forecasts need from the feeds, and what happens without it."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from warehouse.sources.clients.checking import Finding


@dataclass(frozen=True)
class _Need:
    """Any one of the `ways` meets it. A way is columns, with spaces between, that go together."""

    subject: str
    consequence: str
    ways: tuple[str, ...]

    def is_met_by(self, columns: Collection[str]) -> bool:
        return any(all(name in columns for name in way.split()) for way in self.ways)


def _need(subject: str, consequence: str, *ways: str) -> _Need:
    return _Need(subject, consequence, ways)


_REQUIRED = "no month can be forecast"
_TYPICAL = "typical values stand in"
_WITHOUT_TSO = "tomorrow is forecast from the weather, or else from the meters"

_NEEDS = (
    _need("Spanish prices", "nothing can be forecast", "price_es_eur_mwh"),
    _need("Spanish demand", _REQUIRED, "demand_es_mw"),
    _need("Spanish wind output", _REQUIRED, "wind_es_mw"),
    _need(
        "Spanish solar output", _REQUIRED, "solar_es_mw", "photovoltaic_es_mw solar_thermal_es_mw"
    ),
    _need("a gas price", _REQUIRED, "gas_eur_mwh", "gas_europe_usd_mmbtu usd_per_eur"),
    _need("daily Iberian gas", "only the World Bank's monthly price can stand in", "gas_eur_mwh"),
    _need("gas forwards", "gas stays around its spot price", "price_eur_mwh"),
    _need("the price of CO2", _TYPICAL, "co2_eur_t"),
    _need("the price of coal", _TYPICAL, "coal_usd_t usd_per_eur"),
    _need("French prices", "the cost of gas stands in", "price_fr_eur_mwh"),
    _need("Portuguese prices", "Portugal's forecast ignores past spreads", "price_pt_eur_mwh"),
    _need("nuclear output", _TYPICAL, "nuclear_es_mw"),
    _need("Spanish hydro output", _TYPICAL, "hydro_es_mw", "hydro_net_es_mw pumping_es_mw"),
    _need("Spanish reservoirs", _TYPICAL, "reservoir_es_gwh", "reservoir_end_es_gwh"),
    _need("Spanish gas output", _TYPICAL, "gas_es_mw", "ccgt_es_mw"),
    _need("the exchanges", _TYPICAL, "net_import_fr_es_mw net_import_pt_es_mw"),
    _need(
        "Portugal's balance", _TYPICAL, "demand_pt_mw wind_pt_mw solar_pt_mw hydro_pt_mw gas_pt_mw"
    ),
    _need(
        "installed capacity",
        "growth is inferred from output",
        "wind_capacity_es_mw solar_capacity_es_mw",
        "wind_capacity_es_mw photovoltaic_capacity_es_mw solar_thermal_capacity_es_mw",
    ),
    _need("weather forecasts", "the coming days' wind is the season's", "wind_speed_100m_kmh"),
    _need(
        "the TSO's forecast of demand",
        _WITHOUT_TSO,
        "demand_forecast_es_mw",
        "market_demand_forecast_es_mw",
    ),
    _need(
        "the TSO's forecasts of wind and solar, which come from ESIOS",
        _WITHOUT_TSO,
        "wind_forecast_es_mw photovoltaic_forecast_es_mw solar_thermal_es_mw",
    ),
)


def lacking(findings: Iterable[Finding]) -> list[str]:
    """A sentence for each thing that these feeds would leave a forecast without."""
    columns = {name for finding in findings for name in finding.columns}
    if not columns:
        return ["No feed brings anything, so a forecast has only what you import."]
    return [f"Without {n.subject}, {n.consequence}." for n in _NEEDS if not n.is_met_by(columns)]
