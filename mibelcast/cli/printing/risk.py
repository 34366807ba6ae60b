"""What `mibelcast risk` prints, for people or for programs."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import typer

from dagster_project.terminal import output, warn
from mibelcast.cli.printing.common import print_table, print_title
from models.calendar import Month
from models.risk.position import Assessment, Hedge, Position, Risk
from warehouse.results.partitions import Stamp
from warehouse.tables.risk import ZONE_ADJECTIVES

_FEWEST_PATHS_IN_TAIL = 20
_HEADINGS = {"unhedged": "No hedge", "hedged": "Your hedge", "best_hedge": "Best hedge"}


@dataclass(frozen=True)
class _Words:
    amount: str
    worse: str
    worst: str
    trade: str


_WORDS = {
    "load": _Words("cost", "above", "highest", "bought"),
    "generation": _Words("revenue", "below", "lowest", "sold"),
}


@dataclass(frozen=True)
class Report:
    """An assessment, with what it rests on."""

    profile: str
    zone: str
    stamp: Stamp
    seed: int
    assessment: Assessment
    assumptions: Sequence[str]


def print_json(report: Report) -> None:
    assessment, position = report.assessment, report.assessment.position
    record = {
        "profile": report.profile,
        "month": report.stamp.month,
        "zone": report.zone,
        "origin": report.stamp.origin.isoformat(),
        "fingerprint": report.stamp.fingerprint,
        "simulated": report.stamp.simulated,
        "paths": len(position.amounts_eur),
        "seed": report.seed,
        "side": position.side,
        "amounts_are": _WORDS[position.side].amount,
        "level": assessment.level,
        "energy_mwh": round(position.total_mwh, 6),
        **{name: _record(position, *case) for name, case in assessment.cases.items()},
        "assumptions": list(report.assumptions),
        "warnings": [*report.stamp.warnings, *_warn(assessment)],
    }
    typer.echo(json.dumps(record, indent=2))


def print_report(report: Report) -> None:
    assessment, position = report.assessment, report.assessment.position
    words, month = _WORDS[position.side], Month.parse(report.stamp.month)
    price = f"the {ZONE_ADJECTIVES[report.zone]} day-ahead price, {month.first_day:%B %Y}"
    print_title(f"{words.amount.capitalize()} of {report.profile} at {price}", report.stamp.origin)
    output.print(
        f"{_quantity(position.total_mwh)} MWh in {len(position.energy_mwh)} hours, on "
        f"{len(position.amounts_eur):,} price paths"
    )
    print_table(["", *(_HEADINGS[name] for name in assessment.cases)], _rows(assessment, words))
    tail = _percent(1 - assessment.level)
    output.print(
        f"VaR: the {words.amount} is {words.worse} this in {tail} of the paths.\n"
        f"CVaR: the mean {words.amount} over those {words.worst} {tail}.\n"
        "The best hedge has the best CVaR. Volumes are taken as certain.\n\nAssumed:"
    )
    for assumption in report.assumptions:
        output.print(f"- {assumption}")
    _warn(assessment)


def _record(position: Position, hedge: Hedge, risk: Risk) -> dict[str, Any]:
    amounts = {
        "hedge_price_eur_mwh": hedge.price_eur_mwh if hedge.mw else None,
        "expected_eur": risk.expected_eur,
        "expected_eur_mwh": position.per_mwh(risk.expected_eur),
        "var_eur": risk.var_eur,
        "var_worse_than_expected_eur": risk.var_worse_than_expected_eur,
        "cvar_eur": risk.cvar_eur,
        "cvar_worse_than_expected_eur": risk.cvar_worse_than_expected_eur,
    }
    rounded = {name: None if x is None else round(x, 2) + 0.0 for name, x in amounts.items()}
    return {"hedge_mw": round(hedge.mw, 6) + 0.0, **rounded}


def _rows(assessment: Assessment, words: _Words) -> list[list[str]]:
    hedges, risks = zip(*assessment.cases.values(), strict=True)
    decimals = 0 if max(abs(risk.cvar_eur) for risk in risks) >= 10_000 else 2

    def row(
        title: str, amount: Callable[[Risk], float | None], places: int = decimals
    ) -> list[str]:
        return [title, *("" if x is None else f"{x:z,.{places}f}" for x in map(amount, risks))]

    level, subject = _percent(assessment.level), words.amount.capitalize()
    return [
        [f"Base load {words.trade}, MW", *(_quantity(hedge.mw) for hedge in hedges)],
        ["  at EUR/MWh", *(f"{h.price_eur_mwh:.2f}" if h.mw else "" for h in hedges)],
        row(f"Expected {words.amount}, EUR", lambda risk: risk.expected_eur),
        row("  per MWh", lambda risk: assessment.position.per_mwh(risk.expected_eur), 2),
        row(f"{subject} at VaR {level}, EUR", lambda risk: risk.var_eur),
        row(f"  {words.worse} expected by", lambda risk: risk.var_worse_than_expected_eur),
        row(f"{subject} at CVaR {level}, EUR", lambda risk: risk.cvar_eur),
        row(f"  {words.worse} expected by", lambda risk: risk.cvar_worse_than_expected_eur),
    ]


def _warn(assessment: Assessment) -> list[str]:
    position, warnings = assessment.position, []
    in_tail = round((1 - assessment.level) * len(position.amounts_eur), 6)
    if in_tail < _FEWEST_PATHS_IN_TAIL:
        warnings.append(
            f"Only {in_tail:g} paths lie beyond the VaR, so the tail is rough. Raise --paths, or "
            "lower --level."
        )
    best, _ = assessment.cases["best_hedge"]
    if best.mw and best.mw in position.hedge_limits_mw:
        warnings.append(
            f"The best hedge stops at the edge of the profile's range, {_quantity(best.mw)} MW."
        )
    for warning in warnings:
        warn(warning)
    return warnings


def _percent(share: float) -> str:
    return f"{100 * share:.4g}%"


def _quantity(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:z.4g}"
