"""Values a load or generation profile on a month's price paths."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from dagster_project.errors import CommandError
from dagster_project.terminal import open_home, warn
from mibelcast.operations.answer import Answer
from mibelcast.operations.files import AMOUNTS, labelled, read_profile
from mibelcast.operations.paths import Delivery, check_sampling, draw_paths
from mibelcast.options import ProfileReading
from mibelcast.results import Risk
from models.calendar import day_of
from models.risk.position import Assessment, Position, assess
from warehouse.home import Home
from warehouse.results.partitions import Stamp

_LEVELS = 0.5, 0.999
_LARGEST_HEDGE = 100_000
_FEWEST_PATHS_IN_TAIL = 20


@dataclass(frozen=True)
class Report:
    """An assessment, with what it rests on."""

    profile: str
    zone: str
    stamp: Stamp
    seed: int
    assessment: Assessment
    assumptions: Sequence[str]
    warnings: Sequence[str]


def risk(
    *,
    profile: Path,
    month: str | None,
    zone: str,
    level: float,
    hedge_mw: float | None,
    hedge_price: float | None,
    count: int | None,
    seed: int | None,
    quarter_hours: bool = False,
    outlook: bool = False,
    as_of: str | None = None,
    reading: ProfileReading,
    root: Path | None = None,
) -> Answer[Risk, Report]:
    delivery, share = Delivery.asked(month, outlook=outlook, as_of=as_of), as_share(level)
    check_sampling(count, seed)
    _check_size("--hedge-mw", hedge_mw)
    _check_size("--hedge-price", hedge_price)
    # The file comes first, so that a slip in it costs no forecast.
    read = read_profile(profile, reading, zone)
    by_period = read.by_quarter_hour if quarter_hours else read.by_hour
    volumes = by_period(hours := delivery.hours, gaps_as_zero=reading.get("gaps") == "zero")

    home = open_home(root)
    drawn = draw_paths(home, delivery, zone, count, seed, quarter_hours=quarter_hours)
    energy = volumes.energy_mwh.to_numpy()
    position = Position.on(drawn.prices, energy, read.side, len(energy) // len(hours))
    notes = list(volumes.notes)
    if len(hours) < (target := delivery.months[0]).hour_count:
        notes.append(f"only the hours from {day_of(hours[0])} on count, as the others have cleared")
    if hedge_price is None:
        notes.append("base load trades at its expected price; --hedge-price gives the market's")
    assessment = assess(position, share, hedge_mw, hedge_price)
    for caveat in (caveats := list(_caveats(assessment))):
        warn(caveat)
    stamp, warnings = replace(drawn.stamp, month=str(target)), [*drawn.warnings, *caveats]
    report = Report(read.origin.label, zone, stamp, drawn.seed, assessment, notes, warnings)
    return Answer(home, _result(home, report), report)


def case_figures(assessment: Assessment) -> dict[str, dict[str, float | None]]:
    figures = {}
    for name, (hedge, found) in assessment.cases.items():
        amounts = {
            "hedge_price_eur_mwh": hedge.price_eur_mwh if hedge.mw else None,
            "expected_eur": found.expected_eur,
            "expected_eur_mwh": assessment.position.per_mwh(found.expected_eur),
            "var_eur": found.var_eur,
            "var_worse_than_expected_eur": found.var_worse_than_expected_eur,
            "cvar_eur": found.cvar_eur,
            "cvar_worse_than_expected_eur": found.cvar_worse_than_expected_eur,
        }
        rounded = {key: None if x is None else round(x, 2) + 0.0 for key, x in amounts.items()}
        figures[name] = {"hedge_mw": round(hedge.mw, 6) + 0.0, **rounded}
    return figures


def quantity(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:z.4g}"


def _result(home: Home, report: Report) -> Risk:
    position, figures = report.assessment.position, case_figures(report.assessment)
    cases = pl.DataFrame({"case": name, **each} for name, each in figures.items())
    amounts = pl.DataFrame(
        {"amount_eur": position.amounts_eur, "base_eur_mwh": position.base_eur_mwh}
    )
    return Risk(
        cases=labelled(home, cases.with_columns(pl.exclude("case").cast(pl.Float64))),
        amounts=labelled(home, amounts.with_row_index("path", 1)),
        amounts_are=AMOUNTS[position.side],
        level=report.assessment.level,
        energy_mwh=round(position.total_mwh, 6),
        origin=report.stamp.origin,
        seed=report.seed,
        assumptions=tuple(report.assumptions),
    )


def _caveats(assessment: Assessment) -> Iterator[str]:
    position = assessment.position
    in_tail = round((1 - assessment.level) * len(position.amounts_eur), 6)
    if in_tail < _FEWEST_PATHS_IN_TAIL:
        yield (
            f"Only {in_tail:g} paths lie beyond the VaR, so the tail is rough. Raise --paths, or "
            "lower --level."
        )
    best, _ = assessment.cases["best_hedge"]
    if best.mw and best.mw in position.hedge_limits_mw:
        yield f"The best hedge stops at the edge of the profile's range, {quantity(best.mw)} MW."


def as_share(level: float) -> float:
    share = round(level / 100, 12) if level > 1 else level
    if not _LEVELS[0] <= share <= _LEVELS[1]:
        raise CommandError(
            f"--level {level:g} is not between {_LEVELS[0]:.0%} and {_LEVELS[1]:.1%}. "
            "For the worst 5% of cases, write 95 or 0.95."
        )
    return share


def _check_size(option: str, value: float | None) -> None:
    if value is not None and (math.isnan(value) or abs(value) > _LARGEST_HEDGE):
        raise CommandError(f"{option} {value:g} is not a number within ±{_LARGEST_HEDGE:,}.")
