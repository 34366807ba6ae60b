"""Merges new data into the history, and finds what that changed."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from assets.month_ahead.hybrid import COMBINED
from assets.sources.agreement import AGREEMENT_CHECK
from assets.stage import Workspace
from dagster_project.making.home import refresh_history
from dagster_project.settings import Settings
from models.calendar import Month
from warehouse.errors import WarehouseError
from warehouse.files import replacing
from warehouse.home import Home
from warehouse.results.partitions import stored_months

_COUNTS = re.compile(r" in [\d,]+ of [\d,]+ values")


@dataclass(frozen=True)
class Consequences:
    """Where the sources newly disagree, and the stored forecasts that the new data made stale."""

    disagreements: Sequence[str]
    stale: Sequence[Month]


def update_history(home: Home, settings: Settings) -> Consequences:
    current = _current_forecasts(home, settings)
    checks = refresh_history(home).get_asset_check_evaluations()
    found = (check.description or "" for check in checks if check.check_name == AGREEMENT_CHECK)
    lines = [line for description in found for line in description.splitlines()]
    return Consequences(unheard(home, lines), sorted(current - _current_forecasts(home, settings)))


def unheard(home: Home, lines: Sequence[str]) -> list[str]:
    """Old values are seldom mended, so a disagreement is repeated only if its worst changes."""
    path, heard = home.cache / "disagreements.txt", []
    with suppress(OSError, ValueError):
        heard = path.read_text("utf-8").splitlines()
    gists = {line: _COUNTS.sub("", line) for line in lines if _COUNTS.search(line)}
    with suppress(WarehouseError), replacing(path) as temporary:
        temporary.write_text("\n".join(gists.values()), "utf-8")
    return [line for line in lines if gists.get(line) not in heard]


def _current_forecasts(home: Home, settings: Settings) -> set[Month]:
    workspace = Workspace(home, settings)
    months = map(Month.parse, stored_months(home, COMBINED.tables[0]))
    return {month for month in months if workspace.is_current(COMBINED, month)}
