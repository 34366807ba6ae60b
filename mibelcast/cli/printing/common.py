"""How every command shows a result: its title, tables, warnings, label and file."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path

import polars as pl

from dagster_project.errors import CommandError
from dagster_project.terminal import output, warn
from dashboard.labels import SIMULATED_LABEL
from models.calendar import MADRID, Month
from warehouse.export import write_table
from warehouse.home import Home
from warehouse.results.partitions import Stamp, read_stamp
from warehouse.schema import Table

DISTRIBUTION_HEADER = ("EUR/MWh", "mean", "median", "50% band", "90% band")


def stamp_of(home: Home, table: Table, month: Month, part: str | None = None) -> Stamp:
    """That of a result which the command has just brought up to date."""
    if (stamp := read_stamp(home, table, str(month), part)) is None:
        raise CommandError(f"The result for {month} has gone missing. Run the command again.")
    return stamp


def print_warnings(stamp: Stamp) -> None:
    for warning in stamp.warnings:
        warn(warning)


def print_title(subject: str, origin: datetime | None = None) -> None:
    seen = origin and origin.astimezone(MADRID)
    when = f", as seen on {seen.day} {seen:%B %Y}" if seen else ""
    output.print(f"\n{subject}{when}", style="bold")


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Columns that do not fit go into a further block, so that no figure is cut or wrapped."""
    names, *columns = (
        [cell.rjust(width) if index else cell.ljust(width) for cell in column]
        for index, column in enumerate(zip(header, *rows, strict=True))
        for width in [max(map(len, column))]
    )
    room = output.width if output.is_terminal else None
    blocks = [names]
    for column in columns:
        if room and len(blocks[-1][0]) + 2 + len(column[0]) > room:
            blocks.append(names)
        blocks[-1] = [f"{line}  {cell}" for line, cell in zip(blocks[-1], column, strict=True)]
    output.print()
    for headings, *lines in blocks:
        output.print(headings, style="dim")
        output.print("\n".join(lines), end="\n\n")


def distribution_cells(row: Mapping[str, float]) -> list[str]:
    centres = f"{row['mean']:z.1f}", f"{row['p50']:z.1f}"
    return [*centres, band(row["p25"], row["p75"]), band(row["p05"], row["p95"])]


def band(low: float, high: float, decimals: int = 1) -> str:
    return f"{low:z,.{decimals}f} to {high:z,.{decimals}f}"


def signed(value: float, decimals: int = 1) -> str:
    rounded = round(value, decimals)
    return f"{rounded:+,.{decimals}f}" if rounded else f"{0:.{decimals}f}"


def print_label(home: Home) -> None:
    if home.simulated:
        output.print(SIMULATED_LABEL, style="bold yellow")


def provenance(stamp: Stamp) -> str:
    return f"origin {stamp.origin.isoformat()}, fingerprint {stamp.fingerprint}"


def write_result(
    home: Home, rows: pl.DataFrame, out: Path, about: Mapping[str, str], what: str | None = None
) -> None:
    """Writes a table for the user, marked in every row if its market is simulated."""
    if home.simulated:
        rows, about = rows.with_columns(simulated=True), {**about, "simulated": SIMULATED_LABEL}
    write_table(rows, out, about)
    output.print(f"Wrote {what or f'{rows.height:,} rows'} to {out}.")
