"""What `mibelcast outlook` prints."""

from dagster_project.terminal import output
from dashboard.outlook.products import price_table, shape_table
from mibelcast.cli.printing.common import print_table, print_title
from mibelcast.operations.outlook import Outlook
from warehouse.home import Home
from warehouse.results.outlooks import place_of
from warehouse.results.partitions import read_partition
from warehouse.tables.outlook import OUTLOOK_VIEWS
from warehouse.tables.risk import ZONE_ADJECTIVES


def print_outlook(home: Home, outlook: Outlook) -> None:
    span, views = outlook.span, OUTLOOK_VIEWS.empty()
    if outlook.stored and outlook.zone == "ES":
        views = read_partition(home, OUTLOOK_VIEWS, *place_of(span.day))
    print_title(f"Outlook of the {ZONE_ADJECTIVES[outlook.zone]} day-ahead price", span.origin)
    for table in (price_table(outlook.products, views), shape_table(outlook.products)):
        # The page's minus sign is not in every terminal's encoding.
        print_table(table.header, ([c.replace("−", "-") for c in row] for row in table.rows))
        output.print("\n".join(table.notes))
    output.print()
