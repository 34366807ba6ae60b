"""A month's draws on disk: one file, in which each draw has its own stamp.

In format 1 each draw had a file. Such a month is read as it is, until it is next written.
"""

import hashlib
import json
import os
import shutil
from collections import defaultdict
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path

import polars as pl

from warehouse.errors import WarehouseError
from warehouse.files import as_parquet, replacing, write_bytes
from warehouse.home import Home
from warehouse.results.partitions import (
    UNREADABLE,
    Stamp,
    partition_file,
    read_partition,
    read_stamp,
    stored_parts,
)
from warehouse.tables.month_ahead import DRAW, EQUILIBRIUM_RUNS
from warehouse.tables.stamp import STAMP_COLUMNS

_STAMPS_KEY = "mibelcast_draws"


def draw_key(draw: int) -> str:
    return f"{draw:03d}"


def draws_file(home: Home, month: str) -> Path:
    return partition_file(home, EQUILIBRIUM_RUNS, month)


def draw_stamps(home: Home, month: str) -> dict[int, Stamp]:
    """Of the draws that are stored, but for those whose stamp cannot be read."""
    try:
        return _stamps_of(pl.read_parquet_metadata(draws_file(home, month))[_STAMPS_KEY])
    except UNREADABLE:
        return _separate_stamps(home, month) if has_separate_draws(home, month) else {}


def read_draws(home: Home, month: str, columns: list[str] | None = None) -> pl.DataFrame:
    """All that are stored, in order."""
    if not has_separate_draws(home, month):
        return read_partition(home, EQUILIBRIUM_RUNS, month, columns=columns)
    parts = sorted(stored_parts(home, EQUILIBRIUM_RUNS, month), key=int)
    return pl.concat(read_partition(home, EQUILIBRIUM_RUNS, month, p, None, columns) for p in parts)


def sound_draws(home: Home, month: str) -> tuple[pl.DataFrame, dict[int, Stamp]]:
    """The rows and stamps of the draws that can be read whole."""
    stamps, frames = draw_stamps(home, month), [EQUILIBRIUM_RUNS.empty()]
    for part in map(draw_key, stamps) if has_separate_draws(home, month) else [None] * bool(stamps):
        with suppress(WarehouseError):
            frames.append(read_partition(home, EQUILIBRIUM_RUNS, month, part))
    rows = pl.concat(frames).filter(pl.col("draw").is_in(list(stamps)))
    return rows, {draw: stamps[draw] for draw in rows["draw"].unique()}


def damaged_files(home: Home, month: str, sound: Collection[int]) -> dict[int | None, Path]:
    """The files that hold none of the `sound` draws: by draw, or by None for the month's."""
    if (whole := draws_file(home, month)).exists():
        return {} if sound else {None: whole}
    parts = stored_parts(home, EQUILIBRIUM_RUNS, month)
    unsound = (part for part in parts if part.isdigit() and int(part) not in sound)
    return {int(part): partition_file(home, EQUILIBRIUM_RUNS, month, part) for part in unsound}


def update_draws(
    home: Home,
    month: str,
    rows: pl.DataFrame | None = None,
    stamps: Mapping[int, Stamp] | None = None,
    without: Collection[int] = (),
) -> None:
    """Adds or replaces the draws of `rows`, removes those of `without`, and keeps the others."""
    with home.lock("draws"):  # Several runs may each bring some draws of one month.
        stored, before = sound_draws(home, month)
        kept = {d: s for d, s in before.items() if d not in without and d not in (stamps or {})}
        frames = [stored.filter(pl.col("draw").is_in(list(kept))), rows]
        merged = pl.concat(each for each in frames if each is not None).sort("draw", "state")
        if merged.height:
            _write(home, month, merged, kept | dict(stamps or {}))
        else:
            _remove(home, month)


def remove_draws(home: Home, month: str) -> None:
    with home.lock("draws"):
        _remove(home, month)


def has_separate_draws(home: Home, month: str) -> bool:
    return not draws_file(home, month).exists() and any(_folder(home, month).glob("*.parquet"))


def _write(home: Home, month: str, rows: pl.DataFrame, stamps: Mapping[int, Stamp]) -> None:
    columns = pl.DataFrame(
        [(draw, *(getattr(s, c.name) for c in STAMP_COLUMNS)) for draw, s in stamps.items()],
        {column.name: column.dtype for column in (DRAW, *STAMP_COLUMNS)},
        orient="row",
    )
    stamped = rows.join(columns, on="draw", maintain_order="left")
    home.raise_format()
    with replacing(draws_file(home, month)) as temporary:
        temporary.write_bytes(as_parquet(stamped, {_STAMPS_KEY: _text_of(stamps)}))
        # Before the new file appears: a crash may cost some solves, but must not double the view.
        _remove_separate(home, month)


def _text_of(stamps: Mapping[int, Stamp]) -> str:
    """Each different stamp once, with its draws."""
    groups = defaultdict(list)
    for draw, stamp in sorted(stamps.items()):
        groups[tuple(stamp.as_metadata().items())].append(draw)
    return json.dumps([[dict(metadata), draws] for metadata, draws in groups.items()])


def _stamps_of(text: str) -> dict[int, Stamp]:
    stamps: dict[int, Stamp] = {}
    for metadata, draws in json.loads(text):
        stamps |= dict.fromkeys(draws, Stamp.of_metadata(metadata))
    return stamps


def _folder(home: Home, month: str) -> Path:
    return home.results / EQUILIBRIUM_RUNS.name / month


def _cached_stamps(home: Home, month: str) -> Path:
    return home.cache / "draws" / f"{month}.json"


def _separate_stamps(home: Home, month: str) -> dict[int, Stamp]:
    """They are cached, since a home of eight years has 24,000 such files."""
    try:
        files = sorted((f.name, f.stat()) for f in os.scandir(_folder(home, month)))
    except OSError:  # They are being joined.
        return {}
    listing = [(name, status.st_size, status.st_ctime_ns) for name, status in files]
    basis, path = hashlib.sha256(repr(listing).encode()).hexdigest(), _cached_stamps(home, month)
    with suppress(*UNREADABLE):
        return _stamps_of(json.loads(path.read_text())[basis])
    parts = stored_parts(home, EQUILIBRIUM_RUNS, month)
    stamps = {int(p): s for p in parts if (s := read_stamp(home, EQUILIBRIUM_RUNS, month, p))}
    with suppress(WarehouseError):
        write_bytes(json.dumps({basis: _text_of(stamps)}).encode(), path)
    return stamps


def _remove(home: Home, month: str) -> None:
    _remove_separate(home, month)
    draws_file(home, month).unlink(missing_ok=True)


def _remove_separate(home: Home, month: str) -> None:
    with suppress(FileNotFoundError):
        shutil.rmtree(_folder(home, month))
    _cached_stamps(home, month).unlink(missing_ok=True)
