"""`mibelcast short-term`."""

from typing import Annotated

import typer

from mibelcast.cli.options import Issued, Model, OptionalOut, QuarterHours
from mibelcast.options import Horizon

_HORIZON = "24 hours, 168 hours, 30 daily means or 12 monthly means."
_FIRST = typer.Option(
    "--from", metavar="YYYY-MM-DD", help="The first delivery day.", show_default="tomorrow"
)
_LAST = typer.Option(
    "--to", metavar="YYYY-MM-DD", help="That of the last forecast, included.", show_default="--from"
)


def short_term(
    *,
    horizon: Annotated[Horizon, typer.Option(case_sensitive=False, help=_HORIZON)] = "day",
    first: Annotated[str | None, _FIRST] = None,
    last: Annotated[str | None, _LAST] = None,
    model: Model = "published",
    quarter_hours: QuarterHours = False,
    issued: Issued = False,
    out: OptionalOut = None,
) -> None:
    """Forecast the day, week, month or year that starts tomorrow, or on each day of a range."""
    from dagster_project.errors import CommandError
    from mibelcast.cli.printing.common import print_ending
    from mibelcast.cli.printing.short_term import print_forecast
    from mibelcast.operations import short_term as operation

    if quarter_hours and horizon == "day" and out is None:
        raise CommandError("Quarter-hours are written, not printed. Add --out FILE.")
    answer = operation.short_term(
        first=first,
        last=last,
        horizon=horizon,
        model=model,
        quarter_hours=quarter_hours,
        issued=issued,
        out=out,
    )
    if out is None:
        print_forecast(answer.details)
    print_ending(answer, "`mibelcast report` puts the latest on the dashboard.")
