"""Months as users write and read them."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import UTC, datetime
from itertools import groupby
from typing import TYPE_CHECKING

from dagster_project.errors import CommandError

if TYPE_CHECKING:
    from models.calendar import Month


def next_month() -> "Month":
    from models.calendar import Month

    return Month.containing(datetime.now(UTC)) + 1


def one_month(text: str | None) -> "Month":
    """By default next month, the latest that has a scheduled forecast."""
    return next_month() if text is None else month_range(text, text)[0]


def month_range(first: str, last: str) -> "list[Month]":
    from models.calendar import Month

    months = Month.parse(first).through(Month.parse(last))
    if not months:
        raise CommandError(f"--from {first} is after --to {last}. Swap them.")
    return months


def months_among(month: str | None, first: str | None, last: str | None) -> "list[Month] | None":
    """Those of `--month`, or of `--from` and `--to`, if any were given."""
    if first is None and last is None:
        return None if month is None else [one_month(month)]
    if first is None or last is None or month is not None:
        raise CommandError("Give either --month, or both --from and --to.")
    return month_range(first, last)


def require_origin_passed(month: "Month") -> None:
    if month > next_month():
        raise CommandError(
            f"{month} cannot be forecast before {(month - 1).first_day}, its origin. The latest "
            f"month now is {next_month()}. `forecast` and `what-if` look further with --as-of."
        )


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
