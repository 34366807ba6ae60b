"""`mibelcast outlook`."""

from typing import Annotated

import typer

from mibelcast.cli.options import Issued, OptionalOut, OutlookDay, QuarterHours, Zone

_MONTHS = typer.Option(metavar="N", help="To the end of the Nth month after that day's, 0 to 24.")


def outlook(
    *,
    as_of: OutlookDay = None,
    months: Annotated[int, _MONTHS] = 12,
    zone: Zone = "ES",
    quarter_hours: QuarterHours = False,
    issued: Issued = False,
    out: OptionalOut = None,
) -> None:
    """Forecast every hour from tomorrow to next year, from all that is known this morning."""
    from dagster_project.errors import CommandError
    from mibelcast.cli.printing.common import print_ending
    from mibelcast.cli.printing.outlook import print_outlook
    from mibelcast.operations import outlook as operation

    if quarter_hours and out is None:
        raise CommandError("Quarter-hours are written, not printed. Add --out FILE.")
    answer = operation.outlook(
        as_of=as_of, months=months, zone=zone, quarter_hours=quarter_hours, issued=issued, out=out
    )
    print_outlook(answer.home, answer.details)
    hint = "The view outlook_products has every percentile, and `mibelcast report` the charts."
    print_ending(answer, hint)
