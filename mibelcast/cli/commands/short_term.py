"""`mibelcast short-term`."""

from datetime import date, timedelta
from enum import StrEnum
from typing import Annotated

import typer

from dagster_project.errors import CommandError
from mibelcast.cli.options import Model, OptionalOut, QuarterHours


class Horizon(StrEnum):
    """How far a forecast reaches."""

    DAY = "day"
    WEEK = "week"
    MONTH = "month"
    YEAR = "year"


_HORIZON = "24 hours, 168 hours, 30 daily means or 12 monthly means."
_FIRST = typer.Option(
    "--from", metavar="YYYY-MM-DD", help="The first delivery day.", show_default="tomorrow"
)
_LAST = typer.Option(
    "--to", metavar="YYYY-MM-DD", help="That of the last forecast, included.", show_default="--from"
)


def short_term(
    *,
    horizon: Annotated[Horizon, typer.Option(case_sensitive=False, help=_HORIZON)] = Horizon.DAY,
    first: Annotated[str | None, _FIRST] = None,
    last: Annotated[str | None, _LAST] = None,
    model: Model = "published",
    quarter_hours: QuarterHours = False,
    out: OptionalOut = None,
) -> None:
    """Forecast the day, week, month or year that starts tomorrow, or on each day of a range."""
    from assets.short_term.issuing import require_model
    from assets.short_term.workspace import SHORT_TERM, DailyWorkspace
    from dagster_project.making.short_term import make_forecasts, require_prices
    from dagster_project.settings import load_settings
    from dagster_project.terminal import open_home
    from mibelcast.cli.printing.short_term import show_forecasts
    from warehouse.results.short_term import Key
    from warehouse.tables.short_term import FORECASTS

    if quarter_hours and horizon is not Horizon.DAY:
        raise CommandError("Only the day is offered by quarter-hour. Leave out --quarter-hours.")
    if quarter_hours and out is None:
        raise CommandError("Quarter-hours are written, not printed. Add --out FILE.")
    keys = [Key(horizon.value, model, day) for day in _days(first, last)]
    require_model(horizon.value, model)
    settings = load_settings(home := open_home())
    require_prices(home, [key.first_day for key in keys])
    faults = make_forecasts(home, settings, keys)

    unmade = DailyWorkspace(home, settings.short_term).outdated(SHORT_TERM, keys) if faults else []
    made = {k: stamp for k in keys if k not in unmade and (stamp := k.stamp(home, FORECASTS))}
    if made:
        show_forecasts(home, made, out, quarter_hours=quarter_hours)
    if faults:
        raise CommandError("\n".join(faults))


def _days(first: str | None, last: str | None) -> list[date]:
    from assets.short_term.days import FIRST_DAY, tomorrow
    from models.calendar import parse_day

    if first is None and last is not None:
        raise CommandError("--to needs --from.")
    start = tomorrow() if first is None else parse_day(first)
    end = start if last is None else parse_day(last)
    if start > end:
        raise CommandError(f"--from {start} is after --to {end}. Swap them.")
    if start < FIRST_DAY or end > tomorrow():
        raise CommandError(f"First delivery days run from {FIRST_DAY} to tomorrow, {tomorrow()}.")
    return [start + timedelta(days=day) for day in range((end - start).days + 1)]
