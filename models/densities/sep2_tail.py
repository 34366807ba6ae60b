"""The tail probabilities of SEP2, which have no closed form, and their inverse.

With shape a = 1/τ and energy q = |z|^τ / τ, the mass beyond z on its own side of zero is

    T(q) = ∫ x^(a−1) e^(−x) Φ(lean √(2x)) dx / Γ(a)   from q to infinity,

where `lean` is ν on the right and −ν on the left. Only the thin side, lean ≤ 0, needs computing:
the two sides add up to a gamma tail.
"""

import numpy as np
import scipy

from models.densities.power_tails import LAGUERRE_RULE, SERIES_LIMIT, SERIES_TERMS, log_gamma_tail
from models.errors import ModelError
from solvers.arrays import Floats

_MAX_ITERATIONS = 100
_TOLERANCE = 1e-9


def side_mass(shape: Floats, lean: Floats) -> Floats:
    """T(0), the chance that a normal variable is below `lean` times a chi variable."""
    mass: Floats = scipy.special.stdtr(2 * shape, lean * np.sqrt(2 * shape))
    return mass


def log_tail(shape: Floats, lean: Floats, energy: Floats, mass: Floats | None = None) -> Floats:
    """The log of T(energy). A caller who already has the `side_mass` saves time by passing it."""
    near = energy * (1 + lean**2) < SERIES_LIMIT
    result = np.empty_like(energy)
    near_mass = side_mass(shape[near], lean[near]) if mass is None else mass[near]
    result[near] = np.log(near_mass - _head(shape[near], lean[near], energy[near]))
    result[~near] = _log_thin_tail(shape[~near], np.abs(lean[~near]), energy[~near])

    thick = ~near & (lean > 0)
    both_sides = log_gamma_tail(shape[thick], energy[thick])
    result[thick] = both_sides + np.log1p(
        -np.exp(np.minimum(result[thick] - both_sides, -np.log(2)))
    )
    return result


def log_tail_by_lean(shape: Floats, lean: Floats, energy: Floats) -> Floats:
    """The log of ∂T/∂lean, which does have a closed form."""
    steepness, raised = 1 + lean**2, shape + 0.5
    constant: Floats = (
        scipy.special.gammaln(raised) - scipy.special.gammaln(shape) - np.log(np.pi) / 2
    )
    return constant - raised * np.log(steepness) + log_gamma_tail(raised, energy * steepness)


def energy_at(shape: Floats, lean: Floats, tail: Floats, mass: Floats) -> Floats:
    """The energy at which T equals `tail`, given the `side_mass`.

    The depth log(T(0) / T(q)) grows like a power of q at both ends, so on log-log axes Newton's
    method needs few steps. A bracket catches those that overshoot.
    """
    log_mass, log_gamma = np.log(mass), scipy.special.gammaln(shape)
    wanted = np.maximum(log_mass - np.log(tail), _TOLERANCE / 2)
    shallow = np.log(2 * mass * wanted * shape) + log_gamma
    deep = np.log(wanted / (1 + np.minimum(lean, 0) ** 2))
    guess: Floats = np.minimum(shallow / shape, deep)
    low, high = np.full_like(guess, -700), np.full_like(guess, 10)
    rows = np.arange(len(guess))
    for _ in range(_MAX_ITERATIONS):
        log_energy, energy = guess[rows], np.exp(guess[rows])
        reached = log_tail(shape[rows], lean[rows], energy, mass[rows])
        depth = np.maximum(log_mass[rows] - reached, 1e-15)
        too_deep = depth > wanted[rows]
        high[rows[too_deep]], low[rows[~too_deep]] = log_energy[too_deep], log_energy[~too_deep]

        log_density = shape[rows] * log_energy - energy - log_gamma[rows]
        log_density += scipy.special.log_ndtr(lean[rows] * np.sqrt(2 * energy))
        step = np.log(wanted[rows] / depth) * depth * np.exp(reached - log_density)
        newton = log_energy + step
        bracketed = (newton >= low[rows]) & (newton <= high[rows])
        miss = np.abs(depth - wanted[rows])
        moved = np.where(bracketed, newton, (low[rows] + high[rows]) / 2)
        guess[rows] = np.where(miss > _TOLERANCE, moved, log_energy)
        # Convergence is quadratic, so the step just taken squares a small relative error.
        rows = rows[miss > _TOLERANCE + np.sqrt(_TOLERANCE) * depth * bracketed]
        if not rows.size:
            return np.exp(guess)
    raise ModelError(f"The SEP2 quantile was not found at {rows.size} points.")


def _head(shape: Floats, lean: Floats, energy: Floats) -> Floats:
    """T(0) − T(q), from the power series of 2 e^(−x) Φ(lean √(2x)) in √x.

    The function solves a first-order linear equation, which gives each term from the one before.
    """
    fall, steep_fall = -energy, -energy * (1 + lean**2)
    source = lean * np.sqrt(energy / np.pi)
    even, odd, total = np.ones_like(energy), np.zeros_like(energy), np.zeros_like(energy)
    for term in range(SERIES_TERMS):
        odd = (fall * odd + source) / (term + 0.5)
        total += even / (shape + term) + odd / (shape + (term + 0.5))
        even *= fall / (term + 1)
        source *= steep_fall / (term + 1)
    head: Floats = total * energy**shape * np.exp(-scipy.special.gammaln(shape)) / 2
    return head


def _log_thin_tail(shape: Floats, skew: Floats, energy: Floats) -> Floats:
    """Gauss-Laguerre quadrature, once Φ's own decay has been moved into the weight."""
    steepness = 1 + skew**2
    start, ratio, exponent = energy * steepness, skew / np.sqrt(steepness), shape - 1
    integral = sum(
        weight * (start + node) ** exponent * scipy.special.erfcx(ratio * np.sqrt(start + node))
        for node, weight in LAGUERRE_RULE
    )
    result: Floats = (
        np.log(integral / 2) - start - shape * np.log(steepness) - scipy.special.gammaln(shape)
    )
    return result
