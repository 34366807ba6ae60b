"""The models' settings. Each section feeds one stage, and a change redoes only what follows."""

from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import Field

from models.densities.registry import FAMILIES
from models.market.builtin_rules import later_rules
from models.market.settings import MarketSettings
from models.section import Section, one_of
from solvers.back_ends import BACK_ENDS

OUTLOOK_PATHS = 1_000

_PUBLISHED_FAMILIES = ("sep2", "sep3", "st3", "bcpe")


class MonteCarloSettings(Section):
    """The draws."""

    draws: int = Field(default=250, ge=8, le=10_000)
    seed: int = Field(default=2016, ge=0)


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
        default=_PUBLISHED_FAMILIES, min_length=1
    )
    recalibrated_share: float | None = Field(
        default=None, ge=0, le=1, exclude_if=lambda share: share is None
    )

    @property
    def share_beside_families(self) -> float:
        """Someone who chooses other families gets those alone, unless they give a share."""
        usual = 0.5 if self.families == _PUBLISHED_FAMILIES else 0.0
        return usual if self.recalibrated_share is None else self.recalibrated_share


class LowPriceSettings(Section):
    """Extremely low prices."""

    threshold_eur_mwh: float | Literal["density"] = 5.0
    training_months: int = Field(default=24, ge=3, le=120)


class OutlookSettings(Section):
    """The daily outlook. Without `draws`, it has those of the Monte Carlo."""

    draws: int | None = Field(default=None, ge=8, le=OUTLOOK_PATHS)
    training_months: int = Field(default=24, ge=0, le=120)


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
    outlook: OutlookSettings = OutlookSettings()

    @property
    def outlook_draws(self) -> int:
        """No more than its paths, each of which rests on a draw."""
        return self.outlook.draws or min(self.monte_carlo.draws, OUTLOOK_PATHS)

    def known_at(self, origin: datetime) -> Self:
        """As a fingerprint takes them: with the rules that the origin knows, and no others."""
        known = {"rules": later_rules(origin, self.market.rules), "rules_reviewed": None}
        return self.model_copy(update={"market": self.market.model_copy(update=known)})
