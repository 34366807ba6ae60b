"""The Box-Cox transformation, and Guerrero's choice of its power."""

import numpy as np

from solvers.arrays import Floats

# A negative power has no inverse for high forecasts.
_POWERS = np.linspace(0, 2, 201)


def box_cox(values: Floats, power: float) -> Floats:
    logs = np.log(values)
    return logs if power == 0 else np.expm1(power * logs) / power


def inverse_box_cox(values: Floats, power: float) -> Floats:
    """Values below the transformation's range give zero."""
    return np.exp(values) if power == 0 else np.maximum(1 + power * values, 0) ** (1 / power)


def guerrero_power(values: Floats, period: int) -> float:
    """The power under which the spread of a cycle depends least on its mean."""
    cycles = values[len(values) % period :].reshape(-1, period)
    ratios = cycles.std(axis=1, ddof=1) / cycles.mean(axis=1) ** (1 - _POWERS[:, None])
    if not ratios.any():
        return 1.0
    return float(_POWERS[np.argmin(ratios.std(axis=1) / ratios.mean(axis=1))])
