"""The models' settings. Each section feeds one stage, and a change redoes only what follows."""

from collections.abc import Collection
from datetime import date, datetime
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from models.densities.registry import FAMILIES
from models.errors import chosen
from models.market.builtin_rules import later_rules
from models.market.rules import Rule
from solvers.back_ends import BACK_ENDS


class Section(BaseModel):
    """Immutable, and strict about names so that a typing slip cannot pass for a default."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def one_of(names: Collection[str], kind: str = "model") -> AfterValidator:
    return AfterValidator(lambda name: chosen(name, names, kind))


class MonteCarloSettings(Section):
    """The draws."""

    draws: int = Field(default=250, ge=8, le=10_000)
    seed: int = Field(default=2016, ge=0)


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


class SolverSettings(Section):
    """The back end, and the one that takes over a solve on which it fails."""

    back_end: Annotated[str, one_of(BACK_ENDS, "back end")] = "piqp"
    fallback: Annotated[str, one_of((*BACK_ENDS, "none"), "back end")] = "clarabel"

    @property
    def back_ends(self) -> tuple[str, ...]:
        distinct = self.fallback not in ("none", self.back_end)
        return (self.back_end, self.fallback) if distinct else (self.back_end,)


class InterpolationSettings(Section):
    """The points interpolated between the draws."""

    points: int = Field(default=100_000, ge=100, le=1_000_000)
    neighbours: int = Field(default=24, ge=2)


class RecalibrationSettings(Section):
    """The quantile regression."""

    training_months: int = Field(default=24, ge=3, le=120)
    shrinkage: float = Field(default=1.0, gt=0)


class DensitySettings(Section):
    """The parametric densities."""

    shrinkage: float = Field(default=1.0, gt=0)


class CombinationSettings(Section):
    """The published forecast."""

    families: tuple[Annotated[str, one_of(FAMILIES)], ...] = Field(
        default=("sep2", "sep3", "st3", "bcpe"), min_length=1
    )


class LowPriceSettings(Section):
    """Extremely low prices."""

    threshold_eur_mwh: float | Literal["density"] = 5.0
    training_months: int = Field(default=24, ge=3, le=120)


class ModelSettings(Section):
    """All of the above, under the names that they have in `mibelcast.toml`."""

    monte_carlo: MonteCarloSettings = MonteCarloSettings()
    market: MarketSettings = MarketSettings()
    solver: SolverSettings = SolverSettings()
    interpolation: InterpolationSettings = InterpolationSettings()
    recalibration: RecalibrationSettings = RecalibrationSettings()
    densities: DensitySettings = DensitySettings()
    combination: CombinationSettings = CombinationSettings()
    low_prices: LowPriceSettings = LowPriceSettings()

    def known_at(self, origin: datetime) -> Self:
        """As a fingerprint takes them: with the rules that the origin knows, and no others."""
        known = {"rules": later_rules(origin, self.market.rules), "rules_reviewed": None}
        return self.model_copy(update={"market": self.market.model_copy(update=known)})
