"""`mibelcast sql`."""

import sys
from typing import Annotated

import typer


def sql(
    query: Annotated[str, typer.Argument(help='Such as "SHOW TABLES" or "FROM prices LIMIT 5".')],
) -> None:
    """Run one read-only DuckDB query on the warehouse and print CSV, with times in UTC."""
    from assets.forecast_graph import RESULT_TABLES
    from dagster_project.terminal import messages, open_home
    from dashboard.labels import SIMULATED_LABEL
    from warehouse.sql.query import query_as_csv

    home = open_home()
    if home.simulated:
        messages.print(SIMULATED_LABEL)
    sys.stdout.buffer.writelines(map(str.encode, query_as_csv(home, RESULT_TABLES, query)))
