"""The Dagster code location. The UI and the command line both run what is defined here."""

import warnings

import dagster as dg

from assets.dashboard import dashboard_asset
from assets.forecast_graph import evaluation_assets, forecast_assets
from assets.on_demand.as_of import as_of_asset
from assets.on_demand.curve import curve_asset
from assets.on_demand.what_if import what_if_asset
from assets.short_term.assets import short_term_assets
from assets.sources.history import history_assets
from assets.sources.pulls import pull_assets
from assets.sources.services import Services
from assets.wiring.resources import Cores, HomeResource
from dagster_project.instance.cluster import cluster_executor, on_cluster
from dagster_project.jobs import jobs
from dagster_project.settings import Settings, load_settings
from warehouse.home import Home


def build_definitions(home: Home, settings: Settings) -> dg.Definitions:
    # Single-run backfills and partition windows are marked beta, which a user can do nothing about.
    warnings.filterwarnings("ignore", category=dg.BetaWarning)
    return dg.Definitions(
        assets=[
            *pull_assets(),
            *history_assets(),
            *forecast_assets(settings),
            *evaluation_assets(settings),
            as_of_asset(settings),
            what_if_asset(settings),
            curve_asset(),
            *short_term_assets(settings.short_term),
            dashboard_asset(settings),
        ],
        jobs=list(jobs()),
        resources={
            "home": HomeResource(root=str(home.root)),
            "cores": Cores(workers=1 if on_cluster() else settings.run.workers),
            "services": Services.of(settings.pull),
        },
        # A process for each step would take longer to start than most steps take to run.
        executor=cluster_executor() if on_cluster() else dg.in_process_executor,
    )


@dg.definitions
def definitions() -> dg.Definitions:
    # The schedules launch the assets as the commands do, so they import this module.
    from dagster_project.automation.schedules import automation

    home = Home.open()
    settings = load_settings(home)
    return dg.Definitions.merge(build_definitions(home, settings), automation(home, settings))
