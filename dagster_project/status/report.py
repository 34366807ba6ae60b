"""The state of a home, as the command and the UI show it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from itertools import groupby
from typing import Any

from assets.forecast_graph import ON_DEMAND
from assets.outlook.workspace import OUTLOOK
from assets.stage import Workspace
from assets.stage.partition import Finding, State
from dagster_project.months import by_months, spans
from dagster_project.planning.findings import draw_of
from dagster_project.planning.outstanding import Outstanding, find_outstanding
from dagster_project.settings import Settings
from dagster_project.status.freshness import Verdict, check_freshness
from dagster_project.status.outlook import outlook_faults
from dagster_project.status.short_term import fault_json, find_faults
from models.calendar import Month
from warehouse.history import lags_behind_sources
from warehouse.home import Home
from warehouse.tables import month_ahead, short_term


@dataclass(frozen=True)
class Line:
    """Partitions of one asset with the same fault. `parts` are draws, a model or a request."""

    state: str
    asset: str
    months: str
    parts: str
    reason: str


@dataclass(frozen=True)
class Status:
    """`unmerged` means that stored data is not in the history yet, so more may be stale."""

    months: Outstanding
    freshness: Mapping[str, Verdict]
    unmerged: bool
    simulated: bool
    short_term: Sequence[Finding] = ()
    on_demand: Sequence[Finding] = ()
    outlooks: Sequence[Finding] = ()

    @property
    def daily(self) -> list[Finding]:
        return [*self.short_term, *self.outlooks]

    @property
    def up_to_date(self) -> bool:
        # A day's forecast turns stale whenever a meter reading arrives late, which is routine.
        sound = all(fault.state is State.STALE for fault in self.daily)
        return self.months.is_empty and not self.unmerged and sound

    @property
    def summary(self) -> str:
        if self.months.findings:
            return f"{count(self.months.findings)}."
        if (self.daily or self.on_demand or self.months.kept) and self.months.is_empty:
            other = "other " * bool(self.months.kept)
            remedies = dict.fromkeys(filter(None, map(_remedy, self.daily)))
            return " ".join([f"Every {other}monthly partition is up to date.", *remedies])
        return "Every partition is up to date." if self.up_to_date else "Not up to date."

    @property
    def remarks(self) -> list[str]:
        """What is listed, but is no fault of the pipeline."""
        kept = (
            f"Stale, and kept as issued: {spans(self.months.kept)}. `mibelcast backfill` makes "
            "such a month again as a backtest, and the issued forecast stays on record."
        )
        asked = "A what-if, curve or forecast from any day is made again by its own command."
        return [*[kept] * bool(self.months.kept), *[asked] * bool(self.on_demand)]

    @property
    def obstacles(self) -> list[str]:
        unmerged = ["An import or pull was cut short, and its data is not in the history yet."]
        return [*by_months(sorted(self.months.plan.impossible.items())), *unmerged * self.unmerged]

    def as_json(self) -> dict[str, Any]:
        findings = self.months.findings
        return {
            "up_to_date": self.up_to_date,
            "simulated": self.simulated,
            "months": list(map(str, self.months.wanted)),
            "counts": {state: sum(f.state is state for f in findings) for state in State},
            "partitions": list(map(_json, findings)),
            "short_term": list(map(fault_json, self.short_term)),
            "outlooks": [_json(finding) | {"as_of": finding.part} for finding in self.outlooks],
            "on_demand": [_json(finding) | {"part": finding.part} for finding in self.on_demand],
            "kept_as_issued": list(map(str, self.months.kept)),
            "obstacles": self.obstacles,
            "freshness": {name: asdict(verdict) for name, verdict in self.freshness.items()},
        }


def status_of(
    home: Home, settings: Settings, months: Sequence[Month] | None = None, *, verify: bool = False
) -> Status:
    workspace = Workspace(home, settings)
    return Status(
        find_outstanding(workspace, months, verify=verify),
        check_freshness(home, datetime.now(UTC)),
        lags_behind_sources(home),
        home.simulated,
        find_faults(home, settings, months, verify=verify),
        [f for product in ON_DEMAND for f in product.examine(workspace, months, verify=verify)],
        outlook_faults(home, settings, months, verify=verify),
    )


def count(findings: Sequence[Finding]) -> str:
    """Such as `1 failed and 4 missing partitions`."""
    counts = Counter(finding.state for finding in findings)
    *first, last = (f"{counts[state]:,} {state}" for state in State if counts[state])
    listed = f"{', '.join(first)} and {last}" if first else last
    return f"{listed} partition{'s' * (len(findings) > 1)}"


def lines_of(findings: Iterable[Finding]) -> list[Line]:
    """The gravest first."""
    draws: dict[tuple[State, str, str | None, str, Month], list[int]] = {}
    for found in findings:
        draw = draw_of(found)
        part = found.model or (found.part if draw is None else None)
        fault = found.state, found.stage.name, part, found.reason, found.month
        draws.setdefault(fault, []).extend([] if draw is None else [draw])
    months = defaultdict(list)
    for (state, asset, model, reason, month), numbers in draws.items():
        months[state, asset, model or _draw_spans(numbers), reason].append(month)
    return [
        Line(state.value, asset, spans(where), parts, reason)
        for wanted in State
        for (state, asset, parts, reason), where in months.items()
        if state is wanted
    ]


def _remedy(fault: Finding) -> str | None:
    if fault.state is State.FAILED:
        failures = (month_ahead if fault.stage is OUTLOOK else short_term).FAILURES
        return (
            "`mibelcast retry` makes the failed ones. To give one up, delete its file in the "
            f"home's results/{failures.name}/."
        )
    is_broken = fault.state is not State.STALE
    return "`mibelcast retry --verify` replaces the damaged ones." if is_broken else None


def _json(finding: Finding) -> dict[str, Any]:
    return {
        "asset": finding.stage.name,
        "month": str(finding.month),
        "draw": draw_of(finding),
        "model": finding.model,
        "state": finding.state,
        "reason": finding.reason or None,
    }


def _draw_spans(draws: Sequence[int]) -> str:
    runs = groupby(enumerate(draws), lambda pair: pair[1] - pair[0])
    stretches = ([draw for _, draw in run] for _, run in runs)
    listed = ", ".join(f"{s[0]} to {s[-1]}" if len(s) > 1 else str(s[0]) for s in stretches)
    return listed and f"draw{'s' * (len(draws) > 1)} {listed}"
