"""How every command shows a result: its title, tables and ending."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime

from dagster_project.terminal import output
from dashboard.labels import SIMULATED_LABEL
from mibelcast.operations.answer import Answer
from models.calendar import MADRID
from warehouse.home import Home

DISTRIBUTION_HEADER = ("EUR/MWh", "mean", "median", "50% band", "90% band")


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


def print_ending(answer: Answer[object, object], *hints: str) -> None:
    """What follows every result. If a part of it failed, the command then fails."""
    for line in filter(None, (*answer.record, answer.written, *hints)):
        output.print(line)
    print_label(answer.home)
    answer.require_success()
