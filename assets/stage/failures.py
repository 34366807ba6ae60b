"""A failed stage or fit is recorded with its reason, and never dropped in silence."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TypeVar

from assets.stage.declaration import Stage
from models.errors import ModelError
from solvers.errors import SolverError
from warehouse.home import Home
from warehouse.results.partitions import Stamp, clear_failures, record_failure

Result = TypeVar("Result")

# The last two are how numerical libraries give up, which must not cost the other models' work.
_FIT_FAULTS = (ModelError, SolverError, ArithmeticError, ValueError)


@contextmanager
def recording_failure(home: Home, stage: Stage, part: str, stamp: Stamp) -> Iterator[None]:
    clear_failures(home, stage.name, stamp.month, part)
    try:
        yield
    except Exception as fault:
        record_failure(home, stage.name, part, stamp, _reason(fault))
        raise


def fit_each(fits: Mapping[str, Callable[[], Result]]) -> tuple[dict[str, Result], dict[str, str]]:
    """By name, the results of the fits that succeed, and the reasons of those that fail."""
    results, failures = {}, {}
    for name, fit in fits.items():
        try:
            results[name] = fit()
        except _FIT_FAULTS as fault:
            failures[name] = _reason(fault)
    return results, failures


def failure_warnings(failures: Mapping[str, str]) -> list[str]:
    return [f"{name} failed. The view `failures` says why." for name in failures]


def _reason(fault: Exception) -> str:
    return str(fault) or type(fault).__name__
