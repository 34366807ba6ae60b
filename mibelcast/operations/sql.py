"""Answers one read-only query."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from assets.forecast_graph import RESULT_TABLES
from dagster_project.terminal import messages, open_home
from dashboard.labels import SIMULATED_LABEL
from mibelcast.operations.answer import Answer
from warehouse.home import Home
from warehouse.sql.query import query_as_csv, query_as_frame


def sql(*, query: str, root: Path | None = None) -> Answer[pl.DataFrame, None]:
    home = _opened(root)
    return Answer(home, query_as_frame(home, RESULT_TABLES, query), None)


def sql_as_csv(query: str) -> Iterator[str]:
    """For the command, which never holds a large answer whole."""
    return query_as_csv(_opened(None), RESULT_TABLES, query)


def _opened(root: Path | None) -> Home:
    """The columns are the query's own, so the label goes beside them."""
    if (home := open_home(root)).simulated:
        messages.print(SIMULATED_LABEL)
    return home
