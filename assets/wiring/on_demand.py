"""What the assets of forecasts from any day and of what-if runs share.

They have no partitions: a run's configuration says what is asked, and each answer is a file of
its own beside the others of its month.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import dagster as dg
import polars as pl

from assets.stage.declaration import Stage
from assets.wiring.checks import checked_rows
from assets.wiring.stage_assets import stage_asset
from warehouse.home import Home
from warehouse.results.partitions import Stamp, read_stamp, record_failure, write_partition


def question_asset(
    run: Callable[..., Iterator[Any]], stage: Stage, reads: Sequence[Stage | dg.AssetKey]
) -> dg.AssetsDefinition:
    deps = [other.name if isinstance(other, Stage) else other for other in reads]
    return stage_asset(run, stage, deps=deps)


def is_answered(home: Home, stage: Stage, part: str, wanted: Stamp) -> bool:
    stamps = (read_stamp(home, table, wanted.month, part) for table in stage.tables)
    return all(
        s and (s.origin, s.fingerprint) == (wanted.origin, wanted.fingerprint) for s in stamps
    )


def store_answer(
    home: Home, stage: Stage, part: str, stamp: Stamp, rows: Sequence[pl.DataFrame]
) -> list[str]:
    """Stores the rows of the stage's tables, or else returns what is wrong with them."""
    tables, problems = checked_rows(stage.tables, rows)
    if problems:
        record_failure(home, stage.name, part, stamp, "\n".join(problems))
        return problems
    for table, own in tables:
        write_partition(home, table, own, stamp, part)
    return []
