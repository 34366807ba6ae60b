"""`mibelcast sql`."""

import sys
from typing import Annotated

import typer


def sql(
    query: Annotated[str, typer.Argument(help='Such as "SHOW TABLES" or "FROM prices LIMIT 5".')],
) -> None:
    """Run one read-only DuckDB query on the warehouse and print CSV, with times in UTC."""
    from mibelcast.operations.sql import sql_as_csv

    sys.stdout.buffer.writelines(map(str.encode, sql_as_csv(query)))
