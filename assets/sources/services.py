"""The publishers' services, as a resource."""

import os
from typing import Self

import dagster as dg
from pydantic import Field

from warehouse.home import Home
from warehouse.sources.clients.puller import Puller
from warehouse.sources.clients.settings import PullSettings


class Service(dg.Config):
    """Changes to one client's defaults."""

    enabled: bool = True
    address: str | None = None
    seconds_between_requests: float | None = None
    days_per_request: int | None = None


class Services(dg.ConfigurableResource[Puller]):
    """How the services are reached. Tokens are no part of it, since Dagster stores its config."""

    timeout_seconds: float = Field(description="How long a service may stay silent.")
    attempts: int = Field(description="Attempts at each request.")
    first_retry_seconds: float = Field(description="The first wait, which then doubles.")
    longest_wait_seconds: float = Field(description="A longer Retry-After stops the source.")
    sources: dict[str, Service] = Field(description="By source, changes to its defaults.")

    @classmethod
    def of(cls, settings: PullSettings) -> Self:
        sources = {name: Service(**each.model_dump()) for name, each in settings.sources.items()}
        return cls(**settings.model_dump(exclude={"history_months", "sources"}), sources=sources)

    def puller(self, home: Home) -> Puller:
        return Puller(home, PullSettings.model_validate(self.model_dump()), os.environ)
