"""The check that there is a gas price to start from."""

from models.calendar import day_of
from models.errors import MissingDataError
from models.history import History
from models.scenarios.fuel.quotes import gas_shortfall
from models.scenarios.required import LOADING_COMMANDS
from models.scenarios.timeline import STALE_AFTER_MONTHS


def require_gas(history: History) -> None:
    """Raises `MissingDataError` unless one of the last months has a gas price."""
    if (problem := gas_shortfall(history)) is not None:
        raise MissingDataError(
            f"The required gas price (daily gas_eur_mwh or monthly gas_europe_eur_mwh) {problem}."
            f" A forecast made on {day_of(history.origin)} needs one"
            f" of the {STALE_AFTER_MONTHS} months before. Load either series with"
            f" {LOADING_COMMANDS}, or forecast a month that the data cover."
        )
