"""Every model of the comparison."""

from models.contenders.benchmarks.registry import BENCHMARKS
from models.contenders.thesis.registry import THESIS_MODELS

CONTENDERS = {contender.name: contender for contender in (*BENCHMARKS, *THESIS_MODELS)}
