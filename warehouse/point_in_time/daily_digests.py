"""Digests of what was known at each of many origins, at almost no cost for each further one."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime

import duckdb
import numpy as np
import polars as pl
from numpy.typing import NDArray

from warehouse.schema import INSTANT, Table

Hashes = NDArray[np.uint64]

# Every value is published within these days of its key, in a table by period or by date.
_PERIOD_DELAY_DAYS, _DATE_DELAY_DAYS, _LONGEST_LEAD_DAYS = 1, 45, 3


class DailyDigests:
    """A digest changes exactly when a value known at its origin is added, revised or removed.

    Values become known in the order of their keys, so a running sum of their hashes, cut at the
    last key known, stands for them all.
    """

    def __init__(self, stored: Iterable[tuple[Table, pl.DataFrame]]) -> None:
        self._connection = duckdb.connect(config={"threads": 1})
        self._connection.execute("SET TimeZone = 'UTC'")
        self._queries: list[tuple[str, Hashes]] = []
        for table, rows in stored:
            published_together = defaultdict(list)
            for column in table.values:
                published_together[column.known].append(column.name)
            for known, names in published_together.items():
                self._add(table, rows.sort(table.key_names), known, names)

    def at(self, origins: Sequence[datetime]) -> list[str]:
        listed = pl.DataFrame({"origin": origins}, {"origin": INSTANT})
        self._connection.register("origins", listed.with_row_index("number").to_arrow())
        totals = [
            sums[self._connection.sql(query).fetchnumpy()["known"]] for query, sums in self._queries
        ]
        return [hashlib.sha256(row.tobytes()).hexdigest()[:16] for row in np.array(totals).T]

    def _add(self, table: Table, rows: pl.DataFrame, known: str, names: list[str]) -> None:
        key, view = table.key[0], f"keys_{len(self._queries)}"
        sums = np.append(np.uint64(0), row_hashes(rows, table.key_names, names).cumsum())
        if not key.dtype.is_temporal():
            self._queries.append((f"SELECT {rows.height} AS known FROM origins", sums))
            return
        keys = rows.select(key.name, at=pl.col(key.name).cast(INSTANT).dt.epoch("s"))
        keys = keys.with_row_index("position", 1).unique(key.name, keep="last")
        self._connection.register(view, keys.to_arrow())
        delay = _PERIOD_DELAY_DAYS if key.dtype == INSTANT else _DATE_DELAY_DAYS
        settled = f"epoch(origin)::BIGINT - {delay * 86_400}"
        reach = f"epoch(origin)::BIGINT + {_LONGEST_LEAD_DAYS * 86_400}"
        query = f"""
            SELECT max(position)::BIGINT AS known FROM (
                SELECT number, coalesce(position, 0) AS position
                FROM origins ASOF LEFT JOIN {view} ON {settled} >= "at"
                UNION ALL
                SELECT number, CASE WHEN {known} THEN position END
                FROM origins JOIN {view} ON "at" > {settled} AND "at" <= {reach}
            ) GROUP BY number ORDER BY number"""
        self._queries.append((query, sums))


def row_hashes(rows: pl.DataFrame, keys: Sequence[str], names: Sequence[str]) -> Hashes:
    """Zero for a row without values, which so counts as no row.

    Polars' own hashes may change with its version, which would make every forecast stale.
    """
    total = np.zeros(rows.height, np.uint64)
    place, hashes, spare = np.zeros((3, rows.height), np.uint64)
    for name in keys:
        place ^= _bits(rows[name])
        _mix(place, spare)
    for name in names:
        if (values := rows[name]).null_count() < len(values):
            np.add(place, _text_bits(name), out=hashes)
            hashes ^= _bits(values)
            _mix(hashes, spare)
            np.add(total, hashes, out=total, where=values.is_not_null().to_numpy())
    return total


def _bits(values: pl.Series) -> Hashes:
    if values.dtype == pl.String:
        texts = values.fill_null("")
        bits = {text: int(_text_bits(text)) for text in texts.unique()}
        return np.array(texts.replace_strict(bits, return_dtype=pl.UInt64), np.uint64)
    return values.to_physical().cast(pl.Float64).to_numpy().view(np.uint64)


def _text_bits(text: str) -> np.uint64:
    return np.uint64(int.from_bytes(hashlib.sha256(text.encode()).digest()[:8]))


def _mix(bits: Hashes, spare: Hashes) -> None:
    """SplitMix64's last step. It works in place, as fresh arrays would take most of the time."""
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits ^= np.right_shift(bits, shift, out=spare)
        bits *= factor
    bits ^= np.right_shift(bits, 31, out=spare)
