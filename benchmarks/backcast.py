"""The equilibrium's prices and energy on actual drivers, by year: model error, not driver error.

    python -m benchmarks.backcast FIRST LAST [--load-levels] [--ccgt FILE]

Each month is solved with the calibration of its own origin, which `mibelcast backfill` stored in
the home. With `--load-levels` it is calibrated and solved with load levels instead of states.
`--ccgt` is a Parquet file of metered `ccgt_es_mw` by `time`, for years in which the home has only
all gas together. Only the comparison reads it.
"""

import argparse
from pathlib import Path

import polars as pl

from assets.month_ahead.calibration import load_behaviour, redispatch_of
from assets.stage import Workspace
from dagster_project.settings import load_settings
from models.calendar import Month
from models.generation_mix import cleared_mw
from models.market.behaviour import market_of, parameters_for
from models.market.calibration import calibrate, calibration_months, past_month
from models.market.dispatch import Dispatch
from models.redispatch import metered_mw, redispatched
from models.scenarios.registry import observe
from solvers.equilibrium.solve import compile_structure, solve_market
from warehouse.home import Home

TECHNOLOGIES = ("wind", "solar", "hydro", "ccgt")


def backcast(
    workspace: Workspace, month: Month, ccgt: pl.DataFrame | None, *, load_levels: bool
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Spain's prices by hour, and its energy by technology."""
    market = workspace.settings.market.model_copy(update={"load_levels": load_levels})
    back_ends = workspace.settings.solver.back_ends
    behaviour = load_behaviour(workspace, month)
    if load_levels:
        history = workspace.history(month)
        observed = observe(history, calibration_months(history, market))
        behaviour |= calibrate(history, observed, market, back_ends).behaviour

    afterwards = workspace.history(month + 2)
    past = past_month(month, observe(afterwards, [month])[month], afterwards, market)
    if past is None:
        raise SystemExit(f"{month} lacks its actual drivers or prices.")
    priors = parameters_for(past.case.setting.fleet.companies)
    behaviour = {name: prior.typical for name, prior in priors.items()} | behaviour
    template = compile_structure(past.case.setting.structure)
    solved = solve_market(template, market_of(past.case, behaviour), back_ends)
    results = Dispatch.of(past.case, solved, behaviour).by_hour()
    model = results["price_es_eur_mwh"][past.hours]

    hours, cleared = afterwards.hours_of(month), cleared_mw(results, "es")
    stages = {
        "auction": cleared,
        "after_redispatch": redispatched(cleared, redispatch_of(behaviour, "es")),
        "metered": metered_mw(hours if ccgt is None else hours.update(ccgt, on="time"), "es"),
    }
    twh = {
        stage: [float(mw[name]) * month.hour_count / 1e6 for name in TECHNOLOGIES]
        for stage, mw in stages.items()
    }
    return (
        pl.DataFrame({"year": month.year, "actual": past.price, "model": model}),
        pl.DataFrame({"year": month.year, "technology": TECHNOLOGIES, **twh}),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=Month.parse)
    parser.add_argument("last", type=Month.parse)
    parser.add_argument("--load-levels", action="store_true")
    parser.add_argument("--ccgt", type=Path)
    arguments = parser.parse_args()
    home = Home.open()
    workspace = Workspace(home, load_settings(home))
    months = arguments.first.through(arguments.last)
    ccgt = arguments.ccgt and pl.read_parquet(arguments.ccgt, columns=["time", "ccgt_es_mw"])
    by_month = [backcast(workspace, m, ccgt, load_levels=arguments.load_levels) for m in months]
    hours, energy = map(pl.concat, zip(*by_month, strict=True))
    error = pl.col("model") - pl.col("actual")
    by_year = hours.group_by("year", maintain_order=True).agg(
        mean_price=pl.col("actual").mean(),
        mae=error.abs().mean(),
        bias=error.mean(),
        correlation=pl.corr("model", "actual"),
    )
    print("SIMULATED MARKET\n" * home.simulated + by_year.write_csv(float_precision=2))
    totals = energy.group_by("technology", "year").sum().sort("technology", "year")
    miss = 100 * (pl.col("after_redispatch") / pl.col("metered") - 1)
    print(totals.with_columns(error_pct=miss).write_csv(float_precision=1))


if __name__ == "__main__":
    main()
