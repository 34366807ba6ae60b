"""Explains a month's price."""

from pathlib import Path

from assets.month_ahead.explanation import EXPLANATION
from dagster_project.months import one_month
from dagster_project.terminal import open_home
from mibelcast.operations.answer import Answer
from mibelcast.operations.files import labelled
from mibelcast.operations.upkeep import warn_of, workspace_with
from mibelcast.results import Drivers
from warehouse.results.partitions import Stamp


def drivers(*, month: str | None, root: Path | None = None) -> Answer[Drivers, Stamp]:
    target, home = one_month(month), open_home(root)
    workspace = workspace_with(home, target, draws=False)
    warn_of(stamp := workspace.stamp(EXPLANATION, target))
    frames = (labelled(home, workspace.load(EXPLANATION, target, t)) for t in EXPLANATION.tables)
    return Answer(home, Drivers(*frames), stamp)
