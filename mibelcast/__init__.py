"""Probabilistic forecasts of Iberian electricity prices.

>>> import mibelcast
>>> home = mibelcast.open_home()
>>> june = home.forecast("2025-06")
>>> home.sql("FROM month_prices")

`help(mibelcast.Home)` lists the rest, and `open_demo()` gives a home to try it on.
"""

from mibelcast.errors import Error, ResultWarning
from mibelcast.home import Home, open_demo, open_home
from mibelcast.results import Curve, Drivers, Evaluation, LowPrices, Risk, Status, Value

__all__ = [
    "Curve",
    "Drivers",
    "Error",
    "Evaluation",
    "Home",
    "LowPrices",
    "ResultWarning",
    "Risk",
    "Status",
    "Value",
    "open_demo",
    "open_home",
]
