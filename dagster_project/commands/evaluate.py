"""`mibelcast evaluate`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from dagster_project.commands.months import From, To, by_months, month_range, next_month
from dagster_project.errors import CommandError


class Breakdown(StrEnum):
    """What the printed table sets the models against."""

    MODEL = "model"
    YEAR = "year"
    HOUR = "hour"


def evaluate(
    first: From,
    last: To,
    by: Annotated[Breakdown, typer.Option(help="The table to print.")] = Breakdown.MODEL,
    compare: Annotated[
        bool,
        typer.Option(
            "--compare", help="First bring the published forecast and all its rivals up to date."
        ),
    ] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write CSV tables, Markdown and SVG charts.")
    ] = None,
) -> None:
    """Score every stored forecast against the actual prices and a simple reference."""
    from dagster_project.backfill import bring_up_to_date
    from dagster_project.commands import evaluation_summary as summary
    from dagster_project.evaluation import load_scorecard, score_months
    from dagster_project.session import open_home, output, warn
    from dagster_project.settings import load_settings
    from dashboard.score_report import write_report

    months, home = month_range(first, last), open_home()
    if out is not None and out.is_file():
        raise CommandError(f"{out} is a file. Give --out a folder.")
    settings, failures = load_settings(home), {}
    if compare:
        past_origin = [month for month in months if month <= next_month()]
        failures = bring_up_to_date(home, settings, past_origin, compare=True).failures
        for line in by_months(sorted(failures.items())):
            warn(line)

    scoring = score_months(home, settings, months)
    if not scoring.scored:
        raise CommandError(" ".join(["There is nothing to score.", *summary.gaps(scoring)]))
    summary.warn_of_flaws(home, scoring)
    card = load_scorecard(home, scoring.scored)
    summary.print_scores(card, by)
    if out is not None:
        write_report(card, out)
        output.print(f"Wrote the tables and charts to {out}.")
    if failures:
        raise CommandError("Some months failed, as listed above. The others are scored.")
