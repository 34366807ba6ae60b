"""Where the outlooks lie, and what their delivery periods are called."""

from datetime import date

from warehouse.home import Home
from warehouse.results.partitions import read_failures, read_stamp, stored_months, stored_parts
from warehouse.schema import Table
from warehouse.tables.month_ahead import FAILURES
from warehouse.tables.outlook import MONTHS, OUTLOOK_HOURS, OUTLOOK_PRODUCTS, OUTLOOK_TABLES


def place_of(day: date) -> tuple[str, str]:
    """The month and the part of a day's partitions."""
    return f"{day:%Y-%m}", str(day)


def stored_days(home: Home, table: Table = OUTLOOK_PRODUCTS) -> list[date]:
    """The oldest first."""
    parts = (part for m in stored_months(home, table) for part in stored_parts(home, table, m))
    return list(map(date.fromisoformat, parts))


def months_ahead(home: Home, day: date) -> int | None:
    """How far the day's stored outlook runs, if any of its tables can tell."""
    stamps = (read_stamp(home, table, *place_of(day)) for table in OUTLOOK_TABLES)
    return next((int(stamp.notes[MONTHS]) for stamp in stamps if stamp), None)


def failed_days(home: Home) -> dict[date, str]:
    """Why each outlook failed that has not been made since, the oldest first."""
    months = stored_months(home, FAILURES)
    failures = (row for month in months for row in read_failures(home, OUTLOOK_HOURS.name, month))
    return {date.fromisoformat(row["part"]): row["reason"] for row in failures}


def period_name(period: str, first_day: date) -> str:
    return {
        "day": f"{first_day:%a} {first_day.day} {first_day:%b}",
        "week": f"Week of {first_day.day} {first_day:%b}",
        "rest_of_month": f"Rest of {first_day:%b}",
        "month": f"{first_day:%b %Y}",
        "quarter": f"Q{(first_day.month + 2) // 3} {first_day.year}",
        "year": f"Year {first_day.year}",
        "twelve_months": "Next 12 months",
    }[period]
