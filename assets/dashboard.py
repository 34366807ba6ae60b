"""The dashboard, as an asset."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import dagster as dg
from pydantic import Field

from assets.evaluation.scorecard import load_scorecard
from assets.forecast_graph import STAGES
from assets.on_demand.curve import CURVE
from assets.outlook.scores import OUTLOOK_SCORES
from assets.short_term.scores import SHORT_TERM_SCORES
from assets.stage import Workspace
from assets.valuation.stage import POSITIONS
from assets.wiring.checks import faults_as_failures
from assets.wiring.keys import history_key
from assets.wiring.queue import REPORTS_POOL, after_its_inputs
from assets.wiring.resources import HomeResource
from dashboard.pages.registry import PAGES
from dashboard.scorecard import Scorecard
from dashboard.site import INDEX, write_site
from dashboard.store import Store
from models.calendar import Month
from models.settings import ModelSettings
from warehouse.errors import WarehouseError
from warehouse.history_tables import HISTORY_TABLES
from warehouse.home import Home
from warehouse.results.partitions import stored_months
from warehouse.schema import Table
from warehouse.tables.risk import PUBLISHED_TABLES

DASHBOARD = "dashboard"

_SHOWN = {table for page in PAGES for table in page.tables}

# Only a warning: a damaged file of some past month must not fail a new forecast.
_COMPLETE = dg.AssetCheckSpec(
    "every_page_is_made",
    asset=DASHBOARD,
    description="Every page could read its tables. One that could not says why, and the others "
    "are written as usual.",
)


class DashboardConfig(dg.Config):
    """Where the pages go."""

    folder: str | None = Field(default=None, description="By default `dashboard` in the home.")


def dashboard_folder(home: Home) -> Path:
    return home.root / DASHBOARD


def stale_months(home: Home, settings: ModelSettings) -> dict[Table, set[str]]:
    """Of each zone's published forecast, as `export` judges them."""
    workspace = Workspace(home, settings)
    return {
        table: {
            month
            for month in stored_months(home, table)
            if not workspace.is_current(STAGES[table.name], Month.parse(month))
        }
        for table in PUBLISHED_TABLES.values()
    }


def open_store(home: Home, stale: Mapping[Table, Collection[str]] | None = None) -> Store:
    def scorecard(months: Sequence[str], issued: bool) -> Scorecard:
        return load_scorecard(home, [Month.parse(month) for month in months], issued=issued)

    return Store(home, scorecard, STAGES, stale or {})


def dashboard_asset(settings: ModelSettings) -> dg.AssetsDefinition:
    @dg.asset(
        name=DASHBOARD,
        group_name="reports",
        deps=[
            *(name for name, stage in STAGES.items() if _SHOWN.intersection(stage.tables)),
            CURVE.name,
            *(history_key(table) for table in HISTORY_TABLES.values() if table in _SHOWN),
            SHORT_TERM_SCORES.name,
            OUTLOOK_SCORES.name,
            POSITIONS.name,
        ],
        check_specs=[_COMPLETE],
        automation_condition=after_its_inputs(),
        pool=REPORTS_POOL,
        kinds={"python", "plotly"},
        description="Static pages of every stored forecast, the track record and the data's "
        "coverage. It shows whatever is stored, marks the stale months, and rewrites only the "
        "pages whose inputs have changed.",
    )
    def dashboard(config: DashboardConfig, home: HomeResource) -> Iterator[Any]:
        with faults_as_failures():
            folder = Path(config.folder).resolve() if config.folder else None
            yield from refreshing(home.open(), settings, folder)

    return dashboard


def refreshing(home: Home, settings: ModelSettings, folder: Path | None = None) -> Iterator[Any]:
    """Writes the pages, and yields the events of the dashboard's asset."""
    folder = folder or dashboard_folder(home)
    try:
        stale, problems = stale_months(home, settings), []
    except WarehouseError as fault:
        stale, problems = {}, [f"Stale forecasts are not marked: {fault}"]
    refresh = write_site(open_store(home, stale), folder)
    yield dg.MaterializeResult(
        metadata={
            "index": dg.MetadataValue.path(folder / INDEX),
            "pages": refresh.pages,
            "pages written": len(refresh.written),
            "simulated": home.simulated,
        }
    )
    description = "\n".join([*refresh.problems, *problems]) or None
    yield dg.AssetCheckResult(
        check_name=_COMPLETE.name,
        passed=not description,
        description=description,
        severity=dg.AssetCheckSeverity.WARN,
    )
