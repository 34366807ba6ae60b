"""`mibelcast forecast` and `mibelcast backfill`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from dagster_project.months import by_months, month_range, one_month, require_origin_passed, spans
from dagster_project.running.early_workers import early_workers
from mibelcast.cli.commands.as_of import forecast_from, require_spain
from mibelcast.cli.options import AsOf, DeliveryMonth, From, To, Zone

if TYPE_CHECKING:
    from models.calendar import Month
    from warehouse.home import Home


@early_workers()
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
    from dagster_project.terminal import open_home

    if as_of is not None or months is not None:
        require_spain(zone)
        forecast_from(as_of, months, month)
    else:
        target = one_month(month)
        forecast_and_summarise(open_home(), target, zone)


@early_workers()
def backfill(first: From, last: To) -> None:
    """Forecast a range of months, skipping what is up to date."""
    from dagster_project.terminal import open_home, output, warn
    from mibelcast.cli.printing.common import print_label, stamp_of
    from warehouse.tables.month_ahead import COMBINED_DENSITY

    months, home = month_range(first, last), open_home()
    made = update_forecasts(home, months)
    remarks = ((m, text) for m in made for text in stamp_of(home, COMBINED_DENSITY, m).warnings)
    for line in by_months(remarks):
        warn(line)
    output.print(
        f"{spans(months)}: {len(made)} made, {len(months) - len(made)} already up to date."
    )
    print_label(home)


def forecast_and_summarise(home: "Home", month: "Month", zone: str = "ES") -> None:
    from mibelcast.cli.printing.forecast import print_forecast

    update_forecasts(home, [month])
    print_forecast(home, month, zone)


def require_forecast(home: "Home", month: "Month") -> None:
    """For the commands that answer a question about a month."""
    from dagster_project.terminal import messages

    if update_forecasts(home, [month]):
        messages.print(f"The forecast of {month} was missing or stale, and has been made.")


def update_forecasts(home: "Home", months: "Sequence[Month]") -> "Sequence[Month]":
    """Returns the months that were not up to date."""
    from dagster_project.making.forecasts import bring_up_to_date
    from dagster_project.settings import load_settings

    require_origin_passed(months[-1])
    outcome = bring_up_to_date(home, load_settings(home), months)
    outcome.require_success()
    return outcome.made
