"""Gives a month's chances of extremely low prices, or scores every model of them."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl
from pydantic import ValidationError

from assets.forecast_graph import RESULT_TABLES
from assets.month_ahead.as_stored import StoredWorkspace
from assets.month_ahead.hybrid import PUBLISHED_MODEL
from assets.month_ahead.low_prices import LOW_PRICE_RIVALS, LOW_PRICES, make_low_prices, make_rivals
from dagster_project.errors import CommandError
from dagster_project.making.forecasts import bring_up_to_date, prepared_workspace
from dagster_project.months import by_months, months_among, next_month, spans
from dagster_project.settings import Settings, load_settings
from dagster_project.terminal import open_home, warn
from mibelcast.operations.answer import Answer
from mibelcast.operations.files import labelled, require_table_file, write
from mibelcast.operations.upkeep import kept_stale, warn_of, workspace_with
from mibelcast.results import LowPrices
from models.calendar import Month
from models.errors import chosen
from models.settings import LowPriceSettings
from warehouse.home import Home
from warehouse.results.partitions import read_stamp
from warehouse.sql.query import query_as_frame


def low_prices(
    *,
    month: str | None,
    threshold: str | None,
    model: str,
    first: str | None,
    last: str | None,
    out: Path | None,
    root: Path | None = None,
) -> Answer[LowPrices | pl.DataFrame, Sequence[Month]]:
    require_table_file(out)
    months, model = months_among(month, first, last) or [next_month()], model.lower()
    if first is not None and model != PUBLISHED_MODEL:
        raise CommandError("--from and --to score every model. Leave out --model.")
    usual = load_settings(home := open_home(root))
    settings = usual if threshold is None else _with_threshold(usual, threshold)
    if first is not None:
        scores = _scores(home, usual, settings, months)
        written = write(home, scores, out, {"from": str(months[0]), "to": str(months[-1])})
        return Answer(home, labelled(home, scores), months, written=written)
    outlook = _outlook(home, usual, settings, months[0], _known_model(model))
    about = {"model": model, "zone": "ES", "time": "UTC", "origin": months[0].origin.isoformat()}
    return Answer(home, outlook, months, written=write(home, outlook.hours, out, about))


def _with_threshold(settings: Settings, text: str) -> Settings:
    try:
        section = LowPriceSettings.model_validate(
            settings.low_prices.model_dump() | {"threshold_eur_mwh": text}
        )
    except ValidationError:
        raise CommandError(
            f"{text!r} is not a threshold. Give a price in EUR/MWh, such as 0 or 2.5, or `density`."
        ) from None
    return settings.model_copy(update={"low_prices": section})


def _known_model(name: str) -> str:
    if name == PUBLISHED_MODEL:  # The registry loads scikit-learn, which this one does without.
        return name
    from models.low_prices.registry import MODELS

    return chosen(name, [PUBLISHED_MODEL, *MODELS])


def _update_rivals(home: Home, settings: Settings, months: Sequence[Month]) -> None:
    outcome = bring_up_to_date(home, settings, months, also=[LOW_PRICE_RIVALS], remake=False)
    outcome.require_success()


def _has_rivals(home: Home, month: Month) -> bool:
    return read_stamp(home, LOW_PRICE_RIVALS.tables[0], str(month)) is not None


def _outlook(
    home: Home, usual: Settings, settings: Settings, month: Month, model: str
) -> LowPrices:
    workspace = workspace_with(home, month, draws=settings != usual)
    stage, make, reason = LOW_PRICES, make_low_prices, "The view `failures` says why."
    if model != PUBLISHED_MODEL:
        stage, make = LOW_PRICE_RIVALS, make_rivals
        if not (isinstance(workspace, StoredWorkspace) and _has_rivals(home, month)):
            _update_rivals(home, usual, [month])
    if settings == usual:
        frames = [workspace.load(stage, month, table) for table in stage.tables]
    else:
        # A passing question must not replace what the warehouse and the dashboard show.
        product = make(type(workspace)(home, settings), month)
        frames, reason = list(product.rows), product.failures.get(model, "")
    hours, count, *fits = (rows.filter(model=model) for rows in frames)
    if hours.is_empty():
        raise CommandError(f"{model} failed for {month}. {reason}")
    warn_of(workspace.stamp(LOW_PRICES, month))
    if any("share" in rows["fitted_on"] for rows in fits):
        warn(f"Too few examples to learn from, so {model} gives just the share of low hours.")
    hours = hours.select("time", "threshold_eur_mwh", "probability", "alarm")
    return LowPrices(labelled(home, hours), labelled(home, stage.tables[1].conform(count)))


def _scores(
    home: Home, usual: Settings, settings: Settings, months: Sequence[Month]
) -> pl.DataFrame:
    possible = [month for month in months if month <= next_month()]
    kept = kept_stale(prepared_workspace(home, usual), possible)
    if without_rivals := [month for month in kept if not _has_rivals(home, month)]:
        _update_rivals(home, usual, without_rivals)
    _update_rivals(home, settings, others := [month for month in possible if month not in kept])
    if settings != usual and kept:
        warn(f"{spans(kept)}: scored at the stored threshold, since the forecast stays as it is.")
    if settings != usual and others:
        warn(
            "These months are now stored with this threshold. "
            "Run the command without --threshold to go back to the setting."
        )
    scores = _query(
        home, f"FROM low_price_scores('{months[0]}', '{months[-1]}') ORDER BY brier, model"
    )
    if scores.is_empty():
        raise CommandError(
            f"There is nothing to score. No prices for {spans(months)}: "
            "`mibelcast pull` loads those published."
        )
    _warn_of_flaws(home, months)
    return scores


def _query(home: Home, query: str) -> pl.DataFrame:
    return query_as_frame(home, lambda: RESULT_TABLES, query)


def _warn_of_flaws(home: Home, months: Sequence[Month]) -> None:
    within = f"month BETWEEN '{months[0]}' AND '{months[-1]}'"
    flaws = _query(
        home,
        f"""SELECT month, part || ' failed. The view `failures` says why.' AS remark
        FROM failures WHERE asset = 'low_price_comparison' AND {within}
        UNION SELECT month, 'Too few examples to learn from, so a classifier gave just the share '
            || 'of low hours. The view `low_price_fits` says which.'
        FROM low_price_fits WHERE fitted_on = 'share' AND {within} ORDER BY ALL""",
    )
    remarks = [(Month.parse(month), remark) for month, remark in flaws.iter_rows()]
    priced = dict(
        _query(
            home,
            f"SELECT month, hours FROM low_price_scores_by_month WHERE model = '{PUBLISHED_MODEL}'",
        ).iter_rows()
    )
    remarks += [
        (month, "Scored only on the hours that have a price, if any.")
        for month in months
        if priced.get(str(month), 0) < month.hour_count
    ]
    for line in by_months(remarks):
        warn(line)
