"""The jobs that sensors start to keep the scores and the dashboard up to date."""

import dagster as dg

from assets.dashboard import DASHBOARD
from assets.evaluation.scores import ScoringWorkspace
from assets.forecast_graph import SCORING_STAGES
from assets.wiring.queue import REPORTS_POOL
from assets.wiring.resources import HomeResource
from assets.wiring.scores import scoring_months
from dagster_project.automation.steps import HERE, Step


@dg.op(pool=REPORTS_POOL)
def score_finished_months(context: dg.OpExecutionContext, home: HomeResource) -> None:
    with Step(context, home) as step:
        workspace = ScoringWorkspace(step.home, step.settings)
        months = workspace.due()
        for stage in SCORING_STAGES:
            step.make(stage.name, scoring_months(workspace, stage, months))


@dg.job(executor_def=HERE)
def monthly_scoring() -> None:
    """Scores the forecasts of the months whose prices are complete."""
    score_finished_months()


refresh_dashboard = dg.define_asset_job(
    "refresh_dashboard",
    dg.AssetSelection.assets(DASHBOARD),
    description="Writes the dashboard's pages.",
    executor_def=HERE,
)
