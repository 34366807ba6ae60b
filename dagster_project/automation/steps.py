"""A job's step that does the work of several assets in turn, and goes on when one of them fails.

The assets of one Dagster job must share their partitions, and a failed one holds back the next.
Neither suits a morning on which a source is down.
"""

from collections.abc import Iterable
from types import TracebackType
from typing import Any, Self

import dagster as dg

from assets.stage.failures import USER_FAULTS
from assets.wiring.checks import faults_as_failures
from assets.wiring.resources import HomeResource
from dagster_project.errors import CommandError
from dagster_project.settings import load_settings

# On a cluster too, so that these jobs never wait for a worker.
HERE = dg.in_process_executor

_FAULTS = (CommandError, *USER_FAULTS)


class Step:
    """At the end of its block, the run fails with all the `faults` that were gathered."""

    def __init__(self, context: dg.OpExecutionContext, home: HomeResource) -> None:
        self.context = context
        self.faults: list[str] = []
        try:
            self.home = home.open()
            self.settings = load_settings(self.home)
        except _FAULTS as fault:
            raise dg.Failure(str(fault), allow_retries=False) from fault

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, fault: BaseException | None, __: TracebackType | None) -> None:
        if isinstance(fault, _FAULTS):
            self.faults.append(str(fault))
        elif fault is not None:
            return
        if self.faults:
            raise dg.Failure("\n".join(self.faults), allow_retries=False) from fault

    def make(
        self, asset: dg.AssetKey | str, events: Iterable[Any], partition: str | None = None
    ) -> None:
        """Records the events of an asset's own function as that asset's, in this run."""
        key = dg.AssetKey.from_coercible(asset)
        try:
            with faults_as_failures():
                for event in events:
                    self._record(key, event, partition)
        except dg.Failure as failure:
            self.faults += str(failure.description).splitlines()
        except Exception as error:  # Not even a bug in one asset may cost the others.
            self.context.log.exception(f"{key.to_user_string()} failed.")
            self.faults.append(f"{key.to_user_string()} failed: {error!r}")

    def _record(self, key: dg.AssetKey, event: Any, partition: str | None) -> None:
        if isinstance(event, dg.MaterializeResult):
            version = event.data_version and {"dagster/data_version": event.data_version.value}
            event = dg.AssetMaterialization(key, None, event.metadata, partition, version or None)
        elif isinstance(event, dg.AssetCheckResult):
            if not event.passed and event.severity is dg.AssetCheckSeverity.ERROR:
                self.faults.append(str(event.description))
            event = dg.AssetCheckEvaluation(
                key,
                str(event.check_name),
                event.passed,
                event.metadata,
                severity=event.severity,
                description=event.description,
            )
        self.context.log_event(event)
