"""The one way in which a result is computed, checked, stored and found to be up to date or not."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import polars as pl

from assets.stage.declaration import Product, Stage
from assets.stage.failures import OutdatedInputError, RejectedError, problems_of, reason_of
from models.calendar import Month
from warehouse.errors import WarehouseError
from warehouse.home import Home
from warehouse.results import partitions as files
from warehouse.results.partitions import Stamp
from warehouse.results.record import keep_versions
from warehouse.schema import Table

# How the view `failures` names a month that has no parts.
_WHOLE = "all"


class State(StrEnum):
    """What can be wrong with a partition, the gravest first."""

    FAILED = "failed"
    DAMAGED = "damaged"
    STALE = "stale"
    MISSING = "missing"


@dataclass(frozen=True)
class Finding:
    """A partition that needs attention. A `model` is a fit that failed, where the rest is sound."""

    stage: Stage
    month: Month
    state: State
    reason: str = ""
    part: str | None = None
    model: str | None = None


@dataclass(frozen=True)
class Partition:
    """One result of a stage: a month, or a `part` of it such as a day or a what-if.

    `wanted` is the stamp that it would get if it were made now.
    """

    home: Home
    stage: Stage
    wanted: Stamp
    part: str | None = None

    @property
    def month(self) -> str:
        return self.wanted.month

    def stored(self, table: Table | None = None) -> Stamp | None:
        """The stamp on disk, up to date or not."""
        return files.read_stamp(self.home, table or self.stage.tables[0], self.month, self.part)

    def current(self) -> Stamp | None:
        """The stamp on disk, if all the stage's tables are up to date."""
        stamps = list(map(self.stored, self.stage.tables))
        return stamps[0] if all(map(self.matches, stamps)) else None

    def rows(self, table: Table | None = None, where: pl.Expr | None = None) -> pl.DataFrame:
        table = table or self.stage.tables[0]
        return files.read_partition(self.home, table, self.month, self.part, where)

    def examine(self, *, verify: bool = False) -> list[Finding]:
        """Only the files' stamps are read, or with `verify` all their rows."""
        failures = self.failures()
        whole = failures.pop(None, None)
        flaw = (State.FAILED, whole) if whole else self._flaw(verify=verify)
        found = [(*flaw, None)] if flaw else []
        return [
            Finding(self.stage, Month.parse(self.month), state, reason, self.part, model)
            for state, reason, model in (
                *found,
                *((State.FAILED, reason, model) for model, reason in failures.items()),
            )
        ]

    def make(self, compute: Callable[[], Product]) -> tuple[Stamp, Product]:
        """Whatever goes wrong is recorded and raised, and leaves the stored result as it was."""
        self._clear_failures()
        try:
            product = compute()
        except OutdatedInputError:
            raise
        except Exception as fault:
            self.fail(reason_of(fault))
            raise
        return self.put(product), product

    def checked(self, product: Product) -> tuple[Stamp, list[tuple[Table, pl.DataFrame]]]:
        """The stamp and the rows as they would be stored, unless they break their tables' rules."""
        made = zip(self.stage.tables, product.rows, strict=True)
        tables = [(table, table.rounded(table.conform(rows))) for table, rows in made]
        if problems := [line for pair in tables for line in problems_of(*pair)]:
            self.fail("\n".join(problems))
            raise RejectedError(problems)
        return replace(self.wanted, warnings=list(product.warnings), notes=product.notes), tables

    def put(self, product: Product) -> Stamp:
        stamp, tables = self.checked(product)
        self._clear_failures()
        # First, so that a crash cannot leave a result that hides its failed fits.
        for model, reason in product.failures.items():
            self.fail(reason, model)
        stamp = keep_versions(self.home, tables, stamp, self.part)
        for table, rows in tables:
            files.write_partition(self.home, table, rows, stamp, self.part)
        return stamp

    def fail(self, reason: str, model: str | None = None) -> None:
        files.record_failure(self.home, self.stage.name, self._name(model), self.wanted, reason)

    def failures(self) -> dict[str | None, str]:
        """By model, or by None for the whole, why it failed on today's data, settings and code."""
        prefix = "" if self.part is None else f"{self.part}-"
        return {
            None if row["part"] == self._name() else row["part"].removeprefix(prefix): row["reason"]
            for pattern in self._failure_patterns()
            for row in files.read_failures(self.home, self.stage.name, self.month, pattern)
            if row["fingerprint"] == self.wanted.fingerprint
        }

    def remove(self) -> None:
        for table in self.stage.tables:
            files.remove_partition(self.home, table, self.month, self.part)

    def matches(self, stamp: Stamp | None) -> bool:
        wanted = self.wanted.origin, self.wanted.fingerprint
        return stamp is not None and (stamp.origin, stamp.fingerprint) == wanted

    def _flaw(self, *, verify: bool) -> tuple[State, str] | None:
        flaws = defaultdict(list)
        for table in self.stage.tables:
            stamp = self.stored(table)
            if self.matches(stamp) and not verify:
                continue
            path = files.partition_file(self.home, table, self.month, self.part)
            if stamp is None and not path.exists():
                flaws[State.MISSING].append("")
            elif stamp is None or (verify and not self._can_be_read(table)):
                flaws[State.DAMAGED].append(f"{path} cannot be read.")
            elif not self.matches(stamp):
                flaws[State.STALE].append("")
        return next(((s, " ".join(flaws[s]).strip()) for s in State if flaws[s]), None)

    def _can_be_read(self, table: Table) -> bool:
        try:
            self.rows(table)
        except WarehouseError:
            return False
        return True

    def _clear_failures(self) -> None:
        for pattern in self._failure_patterns():
            files.clear_failures(self.home, self.stage.name, self.month, pattern)

    def _failure_patterns(self) -> Sequence[str]:
        if self.part is None:
            return ["*"]
        return [self.part, self._name("*")] if self.stage.models else [self.part]

    def _name(self, model: str | None = None) -> str:
        return "-".join(filter(None, (self.part, model))) or _WHOLE
