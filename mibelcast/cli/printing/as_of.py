"""What `mibelcast forecast --as-of` prints."""

from collections.abc import Sequence
from datetime import date

from dagster_project.terminal import output
from mibelcast.cli.printing.common import (
    band,
    print_table,
    print_title,
)
from mibelcast.operations.upkeep import stamp_of
from models.calendar import Month
from warehouse.home import Home
from warehouse.results.partitions import read_partition
from warehouse.tables.on_demand import AS_OF_MONTH_PRICES


def print_as_of(home: Home, day: date, months: Sequence[Month], made: int) -> None:
    origin = stamp_of(home, AS_OF_MONTH_PRICES, months[0], str(day)).origin
    print_title("Spanish day-ahead price", origin)
    header = ["EUR/MWh", "lead", "base mean", "median", "90% band", "peak mean", "90% band"]
    print_table(header, (_row(home, day, month) for month in months))
    output.print(
        f"`mibelcast outlook --as-of {day}` is the better answer: it adds the statistical\n"
        "models and the futures, and is recalibrated for each lead.\n"
        f"{made} made, {len(months) - made} already up to date.\n"
        f"Every hour: mibelcast export --as-of {day} --out FILE"
    )


def _row(home: Home, day: date, month: Month) -> list[str]:
    rows = read_partition(home, AS_OF_MONTH_PRICES, str(month), str(day))
    base, peak = rows.sort("product").iter_rows(named=True)
    return [
        str(month),
        str(base["lead_months"]),
        *(f"{base['mean']:z.1f}", f"{base['p50']:z.1f}", band(base["p05"], base["p95"])),
        *(f"{peak['mean']:z.1f}", band(peak["p05"], peak["p95"])),
    ]
