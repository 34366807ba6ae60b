"""The SQL side of the warehouse: documented views over the Parquet files."""

import shutil
from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import duckdb
import polars as pl

from warehouse.errors import WarehouseError
from warehouse.files import read_parquet, replacing, write_parquet
from warehouse.history import history_file, merge_sources
from warehouse.history_tables import HISTORY_TABLES, HOURLY, QUARTER_HOURLY
from warehouse.home import Home
from warehouse.merging.components import COMPONENTS_OF
from warehouse.point_in_time.view import known_at_macro
from warehouse.provenance.attribution import ensure_provenance, provenance_view
from warehouse.results.record import keep_unrecorded
from warehouse.schema import Column, Table, View, meanings_of, unit_of
from warehouse.tables.low_price_views import LOW_PRICE_SCORES_MACRO, LOW_PRICE_VIEWS
from warehouse.tables.low_prices import LOW_PRICE_COMPARISON
from warehouse.tables.month_ahead import COMBINED_DENSITY, FORECAST_TABLES
from warehouse.tables.outlook import OUTLOOK_ACCURACY_VIEWS, OUTLOOK_SCORES
from warehouse.tables.scores import HOURLY_SCORES, ISSUED_SCORE_VIEWS, ISSUED_SCORES, SCORE_VIEWS
from warehouse.tables.short_term import ACCURACY_VIEWS, SHORT_TERM_TABLES
from warehouse.tables.stamp import STAMP_COLUMNS
from warehouse.tables.versions import KEPT_ONCE_REPLACED, VERSIONS, issued_view

_PLACEHOLDER = "empty.parquet"
_HOME = "_home_folder"
_RECORDED_IN = {
    record: table for table, record in VERSIONS.items() if table not in KEPT_ONCE_REPLACED
}
_SQL_TYPES: dict[object, str] = {
    pl.Boolean: "BOOLEAN",
    pl.Int8: "TINYINT",
    pl.Int16: "SMALLINT",
    pl.Int32: "INTEGER",
    pl.Int64: "BIGINT",
    pl.Float32: "FLOAT",
    pl.Float64: "DOUBLE",
    pl.String: "VARCHAR",
    pl.Date: "DATE",
    pl.Datetime: "TIMESTAMPTZ",
}


def literal(text: str | Path) -> str:
    return "'" + str(text).replace("'", "''") + "'"


def statements(home: Home, results: Sequence[Table]) -> list[str]:
    """SQL that defines and documents every view, after giving each the file that it needs."""
    provide_files(home, results)
    return _script(home, results)


def definitions(home: Home, results: Sequence[Table]) -> dict[str, str]:
    """Each view's and macro's SQL by its name. Each follows those that it reads."""
    # The only one that names the home, so that a move changes no other.
    sql = [f"CREATE MACRO {_HOME}() AS {literal(unglobbed(home.root))}"]
    for view in _views(home, results):
        sql += filter(None, (view.macro, view.definition))
    sql += map(known_at_macro, HISTORY_TABLES.values())
    if LOW_PRICE_COMPARISON in results:
        sql.append(LOW_PRICE_SCORES_MACRO)
    return {each.split(maxsplit=3)[2].partition("(")[0]: each for each in sql}


def provide_files(home: Home, results: Sequence[Table], only: Container[str] | None = None) -> None:
    """A view needs a file even to be defined. `only` names the views that are about to be."""

    def wanted(name: str) -> bool:
        return only is None or name in only

    history = (*HISTORY_TABLES.values(), *COMPONENTS_OF.values())
    if wanted("provenance") or any(wanted(table.name) for table in history):
        _provide_history(home)
    for table in (table for table in results if wanted(table.name)):
        path = home.results / table.name / _PLACEHOLDER
        if table in _RECORDED_IN and not path.exists():
            keep_unrecorded(home, _RECORDED_IN[table])
        _provide_placeholder(path, table.columns + STAMP_COLUMNS)


def publish_catalog(home: Home, results: Sequence[Table]) -> None:
    """Brings `warehouse.duckdb` up to date. It is replaced whole, so its readers block nobody."""
    place, *views = (f"{statement};\n" for statement in _script(home, results))
    script, record = "".join([place, *views]), home.database_file.with_suffix(".sql")
    earlier = record.read_text("utf-8") if home.database_file.exists() and record.exists() else ""
    same_views = earlier.endswith("".join(views))
    provide_files(home, [t for t in results if not (same_views and _has_placeholder(home, t))])
    if earlier == script:
        return
    # Built elsewhere, since DuckDB cannot write under a path with a question mark.
    with replacing(home.database_file) as temporary, TemporaryDirectory() as scratch:
        built = Path(scratch, home.database_file.name)
        if not (same_views and _moved(home.database_file, built, place)):
            _build(built, script)
        shutil.copyfile(built, temporary)
    with replacing(record) as temporary:
        temporary.write_text(script, "utf-8")


def _script(home: Home, results: Sequence[Table]) -> list[str]:
    comments = (line for view in _views(home, results) for line in _comments(view))
    return [*definitions(home, results).values(), *comments]


def _build(database: Path, script: str) -> None:
    try:
        with duckdb.connect(database) as connection:
            connection.execute(f"BEGIN; {script} COMMIT")
    except duckdb.Error as error:
        raise WarehouseError(
            f"Cannot define the views: {error}\nIf a file is damaged, delete it and run again."
        ) from error


def _moved(earlier: Path, database: Path, place: str) -> bool:
    """Copies the views of a home that was elsewhere, in a twentieth of the time to define them."""
    try:
        with duckdb.connect(shutil.copyfile(earlier, database)) as connection:
            connection.execute(place.replace("CREATE", "CREATE OR REPLACE", 1))
    except (duckdb.Error, OSError):
        database.unlink(missing_ok=True)
        return False
    return True


def _provide_history(home: Home) -> None:
    for table in HISTORY_TABLES.values():
        path = history_file(home, table)
        with home.lock("history"):
            if not path.exists():
                write_parquet(merge_sources(home, table), path)
        read_parquet(path, where=pl.lit(False))  # It raises if the file is damaged.
    ensure_provenance(home)


def _views(home: Home, results: Sequence[Table]) -> Iterator[View]:
    def within(path: Path) -> str:
        return unglobbed(path.relative_to(home.root))

    for table in (*HISTORY_TABLES.values(), *COMPONENTS_OF.values()):
        yield _over_files(table, table.columns, within(history_file(home, table)))
    yield provenance_view(home, lambda path, columns: _scan(columns, within(path)))
    yield _prices()
    for table in results:
        folder = within(home.results / table.name)
        files = f"{folder}/{_PLACEHOLDER}", f"{folder}/**/*.parquet"
        yield _over_files(table, table.columns + STAMP_COLUMNS, *files)
    for table, record in VERSIONS.items():
        if record in results and table not in KEPT_ONCE_REPLACED:
            yield issued_view(table)
    derived: dict[tuple[Table, ...], Sequence[View]] = {
        (COMBINED_DENSITY,): [_forecasts()],
        (HOURLY_SCORES,): SCORE_VIEWS,
        (ISSUED_SCORES,): ISSUED_SCORE_VIEWS,
        (LOW_PRICE_COMPARISON,): LOW_PRICE_VIEWS,
        SHORT_TERM_TABLES: ACCURACY_VIEWS,
        (OUTLOOK_SCORES,): OUTLOOK_ACCURACY_VIEWS,
    }
    for needs, views in derived.items():
        yield from views if set(needs) <= set(results) else ()


def _comments(view: View) -> Iterator[str]:
    yield f"COMMENT ON VIEW {view.name} IS {literal(view.description)}"
    for name, meaning in view.meanings.items():
        text = f"{meaning} ({unit})" if (unit := unit_of(name)) else meaning
        yield f'COMMENT ON COLUMN {view.name}."{name}" IS {literal(text)}'


def _has_placeholder(home: Home, table: Table) -> bool:
    try:
        pl.read_parquet_metadata(home.results / table.name / _PLACEHOLDER)
    except (OSError, pl.exceptions.PolarsError):
        return False
    return True


def _provide_placeholder(path: Path, columns: Sequence[Column]) -> None:
    """A file with the columns and no rows."""
    no_rows = pl.DataFrame(schema={column.name: column.dtype for column in columns})
    with suppress(WarehouseError):
        if read_parquet(path).schema == no_rows.schema:
            return
    write_parquet(no_rows, path)


def unglobbed(path: Path) -> str:
    """A pattern that matches this path alone."""
    return "".join(f"[{letter}]" if letter in "*?[" else letter for letter in path.as_posix())


def _scan(columns: Sequence[Column], *files: str) -> str:
    """A column that was added after a file was written is null in that file's rows."""
    schema = ", ".join(
        f"'{c.name}': {{name: '{c.name}', type: '{_sql_type(c.dtype)}', default_value: NULL}}"
        for c in columns
    )
    listed = ", ".join(f"{_HOME}() || {literal('/' + file)}" for file in files)
    return f"read_parquet([{listed}], hive_partitioning = false, schema = MAP {{{schema}}})"


def _sql_type(dtype: Any) -> str:
    if isinstance(dtype, pl.List):
        return f"{_sql_type(dtype.inner)}[]"
    return _SQL_TYPES[dtype.base_type()]


def _over_files(table: Table, columns: Sequence[Column], *files: str) -> View:
    # Behind a macro, since DuckDB copies a view's whole text for each comment on a column.
    name = f"_files_of_{table.name}"
    macro = f"CREATE MACRO {name}() AS TABLE FROM {_scan(columns, *files)}"
    return View(table.name, table.description, f"FROM {name}()", meanings_of(*columns), macro)


def _prices() -> View:
    def periods(table: Table, minutes: int) -> str:
        zones = ", ".join(f"price_{zone.lower()}_eur_mwh AS {zone}" for zone in ("ES", "PT", "FR"))
        return (
            f"SELECT time, zone, {minutes} AS minutes, price_eur_mwh FROM"
            f" (UNPIVOT (SELECT time, {zones} FROM {table.name}) ON ES, PT, FR"
            " INTO NAME zone VALUE price_eur_mwh)"
        )

    query = (
        f"WITH quarters AS ({periods(QUARTER_HOURLY, 15)}),"
        f" hours AS ({periods(HOURLY, 60)}) FROM quarters UNION ALL"
        " SELECT hours.* FROM hours ANTI JOIN quarters ON hours.zone = quarters.zone"
        " AND epoch_ms(hours.time) // 3600000 = epoch_ms(quarters.time) // 3600000"
    )
    meanings = meanings_of(*HOURLY.key) | {
        "zone": "Bidding zone: ES, PT or FR",
        "minutes": "Length of the period, 15 or 60",
        "price_eur_mwh": "Day-ahead price",
    }
    return View("prices", "Each delivery period once, at its finest resolution.", query, meanings)


def _forecasts() -> View:
    return View(
        "forecasts",
        "One row a model and hour of the Spanish month-ahead forecast, from every stage.",
        " UNION ALL ".join(f"FROM {table.name}" for table in FORECAST_TABLES),
        meanings_of(*COMBINED_DENSITY.columns, *STAMP_COLUMNS),
    )
