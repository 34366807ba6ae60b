"""Portugal's price paths, and its published forecast, which is read off them."""

from assets.month_ahead.equilibrium import EQUILIBRIUM, load_results
from assets.month_ahead.hybrid import COMBINED, PUBLISHED_MODEL, load_spanish_paths
from assets.month_ahead.scenarios import month_seed
from assets.stage import Make, Product, Stage, Workspace
from assets.stage.forecast_rows import forecast_metadata, forecast_rows, limits_of
from models.calendar import Month
from models.forecast import Forecast
from models.percentiles import of_values
from models.portugal import past_spreads, portugal_paths
from models.risk.paths import of_paths
from solvers.arrays import Floats
from warehouse.history_tables import HOURLY
from warehouse.tables.risk import PORTUGAL_FORECAST

PORTUGAL = Stage(
    tables=(PORTUGAL_FORECAST,),
    group="forecast",
    description="The percentiles of Spain's price paths plus a spread, which is drawn from "
    "the past year's hours at that time of day and level of price.",
    code_version="2",
    upstream=(COMBINED, EQUILIBRIUM),
    history=(HOURLY,),
)

# The stage of each zone's published forecast.
PUBLISHED = {"ES": COMBINED, "PT": PORTUGAL}

_NO_PAST = (
    "price_pt_eur_mwh has too few values in the past year, so Portugal's spread over Spain comes "
    "from the equilibrium alone."
)
_PRICES = ("price_es_eur_mwh", "price_pt_eur_mwh")


def load_portuguese_paths(workspace: Workspace, month: Month, spain: Floats, seed: int) -> Floats:
    """One for each of Spain's."""
    if (spreads := past_spreads(workspace.history(month))) is None:
        in_spain, in_portugal = load_results(workspace, month, _PRICES)[0].values()
        prices = spain + of_paths(in_portugal - in_spain, len(spain))
    else:
        prices = portugal_paths(spain, month.hours(), spreads, seed)
    return prices.clip(*limits_of(workspace.load(COMBINED, month)))


def _make(workspace: Workspace, month: Month) -> Product:
    spain = load_spanish_paths(workspace, month)
    paths = load_portuguese_paths(workspace, month, spain, month_seed(workspace, month))
    forecast = Forecast(paths.mean(axis=0), of_values(paths.T))
    spread = {
        "spread over Spain, EUR/MWh": round(float((paths - spain).mean()), 2),
        "share of hours split": round(float((paths != spain).mean()), 3),
    }
    return Product(
        [
            forecast_rows(
                forecast, PUBLISHED_MODEL, month, limits_of(workspace.load(COMBINED, month))
            )
        ],
        forecast_metadata(forecast, month) | spread,
        warnings=[_NO_PAST] if past_spreads(workspace.history(month)) is None else [],
    )


MAKERS: dict[Stage, Make] = {PORTUGAL: _make}
