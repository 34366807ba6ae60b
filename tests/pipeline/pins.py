"""Each stage's numbers on the small home, boiled down to a few. `make pins` renews their file."""

import json
import shutil
import sys
from contextlib import suppress
from datetime import timedelta
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl
import polars.selectors as cs

from assets.evaluation.scores import ScoringWorkspace
from assets.forecast_graph import FORECAST_STAGES, ON_REQUEST, SCORING_STAGES
from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.month_ahead.hybrid import COMBINED
from assets.on_demand.as_of import FORECAST_AS_OF, request_for
from assets.on_demand.curve import FORWARD_CURVE, CurveRequest
from assets.on_demand.what_if import WHAT_IF_RUN, WhatIfRequest
from assets.outlook.making import make_outlook
from assets.outlook.scores import OUTLOOK_SCORES, Outcomes
from assets.outlook.workspace import OUTLOOK, OUTLOOK_TRIAL, OutlookWorkspace
from assets.short_term.days import unwatched
from assets.short_term.fitting import Fitter
from assets.short_term.issuing import Issuer
from assets.short_term.scores import SHORT_TERM_SCORES, refresh_scores
from assets.short_term.workspace import SHORT_TERM, SHORT_TERM_POINTS, DailyWorkspace
from assets.stage import Product
from assets.valuation.kept import value_kept
from assets.valuation.stage import POSITIONS
from dagster_project.settings import load_settings
from models.curve.shapes.registry import SHAPE_MODELS
from models.errors import ModelError
from models.market.settings import MarketSettings
from models.outlook.periods import Span
from models.settings import OutlookSettings
from models.short_term.registry import FORECASTERS
from models.short_term.settings import ShortTermSettings
from models.simulated_market import simulate_power_futures
from tests.models.short_term.made_up_weather import runs
from tests.pipeline.small_home import MONTH, imported_home, market, mibelcast
from tests.support import record_clock
from warehouse.history import read_history, write_history
from warehouse.history_tables import HOURLY, POWER_FUTURES, WEATHER
from warehouse.home import Home
from warehouse.results.outlooks import place_of
from warehouse.results.partitions import read_partition
from warehouse.results.short_term import Key

POSITION = Path(__file__).parents[2] / "examples/positions/solar-with-battery.toml"
FILE = Path(__file__).with_name("pinned_numbers.json")
DAY = MONTH.first_day + timedelta(days=9)
WHAT_IF = "[gas]\nchange_pct = 30\n[hydro]\ninflow_change_pct = -20\n[batteries]\nadded_mw = 2000"

# Processors round differently, and the fits magnify that.
TOLERANCE = 5e-5


def versions_of(stage):
    """A stage's numbers may also change with any stage before it."""
    lineage = sorted([stage, *stage.ancestors], key=lambda each: each.name)
    blended = [OUTLOOK, *sorted(OUTLOOK.ancestors, key=lambda each: each.name), SHORT_TERM]
    sources = [SHORT_TERM] * (stage is SHORT_TERM_SCORES) + blended * (stage.group == "outlook")
    return " ".join(dict.fromkeys(each.code_version for each in (stage, *lineage, *sources)))


def unpinned_changes(pinned, found):
    """By stage, what has other numbers although no version was raised."""
    changed = {}
    for stage in pinned.keys() & found.keys():
        before, now = pinned[stage]["numbers"], found[stage]["numbers"]
        moved = [
            name
            for name in sorted(before.keys() & now.keys())
            if not np.allclose(before[name], now[name], rtol=0, atol=TOLERANCE)
        ]
        if moved and pinned[stage]["versions"] == found[stage]["versions"]:
            changed[stage] = moved
    return changed


def measure(root):
    """It adds every other product to a home that has the forecast of MONTH."""
    home = Home.open(root)
    found = {}
    for stage, name, rows in chain(_month_ahead(home), _short_term(home), _outlook(home)):
        entry = found.setdefault(stage.name, {"versions": versions_of(stage), "numbers": {}})
        models = rows.partition_by("model", as_dict=True) if "model" in rows.columns else {(): rows}
        for model, own in models.items():
            entry["numbers"][" ".join((name, *model))] = _signature(own)
    return found


def _signature(rows):
    """The level and the pattern of its numbers, with no column drowning out the others."""
    rows = rows.drop(
        name for name in rows.columns if "expected_" in name and not rows[name].count()
    )
    values = np.arcsinh(rows.select(cs.float().cast(pl.Float64).fill_null(0)).to_numpy()).ravel()
    if not values.size:
        return [0, 0]
    wave = np.cos(np.arange(values.size) / np.sqrt(values.size))
    return [round(float(each), 6) for each in (values.mean(), (wave * values).mean())]


def _tables(stage, product, suffix=""):
    for table, rows in zip(stage.tables, product.rows, strict=True):
        yield stage, table.name + suffix, table.conform(rows)


def _month_ahead(home):
    settings = load_settings(home)
    few = {"training_months": 3}
    learners = ("comparison", "low_prices")
    sections = {name: getattr(settings, name).model_copy(update=few) for name in learners}
    workspace = ScoringWorkspace(home, settings.model_copy(update=sections))
    for stage in FORECAST_STAGES:
        one_draw = pl.col("draw") == 7 if stage is EQUILIBRIUM else None
        rows = [workspace.partition(stage, MONTH).rows(table, one_draw) for table in stage.tables]
        yield from _tables(stage, Product(rows))
    for stage, make in ON_REQUEST.items():
        yield from _tables(stage, workspace.compute(stage, MONTH, make))

    published = workspace.partition(COMBINED, MONTH)
    rows = [published.rows(table).with_columns(pl.col("mean") + 1) for table in COMBINED.tables]
    with record_clock(MONTH.origin):
        published.put(Product(rows))
    for stage in SCORING_STAGES:
        yield from _tables(stage, workspace.score(stage, MONTH))

    requests = [
        (FORECAST_AS_OF, request_for(MONTH.first_day - timedelta(days=17), MONTH + 1)),
        (WHAT_IF_RUN, WhatIfRequest(name="pinned", month=str(MONTH), definition=WHAT_IF)),
        *((FORWARD_CURVE, CurveRequest(as_of=str(DAY), model=shape)) for shape in SHAPE_MODELS),
    ]
    for product, request in requests:
        with suppress(ModelError):  # Some shapes need more history, and so have no pin.
            yield from _tables(product.stage, product.make(workspace, request, 1))


def _short_term(home):
    hourly = read_history(home, HOURLY)
    errors = 1 + 0.03 * np.sin(np.arange(hourly.height))
    series = ("demand", "wind", "solar")
    forecasts = {f"{name}_forecast_es_mw": hourly[f"{name}_es_mw"] * errors for name in series}
    write_history(home, HOURLY, hourly.with_columns(**forecasts))
    write_history(home, WEATHER, runs(hourly, DAY - timedelta(days=1), 30))

    workspace = DailyWorkspace(home, ShortTermSettings(past_days=7), MarketSettings())
    keys = [Key(horizon, model, DAY) for horizon, models in FORECASTERS.items() for model in models]
    issued = [Key("day", "similar_day", DAY), Key("month", "recent_mean", DAY)]
    with Fitter(workspace.tables, 1, None) as fitter:
        for key, fit in zip(keys, fitter.fit(keys), strict=True):
            if isinstance(fit, Product):
                yield SHORT_TERM_POINTS, key.horizon, fit.rows[0]
        Issuer(workspace, fitter).issue(issued)
    for key in issued:
        yield SHORT_TERM, key.horizon, key.rows(home, SHORT_TERM.tables[0])
    refresh_scores(home)
    scores = read_partition(home, SHORT_TERM_SCORES.tables[0], str(MONTH))
    yield SHORT_TERM_SCORES, "scores", scores


def _outlook(home):
    settings = load_settings(home)
    settings = settings.model_copy(update={"outlook": OutlookSettings(draws=8, training_months=1)})
    days = [DAY - timedelta(days=1)]
    futures = simulate_power_futures(read_history(home, HOURLY), days, seed=0)
    write_history(home, POWER_FUTURES, POWER_FUTURES.conform(futures))
    workspace = OutlookWorkspace(home, settings, ShortTermSettings(past_days=7))
    product = make_outlook(workspace, Span(DAY, 4), 1, unwatched)
    yield from _tables(OUTLOOK, product)
    yield OUTLOOK_TRIAL, "trial", workspace.partition((MONTH - 1).last_day, OUTLOOK_TRIAL).rows()
    workspace.partition(DAY).put(product)
    Outcomes(home).refresh()
    yield OUTLOOK_SCORES, "scores", read_partition(home, OUTLOOK_SCORES.tables[0], *place_of(DAY))
    (home.root / "positions").mkdir()
    shutil.copy(POSITION, home.root / "positions")
    ((valued,), _) = value_kept(workspace, 1)
    yield from ((POSITIONS, table.name, valued.rows(table)) for table in POSITIONS.tables)


def main():
    with TemporaryDirectory() as folder:
        home = imported_home(Path(folder), market())
        mibelcast(home, "forecast", "--month", MONTH)
        found = measure(home)
    if FILE.exists() and (changed := unpinned_changes(json.loads(FILE.read_text()), found)):
        sys.exit(f"First raise the code_version of the earliest of these stages: {changed}")
    lines = (f"{json.dumps(stage)}: {json.dumps(entry)}" for stage, entry in found.items())
    FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
