"""Every benchmark, in the order of the comparison's tables."""

from models.contenders.benchmarks.futures import FUTURES
from models.contenders.benchmarks.reference import REFERENCE
from models.contenders.contender import Contender

BENCHMARKS: tuple[Contender, ...] = (REFERENCE, FUTURES)
