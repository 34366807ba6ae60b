"""What `mibelcast status` and `mibelcast retry` print."""

from collections.abc import Sequence

from assets.stage.partition import Finding
from dagster_project.months import spans
from dagster_project.status.outlook import outlook_lines
from dagster_project.status.report import Status, count
from dagster_project.status.short_term import fault_lines
from dagster_project.terminal import output
from mibelcast.cli.printing.common import print_label
from mibelcast.operations.status import finding_lines
from warehouse.home import Home


def print_status(home: Home, found: Status) -> None:
    wanted = spans(found.months.wanted) or "none yet. `mibelcast forecast` makes one"
    output.print(f"Forecasts: {wanted}.")
    for text in [*finding_lines(found.months.findings), *found.obstacles]:
        output.print(text)
    daily = [*fault_lines(found.short_term), *outlook_lines(found.outlooks)]
    for text in [*daily, *finding_lines(found.on_demand), *found.remarks]:
        output.print(text)
    remedy = " `mibelcast retry` makes them." if found.months.findings else ""
    output.print(found.summary + remedy, style="green" if found.up_to_date else "bold")
    output.print()
    for verdict in found.freshness.values():
        output.print(f"{'fresh' if verdict.fresh else 'overdue':8} {verdict.text}")
    print_label(home)


def print_mended(home: Home, monthly: Sequence[Finding], daily: Sequence[Finding]) -> None:
    if monthly:
        output.print(f"Made {count(monthly)} of {spans({found.month for found in monthly})}.")
    if daily:
        output.print(f"Mended {len(daily):,} daily partition{'s' * (len(daily) > 1)}.")
    elif not monthly:
        output.print("There is nothing to retry.")
    print_label(home)
