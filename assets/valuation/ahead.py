"""Values a position on an outlook's paths."""

from collections.abc import Sequence
from dataclasses import replace

from assets.month_ahead.quarters import quarter_shape
from assets.outlook.workspace import OutlookWorkspace
from assets.stage.one_thread import one_thread
from assets.valuation.markets import backtest_before, market_to_come
from assets.valuation.position_file import PositionFile
from models.calendar import Month
from models.outlook.paths import Paths
from models.valuation.legs.battery import Battery
from models.valuation.valuation import Valuation, Valued


def value_ahead(
    workspace: OutlookWorkspace,
    paths: Paths,
    file: PositionFile,
    months: Sequence[Month],
    level: float,
    *,
    quarter_hours: bool = False,
) -> Valuation:
    """What it assumes joins the file's notes."""
    home, span, position, zone = workspace.home, paths.span, file.position, file.position.zone
    hourly, days = workspace.history(span.day).hourly, workspace.daily.settings.past_days
    batteries = [leg for leg in position.legs if isinstance(leg, Battery)]
    backtest = backtest_before(home, hourly, span.first_day, days, zone) if batteries else None
    if backtest:
        file.notes += (
            f"{each.name}: scheduled on our day-ahead forecast, it kept "
            f"{each.share_kept(backtest):.0%} of the margin of perfect foresight in the "
            f"{len(backtest.hours) / 24:.0f} days before the origin"
            for each in batteries
        )
    if months[0].start < span.start:
        file.notes.append(f"only the days from {span.first_day} on count, as the rest have cleared")
    file.notes.append("the best hedge trades at the outlook's expected prices")
    quarters = quarter_shape(home, span.origin, zone) if quarter_hours else None

    def valued(month: Month) -> Valued:
        market = market_to_come(paths, hourly, month, zone, quarters)
        profiles = file.volumes(market.hours, quarter_hours=quarter_hours)
        return Valued.of(position, replace(market, profiles=profiles, backtest=backtest))

    with one_thread():
        return Valuation(position, {month: valued(month) for month in months}, level)
