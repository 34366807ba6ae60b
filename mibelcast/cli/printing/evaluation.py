"""What `mibelcast evaluate` prints."""

from dagster_project.terminal import output
from dashboard.score_tables import futures_table, hour_table, model_table, year_table
from dashboard.scorecard import Scorecard
from mibelcast.cli.printing.common import print_table, print_title

_TABLES = {"model": (model_table, futures_table), "year": (year_table,), "hour": (hour_table,)}


def print_scores(card: Scorecard, by: str) -> None:
    for table in (make(card) for make in _TABLES[by]):
        if table.rows:
            print_title(table.title)
            print_table(table.header, table.rows)
            for note in table.notes:
                output.print(note)
