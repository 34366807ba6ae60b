"""Words, and ways to write a number, that every output must share."""

SIMULATED_LABEL = "SIMULATED MARKET: these figures say nothing about real prices."
STALE_REASON = "Data, settings or code have changed since."
PRICE_UNIT = "EUR/MWh"
MARKET_TIME = "Madrid time"
HOURLY_UNITS = f"{PRICE_UNIT}, {MARKET_TIME}"


def outcome_name(simulated: bool) -> str:
    return "Simulated outcome" if simulated else "Actual"


def number(value: float, digits: int = 1) -> str:
    return f"{value:z,.{digits}f}".replace("-", "−")


def signed(value: float, digits: int = 1) -> str:
    return "+" * (round(value, digits) > 0) + number(value, digits)


def percent(share: float, digits: int = 1) -> str:
    return f"{number(100 * share, digits)}%"


def threshold_name(threshold: float) -> str:
    return f"{round(threshold, 2):zg}".replace("-", "−")
