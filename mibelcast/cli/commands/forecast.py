"""`mibelcast forecast` and `mibelcast backfill`."""

from typing import Annotated

import typer

from mibelcast.cli.options import AsOf, DeliveryMonth, From, To, Zone


def forecast(
    month: DeliveryMonth = None,
    zone: Zone = "ES",
    as_of: AsOf = None,
    months: Annotated[
        int | None,
        typer.Option(metavar="N", help="With --as-of: so many months after that day's, 1 to 12."),
    ] = None,
) -> None:
    """Forecast a month as of the first day of the month before, or up to 12 from any day."""
    from mibelcast.cli.printing.as_of import print_as_of
    from mibelcast.cli.printing.common import print_ending
    from mibelcast.cli.printing.forecast import print_forecast
    from mibelcast.operations import forecast as operation
    from warehouse.results.record import has_begun

    answer = operation.forecast(month=month, zone=zone, as_of=as_of, count=months)
    found = answer.details
    if found.day is None:
        print_forecast(answer.home, found.months[0], zone)
    else:
        print_as_of(answer.home, found.day, found.months, len(found.made))
    fresher = "`mibelcast outlook` sees it from this morning, and is the better answer by now."
    is_ahead = found.day is None and not has_begun(str(found.months[0]))
    print_ending(answer, *[fresher] * is_ahead)


def backfill(first: From, last: To) -> None:
    """Forecast a range of months, skipping what is up to date."""
    from dagster_project.months import spans
    from dagster_project.terminal import output
    from mibelcast.cli.printing.common import print_ending
    from mibelcast.operations import backfill as operation

    answer = operation.backfill(first=first, last=last)
    months, made = answer.details.months, len(answer.details.made)
    output.print(f"{spans(months)}: {made} made, {len(months) - made} already up to date.")
    print_ending(answer)
