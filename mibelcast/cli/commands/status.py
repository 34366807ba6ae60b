"""`mibelcast status` and `mibelcast retry`."""

import json
from typing import TYPE_CHECKING, Annotated

import typer

from dagster_project.errors import CommandError
from dagster_project.months import month_range, next_month, require_origin_passed, spans
from dagster_project.running.early_workers import early_workers
from mibelcast.cli.options import AsJson

if TYPE_CHECKING:
    from dagster_project.status.report import Line
    from models.calendar import Month

_From = Annotated[
    str | None,
    typer.Option(
        "--from",
        metavar="YYYY-MM",
        help="The first delivery month that should have a forecast.",
        show_default="the months asked for so far",
    ),
]
_To = Annotated[
    str | None,
    typer.Option("--to", metavar="YYYY-MM", help="The last, included.", show_default="next month"),
]
_Verify = Annotated[
    bool, typer.Option("--verify", help="Read every file whole, to find damage inside it.")
]


def status(
    first: _From = None,
    last: _To = None,
    as_json: AsJson = False,
    check: Annotated[
        bool, typer.Option("--check", help="Exit with status 1 unless every partition is current.")
    ] = False,
    verify: _Verify = False,
) -> None:
    """List the missing, failed, damaged and stale partitions, and how fresh the data is."""
    from dagster_project.settings import load_settings
    from dagster_project.status.report import lines_of, status_of
    from dagster_project.status.short_term import fault_lines
    from dagster_project.terminal import open_home, output
    from mibelcast.cli.printing.common import print_label

    months, home = _months(first, last), open_home()
    found = status_of(home, load_settings(home), months, verify=verify)
    if as_json:
        typer.echo(json.dumps(found.as_json(), indent=2))
    else:
        wanted = spans(found.months.wanted) or "none yet. `mibelcast forecast` makes one"
        output.print(f"Forecasts: {wanted}.")
        for text in [*map(_text, lines_of(found.months.findings)), *found.obstacles]:
            output.print(text)
        asked = map(_text, lines_of(found.on_demand))
        for text in [*fault_lines(found.short_term), *asked, *found.remarks]:
            output.print(text)
        remedy = " `mibelcast retry` makes them." if found.months.findings else ""
        output.print(found.summary + remedy, style="green" if found.up_to_date else "bold")
        output.print()
        for verdict in found.freshness.values():
            output.print(f"{'fresh' if verdict.fresh else 'overdue':8} {verdict.text}")
        print_label(home)
    if check and not found.up_to_date:
        raise typer.Exit(1)


@early_workers()
def retry(first: _From = None, last: _To = None, verify: _Verify = False) -> None:
    """Make just the partitions that `status` lists, and refresh what depends on them."""
    from assets.stage import Workspace
    from dagster_project.making.retry import retry_months, retry_short_term
    from dagster_project.planning.findings import examine
    from dagster_project.settings import load_settings
    from dagster_project.status.report import count, lines_of
    from dagster_project.terminal import open_home, output
    from mibelcast.cli.printing.common import print_label

    months, home = _months(first, last), open_home()
    settings = load_settings(home)
    backlog, outcome = retry_months(home, settings, months, verify=verify)
    workspace = Workspace(home, settings)
    refitted = {(found.stage, found.month): None for found in backlog.findings if found.model}
    again = [found for task in refitted for found in examine(workspace, *task) if found.model]
    daily, left = retry_short_term(home, settings, months, verify=verify)
    if lines := [*outcome.faults, *map(_text, lines_of(again)), *left]:
        raise CommandError("\n".join([*lines, "`mibelcast status` lists what is left."]))
    if findings := backlog.findings:
        output.print(f"Made {count(findings)} of {spans({found.month for found in findings})}.")
    if daily:
        output.print(f"Mended {len(daily):,} short-term partition{'s' * (len(daily) > 1)}.")
    elif not findings:
        output.print("There is nothing to retry.")
    print_label(home)


def _months(first: str | None, last: str | None) -> "list[Month] | None":
    if first is None:
        if last is not None:
            raise CommandError("--to needs --from.")
        return None
    months = month_range(first, last or str(next_month()))
    require_origin_passed(months[0])
    return [month for month in months if month <= next_month()]


def _text(line: "Line") -> str:
    where = ", ".join(filter(None, (line.months, line.parts)))
    return f"{line.state:8} {line.asset}, {where}{': ' if line.reason else ''}{line.reason}"
