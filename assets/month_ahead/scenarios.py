"""The Monte Carlo design, and one asset of scenarios for each driver."""

from collections.abc import Iterable
from functools import partial
from itertools import starmap

import numpy as np
import polars as pl

from assets.stage import Make, ModelList, Product, Stage, Workspace
from assets.stage.declaration import MARKET_INPUTS
from assets.stage.memo import Memo
from models.calendar import Month
from models.sampling import latin_hypercube
from models.scenarios.driver import Driver, Request
from models.scenarios.registry import DRIVERS, RISK_FACTORS
from models.scenarios.story import seed_of
from solvers.arrays import Floats
from warehouse.history_tables import HOURLY
from warehouse.schema import Column, Table
from warehouse.tables.month_ahead import DRAW, TIME

DESIGN = Stage(
    tables=(
        Table(
            "monte_carlo_draws",
            "One row a draw: its percentile of each risk factor.",
            (DRAW,),
            tuple(
                Column(factor, f"Percentile of {factor}", minimum=0, maximum=1, required=True)
                for factor in RISK_FACTORS
            ),
        ),
    ),
    group="scenarios",
    description="A Latin hypercube of the risk factors, uncorrelated and reaching the extremes.",
    code_version="12e4e83cc356006b",
    sections=("monte_carlo",),
    models=ModelList(lambda: DRIVERS, covered="401b8f2d9dd6b726"),
)


def _column(name: str, description: str) -> Column:
    """Whole MW make the files small, and no driver is known more closely."""
    decimals = 0 if name.endswith("_mw") else None
    return Column(name, description, pl.Float32(), required=True, decimals=decimals)


SCENARIOS: dict[str, Stage] = {}
for _driver in DRIVERS.values():
    SCENARIOS[_driver.name] = Stage(
        tables=(
            Table(
                f"{_driver.name}_scenarios",
                "One row a draw and hour.",
                (DRAW, TIME),
                tuple(starmap(_column, _driver.columns.items())),
            ),
        ),
        group="scenarios",
        description=_driver.description,
        code_version="2",
        upstream=(DESIGN, *(SCENARIOS[name] for name in _driver.needs)),
        history=(HOURLY,) if _driver.needs else MARKET_INPUTS,
    )

# One month's, which its draws and five later stages read.
_LOADED = Memo[dict[str, Floats]](size=len(DRIVERS))


def month_seed(workspace: Workspace, month: Month) -> int:
    return seed_of(workspace.settings.monte_carlo.seed, month)


def load_design(workspace: Workspace, month: Month) -> dict[str, Floats]:
    design = workspace.load(DESIGN, month)
    return {factor: design[factor].to_numpy() for factor in RISK_FACTORS}


def load_scenarios(
    workspace: Workspace, month: Month, names: Iterable[str] = DRIVERS, where: pl.Expr | None = None
) -> dict[str, Floats]:
    """The drivers' columns as (draw, hour) arrays. They are shared, and so cannot be changed."""
    columns: dict[str, Floats] = {}
    for stage in (SCENARIOS[name] for name in names):
        read = partial(_read, workspace, stage, month, where)
        columns |= _LOADED.of([workspace.stamp(stage, month)], read) if where is None else read()
    return columns


def _read(
    workspace: Workspace, stage: Stage, month: Month, where: pl.Expr | None
) -> dict[str, Floats]:
    rows = workspace.load(stage, month, where=where).drop("draw", "time")
    columns = {}
    for column in rows:
        values = column.to_numpy().reshape(-1, month.hour_count)
        # Most drivers keep one value through a draw's month, which is then held once.
        distinct = values[:, :1] if (values == values[:, :1]).all() else values
        columns[column.name] = np.broadcast_to(distinct.astype(np.float64), values.shape)
    return columns


def load_shocks(workspace: Workspace, month: Month) -> dict[str, dict[Month, float]]:
    return {
        factor: {Month.parse(past): shock for past, shock in shocks.items()}
        for stage in SCENARIOS.values()
        for factor, shocks in workspace.stamp(stage, month).notes["shocks"].items()
    }


def _make_design(workspace: Workspace, month: Month) -> Product:
    draws = workspace.settings.monte_carlo.draws
    design = latin_hypercube(RISK_FACTORS, draws, month_seed(workspace, month))
    correlation = np.corrcoef(list(design.values())) - np.eye(len(design))
    metadata = {"largest correlation": round(float(np.abs(correlation).max()), 4)}
    return Product([pl.DataFrame({"draw": range(draws), **design})], metadata)


def _make_scenarios(driver: Driver, workspace: Workspace, month: Month) -> Product:
    upstream = load_scenarios(workspace, month, driver.needs)
    seed = workspace.settings.monte_carlo.seed
    request = Request(month, load_design(workspace, month), seed, upstream)
    scenarios = driver.simulate(workspace.history(month), request)

    shape = (request.draws, month.hour_count)
    columns = {name: np.broadcast_to(scenarios.columns[name], shape) for name in driver.columns}
    rows = pl.DataFrame({"draw": range(request.draws)}).join(
        month.hours().to_frame(), how="cross", maintain_order="left_right"
    )
    # Rounded before the table would, since single precision could tip a half either way.
    rows = rows.with_columns(
        pl.Series(name, (values.round() if name.endswith("_mw") else values).ravel())
        for name, values in columns.items()
    )
    bands = {
        name: "{:,.5g} ({:,.5g} to {:,.5g})".format(
            *np.quantile(values.mean(axis=1), [0.5, 0.05, 0.95])
        )
        for name, values in columns.items()
    }
    shocks = {
        factor: {str(past): float(shock) for past, shock in by_month.items()}
        for factor, by_month in scenarios.shocks.items()
    }
    metadata = {f"{name}, monthly mean with 90% band": band for name, band in bands.items()}
    return Product([rows], metadata, scenarios.warnings, notes={"shocks": shocks})


MAKERS: dict[Stage, Make] = {DESIGN: _make_design} | {
    stage: partial(_make_scenarios, DRIVERS[name]) for name, stage in SCENARIOS.items()
}
