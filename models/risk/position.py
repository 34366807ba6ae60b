"""What a volume of energy costs or earns over price paths, and how much a hedge changes that.

Nothing here knows of months: a position has a volume for each period of whatever paths it meets.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
import scipy

from solvers.arrays import Floats

Side = Literal["load", "generation"]


@dataclass(frozen=True)
class Hedge:
    """Base load at a fixed price: bought for a load and sold for generation, unless negative."""

    mw: float
    price_eur_mwh: float


@dataclass(frozen=True)
class Risk:
    """Amounts of cost for a load, and of revenue for generation.

    Attributes:
        expected_eur: The mean over all paths.
        var_eur: The amount at which the worst paths begin: a high cost or a low revenue.
        cvar_eur: The mean over those worst paths.
        var_worse_than_expected_eur: By how much the VaR is a higher cost or a lower revenue.
        cvar_worse_than_expected_eur: The same for the CVaR.
    """

    expected_eur: float
    var_eur: float
    cvar_eur: float
    var_worse_than_expected_eur: float
    cvar_worse_than_expected_eur: float


@dataclass(frozen=True)
class Position:
    """A profile valued on equally likely paths.

    Attributes:
        side: Whether positive volumes are bought or sold.
        energy_mwh: The volume of each period.
        amounts_eur: By path, the volumes' cost or revenue.
        base_eur_mwh: By path, the mean price, against which a hedge settles.
        periods_an_hour: 4 for quarter-hours.
    """

    side: Side
    energy_mwh: Floats
    amounts_eur: Floats
    base_eur_mwh: Floats
    periods_an_hour: int = 1

    @classmethod
    def on(cls, prices: Floats, energy_mwh: Floats, side: Side, periods_an_hour: int = 1) -> Self:
        """`prices` is (path, period). One path will do for an expected amount."""
        return cls(side, energy_mwh, prices @ energy_mwh, prices.mean(axis=1), periods_an_hour)

    @property
    def hours(self) -> int:
        return len(self.energy_mwh) // self.periods_an_hour

    @property
    def total_mwh(self) -> float:
        return float(self.energy_mwh.sum())

    def per_mwh(self, amount_eur: float) -> float | None:
        """None where what flows in and out cancels."""
        cancels = abs(self.total_mwh) <= 1e-9 * np.abs(self.energy_mwh).sum()
        return None if cancels else amount_eur / self.total_mwh

    @property
    def hedge_limits_mw(self) -> tuple[float, float]:
        """Beyond the profile's own range, base load is a bet and no longer a hedge."""
        power = self.periods_an_hour * self.energy_mwh
        return min(float(power.min()), 0.0), max(float(power.max()), 0.0)

    def risk(self, level: float, hedge: Hedge | None = None) -> Risk:
        amounts = self.amounts_eur
        if hedge is not None:
            settlement = self.base_eur_mwh - hedge.price_eur_mwh
            amounts = amounts - hedge.mw * self.hours * settlement
        sign, expected = self._loss_sign, float(amounts.mean())
        var, cvar = tail_of(sign * (amounts - expected), level)
        return Risk(expected, expected + sign * var, expected + sign * cvar, var, cvar)

    def best_hedge(self, level: float, price_eur_mwh: float) -> Hedge:
        """The volume with the best CVaR. That is convex in the volume, so a search finds it."""

        def loss(mw: float) -> float:
            return self._loss_sign * self.risk(level, Hedge(mw, price_eur_mwh)).cvar_eur

        low, high = self.hedge_limits_mw
        tolerance = {"xatol": 1e-9 * (high - low)}
        inside = scipy.optimize.minimize_scalar(
            loss, bounds=(low, high), method="bounded", options=tolerance
        ).x
        return Hedge(min((0.0, low, high, float(inside)), key=loss), price_eur_mwh)

    @property
    def _loss_sign(self) -> int:
        return 1 if self.side == "load" else -1


@dataclass(frozen=True)
class Assessment:
    """A position `unhedged`, `hedged` as its holder proposes, and with the `best_hedge`."""

    position: Position
    level: float
    cases: Mapping[str, tuple[Hedge, Risk]]


def assess(
    position: Position, level: float, mw: float | None = None, price_eur_mwh: float | None = None
) -> Assessment:
    """Without a price, base load trades at its expected one, so a hedge costs nothing."""
    price = float(position.base_eur_mwh.mean()) if price_eur_mwh is None else price_eur_mwh
    hedges = {"unhedged": Hedge(0.0, price)}
    if mw is not None:
        hedges["hedged"] = Hedge(mw, price)
    hedges["best_hedge"] = position.best_hedge(level, price)
    cases = {name: (hedge, position.risk(level, hedge)) for name, hedge in hedges.items()}
    return Assessment(position, level, cases)


def tail_of(losses: Floats, level: float) -> tuple[float, float]:
    """VaR and CVaR of equally likely losses, as Rockafellar and Uryasev define them."""
    # Rounded, since 0.55 × 100 is a little over 55 in binary.
    position = int(np.ceil(round(level * len(losses), 9))) - 1
    var = np.partition(losses, position)[position]
    return float(var), float(var + (losses - var).clip(min=0).mean() / (1 - level))
