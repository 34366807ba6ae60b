"""What `mibelcast evaluate` prints."""

from collections import defaultdict
from collections.abc import Sequence

from dagster_project.making.scores import Scoring
from dagster_project.months import spans
from dagster_project.terminal import output, warn
from dashboard.score_tables import futures_table, hour_table, model_table, year_table
from dashboard.scorecard import Scorecard
from mibelcast.cli.printing.common import print_table, print_title
from models.calendar import Month
from warehouse.home import Home
from warehouse.results.partitions import read_partition, stored_parts
from warehouse.tables.month_ahead import FAILURES

_TABLES = {"model": (model_table, futures_table), "year": (year_table,), "hour": (hour_table,)}


def print_scores(card: Scorecard, by: str) -> None:
    for table in (make(card) for make in _TABLES[by]):
        if table.rows:
            print_title(table.title)
            print_table(table.header, table.rows)
            for note in table.notes:
                output.print(note)


def gaps(scoring: Scoring) -> list[str]:
    return _sentences(
        ("No forecast for {}: `mibelcast backfill` makes it.", scoring.without_forecast),
        ("No prices for {}: `mibelcast pull` loads those published.", scoring.without_prices),
    )


def warn_of_flaws(home: Home, scoring: Scoring) -> None:
    failed = defaultdict(list)
    for month in scoring.scored:
        for record in stored_parts(home, FAILURES, str(month)):
            asset, part, _ = read_partition(home, FAILURES, str(month), record).row(0)
            failed[f"{asset} ({part}) failed for {{}}. The view `failures` says why."].append(month)
    stale = (
        "Stale, and scored as stored: {}. Data, settings or code have changed since. "
        "`mibelcast backfill` makes the published forecast again, and --compare every model."
    )
    partly_priced = "Scored only on the hours that have a price: {}."
    flaws = _sentences(
        (partly_priced, scoring.partly_priced), (stale, scoring.stale), *failed.items()
    )
    for sentence in (*gaps(scoring), *flaws):
        warn(sentence)


def _sentences(*cases: tuple[str, Sequence[Month]]) -> list[str]:
    return [template.format(spans(months)) for template, months in cases if months]
