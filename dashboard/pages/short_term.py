"""The short-term page: each horizon's latest forecast, its rivals and its track record."""

from collections.abc import Iterator, Sequence
from functools import partial

import duckdb
import polars as pl

from dashboard.blocks import Absent, Block, Chart, Listing
from dashboard.clock import day_name, local, moment, with_clock
from dashboard.fans import fan, hourly_fan
from dashboard.figures import GREEN, ORANGE, PURPLE, SKY, Figure, axis, line, values
from dashboard.labels import HOURLY_UNITS, PRICE_UNIT, number
from dashboard.page import Content, Document, Link, Notice, Page, download, footnote
from dashboard.store import Store, version
from dashboard.text_table import TextTable
from warehouse.errors import WarehouseError
from warehouse.history import history_file, read_history
from warehouse.history_tables import HOURLY
from warehouse.results.partitions import partition_file, stored_months
from warehouse.results.short_term import Key, stored_keys
from warehouse.tables.short_term import (
    FAILURES,
    FORECASTS,
    HORIZON_NAMES,
    PUBLISHED,
    SCORED_BANDS,
    SCORES,
    accuracy_query,
    exported,
)

_PERIODS = {"day": "hour", "week": "hour", "month": "day", "year": "month"}
_STEPS = {"hour": "1h", "day": "1d", "month": "1mo"}
_RIVAL_COLOURS = (GREEN, PURPLE, ORANGE, SKY)
# As in the scores, a mean over fewer of a period's hours is not its price.
_LEAST_SHARE_KNOWN = 0.9


def _path(horizon: str, suffix: str = ".html") -> str:
    return f"short-term/{horizon}{suffix}"


def _documents(store: Store) -> Iterator[Document]:
    home = store.home
    stored, failed = stored_keys(home, FORECASTS), stored_keys(home, FAILURES)
    scores = store.versions([SCORES], stored_months(home, SCORES))
    for horizon in HORIZON_NAMES:
        own = [key for key in stored if key.horizon == horizon]
        published = [key for key in own if key.model == PUBLISHED]
        latest = max((key.first_day for key in published or own), default=None)
        shown = [key for key in own if key.first_day == latest]
        shown.sort(key=lambda key: key.model != PUBLISHED)
        failures = [
            key
            for key in failed
            if (key.horizon, key.model) == (horizon, PUBLISHED)
            and (latest is None or key.first_day >= latest)
        ][-1:]
        inputs = (
            [(key, version(partition_file(home, FORECASTS, *key.place))) for key in shown],
            [(key, version(partition_file(home, FAILURES, *key.place))) for key in failures],
            shown and (scores, version(history_file(home, HOURLY))),
        )
        yield Document(_path(horizon), inputs, partial(_compose, store, horizon, shown, failures))


def _compose(store: Store, horizon: str, keys: Sequence[Key], failed: Sequence[Key]) -> Content:
    home, title = store.home, f"Spanish price, {horizon} ahead"
    tabs = [Link(name.capitalize(), _path(name)) for name in HORIZON_NAMES]
    notices = [
        Notice(f"No forecast from {key.first_day}. {key.rows(home, FAILURES)['reason'][0]}", True)
        for key in failed
    ]
    command = f"mibelcast short-term --horizon {horizon} --out {horizon}.csv"
    if not keys:
        absent = Absent("No forecast yet", "Forecast from tomorrow:", [command], wide=True)
        return Content(title, f"The price of each {_PERIODS[horizon]}.", [absent], notices, tabs)
    if (stamp := keys[0].stamp(home, FORECASTS)) is None:
        file = partition_file(home, FORECASTS, *keys[0].place)
        raise WarehouseError(f"{file} is damaged. Run `mibelcast retry`.")

    forecasts = {key.model: key.rows(home, FORECASTS) for key in keys}
    main = forecasts[keys[0].model].with_columns(origin=stamp.origin)
    downloads = {download(_path(horizon, ".csv")): exported(main)}
    if horizon == "day":
        link = Link("CSV by quarter-hour", _path(horizon, "-quarter-hours.csv"))
        downloads[link] = exported(main, quarter_hours=True)
    day = keys[0].first_day
    model = f"{'published ' * (keys[0].model == PUBLISHED)}model: {main['made_by'][0]}"
    csv = f"each period's origin and start in UTC, and its mean and 99 percentiles in {PRICE_UNIT}"
    return Content(
        title,
        f"From {day:%A} {day_name(day)} · forecast as of {moment(stamp.origin)} · {model}",
        [*_charts(store, horizon, forecasts), *_scores(store, horizon)],
        [*notices, *map(Notice, stamp.warnings)],
        tabs,
        downloads,
        footnote(csv, stamp),
    )


def _charts(store: Store, horizon: str, forecasts: dict[str, pl.DataFrame]) -> Iterator[Block]:
    period, outcome = _PERIODS[horizon], store.outcome
    prices = _outcomes(store, _STEPS[period])
    figures = {}
    for model, forecast in forecasts.items():
        rows = with_clock(forecast.join(prices, on="time", how="left", maintain_order="left"))
        figures[model] = (
            hourly_fan(rows, outcome) if period == "hour" else _fan(rows, outcome, period)
        )
    first = next(iter(figures.values()))
    if len(figures) > 1:
        medians = [
            line(model, values(rows["p50"]), _RIVAL_COLOURS[n % len(_RIVAL_COLOURS)], width=1.3)
            for n, (model, rows) in enumerate(forecasts.items())
        ]
        actual = [trace for trace in first.traces if trace.get("name") == outcome]
        figures["All medians"] = first._replace(traces=[*medians, *actual])
    title = "Every hour" if period == "hour" else f"Each {period}'s mean"
    note = "Every model that has been run for this day is shown." if len(figures) > 1 else ""
    yield Chart(title, HOURLY_UNITS, figures, note, height=400, wide=True)


def _fan(rows: pl.DataFrame, outcome: str, period: str) -> Figure:
    title = "%A %-d %B" if period == "day" else "%B %Y"
    layout = {"xaxis": {"type": "date", "hoverformat": title}, "yaxis": axis(PRICE_UNIT)}
    return Figure(fan(rows, outcome), layout, {"x": rows["position"].to_list()})


def _outcomes(store: Store, step: str) -> pl.DataFrame:
    price, start = pl.col("price_es_eur_mwh"), pl.col("time")
    hours = (start.dt.offset_by(step) - start).dt.total_hours()
    # An hour is cut in UTC, where none is repeated.
    period = pl.col("time") if step == "1h" else local().dt.truncate(step)
    return (
        read_history(store.home, HOURLY)
        .group_by(period)
        .agg(actual=price.mean(), known=price.count())
        .filter(pl.col("known") >= _LEAST_SHARE_KNOWN * hours)
        .select(start.dt.convert_time_zone("UTC"), "actual")
    )


def _scores(store: Store, horizon: str) -> Iterator[Block]:
    months = stored_months(store.home, SCORES)
    scores = pl.concat([SCORES.empty(), *(store.rows(SCORES, month) for month in months)])
    with duckdb.connect() as connection:
        connection.register(SCORES.name, scores.filter(horizon=horizon).to_arrow())
        models = connection.sql(accuracy_query(SCORES)).pl().sort("crps_eur_mwh", "model")
    if models.is_empty():
        return
    rows = [
        [
            row["model"],
            f"{row['forecasts']:,}",
            *(number(row[f"{score}_eur_mwh"], 2) for score in ("pinball", "mae", "crps")),
            *(number(100 * row[f"covered_{band}"]) for band in SCORED_BANDS),
        ]
        for row in models.iter_rows(named=True)
    ]
    header = [
        "Model",
        "Forecasts",
        "Pinball",
        "MAE",
        "CRPS",
        *(f"{band}%" for band in SCORED_BANDS),
    ]
    note = (
        f"Pinball, MAE and CRPS in {PRICE_UNIT}, then the % of {_PERIODS[horizon]}s in each band. "
        "Models are comparable only if they were run on the same days."
    )
    yield Listing(TextTable("Scores", header, rows, [note]), highlight=PUBLISHED, wide=True)


SHORT_TERM = Page(Link("Short term", _path("day")), _documents, (FORECASTS, SCORES))
