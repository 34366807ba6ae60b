"""What-if runs: a month's draws solved again with changes, and compared with the base case."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace

import numpy as np
import polars as pl
from pydantic import BaseModel, Field

from assets.month_ahead.dispatches import market_model
from assets.month_ahead.equilibrium import EQUILIBRIUM, load_results
from assets.month_ahead.scenarios import load_scenarios
from assets.month_ahead.solving import solve_draws
from assets.on_demand.as_of_workspace import AsOfWorkspace, as_of
from assets.stage import Partition, Product, Stage, Workspace
from assets.stage.on_demand import OnDemand
from models.calendar import Month, day_of, parse_day
from models.errors import ModelError
from models.low_prices.threshold import threshold_of
from models.market.case import setting_of
from models.market.dispatch import Dispatch, FailedSolve
from models.what_if.change import WhatIfError, World
from models.what_if.comparison import COLUMNS_COMPARED, differences
from models.what_if.definition import WhatIf
from warehouse.files import read_parquet
from warehouse.home import Home
from warehouse.results.partitions import partition_file
from warehouse.sources.reading.text import plain
from warehouse.tables.on_demand import WHAT_IF_RESULTS, WHAT_IFS

_LONGEST_NAME = 60

WHAT_IF = Stage(
    tables=(WHAT_IF_RESULTS, WHAT_IFS),
    group="questions",
    description="A month's equilibrium under changed drivers or plant, against the base case.",
    code_version="b9ebeb9c19642a56",
    sections=("low_prices",),
    upstream=(EQUILIBRIUM,),
)


class WhatIfRequest(BaseModel):
    """Which what-if to run."""

    name: str = Field(description="It replaces an earlier run of that name for the month.")
    month: str = Field(description="The delivery month, YYYY-MM.")
    definition: str = Field(description="The text of a what-if file.")
    as_of: str | None = Field(default=None, description="A day of origin, if not the month's own.")
    source: str = Field(default="definition", description="What error messages call the text.")


def safe_name(text: str) -> str:
    """Lower-case letters, digits and hyphens, so that it can name a file anywhere."""
    if name := plain(text).replace(" ", "-")[:_LONGEST_NAME].rstrip("-"):
        return name
    raise WhatIfError(f"The name {text!r} has no Latin letter or digit. Give another with --name.")


@contextmanager
def workspace_for(scheduled: Workspace, request: WhatIfRequest) -> Iterator[Workspace]:
    if request.as_of is None:
        yield scheduled
        return
    with as_of(scheduled, parse_day(request.as_of)) as workspace:
        workspace.require_reach(Month.parse(request.month))
        yield workspace


def _partition(scheduled: Workspace, request: WhatIfRequest) -> Partition:
    WhatIf.parse(request.definition, request.source)
    with workspace_for(scheduled, request) as workspace:
        month, name = Month.parse(request.month), safe_name(request.name)
        partition = workspace.partition(WHAT_IF, month, name, also=[request.definition])
    return replace(partition, home=scheduled.home)


def _make(scheduled: Workspace, request: WhatIfRequest, workers: int) -> Product:
    month, name = Month.parse(request.month), safe_name(request.name)
    what_if = WhatIf.parse(request.definition, request.source)
    with workspace_for(scheduled, request) as workspace:
        if isinstance(workspace, AsOfWorkspace):
            workspace.make(EQUILIBRIUM, month, workers)
        results, warnings = _compare(workspace, what_if.apply(_world(workspace, month)), workers)
    asked = {
        "description": what_if.description or None,
        "definition": request.definition,
        "draws": scheduled.settings.monte_carlo.draws,
    }
    change = round(results["change_mean"][0], 2)
    return Product(
        [rows.with_columns(what_if=pl.lit(name)) for rows in (results, pl.DataFrame([asked]))],
        {"name": name, "month": str(month), "change of the base price, EUR/MWh": change},
        warnings,
    )


def _asked(home: Home, month: Month, name: str) -> WhatIfRequest:
    path = partition_file(home, WHAT_IFS, str(month), name)
    definition, origin = read_parquet(path, ["definition", "origin"]).row(0)
    day = None if origin == month.origin else str(day_of(origin))
    return WhatIfRequest(name=name, month=str(month), definition=definition, as_of=day)


def _world(workspace: Workspace, month: Month) -> World:
    history = workspace.history(month)
    setting = setting_of(month, history, workspace.settings.market)
    return World(month, history, setting, load_scenarios(workspace, month))


def _compare(workspace: Workspace, world: World, workers: int) -> tuple[pl.DataFrame, list[str]]:
    """The differences and the warnings. No draw may be missing from a comparison."""
    month, settings = world.month, workspace.settings
    base, warnings = load_results(workspace, month, COLUMNS_COMPARED)
    warnings += [line for s in EQUILIBRIUM.upstream for line in workspace.stamp(s, month).warnings]
    model, solved = market_model(workspace, month, world.setting), list[Dispatch]()
    outcomes = solve_draws(model, world.drivers, settings.monte_carlo.draws, workers)
    for draw, outcome in enumerate(outcomes):
        if isinstance(outcome, FailedSolve):
            raise ModelError(f"With these changes, draw {draw} of {month} failed: {outcome.reason}")
        solved.append(outcome)
        warnings += [
            f"With the changes, in draw {draw}, {failure}; {outcome.back_end} solved it instead."
            for failure in outcome.failures
        ]
    changed = {
        name: np.array([dispatch.by_state[name][dispatch.state_of_hour] for dispatch in solved])
        for name in COLUMNS_COMPARED
    }
    threshold = threshold_of(world.history, settings.low_prices)
    rows = pl.DataFrame([asdict(row) for row in differences(month, base, changed, threshold)])
    return rows, list(dict.fromkeys(warnings))


WHAT_IF_RUN = OnDemand(WHAT_IF, WhatIfRequest, _partition, _make, _asked, (EQUILIBRIUM,))
