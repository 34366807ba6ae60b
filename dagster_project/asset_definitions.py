"""The assets, their jobs and their resources: all that a command needs of the code location."""

import warnings

import dagster as dg

from assets.dashboard import dashboard_asset
from assets.sources.history import history_assets
from assets.sources.pulls import pull_assets, pull_sources
from assets.sources.services import Services
from assets.wiring.products import product_assets
from assets.wiring.resources import Cores, HomeResource
from dagster_project.instance.cluster import cluster_executor, on_cluster
from dagster_project.jobs import jobs
from dagster_project.settings import Settings
from warehouse.home import Home


def build_definitions(home: Home, settings: Settings, *, here: bool = False) -> dg.Definitions:
    """With `here`, steps run in this process even where there is a cluster."""
    # Single-run backfills and partition windows are marked beta, which a user can do nothing about.
    warnings.filterwarnings("ignore", category=dg.BetaWarning)
    return dg.Definitions(
        assets=[
            *pull_assets(),
            *history_assets(),
            *product_assets(settings, settings.short_term),
            dashboard_asset(settings),
        ],
        jobs=[*jobs(), pull_sources],
        resources={
            "home": HomeResource(root=str(home.root)),
            "cores": Cores(workers=1 if on_cluster() else settings.run.workers),
            "services": Services.of(settings.pull),
        },
        # A process for each step would take longer to start than most steps take to run.
        executor=cluster_executor() if on_cluster() and not here else dg.in_process_executor,
    )
