"""Months as the commands take them."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import UTC, datetime
from itertools import groupby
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


def spans(months: "Iterable[Month]") -> str:
    """Such as `2024-01 to 2024-03, 2024-07`."""
    runs = groupby(enumerate(sorted(months)), lambda pair: pair[1].ordinal - pair[0])
    stretches = ([month for _, month in run] for _, run in runs)
    return ", ".join(f"{s[0]} to {s[-1]}" if len(s) > 1 else str(s[0]) for s in stretches)


def by_months(remarks: "Iterable[tuple[Month, str]]") -> list[str]:
    """Each distinct remark once, after the months to which it applies."""
    months = defaultdict(list)
    for month, remark in remarks:
        months[remark].append(month)
    return [f"{spans(where)}: {remark}" for remark, where in months.items()]
