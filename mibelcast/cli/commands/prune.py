"""`mibelcast prune`."""

from typing import Annotated

import typer


def prune(
    keep_months: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Keep the scenarios and draws of so many delivery months before this one.",
            show_default="12, or as in the settings",
        ),
    ] = None,
    keep_days: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Keep Dagster's logs of so many days.",
            show_default="90, or as in the settings",
        ),
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only say what would go.")] = False,
) -> None:
    """Delete old working results and Dagster's old logs. Sources and forecasts stay."""
    from dagster_project.terminal import output
    from mibelcast.cli.printing.common import print_ending
    from mibelcast.operations import prune as operation

    answer = operation.prune(keep_months=keep_months, keep_days=keep_days, dry_run=dry_run)
    for line in answer.details.lines:
        output.print(f"{'Would delete' if dry_run else 'Deleted'} {line}.")
    if not answer.details.lines:
        output.print("Nothing is old enough to delete.")
    print_ending(answer)
