"""Finds what is missing, failed, damaged or stale, and how fresh the data is."""

from collections.abc import Iterable
from pathlib import Path

import polars as pl

from assets.stage.partition import Finding
from dagster_project.errors import CommandError
from dagster_project.months import month_range, next_month, require_origin_passed
from dagster_project.settings import load_settings
from dagster_project.status import report
from dagster_project.terminal import open_home
from mibelcast.operations.answer import Answer
from mibelcast.operations.files import labelled
from mibelcast.results import Status
from models.calendar import Month

_COLUMNS = dict.fromkeys(("asset", "month", "part", "model", "state", "reason"), pl.String)


def status(
    *, first: str | None, last: str | None, verify: bool, root: Path | None = None
) -> Answer[Status, report.Status]:
    months, home = wanted_months(first, last), open_home(root)
    found = report.status_of(home, load_settings(home), months, verify=verify)
    findings = [*found.months.findings, *found.daily, *found.on_demand]
    checks = ({"check": name, **vars(verdict)} for name, verdict in found.freshness.items())
    result = Status(
        up_to_date=found.up_to_date,
        summary=found.summary,
        months=tuple(map(str, found.months.wanted)),
        partitions=labelled(home, finding_rows(findings)),
        kept_as_issued=tuple(map(str, found.months.kept)),
        obstacles=tuple(found.obstacles),
        freshness=labelled(home, pl.DataFrame(checks)),
    )
    return Answer(home, result, found)


def wanted_months(first: str | None, last: str | None) -> list[Month] | None:
    if first is None:
        if last is not None:
            raise CommandError("--to needs --from.")
        return None
    months = month_range(first, last or str(next_month()))
    require_origin_passed(months[0])
    return [month for month in months if month <= next_month()]


def finding_rows(findings: Iterable[Finding]) -> pl.DataFrame:
    rows = [
        (f.stage.name, str(f.month), f.part, f.model, f.state.value, f.reason or None)
        for f in findings
    ]
    return pl.DataFrame(rows, _COLUMNS, orient="row")


def finding_lines(findings: Iterable[Finding]) -> list[str]:
    return [
        f"{line.state:8} {', '.join(filter(None, (line.asset, line.months, line.parts)))}"
        f"{': ' if line.reason else ''}{line.reason}"
        for line in report.lines_of(findings)
    ]
