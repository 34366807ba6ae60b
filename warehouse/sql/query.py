"""Read-only SQL for users."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress

import duckdb
import polars as pl

from warehouse.errors import WarehouseError
from warehouse.home import Home
from warehouse.schema import Table
from warehouse.sql.catalog import definitions, literal, provide_files, statements, unglobbed

_BATCH_ROWS = 10_000
_READING_WORDS = (b"pivot", b"select", b"from", b"with")
_LISTS_VIEWS = re.compile(r"(?i)\bshow\b")
_READS_COMMENTS = re.compile(r"(?i)\b(duckdb_|information_schema|pg_|sqlite_)")
# Polars cannot read DuckDB's intervals, and would read a sum of integers as a decimal.
_CASTS = {"interval": "epoch_us({})", "hugeint": "{}::BIGINT"}

# Gives the tables of results. It is called only if need be, since it loads the models.
Results = Callable[[], Sequence[Table]]


def query_as_csv(home: Home, results: Results, query: str) -> Iterator[str]:
    """The answer in pieces, so that a large one is never held whole. Times are UTC."""
    with _answering(home, results, query) as answer:
        yield _csv([answer.columns])
        # DuckDB can spell every type that a query may return, lists and intervals included.
        for batch in answer.select("COLUMNS(*)::VARCHAR").to_arrow_reader(_BATCH_ROWS):
            yield _csv(zip(*(column.to_pylist() for column in batch.columns), strict=True))


def query_as_frame(home: Home, results: Results, query: str) -> pl.DataFrame:
    """The whole answer, with its types. Times are UTC."""
    with _answering(home, results, query) as answer:
        casts = (_CASTS.get(kind.id, "{}") for kind in answer.types)
        columns = (cast.format(f"#{n}") + f" AS c{n}" for n, cast in enumerate(casts, 1))
        rows: pl.DataFrame = answer.select(", ".join(columns)).pl()
        lengths = (f"c{n}" for n, kind in enumerate(answer.types, 1) if kind.id == "interval")
        rows = rows.with_columns(pl.col(list(lengths)).cast(pl.Duration("us")))
        # DuckDB numbers the names that repeat.
        return rows.rename(dict(zip(rows.columns, answer.select("*").columns, strict=True)))


@contextmanager
def _answering(home: Home, results: Results, query: str) -> Iterator[duckdb.DuckDBPyRelation]:
    with duckdb.connect() as connection:
        try:
            read = _one_read(connection, query)
            # DuckDB checks both a view's pattern and the files that it matches.
            readable = (home.history, home.results)
            folders = ", ".join(f"{literal(path)}, {literal(unglobbed(path))}" for path in readable)
            connection.execute(
                f"SET TimeZone = 'UTC'; SET allowed_directories = [{folders}];"
                " SET enable_external_access = false; SET lock_configuration = true"
            )
            yield _bound(connection, read, home, results)
        except (duckdb.Error, OSError) as error:
            raise WarehouseError(f"{error}\nThe query SHOW TABLES lists the views.") from error


def _bound(
    connection: duckdb.DuckDBPyConnection, query: str, home: Home, results: Results
) -> duckdb.DuckDBPyRelation:
    """Defining and documenting every view takes seconds, and most queries need one or two."""
    if _READS_COMMENTS.search(query):
        connection.execute(";".join(statements(home, results())))
        return connection.sql(query)
    defined: set[str] = set()

    def define(tables: Sequence[Table], *, every: bool = False) -> duckdb.DuckDBPyRelation:
        known = definitions(home, tables)
        wanted = (known.keys() if every else _needed(query, known)) - defined
        provide_files(home, tables, wanted)
        connection.execute(";".join(sql for name, sql in known.items() if name in wanted))
        defined.update(wanted)
        return connection.sql(query)

    if not _LISTS_VIEWS.search(query):
        for tables in (tuple[Table, ...], results):  # The history's need no list of results.
            with suppress(duckdb.CatalogException):
                return define(tables())
    return define(results(), every=True)  # The hint for an unknown name draws on them all.


def _needed(query: str, definitions: Mapping[str, str]) -> set[str]:
    """The views and macros that it names, and theirs in turn. Each follows those that it reads."""
    words = set(re.findall(r"\w+", query.lower()))
    for name in reversed(list(definitions)):
        if name in words:
            words.update(re.findall(r"\w+", definitions[name]))
    return words & definitions.keys()


def _one_read(connection: duckdb.DuckDBPyConnection, query: str) -> str:
    """The query without a closing semicolon, which DuckDB rejects when a comment follows."""
    kinds = [statement.type.name for statement in connection.extract_statements(query)]
    text = query.encode()
    tokens = [start for start, kind in duckdb.tokenize(query) if kind.name != "comment"]
    words = [start for start in tokens if not text.startswith(b";", start)]
    # A PIVOT that has to look up its columns counts as several statements in one.
    pivots = kinds == ["MULTI"] and text[words[0] :].lower().startswith(_READING_WORDS)
    if kinds != ["SELECT"] and not pivots:
        raise WarehouseError("Give one query that only reads, such as a SELECT or DESCRIBE.")
    return text[words[0] : next((start for start in tokens if start > words[-1]), None)].decode()


def _csv(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()
