"""What assets get from the deployment."""

import os
from pathlib import Path

import dagster as dg
from pydantic import Field

from warehouse.home import Home


class HomeResource(dg.ConfigurableResource[Home]):
    """The folder that holds all state."""

    root: str = Field(description="Path of the home.")

    def open(self) -> Home:
        return Home.open(Path(self.root))


class Cores(dg.ConfigurableResource[int]):
    """How many processes one run may use."""

    workers: int = Field(
        default=0, ge=0, description="The number of processes, or 0 for one a core."
    )

    @property
    def count(self) -> int:
        return self.workers or available_cores()


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
