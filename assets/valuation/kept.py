"""Values the positions that are kept in the home."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import polars as pl

from assets.outlook.kept_paths import load_outlook_paths
from assets.outlook.workspace import OutlookWorkspace
from assets.short_term.days import unwatched
from assets.stage import Partition, Product
from assets.stage.declaration import digest
from assets.stage.failures import USER_FAULTS
from assets.valuation.ahead import value_ahead
from assets.valuation.position_file import PositionFile
from assets.valuation.stage import POSITIONS
from models.calendar import Month
from models.outlook.paths import Paths
from models.outlook.periods import USUAL_MONTHS, Span
from warehouse.results.outlooks import months_ahead, stored_days
from warehouse.tables.positions import ALL, ASSUMPTIONS, FAULT, HEDGED, NAME, POSITION_TABLES

_LEVEL = 0.95


def value_kept(workspace: OutlookWorkspace, workers: int) -> tuple[list[Partition], list[str]]:
    """What was stored, and what went wrong. One position's mistake stops no other."""
    home = workspace.home
    if not (files := home.position_files()) or not (days := stored_days(home)):
        return [], []
    if (outlook := workspace.partition(day := days[-1]).current()) is None:
        return [], [f"The outlook of {day} is stale. `mibelcast outlook` values them again."]
    span = Span(day, min(months_ahead(home, day) or 0, USUAL_MONTHS))
    months = [m for m in span.delivery_months if m.start >= span.start] or span.delivery_months
    paths = load_outlook_paths(workspace, span, None, None, workers, unwatched)
    stored, faults = [], []
    for path in files:
        try:
            product = _valued(workspace, paths, path, months)
        except USER_FAULTS as fault:
            faults.append(str(fault))
            notes = {NAME: path.stem, FAULT: str(fault)}
            product = Product([table.empty() for table in POSITION_TABLES], notes=notes)
        made_of = [outlook.fingerprint, *(rows.write_csv() for rows in product.rows)]
        wanted = replace(outlook, fingerprint=POSITIONS.fingerprint([path.stem], made_of))
        stored.append(Partition(home, POSITIONS, wanted, f"{day}-{digest(path.stem)}"))
        stored[-1].put(replace(product, warnings=outlook.warnings))
    return stored, faults


def _valued(
    workspace: OutlookWorkspace, paths: Paths, path: Path, months: Sequence[Month]
) -> Product:
    file, day = PositionFile(path), paths.span.day
    file.note_volumes(pl.concat(map(paths.hours, months)))
    valued = value_ahead(workspace, paths, file, months, _LEVEL)
    hedge, hedged = valued.best_hedge(Month(day.year, day.month))
    margins = valued.by_month().vstack(pl.DataFrame({"month": HEDGED, **hedged}))
    tables = (
        margins.rename({"month": "delivery"}),
        valued.by_leg().filter(month=ALL),
        hedge,
    )
    keyed = [rows.with_columns(as_of=day, position=pl.lit(path.stem)) for rows in tables]
    return Product(keyed, notes={NAME: path.stem, ASSUMPTIONS: file.notes})
