"""The equilibrium's hourly error on actual drivers, by year: model error without driver error.

    python -m benchmarks.backcast FIRST LAST [--load-levels]

Each month is solved with the calibration of its own origin, which `mibelcast backfill` stored in
the home. With `--load-levels` it is calibrated and solved with load levels instead of states.
"""

import argparse

import polars as pl

from assets.month_ahead.calibration import load_behaviour
from assets.stage import Workspace
from dagster_project.settings import load_settings
from models.calendar import Month
from models.market.behaviour import market_of, parameters_for
from models.market.calibration import calibrate, calibration_months, past_month
from models.market.dispatch import cleared_prices
from models.scenarios.registry import observe
from solvers.equilibrium.market import SPAIN
from solvers.equilibrium.solve import compile_structure, solve_market
from warehouse.home import Home


def errors_ahead(workspace: Workspace, month: Month, *, load_levels: bool) -> pl.DataFrame:
    market = workspace.settings.market.model_copy(update={"load_levels": load_levels})
    back_ends = workspace.settings.solver.back_ends
    if load_levels:
        history = workspace.history(month)
        observed = observe(history, calibration_months(history, market))
        behaviour = dict(calibrate(history, observed, market, back_ends).behaviour)
    else:
        behaviour = load_behaviour(workspace, month)

    afterwards = workspace.history(month + 2)
    past = past_month(month, observe(afterwards, [month])[month], afterwards, market)
    if past is None:
        raise SystemExit(f"{month} lacks its actual drivers or prices.")
    priors = parameters_for(past.case.setting.fleet.companies)
    behaviour = {name: prior.typical for name, prior in priors.items()} | behaviour
    template = compile_structure(past.case.setting.structure)
    solved = solve_market(template, market_of(past.case, behaviour), back_ends)
    prices = cleared_prices(past.case, solved.equilibrium)[SPAIN]
    model = prices[past.case.states.of_hour[past.hours]]
    return pl.DataFrame({"year": month.year, "actual": past.price, "model": model})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=Month.parse)
    parser.add_argument("last", type=Month.parse)
    parser.add_argument("--load-levels", action="store_true")
    arguments = parser.parse_args()
    home = Home.open()
    workspace = Workspace(home, load_settings(home))
    months = arguments.first.through(arguments.last)
    hours = pl.concat(errors_ahead(workspace, m, load_levels=arguments.load_levels) for m in months)
    error = pl.col("model") - pl.col("actual")
    by_year = hours.group_by("year", maintain_order=True).agg(
        mean_price=pl.col("actual").mean(),
        mae=error.abs().mean(),
        bias=error.mean(),
        correlation=pl.corr("model", "actual"),
    )
    print("SIMULATED MARKET\n" * home.simulated + by_year.write_csv(float_precision=2))


if __name__ == "__main__":
    main()
