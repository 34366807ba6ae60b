"""What-if runs: a month's draws solved again with changes, and compared with the base case."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, replace
from datetime import datetime

import numpy as np
import polars as pl
from pydantic import BaseModel, Field

from assets.month_ahead.dispatches import market_model
from assets.month_ahead.equilibrium import EQUILIBRIUM, load_results
from assets.month_ahead.scenarios import load_scenarios
from assets.month_ahead.solving import solve_draws
from assets.on_demand.as_of_workspace import AsOfWorkspace, as_of
from assets.outlook.solving import Morning
from assets.stage import Partition, Product, Stage, Workspace
from assets.stage.on_demand import OnDemand
from assets.stage.one_thread import one_thread
from models.calendar import ZONES, Month, Zone, day_of, parse_day, start_of
from models.errors import ModelError
from models.low_prices.threshold import threshold_of
from models.market.case import setting_of
from models.market.dispatch import FailedSolve, MarketModel
from models.outlook.periods import Span
from models.scenarios.story import chapters
from models.what_if.change import WhatIfError, World
from models.what_if.comparison import COLUMNS_COMPARED, differences
from models.what_if.definition import WhatIf
from solvers.arrays import Floats
from warehouse.files import read_parquet
from warehouse.home import Home
from warehouse.results.outlooks import place_of
from warehouse.results.partitions import Stamp, partition_file, read_partition, read_stamp
from warehouse.sources.reading.text import plain
from warehouse.tables.on_demand import WHAT_IF_RESULTS, WHAT_IFS
from warehouse.tables.outlook import MONTHS, OUTLOOK_HOURS

_LONGEST_NAME = 60

WHAT_IF = Stage(
    tables=(WHAT_IF_RESULTS, WHAT_IFS),
    group="questions",
    description="A month's equilibrium under changed drivers or plant, against the base case.",
    code_version="2",
    sections=("low_prices",),
    upstream=(EQUILIBRIUM,),
)


class WhatIfRequest(BaseModel):
    """Which what-if to run."""

    name: str = Field(description="It replaces an earlier run of that name for the month.")
    month: str = Field(description="The delivery month, YYYY-MM.")
    definition: str = Field(description="The text of a what-if file.")
    as_of: str | None = Field(default=None, description="A day of origin, if not the month's own.")
    outlook: bool = Field(default=False, description="Whether that day's outlook is the base case.")
    source: str = Field(default="definition", description="What error messages call the text.")


def safe_name(text: str) -> str:
    """Lower-case letters, digits and hyphens, so that it can name a file anywhere."""
    if name := plain(text).replace(" ", "-")[:_LONGEST_NAME].rstrip("-"):
        return name
    raise WhatIfError(f"The name {text!r} has no Latin letter or digit. Give another with --name.")


class _AtOutlook(Workspace):
    """Sees every month from the origin of an outlook, which must be stored."""

    def __init__(self, scheduled: Workspace, span: Span) -> None:
        super().__init__(scheduled.home, scheduled.settings)
        self.span = span

    def origin(self, month: Month) -> datetime:  # noqa: ARG002
        return self.span.origin

    @property
    def outlook(self) -> Stamp:
        stamp = read_stamp(self.home, OUTLOOK_HOURS, *place_of(self.span.day))
        if stamp is None or stamp.notes[MONTHS] < self.span.months:
            raise ModelError(
                f"Make the outlook of {self.span.day} first, as far as {self.span.last_month}."
            )
        return stamp


@contextmanager
def workspace_for(scheduled: Workspace, request: WhatIfRequest) -> Iterator[Workspace]:
    if request.as_of is None:
        yield scheduled
        return
    if request.outlook:
        yield _AtOutlook(
            scheduled, Span.reaching(parse_day(request.as_of), Month.parse(request.month))
        )
        return
    with as_of(scheduled, parse_day(request.as_of)) as workspace:
        workspace.require_reach(Month.parse(request.month))
        yield workspace


def _partition(scheduled: Workspace, request: WhatIfRequest) -> Partition:
    WhatIf.parse(request.definition, request.source)
    with workspace_for(scheduled, request) as workspace:
        month, name = Month.parse(request.month), safe_name(request.name)
        base = [workspace.outlook.fingerprint] if isinstance(workspace, _AtOutlook) else []
        partition = workspace.partition(WHAT_IF, month, name, also=[request.definition, *base])
    return replace(partition, home=scheduled.home)


def _make(scheduled: Workspace, request: WhatIfRequest, workers: int) -> Product:
    month, name = Month.parse(request.month), safe_name(request.name)
    what_if, settings = WhatIf.parse(request.definition, request.source), scheduled.settings
    with workspace_for(scheduled, request) as workspace:
        if isinstance(workspace, _AtOutlook):
            results, warnings = _on_the_outlook(workspace, what_if, workers)
        else:
            results, warnings = _on_the_month(workspace, month, what_if, workers)
    asked = {
        "description": what_if.description or None,
        "definition": request.definition,
        "draws": settings.outlook_draws if request.outlook else settings.monte_carlo.draws,
    }
    change = round(results["change_mean"][0], 2)
    return Product(
        [rows.with_columns(what_if=pl.lit(name)) for rows in (results, pl.DataFrame([asked]))],
        {"name": name, "month": str(month), "change of the base price, EUR/MWh": change},
        list(dict.fromkeys(warnings)),
    )


def _asked(home: Home, month: Month, name: str) -> WhatIfRequest:
    path = partition_file(home, WHAT_IFS, str(month), name)
    definition, origin = read_parquet(path, ["definition", "origin"]).row(0)
    day = None if origin == month.origin else str(day_of(origin))
    outlook = origin != start_of(day_of(origin))
    return WhatIfRequest(
        name=name, month=str(month), definition=definition, as_of=day, outlook=outlook
    )


def _on_the_month(
    workspace: Workspace, month: Month, what_if: WhatIf, workers: int
) -> tuple[pl.DataFrame, list[str]]:
    """The differences and the warnings."""
    if isinstance(workspace, AsOfWorkspace):
        workspace.make(EQUILIBRIUM, month, workers)
    history = workspace.history(month)
    setting = setting_of(month, history, workspace.settings.market)
    world = what_if.apply(World(month, history, setting, load_scenarios(workspace, month)))
    base, warnings = load_results(workspace, month, COLUMNS_COMPARED)
    warnings += [line for s in EQUILIBRIUM.upstream for line in workspace.stamp(s, month).warnings]
    changed, fallbacks = _solved(market_model(workspace, month, world.setting), world, workers)
    return _compare(workspace, month, base, changed), [*warnings, *fallbacks]


def _on_the_outlook(
    workspace: _AtOutlook, what_if: WhatIf, workers: int
) -> tuple[pl.DataFrame, list[str]]:
    """On the outlook's own draws. Both cases' prices are moved by what the blend adds to them."""
    span, settings = workspace.span, workspace.settings
    month, hours = span.last_month, len(span.hours(span.last_month))
    morning = Morning(history := workspace.history(month), settings, workspace.cache)
    with one_thread():
        *_, chapter = chapters(history, month, settings.outlook_draws, settings.monte_carlo.seed)
    usual = World(month, history, setting_of(month, history, settings.market), chapter.drivers)
    world = what_if.apply(usual)
    base, _ = _solved(morning.market(month), usual, workers, "Without the changes")
    changed, fallbacks = _solved(morning.market(month, world.setting), world, workers)
    base, changed = ({n: rows[:, -hours:] for n, rows in case.items()} for case in (base, changed))
    published = read_partition(workspace.home, OUTLOOK_HOURS, *place_of(span.day))
    published = published.filter(pl.col("time").is_between(month.start, month.end, "left"))
    levels = {z: published.filter(zone=z.upper())["mean"].to_numpy() for z in ZONES}
    rows = _compare(workspace, month, base, changed, levels)
    return rows, [*workspace.outlook.warnings, *fallbacks]


def _solved(
    model: MarketModel, world: World, workers: int, case: str = "With the changes"
) -> tuple[dict[str, Floats], list[str]]:
    """By draw and hour, and the warnings. No draw may be missing from a comparison."""
    solved, warnings = [], []
    count = len(world.drivers["demand_es_mw"])
    for draw, outcome in enumerate(solve_draws(model, world.drivers, count, workers)):
        if isinstance(outcome, FailedSolve):
            raise ModelError(f"{case}, draw {draw} of {world.month} failed: {outcome.reason}")
        solved.append(outcome.by_hour())
        warnings += [
            f"{case}, in draw {draw}, {failure}; {outcome.back_end} solved it instead."
            for failure in outcome.failures
        ]
    return {name: np.array([each[name] for each in solved]) for name in COLUMNS_COMPARED}, warnings


def _compare(
    workspace: Workspace,
    month: Month,
    base: Mapping[str, Floats],
    changed: Mapping[str, Floats],
    levels: Mapping[Zone, Floats] | None = None,
) -> pl.DataFrame:
    threshold = threshold_of(workspace.history(month), workspace.settings.low_prices)
    return pl.DataFrame(map(asdict, differences(month, base, changed, threshold, levels)))


WHAT_IF_RUN = OnDemand(WHAT_IF, WhatIfRequest, _partition, _make, _asked, (EQUILIBRIUM,))
