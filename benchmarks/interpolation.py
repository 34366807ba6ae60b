"""The interpolated percentiles against those of directly solved correlated draws.

    python -m benchmarks.interpolation MONTH... [--direct 2000]

It reads months that `mibelcast forecast` stored in the home.
"""

import argparse

import numpy as np
from scipy.special import ndtri

from assets.month_ahead.calibration import load_behaviour
from assets.month_ahead.equilibrium import load_results
from assets.month_ahead.fundamental import FUNDAMENTAL
from assets.month_ahead.scenarios import load_design, load_shocks
from assets.stage import Workspace
from assets.stage.forecast_rows import forecast_of
from dagster_project.settings import load_settings
from models.calendar import Month
from models.forecast import Forecast
from models.interpolation import local_weights
from models.market.case import setting_of
from models.market.dispatch import Dispatch, MarketModel
from models.sampling import correlated_points, factor_correlation
from models.scenarios.driver import Request
from models.scenarios.registry import DRIVERS, RISK_FACTORS
from solvers.arrays import Floats
from solvers.equilibrium.solve import compile_structure
from warehouse.home import Home

PRICE = "price_es_eur_mwh"
SEED = 1


def solved_directly(workspace: Workspace, month: Month, points: Floats) -> Floats:
    history, settings = workspace.history(month), workspace.settings
    percentiles = dict(zip(RISK_FACTORS, points.T, strict=True))
    shape = (len(points), month.hour_count)
    columns: dict[str, Floats] = {}
    for driver in DRIVERS.values():
        drawn = driver.simulate(history, Request(month, percentiles, SEED, columns)).columns
        columns |= {name: np.broadcast_to(values, shape) for name, values in drawn.items()}
    setting = setting_of(month, history, settings.market)
    template = compile_structure(setting.structure)
    behaviour = load_behaviour(workspace, month)
    model = MarketModel(setting, behaviour, template, settings.solver.back_ends)
    prices = []
    for point in range(len(points)):
        result = model.solve({name: values[point] for name, values in columns.items()})
        if not isinstance(result, Dispatch):
            raise SystemExit(f"Point {point} of {month} failed: {result.reason}")
        prices.append(result.by_state[PRICE][result.state_of_hour])
    return np.array(prices)


def compare(workspace: Workspace, month: Month, count: int) -> None:
    correlation = factor_correlation(RISK_FACTORS, load_shocks(workspace, month))
    points = correlated_points(correlation, count, SEED)
    truth = Forecast.of_sample(solved_directly(workspace, month, points))

    draws = load_results(workspace, month, [PRICE])[0][PRICE]
    design = np.column_stack(list(load_design(workspace, month).values()))
    neighbours = workspace.settings.interpolation.neighbours
    hourly = local_weights(ndtri(design), ndtri(points), neighbours) @ draws
    methods = {
        "duration curves": forecast_of(workspace.load(FUNDAMENTAL, month)),
        "hour by hour": Forecast.of_sample(hourly),
        "the draws alone": Forecast.of_sample(draws),
    }

    def band(forecast: Forecast) -> float:
        return float((forecast.percentile(95) - forecast.percentile(5)).mean())

    print(f"{month}: mean {truth.mean.mean():.1f} EUR/MWh, 90% band {band(truth):.1f} wide")
    for name, forecast in methods.items():
        error = np.abs(forecast.quantiles - truth.quantiles).mean()
        print(
            f"  {name:16} percentile error {error:5.2f}, band x {band(forecast) / band(truth):.2f}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("months", type=Month.parse, nargs="+")
    parser.add_argument("--direct", type=int, default=2000)
    arguments = parser.parse_args()
    home = Home.open()
    if home.simulated:
        print("SIMULATED MARKET")
    for month in arguments.months:
        compare(Workspace(home, load_settings(home)), month, arguments.direct)


if __name__ == "__main__":
    main()
