"""The files that a user names: profiles to read, and tables to write."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from dagster_project.errors import CommandError
from dashboard.labels import SIMULATED_LABEL
from mibelcast.options import ProfileReading
from warehouse.export import require_format, write_table
from warehouse.home import Home
from warehouse.results.partitions import Stamp

if TYPE_CHECKING:
    from warehouse.sources.profiles.profile import Profile

AMOUNTS = {"load": "cost", "generation": "revenue"}


def require_table_file(out: Path | None) -> None:
    """Checked first, so that a slip in the name costs no forecast."""
    if out is not None:
        require_format(out)
        if out.is_dir():
            raise CommandError(f"{out} is a folder. Give --out a file.")


def require_folder(out: Path | None) -> None:
    if out is not None and out.is_file():
        raise CommandError(f"{out} is a file. Give --out a folder.")


def labelled(home: Home, rows: pl.DataFrame) -> pl.DataFrame:
    """Marked in every row if the market is simulated."""
    return rows.with_columns(simulated=True) if home.simulated else rows


def period_name(*, quarter_hours: bool) -> str:
    return "quarter-hour" if quarter_hours else "hour"


def provenance(stamp: Stamp) -> str:
    return f"origin {stamp.origin.isoformat()}, fingerprint {stamp.fingerprint}"


def write(
    home: Home, rows: pl.DataFrame, out: Path | None, about: Mapping[str, str], what: str = ""
) -> str | None:
    """Writes the rows if a file is named, and says so."""
    if out is None:
        return None
    label = {"simulated": SIMULATED_LABEL} if home.simulated else {}
    write_table(labelled(home, rows), out, {**about, **label})
    return f"Wrote {what or f'{rows.height:,} rows'} to {out}."


def read_profile(path: Path, reading: ProfileReading, zone: str = "ES") -> "Profile":
    from warehouse.sources.profiles import reader
    from warehouse.sources.profiles.options import ProfileOptions

    return reader.read_profile(path, ProfileOptions.of(reading, zone))
