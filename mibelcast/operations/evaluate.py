"""Scores the forecasts that are stored, or those that were issued."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from assets.evaluation.scorecard import load_scorecard
from dagster_project.errors import CommandError
from dagster_project.making.forecasts import bring_up_to_date, prepared_workspace
from dagster_project.making.scores import Scoring, score_months
from dagster_project.months import month_range, next_month, spans
from dagster_project.planning.goals import kept_as_issued
from dagster_project.settings import Settings, load_settings
from dagster_project.terminal import open_home, warn
from dashboard.score_report import write_report
from dashboard.scorecard import Scorecard
from mibelcast.operations.answer import Answer
from mibelcast.operations.files import labelled, require_folder
from mibelcast.results import Evaluation
from models.calendar import Month
from warehouse.home import Home
from warehouse.results.partitions import read_partition, stored_parts
from warehouse.tables.month_ahead import FAILURES

_STALE = (
    "Stale, and scored as stored: {}. Data, settings or code have changed since. "
    "`mibelcast backfill` makes the published forecast again, and --compare every model."
)
_KEPT = "Stale, and kept as issued: {}. `mibelcast backfill` makes such a month again."
_NOT_ISSUED = "No forecast of {} was issued, that is, made before its month began."
_PARTLY_PRICED = "Scored only on the hours that have a price: {}."
_REPLACED = "{}: the issued forecast differs, and `--issued` scores it."


def evaluate(
    *,
    first: str,
    last: str,
    compare: bool,
    issued: bool,
    out: Path | None,
    root: Path | None = None,
) -> Answer[Evaluation, Scorecard]:
    require_folder(out)
    if compare and issued:
        raise CommandError("Only the published forecast has a record. Leave out --compare.")
    months, home = month_range(first, last), open_home(root)
    settings = load_settings(home)
    kept, failed = _make_rivals(home, settings, months) if compare else ([], False)

    scoring = score_months(home, settings, months)
    gaps = _gaps(scoring, issued=issued)
    if not (scored := scoring.issued if issued else scoring.scored):
        raise CommandError(" ".join(["There is nothing to score.", *gaps]))
    gaps += _sentences((_PARTLY_PRICED, [m for m in scoring.partly_priced if m in scored]))
    for sentence in gaps if issued else gaps + _flaws(home, scoring, kept):
        warn(sentence)

    card = load_scorecard(home, scored, issued=issued)
    replaced = [month for month in scoring.issued if str(month) in card.backtested]
    record = [card.record, *_sentences((_REPLACED, replaced))]
    if out is not None:
        write_report(card, out)
    written = f"Wrote the tables and charts to {out}." if out else None
    faults = ["Some months failed, as listed above. The others are scored."] * failed
    return Answer(home, _result(home, card), card, record, written, faults)


def _make_rivals(
    home: Home, settings: Settings, months: Sequence[Month]
) -> tuple[list[Month], bool]:
    """Returns the months whose issued forecast stays as it is, and whether any month failed."""
    past_origin = [month for month in months if month <= next_month()]
    kept = kept_as_issued(prepared_workspace(home, settings), past_origin)
    others = [month for month in past_origin if month not in kept]
    faults = bring_up_to_date(home, settings, others, compare=True).faults
    if kept:
        faults += bring_up_to_date(home, settings, kept, compare=True, remake=False).faults
    for line in faults:
        warn(line)
    return kept, bool(faults)


def _result(home: Home, card: Scorecard) -> Evaluation:
    return Evaluation(
        months=tuple(card.months),
        record=card.record,
        by_model=labelled(home, card.by_model),
        by_year=labelled(home, card.by_year),
        by_hour=labelled(home, card.by_hour),
        pairs=labelled(home, card.pairs),
        futures=labelled(home, card.futures),
        relative_performance=labelled(home, card.relative_performance),
        pit=labelled(home, card.pit),
    )


def _gaps(scoring: Scoring, *, issued: bool) -> list[str]:
    unmade = "No forecast for {}: `mibelcast backfill` makes it.", scoring.without_forecast
    others = [m for m in (*scoring.without_forecast, *scoring.scored) if m not in scoring.issued]
    return _sentences(
        (_NOT_ISSUED, others) if issued else unmade,
        ("No prices for {}: `mibelcast pull` loads those published.", scoring.without_prices),
    )


def _flaws(home: Home, scoring: Scoring, kept: Sequence[Month]) -> list[str]:
    failed = defaultdict(list)
    for month in scoring.scored:
        for record in stored_parts(home, FAILURES, str(month)):
            asset, part, _ = read_partition(home, FAILURES, str(month), record).row(0)
            failed[f"{asset} ({part}) failed for {{}}. The view `failures` says why."].append(month)
    stale = [month for month in scoring.stale if month not in kept]
    return _sentences((_STALE, stale), (_KEPT, kept), *failed.items())


def _sentences(*cases: tuple[str, Sequence[Month]]) -> list[str]:
    return [template.format(spans(months)) for template, months in cases if months]
