"""`mibelcast evaluate`."""

from enum import StrEnum
from typing import Annotated

import typer

from dagster_project.errors import CommandError
from dagster_project.months import month_range, next_month
from mibelcast.cli.options import From, OutFolder, To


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
    out: OutFolder = None,
) -> None:
    """Score every stored forecast against the actual prices and a simple reference."""
    from assets.evaluation.scorecard import load_scorecard
    from dagster_project.making.forecasts import bring_up_to_date
    from dagster_project.making.scores import score_months
    from dagster_project.settings import load_settings
    from dagster_project.terminal import open_home, output, warn
    from dashboard.score_report import write_report
    from mibelcast.cli.printing import evaluation as summary
    from mibelcast.cli.printing.common import print_label

    months, home = month_range(first, last), open_home()
    settings, faults = load_settings(home), []
    if compare:
        past_origin = [month for month in months if month <= next_month()]
        faults = bring_up_to_date(home, settings, past_origin, compare=True).faults
        for line in faults:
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
    print_label(home)
    if faults:
        raise CommandError("Some months failed, as listed above. The others are scored.")
