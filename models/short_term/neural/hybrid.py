"""The forecast as the mean of replications, each the best of several networks on validation."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from models.short_term.daily_grid import HOURS
from models.short_term.neural.network import Network, train
from models.short_term.neural.samples import (
    ADDED_INPUTS,
    PAPER_INPUTS,
    Sample,
    Samples,
    samples_of,
)
from models.short_term.task import DAY, WEEK, Task
from solvers.arrays import Floats


@dataclass(frozen=True)
class Recipe:
    """How the networks of a horizon are made.

    Attributes:
        decay: The penalty on squared weights, in squared errors of a standardised hour.
        sizes: The numbers of neurons to choose from.
        final_steps: Those that the chosen network takes with the validation period included.
    """

    inputs: tuple[str, ...]
    decay: float
    sizes: tuple[int, ...] = (3, 6)
    replications: int = 6
    steps: int = 8
    final_steps: int = 3

    def without(self, names: Collection[str]) -> "Recipe":
        return replace(self, inputs=tuple(name for name in self.inputs if name not in names))


# Before and after backward elimination on 2016, which benchmarks/neural_hybrid.py repeats.
CANDIDATES = {
    DAY: Recipe(PAPER_INPUTS + ADDED_INPUTS, decay=10).without(["lead"]),
    WEEK: Recipe(PAPER_INPUTS + ADDED_INPUTS, decay=40),
}
RECIPES = {
    DAY: CANDIDATES[DAY].without(["dispatch", "solar", "net_demand_on_last_week", "holiday"]),
    WEEK: CANDIDATES[WEEK].without(
        ["net_demand_on_last_hour", "lead", "dispatch", "two_weeks_before", "saturday"]
    ),
}


def network_forecast(task: Task, recipe: Recipe) -> Floats:
    samples = samples_of(task, recipe.inputs)
    generator = np.random.default_rng(task.first_day.toordinal())
    outputs = []
    for _ in range(recipe.replications):
        best = best_network(samples, recipe, generator)
        known = samples.known
        final = train(best, known.inputs, known.targets, recipe.decay, recipe.final_steps)
        outputs.append(final(samples.upcoming))
    prices = samples.level + samples.unit * np.mean(outputs, axis=0, dtype=np.float64)
    return task.by_hour(prices.reshape(-1, HOURS))


def best_network(samples: Samples, recipe: Recipe, generator: np.random.Generator) -> Network:
    """Trains one network of each size from random weights, and keeps the best on validation."""
    inputs, targets = samples.training.inputs, samples.training.targets
    starts = (Network.random(len(inputs), size, generator) for size in recipe.sizes)
    trained = (train(start, inputs, targets, recipe.decay, recipe.steps) for start in starts)
    return min(trained, key=lambda network: mean_squared_error(network, samples.validation))


def mean_squared_error(network: Network, sample: Sample) -> float:
    return float(np.mean((network(sample.inputs) - sample.targets) ** 2))
