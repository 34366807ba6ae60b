"""What a user can say about a profile that does not say it itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Self

from warehouse.sources.options import ImportOptions, Stamps, options_of

__all__ = ["ProfileOptions", "Side", "Stamps", "Unit", "Values"]

Unit = Literal["W", "kW", "MW", "GW", "Wh", "kWh", "MWh", "GWh"]
Side = Literal["load", "generation"]
Values = Literal["interval", "cumulative"]


@dataclass(frozen=True)
class ProfileOptions:
    """Each option settles one ambiguity, and is named as on the command line.

    Attributes:
        side: Whether positive values are consumed or produced.
        unit: That of the values.
        column: The one that holds them, where several could.
        sheet: The one to read, where several could be.
        stamps: Whether a time marks the start or the end of its period.
        reading: The options that profiles share with imports.
        values: Whether each value is its period's own, or a meter's running total.
        typical_year: Lays the file on the years that it does not cover.
        zone: The bidding zone, ES or PT, whose clock is assumed if the file shows none.
    """

    side: Side | None = None
    unit: Unit | None = None
    column: str | None = None
    sheet: str | None = None
    stamps: Stamps | None = None
    reading: ImportOptions = field(default_factory=ImportOptions)
    values: Values | None = None
    typical_year: bool = False
    zone: str = "ES"

    @classmethod
    def of(cls, given: Mapping[str, Any], zone: str) -> Self:
        """From the options by name, as a user gives them. Others, and None, are passed over."""
        own, shared = options_of(cls, given), options_of(ImportOptions, given)
        reading = ImportOptions(**{name: each for name, each in shared.items() if name not in own})
        return cls(**own, zone=zone, reading=reading)
