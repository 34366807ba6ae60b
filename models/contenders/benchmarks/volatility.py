"""Forecasts of the variance of daily shocks, from the GARCH family."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from models.errors import FitError
from solvers.arrays import Floats

Process = Literal["constant", "garch", "egarch", "aparch"]

_PATHS = 200


def variance_forecasts(
    process: Process, shocks: Floats, origins: Sequence[int], days: int
) -> Floats:
    """Fits all the shocks, then forecasts from each origin, given as the count of days known.

    Returns:
        Origins × days, in units of the shocks' mean square.
    """
    if process == "constant":
        return np.ones((len(origins), days))
    from arch import arch_model

    shocks = shocks / np.sqrt(np.mean(shocks**2))
    model = arch_model(shocks, mean="zero", vol=process, o=int(process != "garch"), rescale=False)
    # The search tries parameters under which the recursion overflows.
    with np.errstate(all="ignore"):
        fit = model.fit(disp="off", show_warning=False, options={"maxiter": 500})
    if fit.convergence_flag:
        raise FitError(f"The {process} fit did not converge: {fit.optimization_result.message}.")

    volatility, deviations = model.volatility, np.asarray(fit.conditional_volatility)
    generator = np.random.default_rng(0)
    surprises = generator.choice(shocks / deviations, (_PATHS, days))

    def forecast(known: Floats) -> Floats:
        paths = volatility.forecast(
            np.asarray(fit.params),
            known,
            volatility.backcast(known),
            volatility.variance_bounds(known),
            start=len(known) - 1,
            horizon=days,
            method="simulation",
            simulations=_PATHS,
            rng=lambda _: surprises,
        ).forecast_paths
        # Near a unit root, one runaway path would otherwise decide the mean.
        return np.asarray(np.asarray(paths)[-1].clip(max=deviations.max() ** 2).mean(axis=0))

    return np.array([forecast(shocks[:origin]) for origin in origins])
