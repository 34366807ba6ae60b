"""One hour's distribution at each stage. The reader picks the hour, and `hour.js` draws it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from dashboard.blocks import Block, Chart
from dashboard.clock import local
from dashboard.figures import GREEN, GREY, NAVY, ORANGE, line, values
from dashboard.month.subject import SPAIN, Subject
from warehouse.tables.month_ahead import (
    CORRECTED_DISTRIBUTION,
    FUNDAMENTAL_DISTRIBUTION,
    PARAMETRIC_DENSITIES,
    RECALIBRATED_QUANTILES,
)

TABLES = (
    FUNDAMENTAL_DISTRIBUTION,
    CORRECTED_DISTRIBUTION,
    RECALIBRATED_QUANTILES,
    PARAMETRIC_DENSITIES,
)

# Enough for a curve, at a seventh of the size of all 99.
_LEVELS = (1, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 99)
_PUBLISHED = {"fill": "tozeroy", "fillcolor": "rgba(0, 114, 178, 0.1)"}
_DRAWN_FROM = f"The curves are drawn through {len(_LEVELS)} of the stored percentiles."
_STAGES = (
    "Each draw of the market equilibrium takes on its past errors. The result is recalibrated, a "
    "density of each family is fitted to that, and a mixture is published. In brackets are "
    "the models' names, as in the track record and the commands."
)


@dataclass(frozen=True)
class HourPicker(Block):
    """Every hour's percentiles at each stage."""

    template = "hour"
    scripts = (*Chart.scripts, "hour.js")

    title: str
    hours: Mapping[str, Any]
    stages: Sequence[Mapping[str, Any]]
    note: str
    levels: Sequence[int] = _LEVELS


def one_hour(subject: Subject) -> Iterator[Block]:
    hours = subject.hours
    spanish = subject.zone is SPAIN
    others = list(_earlier_stages(subject) if spanish else _spain(subject))
    title = "One hour through the stages" if spanish else "One hour, beside Spain"
    name = "Published" if spanish else subject.zone.name
    published = _stage(name, hours, line(name, [], NAVY, width=2.5) | _PUBLISHED)
    evening = (local().dt.day() >= 15) & (local().dt.weekday() <= 5) & (local().dt.hour() == 20)
    yield HourPicker(
        title if others else "One hour",
        {
            "day": hours["day"].to_list(),
            "hour": hours["hour"].to_list(),
            "actual": values(hours["actual"], 2),
            "first": hours.select(evening.arg_max()).item(),
        },
        [*others, published],
        f"{_STAGES} {_DRAWN_FROM}" if spanish and others else _DRAWN_FROM,
        wide=True,
    )


def _earlier_stages(subject: Subject) -> Iterator[dict[str, Any]]:
    for name, table, colour, dash in (
        ("Equilibrium", FUNDAMENTAL_DISTRIBUTION, ORANGE, "dash"),
        ("With its error", CORRECTED_DISTRIBUTION, "#cc79a7", "dashdot"),
        ("Recalibrated", RECALIBRATED_QUANTILES, GREEN, "dot"),
    ):
        if (rows := subject.rows(table)).height:
            yield _stage(f"{name} ({rows['model'][0]})", rows, line(name, [], colour, dash=dash))
    for index, rows in enumerate(subject.rows(PARAMETRIC_DENSITIES).partition_by("model")):
        group = {"legendgroup": "densities", "showlegend": index == 0, "hoverinfo": "skip"}
        style = line("Densities", [], GREY, width=0.8) | group | {"hovertemplate": None}
        yield _stage(f"Density ({rows['model'][0]})", rows, style)


def _spain(subject: Subject) -> Iterator[dict[str, Any]]:
    if (rows := subject.rows(SPAIN.forecast)).height:
        yield _stage(SPAIN.name, rows, line(SPAIN.name, [], ORANGE, dash="dash"))


def _stage(name: str, rows: pl.DataFrame, style: Mapping[str, Any]) -> dict[str, Any]:
    """Prices go in tenths, each as its step from the one before, which halves the text."""
    percentiles = rows.sort("time").select(f"p{level:02d}" for level in _LEVELS).to_numpy()
    steps = np.diff(np.rint(10 * percentiles).astype(np.int64), prepend=0)
    return {"name": name, "style": style, "steps": steps.tolist()}
