"""The `[pull]` section of mibelcast.toml."""

from typing import Annotated
from urllib.parse import urlsplit

from pydantic import AfterValidator, BaseModel, ConfigDict, Field


def _base_address(address: str) -> str:
    parts = urlsplit(address)
    if parts.scheme not in ("http", "https") or not parts.hostname or parts.query:
        raise ValueError("write it as https://host or https://host/path")
    if parts.password:  # The settings are shown in the UI.
        raise ValueError("put its password in a .netrc file")
    return address.rstrip("/")


class _Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class SourceSettings(_Section):
    """Changes to one client's defaults, for a mirror or a service whose limits have moved."""

    enabled: bool = True
    address: Annotated[str, AfterValidator(_base_address)] | None = None
    seconds_between_requests: float | None = Field(default=None, ge=0, le=3_600)
    days_per_request: int | None = Field(default=None, ge=1)
    history_days: int | None = Field(default=None, ge=0, le=20_000)


class PullSettings(_Section):
    """How far back a pull goes and how patient it is."""

    history_months: int = Field(default=50, ge=1, le=600)
    timeout_seconds: float = Field(default=60, gt=0, le=3_600)
    attempts: int = Field(default=4, ge=1, le=10)
    first_retry_seconds: float = Field(default=2, ge=0, le=600)
    longest_wait_seconds: float = Field(default=300, ge=0, le=3_600)
    sources: dict[str, SourceSettings] = Field(default_factory=dict)

    def __hash__(self) -> int:
        """Settings serve as cache keys, and a dictionary has no hash of its own."""
        return hash(self.model_dump_json())

    def of(self, source: str) -> SourceSettings:
        return self.sources.get(source, SourceSettings())
