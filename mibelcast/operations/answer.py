"""What every operation returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from dagster_project.errors import CommandError
from warehouse.home import Home

Result = TypeVar("Result", covariant=True)
Details = TypeVar("Details", covariant=True)


@dataclass(frozen=True)
class Answer(Generic[Result, Details]):
    """An operation's outcome.

    Attributes:
        home: Where it ran.
        result: What the method returns. It may cross to a process without our other packages.
        details: What else the command prints from.
        record: Whether the forecasts in it were issued or are a backtest.
        written: What was written, and where.
        faults: Why a part failed, although the rest is here.
    """

    home: Home
    result: Result
    details: Details
    record: Sequence[str] = ()
    written: str | None = None
    faults: Sequence[str] = ()

    def require_success(self) -> None:
        if self.faults:
            raise CommandError("\n".join(self.faults))
