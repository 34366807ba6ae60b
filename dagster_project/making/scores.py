"""Brings a range of months' scores up to date."""

from collections.abc import Sequence
from dataclasses import dataclass

from assets.evaluation.scores import ISSUED_SCORES, ScoringWorkspace
from assets.forecast_graph import RESULT_TABLES, SCORING_STAGES
from dagster_project.making.home import after_each_forecast
from dagster_project.progress import counting
from dagster_project.running.runner import runner_for
from dagster_project.settings import Settings
from dagster_project.terminal import messages
from models.calendar import Month
from warehouse.home import Home
from warehouse.sql.catalog import publish_catalog


@dataclass(frozen=True)
class Scoring:
    """What became of the months. The `issued` ones are those that are scored as issued."""

    scored: Sequence[Month]
    without_forecast: Sequence[Month]
    without_prices: Sequence[Month]
    partly_priced: Sequence[Month]
    stale: Sequence[Month]
    issued: Sequence[Month]


def score_months(home: Home, settings: Settings, months: Sequence[Month]) -> Scoring:
    """Makes no forecast, and scores in one run, if any month needs it."""
    publish_catalog(home, RESULT_TABLES)
    workspace = ScoringWorkspace(home, settings)
    stored = {month: stages for month in months if (stages := workspace.stored(month))}
    scored = [month for month in stored if workspace.priced_hours(month)]
    issued = [month for month in months if workspace.can_score(ISSUED_SCORES, month)]
    outdated, stale = workspace.outdated(months), []
    with counting("Checking what is stored", len(scored)) as done:
        for month in scored:
            if not all(workspace.is_current(stage, month) for stage in stored[month]):
                stale.append(month)
            done()
    if outdated:
        span, names = (
            (str(outdated[0]), str(outdated[-1])),
            [stage.name for stage in SCORING_STAGES],
        )
        with messages.status(f"Scoring {span[0]} to {span[1]}"):
            runner_for(home, settings).materialize(names, partition_range=span)
            after_each_forecast(home, settings)
    return Scoring(
        scored,
        without_forecast=[month for month in months if month not in stored],
        without_prices=[month for month in stored if month not in scored],
        partly_priced=[m for m in scored if workspace.priced_hours(m) < m.hour_count],
        stale=stale,
        issued=issued,
    )
