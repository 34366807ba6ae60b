"""Which risk factors drive the month's price (Bello, section 2.3.5).

The draws' base prices are regressed on a polynomial in each factor's normal score. The factors of
the Latin hypercube are uncorrelated, so each polynomial is that factor's main effect, and its
variance over the whole is the first-order Sobol index.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import scipy

from solvers.arrays import Floats

LOW_AND_HIGH = np.array([0.1, 0.9])

_HIGHEST_DEGREE = 3
_DRAWS_A_COEFFICIENT = 4


@dataclass(frozen=True)
class Subject:
    """A risk factor's name for readers, and the scenario column that shows it best."""

    label: str
    column: str
    unit: str


SUBJECTS = {
    "wind": Subject("Wind output", "wind_es_mw", "MW"),
    "solar": Subject("Solar output", "solar_es_mw", "MW"),
    "demand": Subject("Demand", "demand_es_mw", "MW"),
    "inflow": Subject("Hydro inflow", "inflow_es_mw", "MW"),
    "nuclear": Subject("Nuclear availability", "nuclear_es_mw", "MW"),
    "thermal": Subject("Thermal availability", "thermal_availability_pu", "pu"),
    "gas": Subject("Gas price", "gas_eur_mwh", "EUR/MWh"),
    "coal": Subject("Coal price", "coal_eur_mwh", "EUR/MWh"),
    "co2": Subject("CO2 price", "co2_eur_t", "EUR/t"),
    "france": Subject("French price", "price_fr_eur_mwh", "EUR/MWh"),
}


@dataclass(frozen=True)
class MainEffect:
    """An outcome with one factor low or high and the others at their medians."""

    low: float
    median: float
    high: float
    variance_share: float


def main_effects(percentiles: Mapping[str, Floats], outcome: Floats) -> dict[str, MainEffect]:
    """`percentiles` gives each draw's percentile by factor, and `outcome` a value a draw."""
    scores = scipy.special.ndtri(np.column_stack(list(percentiles.values())))
    draws, factors = scores.shape
    degree = np.clip(draws // (_DRAWS_A_COEFFICIENT * factors), 1, _HIGHEST_DEGREE)
    powers = np.arange(1, degree + 1)
    terms = scores[..., None] ** powers
    centre = terms.mean(axis=0)
    deviations = outcome - outcome.mean()
    design = (terms - centre).reshape(draws, -1)
    coefficients = np.linalg.lstsq(design, deviations)[0].reshape(factors, degree)

    parts = ((terms - centre) * coefficients).sum(axis=2)
    # Dividing by the sum of the parts, not by the outcome's variance, keeps the total within one
    # although the powers are slightly correlated in a finite sample.
    total = parts.var(axis=0).sum() + (deviations - parts.sum(axis=1)).var()
    shares = parts.var(axis=0) / total if np.ptp(outcome) > 0 else np.zeros(factors)
    median = float(outcome.mean() - (centre * coefficients).sum())
    ends = median + coefficients @ (scipy.special.ndtri(LOW_AND_HIGH)[:, None] ** powers).T
    return {
        factor: MainEffect(float(low), median, float(high), float(share))
        for factor, (low, high), share in zip(percentiles, ends, shares, strict=True)
    }
