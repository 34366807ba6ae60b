"""The stages that are made with every month's forecast, beside the draws."""

from assets.month_ahead import (
    calibration,
    explanation,
    fundamental,
    hybrid,
    low_prices,
    portugal,
    risk,
    scenarios,
)

MAKERS = scenarios.MAKERS | calibration.MAKERS | fundamental.MAKERS | hybrid.MAKERS
MAKERS |= portugal.MAKERS | risk.MAKERS | low_prices.MAKERS | explanation.MAKERS
