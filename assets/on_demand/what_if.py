"""What-if runs: a month's draws solved again with changes, and compared with the base case."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import asdict, replace
from datetime import date
from typing import Any

import dagster as dg
import numpy as np
import polars as pl
from pydantic import Field

from assets.month_ahead.dispatches import market_model
from assets.month_ahead.equilibrium import EQUILIBRIUM, load_results, solve_draws
from assets.month_ahead.scenarios import load_scenarios
from assets.on_demand.as_of_workspace import AsOfWorkspace, as_of
from assets.stage.declaration import Stage, Workspace, digest
from assets.stage.failures import recording_failure
from assets.wiring.checks import check_result, faults_as_failures
from assets.wiring.on_demand import question_asset, store_answer
from assets.wiring.resources import Cores, HomeResource
from assets.wiring.stage_assets import stamp_metadata
from models.calendar import Month, parse_day
from models.errors import ModelError
from models.low_prices.threshold import threshold_of
from models.market.case import setting_of
from models.market.dispatch import Dispatch, FailedSolve
from models.settings import ModelSettings
from models.what_if.change import WhatIfError, World
from models.what_if.comparison import COLUMNS_COMPARED, differences
from models.what_if.definition import WhatIf
from warehouse.results.partitions import Stamp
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


class WhatIfConfig(dg.Config):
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


def what_if_stamp(workspace: Workspace, month: Month, definition: str) -> Stamp:
    stamp = workspace.new_stamp(WHAT_IF, month)
    return replace(stamp, fingerprint=digest(stamp.fingerprint, definition))


def workspace_for(
    stack: ExitStack, scheduled: Workspace, month: Month, day: date | None
) -> Workspace:
    if day is None:
        return scheduled
    workspace = stack.enter_context(as_of(scheduled, day))
    workspace.require_reach(month)
    return workspace


def what_if_asset(settings: ModelSettings) -> dg.AssetsDefinition:
    def run(config: WhatIfConfig, home: HomeResource, cores: Cores) -> Iterator[Any]:
        with faults_as_failures(), ExitStack() as stack:
            name, month, opened = safe_name(config.name), Month.parse(config.month), home.open()
            what_if = WhatIf.parse(config.definition, config.source)
            day = None if config.as_of is None else parse_day(config.as_of)
            workspace = workspace_for(stack, Workspace(opened, settings), month, day)
            stamp = what_if_stamp(workspace, month, config.definition)
            if isinstance(workspace, AsOfWorkspace):
                with recording_failure(opened, WHAT_IF, name, stamp):
                    workspace.make(EQUILIBRIUM, month, cores.count)
            world = what_if.apply(_world(workspace, month))
            with recording_failure(opened, WHAT_IF, name, stamp):
                results, warnings = _compare(workspace, world, cores.count)
            asked = {
                "description": what_if.description or None,
                "definition": config.definition,
                "draws": settings.monte_carlo.draws,
            }
            rows = [
                own.with_columns(what_if=pl.lit(name)) for own in (results, pl.DataFrame([asked]))
            ]
            problems = store_answer(opened, WHAT_IF, name, replace(stamp, warnings=warnings), rows)
        if not problems:
            change = {"change of the base price, EUR/MWh": round(results["change_mean"][0], 2)}
            yield dg.MaterializeResult(
                metadata=stamp_metadata(stamp) | {"name": name, "month": str(month)} | change
            )
        yield check_result(problems)

    return question_asset(run, WHAT_IF, [EQUILIBRIUM])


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
