"""The interface of a model in the comparison."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar, cast

from models.forecast import Forecast
from models.history import History
from models.hybrid.outlook import Example, Outlook
from solvers.arrays import Floats

Shared = TypeVar("Shared")


@dataclass(frozen=True, eq=False)
class Evidence:
    """All that was known at a month's origin.

    Attributes:
        history: The warehouse's view.
        outlook: The month's fundamental distribution and the percentiles of its drivers.
        examples: The same for finished months, each as of its own origin, oldest first.
        draws: The conditions of the month's solved draws, by draw and hour.
    """

    history: History
    outlook: Outlook
    examples: Sequence[Example]
    draws: Mapping[str, Floats] = field(default_factory=dict)
    _computed: dict[object, object] = field(default_factory=dict, repr=False)

    def shared(self, compute: Callable[["Evidence"], Shared]) -> Shared:
        """Computes something that several contenders need, once."""
        if compute not in self._computed:
            self._computed[compute] = compute(self)
        return cast("Shared", self._computed[compute])


@dataclass(frozen=True)
class Contender:
    """A model of the Spanish price in every hour of the outlook's month.

    `forecast` gives None where the model does not apply, as futures do without a quote, and raises
    `ModelError` or `SolverError` where it fails.
    """

    name: str
    description: str
    forecast: Callable[[Evidence], Forecast | None]
