"""The short-term page: each horizon's latest forecast, its rivals and its track record.

Where that day's issued forecasts are no longer the stored ones, they have a document of their own.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import duckdb
import polars as pl

from dashboard.blocks import Absent, Block, Chart, Listing
from dashboard.clock import day_name, local, moment, with_clock
from dashboard.fans import fan, hourly_fan
from dashboard.figures import GREEN, ORANGE, PURPLE, SKY, Figure, axis, line, values
from dashboard.labels import HOURLY_UNITS, PRICE_UNIT, number
from dashboard.page import (
    Content,
    Document,
    Link,
    Notice,
    Page,
    RecordLabel,
    download,
    footnote,
    record_label,
)
from dashboard.store import Store, file_version, version
from dashboard.text_table import TextTable
from dashboard.weather import expected_power
from warehouse.errors import WarehouseError
from warehouse.history import history_file, read_history
from warehouse.history_tables import HOURLY
from warehouse.results.partitions import partition_file, stored_months
from warehouse.results.record import Version, issued_version, stored_version
from warehouse.results.short_term import Key, stored_keys
from warehouse.schema import Table
from warehouse.tables.short_term import (
    FAILURES,
    FORECASTS,
    HORIZON_NAMES,
    ISSUED_SCORES,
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


def _issued_path(horizon: str, suffix: str = ".html") -> str:
    return _path(horizon, f"-issued{suffix}")


def _tabs() -> list[Link]:
    return [Link(name.capitalize(), _path(name)) for name in HORIZON_NAMES]


def _documents(store: Store) -> Iterator[Document]:
    home = store.home
    stored, failed = stored_keys(home, FORECASTS), stored_keys(home, FAILURES)
    scores = {t: store.versions([t], stored_months(home, t)) for t in (SCORES, ISSUED_SCORES)}
    prices = version(history_file(home, HOURLY))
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
        files = {key: version(partition_file(home, FORECASTS, *key.place)) for key in shown}
        replaced = {key: v for key in shown if (v := store.replaced(FORECASTS, *key.place))}
        on_record = {key: file_version(issued) for key, issued in replaced.items()}
        inputs = (
            (files, on_record),
            [(key, version(partition_file(home, FAILURES, *key.place))) for key in failures],
            shown and ([*scores.values()], prices),
        )
        compose = partial(_compose, store, horizon, shown, failures, replaced)
        yield Document(_path(horizon), inputs, compose)
        if replaced:
            yield Document(
                _issued_path(horizon),
                (files | on_record, scores[ISSUED_SCORES], prices),
                partial(_compose_issued, store, horizon, shown),
                copy_of=_path(horizon),
            )


def _compose(
    store: Store,
    horizon: str,
    keys: Sequence[Key],
    failed: Sequence[Key],
    replaced: Mapping[Key, Version],
) -> Content:
    home = store.home
    notices = [
        Notice(f"No forecast from {key.first_day}. {key.rows(home, FAILURES)['reason'][0]}", True)
        for key in failed
    ]
    command = f"mibelcast short-term --horizon {horizon} --out {horizon}.csv"
    if not keys:
        absent = Absent("No forecast yet", "Forecast from tomorrow:", [command], wide=True)
        subtitle = f"The price of each {_PERIODS[horizon]}."
        return Content(_title(horizon), subtitle, [absent], notices, _tabs())

    versions = {key: _stored(store, key) for key in keys}
    main = versions[keys[0]]
    remarks = [f"It replaced the one {replaced[keys[0]].label}."] if keys[0] in replaced else []
    if others := [key.model for key, each in versions.items() if each.issued != main.issued]:
        kind = "backtests" if main.issued else "issued"
        remarks.append(f"Of the other models, these are {kind}: {', '.join(others)}.")
    link = Link("See what was issued.", _issued_path(horizon)) if replaced else None
    content = _content(store, versions, record_label(main, " ".join(remarks), link))
    return replace(content, notices=[*notices, *content.notices])


def _compose_issued(store: Store, horizon: str, keys: Sequence[Key]) -> Content:
    versions = {key: v for key in keys if (v := issued_version(store.home, FORECASTS, *key.place))}
    remark = "No later run is shown here."
    link = Link("See what is stored now.", _path(horizon))
    label = record_label(next(iter(versions.values())), remark, link)
    return _content(store, versions, label, as_issued=True)


def _stored(store: Store, key: Key) -> Version:
    if (stored := stored_version(store.home, FORECASTS, *key.place)) is None:
        file = partition_file(store.home, FORECASTS, *key.place)
        raise WarehouseError(f"{file} is damaged. Run `mibelcast retry`.")
    return stored


def _title(horizon: str) -> str:
    return f"Spanish price, {horizon} ahead"


def _content(
    store: Store, versions: Mapping[Key, Version], label: RecordLabel, *, as_issued: bool = False
) -> Content:
    """The first of the versions is the one that the heading and the downloads are about."""
    first = next(iter(versions))
    horizon, day, stamp = first.horizon, first.first_day, versions[first].stamp()
    forecasts = {key.model: each.rows() for key, each in versions.items()}
    main = forecasts[first.model].with_columns(origin=stamp.origin)
    path = _issued_path if as_issued else _path
    downloads = {download(path(horizon, ".csv")): exported(main)}
    if horizon == "day":
        link = Link("CSV by quarter-hour", path(horizon, "-quarter-hours.csv"))
        downloads[link] = exported(main, quarter_hours=True)
    model = f"{'published ' * (first.model == PUBLISHED)}model: {main['made_by'][0]}"
    csv = f"each period's origin and start in UTC, and its mean and 99 percentiles in {PRICE_UNIT}"
    return Content(
        _title(horizon) + ", as issued" * as_issued,
        f"From {day:%A} {day_name(day)} · forecast as of {moment(stamp.origin)} · {model}",
        [*_charts(store, horizon, forecasts, as_issued), *_scores(store, horizon, as_issued)],
        [*map(Notice, stamp.warnings)],
        _tabs(),
        downloads,
        footnote(csv, stamp),
        label,
    )


def _charts(
    store: Store, horizon: str, forecasts: dict[str, pl.DataFrame], as_issued: bool
) -> Iterator[Block]:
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
    made = "was issued" if as_issued else "has been run"
    note = f"Every model that {made} for this day is shown." if len(figures) > 1 else ""
    yield Chart(title, HOURLY_UNITS, figures, note, height=400, wide=True)
    yield from expected_power(store, next(iter(forecasts.values())))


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


def _scores(store: Store, horizon: str, as_issued: bool) -> Iterator[Block]:
    issued = _accuracy(store, ISSUED_SCORES, horizon)
    if issued.height:
        about = "Each forecast is the last that was made before its delivery began."
        yield _score_table("Scores as issued", about, issued, horizon)
    if not as_issued and (stored := _accuracy(store, SCORES, horizon)).height:
        about = "Every forecast as it is stored now, whenever it was made."
        if issued.is_empty():
            about += " There are no scores as issued yet."
        yield _score_table("Scores, backtests included", about, stored, horizon)


def _accuracy(store: Store, table: Table, horizon: str) -> pl.DataFrame:
    months = stored_months(store.home, table)
    scores = pl.concat([table.empty(), *(store.rows(table, month) for month in months)])
    with duckdb.connect() as connection:
        connection.register(table.name, scores.filter(horizon=horizon).to_arrow())
        models: pl.DataFrame = connection.sql(accuracy_query(table)).pl()
    return models.sort("crps_eur_mwh", "model")


def _score_table(title: str, about: str, models: pl.DataFrame, horizon: str) -> Listing:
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
    return Listing(TextTable(title, header, rows, [about, note]), highlight=PUBLISHED, wide=True)


SHORT_TERM = Page(Link("Short term", _path("day")), _documents, (FORECASTS, SCORES, ISSUED_SCORES))
