"""The section `[market]` of the settings."""

from datetime import date

from pydantic import Field

from models.market.rules import Rule
from models.section import Section


class MarketSettings(Section):
    """The equilibrium and its calibration."""

    load_levels: bool = False
    working_day_states: int = Field(default=8, ge=1, le=24)
    saturday_states: int = Field(default=4, ge=1, le=24)
    holiday_states: int = Field(default=4, ge=1, le=24)
    strategic_companies: int = Field(default=4, ge=0, le=20)
    calibration_months: int = Field(default=12, ge=1, le=60)
    calibration_half_life_months: float = Field(default=4.0, gt=0)
    rules: tuple[Rule, ...] = ()
    rules_reviewed: date | None = Field(default=None, exclude_if=lambda day: day is None)

    @property
    def state_counts(self) -> tuple[int, int, int]:
        return self.working_day_states, self.saturday_states, self.holiday_states
