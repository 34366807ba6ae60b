"""From stored scenarios to the solver, and from its results to rows and back."""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from assets.month_ahead.calibration import load_behaviour
from assets.month_ahead.scenarios import load_scenarios
from assets.month_ahead.templates import kept_templates
from assets.stage import Workspace
from models.calendar import Month
from models.market.case import Setting, setting_of
from models.market.dispatch import Dispatch, MarketModel
from solvers.arrays import Floats
from solvers.equilibrium.solve import compile_structure
from warehouse.tables.month_ahead import EQUILIBRIUM_RUNS


def market_model(workspace: Workspace, month: Month, setting: Setting | None = None) -> MarketModel:
    """The calibrated market, with the month's own plant and rules unless a setting is given."""
    settings, behaviour = workspace.settings, load_behaviour(workspace, month)
    setting = setting or setting_of(month, workspace.history(month), settings.market)
    with kept_templates(workspace.cache):
        template = compile_structure(setting.structure)
    return MarketModel(setting, behaviour, template, settings.solver.back_ends)


def load_drivers(
    workspace: Workspace, month: Month, draws: Sequence[int]
) -> dict[int, dict[str, Floats]]:
    """By draw, each driver's hourly values. The draws must be in order."""
    is_all = len(draws) == workspace.draw_count(month)
    wanted = None if is_all else pl.col("draw").is_in(list(draws))
    columns = load_scenarios(workspace, month, where=wanted)
    return {d: {name: rows[i] for name, rows in columns.items()} for i, d in enumerate(draws)}


def dispatch_rows(solved: Mapping[int, Dispatch]) -> pl.DataFrame:
    if not solved:
        return EQUILIBRIUM_RUNS.empty()
    draws, dispatches = np.array(list(solved)), list(solved.values())
    states = np.array([dispatch.state_of_hour for dispatch in dispatches])
    count = int(states.max()) + 1
    row_of_hour = (states + count * np.arange(len(draws))[:, None]).ravel()
    hours = pl.DataFrame({"row": row_of_hour, "hours": np.arange(states.size) % states.shape[1]})
    rows: dict[str, object] = {
        "draw": draws.repeat(count),
        "state": np.tile(np.arange(count), len(draws)),
        "hours": hours.group_by("row").agg("hours").sort("row")["hours"],
        "back_end": [dispatch.back_end for dispatch in dispatches for _ in range(count)],
    }
    for name in dispatches[0].by_state:
        rows[name] = np.concatenate([dispatch.by_state[name] for dispatch in dispatches])
    return EQUILIBRIUM_RUNS.conform(pl.DataFrame(rows))


def by_hour(states: pl.DataFrame, columns: Sequence[str]) -> dict[str, Floats]:
    """Columns of the rows of whole draws, as (draw, hour) arrays."""
    rows = np.arange(states.height).repeat(states["hours"].list.len().to_numpy())
    numbers, draws = np.unique(states["draw"].to_numpy(), return_inverse=True)
    row_of_hour = np.empty((len(numbers), len(rows) // len(numbers)), np.int64)
    row_of_hour[draws[rows], states["hours"].explode().to_numpy()] = rows
    return {name: states[name].to_numpy()[row_of_hour] for name in columns}
