"""Fits the bidding parameters to the months before the origin, run on their actual drivers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from models.calendar import Month, day_of, start_of
from models.errors import MissingDataError
from models.history import History
from models.market.behaviour import Behaviour, market_of, parameters_for
from models.market.case import MW_PER_GW, Case, case_of, setting_of, strategic_companies
from models.market.dispatch import Dispatch, cleared_prices
from models.market.settings import MarketSettings
from models.readiness import REQUIRED_HOURLY
from models.redispatch import metered_mw
from models.scenarios.regression import decay
from models.scenarios.required import LOADING_COMMANDS
from solvers.arrays import Floats, Integers
from solvers.equilibrium.market import PUMPED, SPAIN, Equilibrium
from solvers.equilibrium.solve import Solved, compile_structure, solve_market
from solvers.errors import SolverError

# A month's hours share their errors, so they count as a few observations against the prior.
_PRICE_OBSERVATIONS = 12.0
_PRICE_ERROR = 0.08  # in reference costs
# Of the month's mean output of hydro and of coal, which count as one observation each.
_OUTPUT_ERRORS_GW = np.array([0.4, 0.5])
_LEAST_COVERAGE = 0.8
_MOST_STEPS = 8
_LEAST_GAIN = 0.005
_DIFFERENCE = 1e-3


@dataclass(frozen=True)
class PastMonth:
    """A month that has begun: its case on actual drivers, and what the market did."""

    month: Month
    case: Case
    hours: Integers  # those with a price and all drivers
    price: Floats
    hydro_gw: float  # NaN if unknown
    coal_gw: float = np.nan
    drivers: Mapping[str, Floats] = field(default_factory=dict)  # in every hour
    share: float = 1.0  # of it that is over


@dataclass(frozen=True)
class Calibration:
    """The fitted behaviour, and the months that it was fitted on with their equilibria."""

    behaviour: Behaviour
    months: Sequence[PastMonth]
    solved: Sequence[Solved]
    steps: int
    failures: Sequence[str] = ()  # of trial steps, which were then shortened

    def backcast(self) -> list[Floats]:
        """The model's Spanish price in the complete hours of each month."""
        return [
            cleared_prices(past.case, solved.equilibrium)[
                SPAIN, past.case.states.of_hour[past.hours]
            ]
            for past, solved in zip(self.months, self.solved, strict=True)
        ]

    def dispatches(self) -> list[Dispatch]:
        pairs = zip(self.months, self.solved, strict=True)
        return [Dispatch.of(past.case, solved, self.behaviour) for past, solved in pairs]


def calibration_months(history: History, settings: MarketSettings) -> list[Month]:
    return history.last_months(settings.calibration_months)


def recency_of(months: Sequence[PastMonth], settings: MarketSettings) -> Floats:
    """An unfinished month counts, and ages the others, by the share of it that is over."""
    shares = np.array([past.share for past in months])
    ends = np.array([past.month.ordinal for past in months]) + shares
    return np.asarray(shares * decay(ends[-1] - ends, settings.calibration_half_life_months))


def past_month(
    month: Month, drivers: Mapping[str, Floats], history: History, settings: MarketSettings
) -> PastMonth | None:
    """The month, unless too many of its hours lack a price or a driver."""
    actual = history.hours_of(month)
    over = (actual["time"] < start_of(day_of(history.origin))).to_numpy()
    price = actual["price_es_eur_mwh"].to_numpy()
    whole = np.flatnonzero(np.isfinite(np.where(over, price, 0) + sum(drivers.values())))
    if not over.all():  # Meters come in late, and what stands in for them explains no price.
        over = over & np.isfinite(actual.select(REQUIRED_HOURLY).to_numpy()).all(axis=1)
    hours = whole[over[whole]]
    if len(whole) < _LEAST_COVERAGE * month.hour_count or len(hours) == 0:
        return None
    # Incomplete hours keep the chronology whole, and are left out of the fit.
    every_hour = np.arange(month.hour_count)
    bridged = {
        name: np.interp(every_hour, whole, np.broadcast_to(values, price.shape)[whole])
        for name, values in drivers.items()
    }
    outputs, share = metered_mw(actual[hours], "es"), float(over.mean())
    hydro_gw, coal_gw = (
        outputs[name] / MW_PER_GW if over.all() else np.nan for name in ("hydro", "coal")
    )
    case = case_of(setting_of(month, history, settings), bridged)
    return PastMonth(month, case, hours, price[hours], hydro_gw, coal_gw, bridged, share)


def calibrate(
    history: History,
    observed: Mapping[Month, Mapping[str, Floats]],
    settings: MarketSettings,
    back_ends: Sequence[str],
) -> Calibration:
    candidates = (past_month(m, drivers, history, settings) for m, drivers in observed.items())
    months = [month for month in candidates if month is not None]
    if not months:
        raise MissingDataError(
            f"No month from {min(observed)} to {max(observed)} has price_es_eur_mwh, demand, wind "
            "and solar for most of its hours, so the market cannot be calibrated. "
            f"Load them with {LOADING_COMMANDS}."
        )
    return fit_behaviour(months, strategic_companies(history, settings), settings, back_ends)


def fit_behaviour(
    months: Sequence[PastMonth],
    companies: Sequence[str],
    settings: MarketSettings,
    back_ends: Sequence[str],
) -> Calibration:
    """Finds the most probable parameters by damped Gauss-Newton steps from the prior.

    It never starts from an earlier calibration, so the result depends on the history alone.
    """
    problem = _Problem(months, companies, settings, back_ends)
    point = np.zeros(len(problem.priors))
    solved = problem.solve(point)
    loss, damping, steps, failures = problem.loss(point, solved), 1.0, 0, []
    gradient, curvature = problem.linearise(point, solved)
    while steps < _MOST_STEPS:
        steps += 1
        trial = point - np.linalg.solve(curvature + damping * np.eye(len(point)), gradient)
        try:
            trial_solved = problem.solve(trial)
            gain = 1 - problem.loss(trial, trial_solved) / loss
        except SolverError as error:
            failures.append(f"Step {steps} of the calibration was not taken: {error}")
            gain = -np.inf
        if gain < 0:
            damping = 10 * max(damping, 1)
            continue
        point, solved, loss, damping = trial, trial_solved, loss * (1 - gain), damping / 3
        if gain < _LEAST_GAIN:
            break
        gradient, curvature = problem.linearise(point, solved)
    return Calibration(problem.behaviour(point), months, solved, steps, failures)


class _Problem:
    """The negative log posterior. A point gives each parameter in spreads from its prior."""

    def __init__(
        self,
        months: Sequence[PastMonth],
        companies: Sequence[str],
        settings: MarketSettings,
        back_ends: Sequence[str],
    ) -> None:
        self.priors = parameters_for(companies)
        self._months, self._back_ends = months, back_ends
        self._recency = recency_of(months, settings)

    def behaviour(self, point: Floats) -> Behaviour:
        return {
            name: float(
                prior.typical * np.exp(prior.spread * z)
                if prior.positive
                else prior.typical + prior.spread * z
            )
            for (name, prior), z in zip(self.priors.items(), point, strict=True)
        }

    def solve(self, point: Floats) -> list[Solved]:
        behaviour = self.behaviour(point)
        return [
            solve_market(
                compile_structure(past.case.setting.structure),
                market_of(past.case, behaviour),
                self._back_ends,
            )
            for past in self._months
        ]

    def loss(self, point: Floats, solved: Sequence[Solved]) -> float:
        """Quadratic in small errors and linear in large ones, so that spikes do not steer it."""
        total = 0.5 * point @ point
        for past, result, recency in zip(self._months, solved, self._recency, strict=True):
            errors, weights = _errors(past, result.equilibrium)
            total += recency * weights @ (np.hypot(1, errors) - 1)
        return float(total)

    def linearise(self, point: Floats, solved: Sequence[Solved]) -> tuple[Floats, Floats]:
        gradient, curvature = point.copy(), np.eye(len(point))
        nearby = [self.behaviour(point + _DIFFERENCE * step) for step in np.eye(len(point))]
        for past, result, recency in zip(self._months, solved, self._recency, strict=True):
            changes = result.changes([market_of(past.case, behaviour) for behaviour in nearby])
            slopes = _outcomes(past, changes) / _DIFFERENCE
            errors, weights = _errors(past, result.equilibrium)
            weighted = slopes * (recency * weights / np.hypot(1, errors))
            gradient += weighted @ errors
            curvature += weighted @ slopes.T
        return gradient, curvature


def _outcomes(past: PastMonth, equilibrium: Equilibrium) -> Floats:
    """Spain's hourly prices, its mean flexible hydro and its coal, each over its typical error."""
    states, blocks = past.case.states, past.case.setting.fleet.blocks
    prices = equilibrium.price[..., SPAIN, states.of_hour[past.hours]]
    hydro = equilibrium.release[..., SPAIN, :] + equilibrium.discharge[..., PUMPED, SPAIN, :]
    is_coal = np.array([(block.zone, block.technology) == (SPAIN, "coal") for block in blocks])
    outputs = np.stack([hydro, is_coal @ equilibrium.output], axis=-2)
    means = outputs @ states.hours / len(states.of_hour)
    scale = _PRICE_ERROR * past.case.reference_cost
    return np.concatenate([prices / scale, means / _OUTPUT_ERRORS_GW], axis=-1)


def _errors(past: PastMonth, equilibrium: Equilibrium) -> tuple[Floats, Floats]:
    """The errors of the outcomes, and their weights."""
    prices = past.price / (_PRICE_ERROR * past.case.reference_cost)
    outputs = np.array([past.hydro_gw - past.case.run_of_river[SPAIN].mean(), past.coal_gw])
    errors = _outcomes(past, equilibrium) - np.append(prices, outputs / _OUTPUT_ERRORS_GW)
    weights = np.append(np.full(len(prices), _PRICE_OBSERVATIONS / len(prices)), np.ones(2))
    return np.nan_to_num(errors), np.where(np.isnan(errors), 0, weights)
