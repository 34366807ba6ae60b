"""What assets get from the deployment."""

from pathlib import Path

import dagster as dg
from pydantic import Field

from assets.stage.fan_out import available_cores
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
