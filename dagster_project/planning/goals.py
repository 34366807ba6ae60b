"""Which months should have a forecast, and which forecasts stay as they are unless named."""

from collections.abc import Collection, Iterable

from assets.forecast_graph import FORECAST_STAGES, WORKING_STAGES
from assets.month_ahead.hybrid import COMBINED
from assets.month_ahead.portugal import PUBLISHED
from assets.stage import Stage, Workspace
from models.calendar import Month
from warehouse.home import Home
from warehouse.results.marks import PRUNED, REQUESTED
from warehouse.results.partitions import read_stamp, stored_months
from warehouse.results.record import has_begun, issued_version, stored_version

_PUBLISHED = COMBINED.tables[0]
# The published forecast, and all that is read off it.
_ANSWERS = [stage for stage in FORECAST_STAGES if COMBINED in (stage, *stage.ancestors)]


def forecast_months(home: Home) -> list[Month]:
    """Those that were ever asked for or published."""
    names = {*REQUESTED.months(home), *stored_months(home, _PUBLISHED)}
    return sorted(map(Month.parse, names))


def forecast_goals(home: Home, months: Iterable[Month]) -> dict[Month, list[Stage]]:
    """The stages that each should have. What was pruned is made only when another needs it."""
    lasting = [stage for stage in FORECAST_STAGES if stage not in WORKING_STAGES]
    return {m: list(lasting if PRUNED.is_on(home, str(m)) else FORECAST_STAGES) for m in months}


def past_and_stale(
    workspace: Workspace, months: Iterable[Month], stages: Collection[Stage] = PUBLISHED.values()
) -> list[Month]:
    """The stale forecasts whose delivery has begun. Made again, they would have hindsight."""

    def is_stale(stage: Stage, month: Month) -> bool:
        stamp = read_stamp(workspace.home, stage.tables[0], str(month))
        return stamp is not None and stamp.fingerprint != workspace.fingerprint(stage, month)

    past = (month for month in months if has_begun(str(month)))
    return [month for month in past if any(is_stale(s, month) for s in stages)]


def without_past_stale(workspace: Workspace, months: Iterable[Month]) -> list[Month]:
    """Those that may be made or completed although nobody has named them."""
    return [month for month in months if not past_and_stale(workspace, [month], _ANSWERS)]


def kept_as_issued(workspace: Workspace, months: Iterable[Month]) -> list[Month]:
    """The past and stale ones that are still as they were issued."""
    home = workspace.home
    return [
        month
        for month in past_and_stale(workspace, months, _ANSWERS)
        if (issued := issued_version(home, _PUBLISHED, str(month)))
        and (stored := stored_version(home, _PUBLISHED, str(month)))
        and issued.made_at == stored.made_at
    ]
