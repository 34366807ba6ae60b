"""What `mibelcast forecast` prints at the end."""

from dagster_project.settings import load_settings
from dagster_project.terminal import output
from dashboard.fan_chart import write_fan_chart
from dashboard.text_chart import text_fan_chart
from mibelcast.cli.printing.common import (
    DISTRIBUTION_HEADER,
    distribution_cells,
    print_table,
    print_title,
)
from mibelcast.operations.upkeep import stamp_of
from models.calendar import Month
from warehouse.home import Home
from warehouse.results.partitions import read_partition
from warehouse.tables.risk import MONTH_STATISTICS, PUBLISHED_TABLES, STATISTICS, ZONE_ADJECTIVES


def print_forecast(home: Home, month: Month, zone: str = "ES") -> None:
    stamp = stamp_of(home, PUBLISHED_TABLES[zone], month)
    hours = read_partition(home, PUBLISHED_TABLES[zone], str(month))
    print_title(f"{ZONE_ADJECTIVES[zone]} day-ahead price, {month.first_day:%B %Y}", stamp.origin)
    output.print(f"{hours.height} hours, from {load_settings(home).monte_carlo.draws} draws")

    statistics = read_partition(home, MONTH_STATISTICS, str(month)).filter(zone=zone)
    print_table(
        DISTRIBUTION_HEADER,
        ([STATISTICS[row["statistic"]], *distribution_cells(row)] for row in statistics.to_dicts()),
    )
    output.print(text_fan_chart(hours, plain=not output.encoding.startswith("utf")))
    output.print(f"\nEvery hour: {write_fan_chart(home, stamp, zone)}")
