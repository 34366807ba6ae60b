"""The interface of a product that is made when someone asks, such as a what-if or a curve."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from pydantic import BaseModel

from assets.stage.declaration import Product, Stage
from assets.stage.partition import Finding, Partition, State
from assets.stage.workspace import Workspace
from models.calendar import Month
from models.errors import ModelError
from warehouse.errors import WarehouseError
from warehouse.home import Home
from warehouse.results.partitions import partition_file, read_failures, stored_months, stored_parts
from warehouse.tables.month_ahead import FAILURES

Request = TypeVar("Request", bound=BaseModel)


@dataclass(frozen=True)
class OnDemand(Generic[Request]):
    """Its asset has no partitions: a run's configuration is the request.

    Attributes:
        request: What can be asked. Its fields are the asset's configuration.
        partition: Where the answer to a request is stored, and what it depends on.
        make: Computes the answer, with at most so many processes.
        asked: The request behind a stored month and part, by which `status` judges it.
        reads: The scheduled stages that the lineage shows before it.
    """

    stage: Stage
    request: type[Request]
    partition: Callable[[Workspace, Request], Partition]
    make: Callable[[Workspace, Request, int], Product]
    asked: Callable[[Home, Month, str], Request]
    reads: tuple[Stage, ...] = ()

    def examine(
        self, workspace: Workspace, months: Sequence[Month] | None = None, *, verify: bool = False
    ) -> Iterator[Finding]:
        """Of all that was ever asked. A failure stands until its request is made again."""
        home, stage = workspace.home, self.stage
        names = {*stored_months(home, stage.tables[0]), *stored_months(home, FAILURES)}
        for month in map(Month.parse, sorted(names)):
            if months is not None and month not in months:
                continue
            failures = read_failures(home, stage.name, str(month))
            yield from (
                Finding(stage, month, State.FAILED, f["reason"], f["part"]) for f in failures
            )
            for part in stored_parts(home, stage.tables[0], str(month)):
                found = self._examine_stored(workspace, month, part, verify=verify)
                yield from (finding for finding in found if finding.state is not State.FAILED)

    def _examine_stored(
        self, workspace: Workspace, month: Month, part: str, *, verify: bool
    ) -> list[Finding]:
        try:
            request = self.asked(workspace.home, month, part)
        except (WarehouseError, ValueError, ModelError):
            path = partition_file(workspace.home, self.stage.tables[-1], str(month), part)
            return [Finding(self.stage, month, State.DAMAGED, f"{path} cannot be read.", part)]
        try:
            return self.partition(workspace, request).examine(verify=verify)
        except ModelError as fault:  # Such as a model that this release does not have.
            return [Finding(self.stage, month, State.STALE, str(fault), part)]
