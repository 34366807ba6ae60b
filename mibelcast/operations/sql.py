"""Answers one read-only query."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import polars as pl

from dagster_project.terminal import messages, open_home
from dashboard.labels import SIMULATED_LABEL
from mibelcast.operations.answer import Answer
from warehouse.home import Home
from warehouse.schema import Table
from warehouse.sql.query import query_as_csv, query_as_frame


def sql(*, query: str, root: Path | None = None) -> Answer[pl.DataFrame, None]:
    home = _opened(root)
    return Answer(home, query_as_frame(home, _result_tables, query), None)


def sql_as_csv(query: str) -> Iterator[str]:
    """For the command, which never holds a large answer whole."""
    return query_as_csv(_opened(None), _result_tables, query)


def _opened(root: Path | None) -> Home:
    """The columns are the query's own, so the label goes beside them."""
    if (home := open_home(root)).simulated:
        messages.print(SIMULATED_LABEL)
    return home


def _result_tables() -> Sequence[Table]:
    from assets.forecast_graph import RESULT_TABLES

    return RESULT_TABLES
