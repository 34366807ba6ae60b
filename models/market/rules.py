"""Market rules as dated data. A forecast sees only those announced before its origin."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from models.calendar import Zone, day_of

Subject = Literal[
    "price_floor_eur_mwh",
    "price_cap_eur_mwh",
    "generation_tax_pu",
    "gas_levy_eur_mwh",
    "coal_levy_eur_mwh",
    "gas_cap_eur_mwh",
    "line_fr_mw",
    "line_pt_mw",
]
ZoneName = Annotated[Literal["ES", "PT"], BeforeValidator(lambda name: str(name).upper())]

_NEVER_BY_ZONE = ("price_floor_eur_mwh", "price_cap_eur_mwh", "line_fr_mw", "line_pt_mw")


@dataclass(frozen=True)
class Rule:
    """A value in force from `start` to `end`, both included. A later announcement overrides it.

    Without a zone it holds in both.
    """

    subject: Subject
    value: float
    announced: date
    start: date
    end: date = date.max
    # Fingerprints hash the dump, and those of rules without a zone must stay as they are.
    zone: Annotated[ZoneName | None, Field(exclude_if=lambda zone: zone is None)] = None

    def __post_init__(self) -> None:
        if self.end < self.start:
            raise ValueError("the rule ends before it starts")
        if self.subject == "generation_tax_pu" and self.value >= 1:
            raise ValueError("write the tax as a share, such as 0.07 for 7%")
        if self.subject.startswith("line") and self.value < 0:
            raise ValueError("a line's capacity cannot be negative")
        if self.zone and self.subject in _NEVER_BY_ZONE:
            raise ValueError(f"{self.subject} is the same for both zones, so leave the zone out")

    def is_known_at(self, origin: datetime) -> bool:
        return self.announced < day_of(origin)

    def holds_in(self, zone: Zone) -> bool:
        return self.zone in (None, zone.upper())
