"""Sums up stored scores, for `evaluate` and the dashboard."""

from collections.abc import Sequence

import polars as pl

from assets.evaluation.scores import ISSUED_SCORES, REFERENCE_MODEL, SCORES
from assets.month_ahead.fundamental import FUNDAMENTAL_MODEL
from assets.month_ahead.hybrid import MODELS, PUBLISHED_MODEL
from dashboard.labels import SIMULATED_LABEL
from dashboard.scorecard import Scorecard
from models.calendar import Month
from models.contenders.registry import CONTENDERS
from models.scoring.head_to_head import against_futures, pairwise
from models.scoring.summary import pit_histogram, relative_performance, summarise
from warehouse.home import Home
from warehouse.results.partitions import read_partition
from warehouse.results.record import stored_version
from warehouse.schema import Table

_FEATURED_RIVALS = 3
_DESCRIPTIONS = {
    FUNDAMENTAL_MODEL: "The market equilibrium alone",
    **{name: contender.description for name, contender in CONTENDERS.items()},
}


def load_scorecard(home: Home, months: Sequence[Month], *, issued: bool = False) -> Scorecard:
    hours, means = (ISSUED_SCORES if issued else SCORES).tables

    def load(table: Table) -> pl.DataFrame:
        return pl.concat(
            read_partition(home, table, str(month)).with_columns(month=pl.lit(str(month)))
            for month in months
        )

    scores = load(hours)
    by_model = summarise(scores).sort("pinball_ratio", "model")
    ours = [model for model in (PUBLISHED_MODEL, FUNDAMENTAL_MODEL) if model in by_model["model"]]
    complete = by_model.filter(months=len(months))["model"]
    rivals = [model for model in complete if model not in MODELS]
    return Scorecard(
        months=[str(month) for month in months],
        headline=PUBLISHED_MODEL,
        reference=REFERENCE_MODEL,
        featured=[*ours, *rivals[:_FEATURED_RIVALS]],
        label=SIMULATED_LABEL if home.simulated else "",
        by_model=by_model,
        by_year=summarise(scores, ["year"]),
        by_hour=summarise(scores, ["hour"]),
        pairs=pairwise(scores),
        futures=against_futures(load(means)),
        relative_performance=relative_performance(scores, FUNDAMENTAL_MODEL),
        pit=pit_histogram(scores),
        rivals=rivals,
        descriptions=_DESCRIPTIONS,
        as_issued=issued,
        backtested=[] if issued else [str(m) for m in months if not _is_issued(home, m)],
    )


def _is_issued(home: Home, month: Month) -> bool:
    stored = stored_version(home, MODELS[PUBLISHED_MODEL].tables[0], str(month))
    return stored is not None and stored.issued
