"""What `mibelcast risk` prints, for people or for programs."""

import json
from collections.abc import Callable
from dataclasses import dataclass

import typer

from dagster_project.terminal import output
from mibelcast.cli.printing.common import print_table, print_title
from mibelcast.operations.files import AMOUNTS
from mibelcast.operations.risk import Report, case_figures, quantity
from models.calendar import Month
from models.risk.position import Assessment, Risk
from warehouse.tables.risk import ZONE_ADJECTIVES

_HEADINGS = {"unhedged": "No hedge", "hedged": "Your hedge", "best_hedge": "Best hedge"}


@dataclass(frozen=True)
class _Words:
    amount: str
    worse: str
    worst: str
    trade: str


_WORDS = {
    "load": _Words(AMOUNTS["load"], "above", "highest", "bought"),
    "generation": _Words(AMOUNTS["generation"], "below", "lowest", "sold"),
}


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
        **case_figures(assessment),
        "assumptions": list(report.assumptions),
        "warnings": list(report.warnings),
    }
    typer.echo(json.dumps(record, indent=2))


def print_report(report: Report) -> None:
    assessment, position = report.assessment, report.assessment.position
    words, month = _WORDS[position.side], Month.parse(report.stamp.month)
    price = f"the {ZONE_ADJECTIVES[report.zone]} day-ahead price, {month.first_day:%B %Y}"
    print_title(f"{words.amount.capitalize()} of {report.profile} at {price}", report.stamp.origin)
    output.print(
        f"{quantity(position.total_mwh)} MWh in {position.hours} hours, on "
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


def _rows(assessment: Assessment, words: _Words) -> list[list[str]]:
    hedges, risks = zip(*assessment.cases.values(), strict=True)
    decimals = 0 if max(abs(risk.cvar_eur) for risk in risks) >= 10_000 else 2

    def row(
        title: str, amount: Callable[[Risk], float | None], places: int = decimals
    ) -> list[str]:
        return [title, *("" if x is None else f"{x:z,.{places}f}" for x in map(amount, risks))]

    level, subject = _percent(assessment.level), words.amount.capitalize()
    return [
        [f"Base load {words.trade}, MW", *(quantity(hedge.mw) for hedge in hedges)],
        ["  at EUR/MWh", *(f"{h.price_eur_mwh:.2f}" if h.mw else "" for h in hedges)],
        row(f"Expected {words.amount}, EUR", lambda risk: risk.expected_eur),
        row("  per MWh", lambda risk: assessment.position.per_mwh(risk.expected_eur), 2),
        row(f"{subject} at VaR {level}, EUR", lambda risk: risk.var_eur),
        row(f"  {words.worse} expected by", lambda risk: risk.var_worse_than_expected_eur),
        row(f"{subject} at CVaR {level}, EUR", lambda risk: risk.cvar_eur),
        row(f"  {words.worse} expected by", lambda risk: risk.cvar_worse_than_expected_eur),
    ]


def _percent(share: float) -> str:
    return f"{100 * share:.4g}%"
