"""Portugal's published forecast."""

from assets.month_ahead.equilibrium import EQUILIBRIUM, load_results
from assets.month_ahead.hybrid import COMBINED, PUBLISHED_MODEL
from assets.stage import Make, Product, Stage, Workspace
from assets.stage.forecast_rows import forecast_metadata, forecast_of, forecast_rows, limits_of
from models.calendar import Month
from models.portugal import past_spread, percentile_gaps, portugal_forecast
from warehouse.history_tables import HOURLY
from warehouse.tables.risk import PORTUGAL_FORECAST

PORTUGAL = Stage(
    tables=(PORTUGAL_FORECAST,),
    group="forecast",
    description="Spain's published percentiles, each moved by the gap between the two zones in "
    "the equilibrium and over the past year.",
    code_version="6eec764683b6f11c",
    upstream=(COMBINED, EQUILIBRIUM),
    history=(HOURLY,),
)

# The stage of each zone's published forecast.
PUBLISHED = {"ES": COMBINED, "PT": PORTUGAL}

_NO_PAST = (
    "price_pt_eur_mwh has too few values in the past year, so Portugal's spread over Spain comes "
    "from the equilibrium alone."
)


def _make(workspace: Workspace, month: Month) -> Product:
    rows = workspace.load(COMBINED, month)
    spain, limits = forecast_of(rows), limits_of(rows)
    draws, _ = load_results(workspace, month, ["price_es_eur_mwh", "price_pt_eur_mwh"])
    in_equilibrium = percentile_gaps(draws["price_es_eur_mwh"], draws["price_pt_eur_mwh"])
    in_the_past = past_spread(workspace.history(month), month)
    forecast = portugal_forecast(spain, in_equilibrium, in_the_past, limits)
    spread = round(float((forecast.mean - spain.mean).mean()), 2)
    return Product(
        [forecast_rows(forecast, PUBLISHED_MODEL, month, limits)],
        forecast_metadata(forecast, month) | {"spread over Spain, EUR/MWh": spread},
        warnings=[_NO_PAST] if in_the_past is None else [],
    )


MAKERS: dict[Stage, Make] = {PORTUGAL: _make}
