"""From stored scenarios to the solver, and from its results to rows and back."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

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
    with kept_templates(workspace.home):
        template = compile_structure(setting.structure)
    return MarketModel(setting, behaviour, template, settings.solver.back_ends)


def load_drivers(
    workspace: Workspace, month: Month, draws: Sequence[int]
) -> dict[int, dict[str, Floats]]:
    """By draw, each driver's hourly values. The draws must be in order."""
    wanted = pl.col("draw").is_between(draws[0], draws[-1]) & pl.col("draw").is_in(list(draws))
    columns = load_scenarios(workspace, month, where=wanted)
    return {d: {name: rows[i] for name, rows in columns.items()} for i, d in enumerate(draws)}


def dispatch_rows(solved: Mapping[int, Dispatch]) -> pl.DataFrame:
    columns: dict[str, list[Any]] = defaultdict(list)
    for draw, dispatch in solved.items():
        for state in range(dispatch.state_of_hour.max() + 1):
            columns["draw"].append(draw)
            columns["state"].append(state)
            columns["hours"].append(np.flatnonzero(dispatch.state_of_hour == state).tolist())
            columns["back_end"].append(dispatch.back_end)
        for name, values in dispatch.by_state.items():
            columns[name] += values.tolist()
    dtypes = EQUILIBRIUM_RUNS.dtypes
    return pl.DataFrame({name: columns[name] for name in dtypes}, dtypes)


def by_hour(states: pl.DataFrame, columns: Sequence[str]) -> dict[str, Floats]:
    """Columns of the rows of whole draws, as (draw, hour) arrays."""
    hours = states.select("draw", "hours").with_row_index().explode("hours").sort("draw", "hours")
    row_of_hour = hours["index"].to_numpy().reshape(states["draw"].n_unique(), -1)
    return {name: states[name].to_numpy()[row_of_hour] for name in columns}
