"""Makes a day's outlook: what it learns from and its draws, and then the blend and its rows."""

import numpy as np

from assets.outlook.kept_paths import keep_paths
from assets.outlook.rows import outlook_rows
from assets.outlook.trials import ensure_trials, load_trials
from assets.outlook.workspace import OutlookWorkspace, day_ahead_key
from assets.short_term.days import Counter
from assets.short_term.fitting import Fitter
from assets.short_term.issuing import Issuer
from assets.short_term.workspace import SHORT_TERM
from assets.stage import Product
from assets.stage.forecast_rows import forecast_of
from assets.stage.one_thread import one_thread
from models.forecast import Forecast
from models.outlook.outlook import Outlook, Parts
from models.outlook.periods import Span
from models.readiness import require_inputs
from warehouse.tables.outlook import MONTHS

_NO_PORTUGUESE_PAST = (
    "price_pt_eur_mwh has too few values in the past year, so Portugal has Spain's prices."
)


def make_outlook(
    workspace: OutlookWorkspace, span: Span, workers: int, counter: Counter
) -> Product:
    parts = gathered(workspace, span, workers, counter)
    with one_thread():
        outlook = Outlook.of(parts)
        tables = outlook_rows(outlook)
    keep_paths(workspace.home, workspace.partition(span.day).wanted, outlook.paths)
    metadata = {
        "last day": str(span.last_day),
        "base price, EUR/MWh": round(
            float(tables[0].filter(zone="ES")["mean"].to_numpy().mean()), 2
        ),
        "trial outlooks learnt from": len(parts.trials),
        "share of hours with a future": round(float(np.isfinite(parts.members.implied).mean()), 2),
    }
    warnings = [*parts.warnings, *[_NO_PORTUGUESE_PAST] * (outlook.paths.spreads is None)]
    return Product(tables, metadata, list(dict.fromkeys(warnings)), notes={MONTHS: span.months})


def gathered(workspace: OutlookWorkspace, span: Span, workers: int, counter: Counter) -> Parts:
    """The day-ahead forecast and the trials are stored on the way, if they are not up to date."""
    morning = workspace.morning(span.day)
    require_inputs(history := morning.history)
    tomorrow, warnings = _day_ahead(workspace, span, workers, counter)
    stored = ensure_trials(workspace, span.day, workers, counter)
    warnings += [line for trial in stored if (stamp := trial.stored()) for line in stamp.warnings]
    warnings += [] if morning.steering.by_column else [morning.weather.as_a_warning]
    with counter(f"Solving the outlook of {span.day}", len(span.delivery_months)) as done:
        solved = morning.solved(span, workspace.sampling, workers, done)
    return Parts(
        history,
        span,
        workspace.settings.market.rules,
        workspace.sampling,
        tomorrow,
        solved,
        morning.members(span, solved),
        list(load_trials(stored, history)),
        [*warnings, *solved.warnings],
    )


def _day_ahead(
    workspace: OutlookWorkspace, span: Span, workers: int, counter: Counter
) -> tuple[Forecast, list[str]]:
    """The published one, issued now if need be, and its warnings."""
    key, daily = day_ahead_key(span.day), workspace.daily
    with Fitter(daily.tables, workers, counter, daily.market.rules) as fitter:
        if fault := Issuer(daily, fitter).issue([key]).get(key):
            raise fault
    partition = daily.partition(SHORT_TERM, key)
    stamp = partition.stored()
    warnings = [f"Tomorrow: {line}" for line in (stamp.warnings if stamp else ())]
    return forecast_of(partition.rows()), warnings
