"""Makes a day's outlook: first what it learns from, then the draws, the blend and the products."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import polars as pl

from assets.outlook.kept_paths import keep_paths
from assets.outlook.trials import ensure_trials, load_trials
from assets.outlook.workspace import OutlookWorkspace, day_ahead_key
from assets.short_term.days import Counter
from assets.short_term.fitting import Fitter
from assets.short_term.issuing import Issuer
from assets.short_term.workspace import SHORT_TERM
from assets.stage import Product
from assets.stage.forecast_rows import distribution_rows, forecast_of
from assets.stage.one_thread import one_thread
from models.forecast import Forecast
from models.history import History
from models.market.rules import Rule
from models.market.terms import terms_of
from models.outlook.attribution import effects
from models.outlook.blend import Blend
from models.outlook.equilibrium import Solved
from models.outlook.members import Members
from models.outlook.paths import Paths
from models.outlook.periods import Period, Span
from models.outlook.products import DailySums, path_sums, statistics_of
from models.outlook.weights import LEAD_DAYS, learnt_weights
from models.percentiles import of_values
from models.portugal import past_spreads
from models.readiness import require_inputs
from models.risk.statistics import CAPTURED
from solvers.arrays import Floats
from warehouse.tables.month_ahead import FORECAST_DECIMALS
from warehouse.tables.outlook import MONTHS
from warehouse.tables.risk import ZONE_ADJECTIVES

_NO_PORTUGUESE_PAST = (
    "price_pt_eur_mwh has too few values in the past year, so Portugal has Spain's prices."
)


@dataclass(frozen=True)
class _Zone:
    """A zone's hours, and the sums of its paths."""

    forecast: Forecast
    sums: DailySums


def make_outlook(
    workspace: OutlookWorkspace, span: Span, workers: int, counter: Counter
) -> Product:
    morning = workspace.morning(span.day)
    history = morning.history
    require_inputs(history)
    tomorrow, warnings = _day_ahead(workspace, span, workers, counter)
    stored = ensure_trials(workspace, span.day, workers, counter)
    warnings += [line for trial in stored if (stamp := trial.stored()) for line in stamp.warnings]
    with counter(f"Solving the outlook of {span.day}", len(span.delivery_months)) as done:
        solved = morning.solved(span, workspace.sampling, workers, done)
    members = morning.members(span, solved)
    with one_thread():
        weights = learnt_weights(trials := list(load_trials(stored, history)))
        blend = Blend.of(solved.quantiles, members, weights, tomorrow)
        limits = _limits(history, span, workspace.settings.market.rules)
        # Rounded as they are stored, since later paths start from that.
        quantiles = blend.quantiles.clip(limits[:, :1], limits[:, 1:]).round(FORECAST_DECIMALS)
        spreads = past_spreads(history)
        paths = Paths(
            span, workspace.sampling, quantiles, limits, solved.ranks, solved.outputs, spreads
        )
        zones = _zones(paths, tomorrow)
    keep_paths(workspace.home, workspace.partition(span.day).wanted, paths)

    periods, published = span.periods(), zones["ES"].forecast.mean
    bounds = {"price_floor_eur_mwh": limits[:, 0], "price_cap_eur_mwh": limits[:, 1]}
    tables = [
        pl.concat(
            distribution_rows(each.forecast, zone=zone).with_columns(solved.hours, **bounds)
            for zone, each in zones.items()
        ),
        pl.concat(_products(zone, each.sums, p) for zone, each in zones.items() for p in periods),
        pl.DataFrame(_views(solved, members, blend, published, periods), infer_schema_length=None),
        pl.DataFrame(
            _delivery(period) | asdict(effect)
            for period in periods
            for effect in effects(solved.by_draw.means(period))
        ),
        pl.DataFrame({"lead_days": LEAD_DAYS, **vars(weights)}),
    ]
    metadata = {
        "last day": str(span.last_day),
        "base price, EUR/MWh": round(float(published.mean()), 2),
        "trial outlooks learnt from": len(trials),
        "share of hours with a future": round(float(np.isfinite(members.implied).mean()), 2),
    }
    warnings += [*solved.warnings, *[_NO_PORTUGUESE_PAST] * (spreads is None)]
    return Product(
        [rows.with_columns(as_of=span.day) for rows in tables],
        metadata,
        list(dict.fromkeys(warnings)),
        notes={MONTHS: span.months},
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


def _limits(history: History, span: Span, rules: Sequence[Rule]) -> Floats:
    months = span.delivery_months
    limits = [terms_of(month, history.origin, rules).price_limits for month in months]
    return np.repeat(limits, [len(span.hours(month)) for month in months], axis=0)


def _zones(paths: Paths, tomorrow: Forecast) -> dict[str, _Zone]:
    """Means are those of the paths, so that a period's is that of its hours."""
    means: dict[str, list[Floats]] = {zone: [] for zone in ZONE_ADJECTIVES}
    sums: dict[str, list[DailySums]] = {zone: [] for zone in ZONE_ADJECTIVES}
    percentiles = []
    for month in paths.span.delivery_months:
        spain = paths.prices(month)
        portugal = paths.portuguese(month, spain)
        percentiles.append(of_values(portugal.T))
        for zone, prices in {"ES": spain, "PT": portugal}.items():
            outputs = {name: paths.output(month, name, zone) for name in CAPTURED}
            sums[zone].append(path_sums(paths.hours(month), prices, outputs))
            means[zone].append(prices.mean(axis=0))
    spanish, portuguese = (np.concatenate(each) for each in means.values())
    spanish[: len(tomorrow.mean)] = tomorrow.mean
    return {
        "ES": _Zone(Forecast(spanish, paths.quantiles), DailySums.joined(sums["ES"])),
        "PT": _Zone(
            Forecast(portuguese, np.concatenate(percentiles)), DailySums.joined(sums["PT"])
        ),
    }


def _delivery(period: Period) -> dict[str, Any]:
    return {
        "period": period.kind,
        "delivery_start": period.first_day,
        "delivery_end": period.last_day,
    }


def _products(zone: str, sums: DailySums, period: Period) -> pl.DataFrame:
    samples = statistics_of(sums, period, CAPTURED)
    distributions = Forecast.of_sample(np.column_stack(list(samples.values())))
    names = pl.Series(list(samples))
    return distribution_rows(distributions, zone=zone, statistic=names, **_delivery(period))


def _views(
    solved: Solved, members: Members, blend: Blend, published: Floats, periods: Sequence[Period]
) -> Iterator[dict[str, Any]]:
    views = {
        "equilibrium_eur_mwh": members.equilibrium,
        "without_futures_eur_mwh": published - blend.pull_of_futures,
        "published_eur_mwh": published,
        "market_eur_mwh": members.implied,
    }
    sums = DailySums.of(solved.hours, views)
    for period in periods:
        means = sums.means(period).items()
        yield _delivery(period) | {n: None if np.isnan(mean) else float(mean) for n, mean in means}
