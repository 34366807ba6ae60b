"""The paths of an outlook. They are too large to store, so the cache has the latest ones alone."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from assets.outlook.workspace import OutlookWorkspace
from assets.short_term.days import Counter
from assets.stage.forecast_rows import forecast_of
from assets.stage.one_thread import one_thread
from models.outlook.equilibrium import OUTPUTS
from models.outlook.paths import Paths
from models.outlook.periods import Span
from models.portugal import past_spreads
from solvers.arrays import Floats, Integers
from warehouse.errors import WarehouseError
from warehouse.files import replacing
from warehouse.home import Home
from warehouse.results.partitions import Stamp


def keep_paths(home: Home, stamp: Stamp, paths: Paths) -> None:
    """The cache only saves time, so a home that cannot be written to does without."""
    outputs = {
        name: mw.astype(np.min_scalar_type(int(mw.max()))) for name, mw in paths.outputs.items()
    }
    with (
        suppress(WarehouseError),
        replacing(_file(home)) as temporary,
        temporary.open("wb") as file,
    ):
        np.savez(
            file, allow_pickle=False, fingerprint=stamp.fingerprint, ranks=paths.ranks, **outputs
        )


def load_outlook_paths(
    workspace: OutlookWorkspace,
    span: Span,
    count: int | None,
    seed: int | None,
    workers: int,
    counter: Counter,
) -> Paths:
    """Of an outlook that is up to date and as long. By default, the ones behind its products.

    Any others, and any that have left the cache, take the outlook's draws solved again.
    """
    partition = workspace.partition(span.day)
    rows, usual = partition.rows().filter(zone="ES"), workspace.sampling
    count = count or usual.paths
    sampling = replace(usual, paths=max(count, usual.paths), path_seed=seed)
    kept = _kept(workspace.home, partition.wanted, span) if sampling == usual else None
    if kept is None:
        with counter(f"Drawing the paths of {span.day}", len(span.delivery_months)) as done:
            solved = workspace.morning(span.day).solved(span, sampling, workers, done)
    ranks, outputs = kept or (solved.ranks, solved.outputs)
    limits = rows.select("price_floor_eur_mwh", "price_cap_eur_mwh").to_numpy()
    with one_thread():
        spreads = past_spreads(workspace.history(span.day))
    paths = Paths(span, sampling, forecast_of(rows).quantiles, limits, ranks, outputs, spreads)
    if kept is None and sampling == usual:
        keep_paths(workspace.home, partition.wanted, paths)
    return paths if count == sampling.paths else paths.first(count)


def _kept(home: Home, stamp: Stamp, span: Span) -> tuple[Integers, dict[str, Floats]] | None:
    with (
        suppress(OSError, EOFError, KeyError, ValueError, BadZipFile),
        np.load(_file(home)) as kept,
    ):
        ranks = kept["ranks"]
        if kept["fingerprint"] == stamp.fingerprint and ranks.shape[1] >= len(span.hours()):
            return ranks, {name: kept[name] for name in OUTPUTS}
    return None


def _file(home: Home) -> Path:
    return home.cache / "outlook-paths.npz"
