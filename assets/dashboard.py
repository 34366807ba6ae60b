"""The dashboard, as an asset."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import dagster as dg
from pydantic import Field

from assets.evaluation.scorecard import load_scorecard
from assets.forecast_graph import STAGES
from assets.on_demand.curve import CURVE
from assets.short_term.assets import scores as short_term_scores
from assets.sources.history import history_key
from assets.stage.declaration import Workspace
from assets.wiring.checks import faults_as_failures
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
    def scorecard(months: Sequence[str]) -> Scorecard:
        return load_scorecard(home, [Month.parse(month) for month in months])

    return Store(home, scorecard, STAGES, stale or {})


def dashboard_asset(settings: ModelSettings) -> dg.AssetsDefinition:
    @dg.asset(
        name=DASHBOARD,
        group_name="reports",
        deps=[
            *(name for name, stage in STAGES.items() if _SHOWN.intersection(stage.tables)),
            CURVE.name,
            *(history_key(table) for table in HISTORY_TABLES.values() if table in _SHOWN),
            short_term_scores,
        ],
        check_specs=[_COMPLETE],
        kinds={"python", "plotly"},
        description="Static pages of every stored forecast, the track record and the data's "
        "coverage. It shows whatever is stored, marks the stale months, and rewrites only the "
        "pages whose inputs have changed.",
    )
    def dashboard(config: DashboardConfig, home: HomeResource) -> Iterator[Any]:
        with faults_as_failures():
            opened = home.open()
            folder = Path(config.folder).resolve() if config.folder else dashboard_folder(opened)
            try:
                stale, problems = stale_months(opened, settings), []
            except WarehouseError as fault:
                stale, problems = {}, [f"Stale forecasts are not marked: {fault}"]
            refresh = write_site(open_store(opened, stale), folder)
        yield dg.MaterializeResult(
            metadata={
                "index": dg.MetadataValue.path(folder / INDEX),
                "pages": refresh.pages,
                "pages written": len(refresh.written),
                "simulated": opened.simulated,
            }
        )
        description = "\n".join([*refresh.problems, *problems]) or None
        yield dg.AssetCheckResult(
            passed=not description, description=description, severity=dg.AssetCheckSeverity.WARN
        )

    return dashboard
