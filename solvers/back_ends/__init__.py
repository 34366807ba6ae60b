"""Solvers of a `QuadraticProgramme`. Each module has one function, `solve`."""

from collections.abc import Callable
from importlib import import_module

from solvers.programme import QuadraticProgramme, Solution

BackEnd = Callable[[QuadraticProgramme], Solution]

BACK_ENDS = ("piqp", "clarabel", "gurobi")


def back_end(name: str) -> BackEnd:
    """Imports a back end on first use, so that an absent one troubles only those who ask for it."""
    solve: BackEnd = import_module(f"{__name__}.{name}").solve
    return solve
