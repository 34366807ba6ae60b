"""Months as the commands take them."""

from datetime import UTC, datetime
from typing import TYPE_CHECKING, Annotated

import typer

from dagster_project.errors import CommandError

if TYPE_CHECKING:
    from models.calendar import Month

From = Annotated[str, typer.Option("--from", metavar="YYYY-MM", help="The first delivery month.")]
To = Annotated[str, typer.Option("--to", metavar="YYYY-MM", help="The last one, included.")]


def next_month() -> "Month":
    from models.calendar import Month

    return Month.containing(datetime.now(UTC)) + 1


def month_range(first: str, last: str) -> "list[Month]":
    from models.calendar import Month

    try:
        months = Month.parse(first).through(Month.parse(last))
    except ValueError as error:
        raise CommandError(str(error)) from None
    if not months:
        raise CommandError(f"--from {first} is after --to {last}. Swap them.")
    return months
