"""`mibelcast forecast` and `mibelcast backfill`."""

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from dagster_project.commands.months import From, To, month_range, next_month
from dagster_project.errors import CommandError

if TYPE_CHECKING:
    from models.calendar import Month
    from warehouse.home import Home


def forecast(
    month: Annotated[
        str | None,
        typer.Option(metavar="YYYY-MM", help="The delivery month.", show_default="next month"),
    ] = None,
) -> None:
    """Forecast a month as of the first day of the month before, with all that it needs."""
    from dagster_project.session import open_home

    (target,) = [next_month()] if month is None else month_range(month, month)
    forecast_and_summarise(open_home(), target)


def backfill(first: From, last: To) -> None:
    """Forecast a range of months, skipping what is up to date."""
    from dagster_project.session import SIMULATED_LABEL, open_home, output, warn
    from warehouse.result_tables import COMBINED_DENSITY
    from warehouse.results import read_stamp

    months, home = month_range(first, last), open_home()
    made = _update(home, months)
    affected = defaultdict(list)
    for month in made:
        stamp = read_stamp(home, COMBINED_DENSITY, str(month))
        for warning in stamp.warnings if stamp else ():
            affected[warning].append(month)
    for warning, where in affected.items():
        warn(f"{_span(where)}: {warning}")
    output.print(
        f"{_span(months)}: {len(made)} made, {len(months) - len(made)} already up to date."
    )
    if home.simulated:
        output.print(SIMULATED_LABEL)


def forecast_and_summarise(home: "Home", month: "Month") -> None:
    from dagster_project.commands.forecast_summary import print_forecast

    _update(home, [month])
    print_forecast(home, month)


def _update(home: "Home", months: "Sequence[Month]") -> "Sequence[Month]":
    from dagster_project.backfill import bring_up_to_date
    from dagster_project.settings import load_settings

    if months[-1] > next_month():
        raise CommandError(
            f"{months[-1]} cannot be forecast before {(months[-1] - 1).first_day}, its origin. "
            f"The latest month now is {next_month()}."
        )
    outcome = bring_up_to_date(home, load_settings(home), months)
    if outcome.failures:
        by_reason = defaultdict(list)
        for month, reason in sorted(outcome.failures.items()):
            by_reason[reason].append(month)
        lines = [f"{_span(where)}: {reason}" for reason, where in by_reason.items()]
        raise CommandError("\n".join([*lines, "What succeeded is stored, and is not done again."]))
    return outcome.made


def _span(months: "Sequence[Month]") -> str:
    if len(months) == 1:
        return str(months[0])
    return f"{len(months)} months from {months[0]} to {months[-1]}"
