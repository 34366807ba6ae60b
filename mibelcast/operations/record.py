"""Tells issued forecasts from backtests, in the words that every output uses."""

from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

from warehouse.results.record import Version, issued_version

Period = TypeVar("Period")


def record_of(
    versions: Mapping[Period, Version],
    grouped: Callable[[Iterable[tuple[Period, str]]], list[str]],
    option: str = "--issued",
) -> list[str]:
    """`grouped` is `by_months` or `by_days`. Only a single forecast is given its time."""
    lines = grouped(
        (period, f"{version.label}." if len(versions) == 1 else _kind(version))
        for period, version in versions.items()
    )
    remark = f"the issued forecast differs, and `{option}` gives it."
    return lines + grouped(
        (p, remark) for p, version in versions.items() if is_replacement(version)
    )


def is_replacement(version: Version) -> bool:
    """Whether it has taken the place of one that was issued."""
    if version.issued:
        return False
    return issued_version(version.home, version.table, version.month, version.file) is not None


def _kind(version: Version) -> str:
    return "issued before delivery." if version.issued else "a backtest, made after delivery began."
