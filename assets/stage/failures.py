"""What can go wrong in a stage, and how the reason is put."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import polars as pl

from models.errors import ModelError
from solvers.errors import SolverError
from warehouse.errors import WarehouseError
from warehouse.schema import Table

Result = TypeVar("Result")

USER_FAULTS = (ModelError, SolverError, WarehouseError)
# The last two are how numerical libraries give up, which must not cost the other models' work.
_FIT_FAULTS = (ModelError, SolverError, ArithmeticError, ValueError)


class RejectedError(ModelError):
    """A model's rows break the rules of their table, and are not stored."""

    def __init__(self, problems: Sequence[str]) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems


class OutdatedInputError(WarehouseError):
    """A stage was started before what it reads. That is no failure of its own."""


def problems_of(table: Table, rows: pl.DataFrame) -> list[str]:
    return [
        f"{table.name}: {violation.cause} in {violation.count} rows, such as "
        + "; ".join(violation.examples.values())
        for violation in table.violations(rows)
    ]


def fit_each(fits: Mapping[str, Callable[[], Result]]) -> tuple[dict[str, Result], dict[str, str]]:
    """By name, the results of the fits that succeed, and the reasons of those that fail."""
    results, failures = {}, {}
    for name, fit in fits.items():
        try:
            results[name] = fit()
        except _FIT_FAULTS as fault:
            failures[name] = reason_of(fault)
    return results, failures


def failure_warnings(failures: Mapping[str, str]) -> list[str]:
    return [f"{name} failed. The view `failures` says why." for name in failures]


def reason_of(fault: Exception) -> str:
    return str(fault) or type(fault).__name__
