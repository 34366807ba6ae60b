"""A home whose tables are written directly, so that every figure on a page is known."""

import json
import re
from datetime import UTC, datetime
from html import unescape

import numpy as np
import polars as pl
from scipy.stats import norm

from assets.dashboard import open_store
from assets.stage.forecast_rows import distribution_rows, forecast_rows
from dashboard.site import write_site
from models.calendar import Month, hour_of_day
from models.forecast import LEVELS, Forecast
from models.scoring.month import hourly_scores, mean_prices
from warehouse.history import merge_sources, write_history
from warehouse.history_tables import FLEET, HOURLY
from warehouse.home import Home
from warehouse.observations import Batch, store
from warehouse.provenance.attribution import write_provenance
from warehouse.results.partitions import Stamp, record_failure, write_partition
from warehouse.tables import explanation as explanation_tables
from warehouse.tables import low_prices as low_price_tables
from warehouse.tables import month_ahead as result_tables
from warehouse.tables import risk as risk_tables
from warehouse.tables import scores as score_tables

# The clocks go back in the first and forward in the last.
AUTUMN, WINTER, SPRING = MONTHS = Month(2023, 10), Month(2023, 12), Month(2024, 3)
AFTERWARDS = datetime(2025, 1, 15, 9, tzinfo=UTC)
ISSUED_SHIFT = 7
SIGMA = 10
MARKUP = '<a href="elsewhere.html">x</a></script><b>&amp; %{x} {{ 7 * 7 }}'


def centre(month):
    """Each hour's forecast mean. No two hours of a month share one."""
    return 20.0 + 2 * hour_of_day(month.hours()) + np.arange(month.hour_count) / 10


def actual(month):
    """Zero at 14:00, and otherwise 3 above the forecast."""
    return np.where(hour_of_day(month.hours()) == 14, 0, centre(month) + 3)


def normal(means, sigma=SIGMA):
    means = np.atleast_1d(means).astype(float)
    return Forecast(means, means[:, None] + sigma * norm.ppf(LEVELS))


def stamp_of(home, month, **details):
    return Stamp(str(month), month.origin, "f00d", home.simulated, made_at=AFTERWARDS, **details)


def put(home, table, month, rows, **details):
    write_partition(home, table, table.conform(rows), stamp_of(home, month, **details))


def put_forecast(home, table, month, model, shift=0, **details):
    rows = forecast_rows(normal(centre(month) + shift), model, month, (-500, 4000))
    put(home, table, month, rows, **details)


def put_history(home, source, table, rows):
    store(home, [Batch(table, source, "test", rows)])
    write_history(home, table, merge_sources(home, table))
    write_provenance(home, table)


def put_prices(home, month, source="omie", shift=0):
    columns = {"price_es_eur_mwh": actual(month) + shift, "price_pt_eur_mwh": actual(month) + 1}
    put_history(home, source, HOURLY, pl.DataFrame({"time": month.hours(), **columns}))


def publish(home, month, **details):
    """Only the tables that the first release stored."""
    put_forecast(home, result_tables.FUNDAMENTAL_DISTRIBUTION, month, "fundamental", -8)
    put_forecast(home, result_tables.RECALIBRATED_QUANTILES, month, "hm2", 2)
    put_forecast(home, result_tables.PARAMETRIC_DENSITIES, month, "st3", 1)
    put_forecast(home, result_tables.COMBINED_DENSITY, month, "published", **details)
    products = distribution_rows(normal([80, 90]), product=pl.Series(["base", "peak"]))
    put(home, result_tables.MONTH_PRICES, month, products)


def explain(home, month):
    """The later tables."""
    put_forecast(home, risk_tables.PORTUGAL_FORECAST, month, "published", 5)
    names = pl.Series(list(risk_tables.STATISTICS))
    statistics = (
        distribution_rows(normal(level + np.arange(len(names))), zone=zone, statistic=names)
        for zone, level in (("ES", 70), ("PT", 60))
    )
    put(home, risk_tables.MONTH_STATISTICS, month, pl.concat(statistics))

    likely = hour_of_day(month.hours()) == 14
    chances = pl.DataFrame({"time": month.hours(), "probability": 0.5 * likely, "alarm": likely})
    keys = {"model": pl.lit("published"), "threshold_eur_mwh": 5.0}
    put(home, low_price_tables.LOW_PRICE_PROBABILITIES, month, chances.with_columns(**keys))
    counts = distribution_rows(normal(16, 2)).with_columns(**keys)
    put(home, low_price_tables.LOW_PRICE_HOURS, month, counts)

    named = {"label": ["Wind", MARKUP], "factor": ["wind", "gas"], "technology": ["wind", "ccgt"]}
    effects = {"low_effect_eur_mwh": [6, -4], "high_effect_eur_mwh": [-5, 9]}
    shares = {"effect_eur_mwh": [-11, 13], "variance_share_pu": [0.3, 0.6], "high_value": 0.91}
    drivers = pl.DataFrame(named | effects | shares | {"value_unit": MARKUP})
    put(home, explanation_tables.PRICE_DRIVERS, month, drivers)
    energy = {f"{name}_gwh": [900, 300] for name in ("mean", "p05", "p50", "p95")}
    energy["auction_gwh"] = [1_000, 50]
    mix = pl.DataFrame(named | energy | {"zone": "ES", "demand_share_pu": [0.75, 0.25]})
    put(home, explanation_tables.GENERATION_MIX, month, mix)


def score(home, month, *, issued=False):
    shifts = {"published": 0, "fundamental": -8, "bm4": 15, "reference": 25}
    hours, means = score_tables.HOURLY_SCORES, score_tables.MEAN_PRICE_SCORES
    if issued:
        shifts = {"published": ISSUED_SHIFT, "reference": 25}
        hours, means = score_tables.ISSUED_SCORES, score_tables.ISSUED_MEAN_PRICE_SCORES
    forecasts = {name: normal(centre(month) + shift) for name, shift in shifts.items()}
    scores = hourly_scores(month, forecasts, forecasts["reference"], actual(month))
    put(home, hours, month, scores)
    put(home, means, month, mean_prices(forecasts, actual(month), 88.0))


def full_home(root, *, simulated=False):
    home = Home.open(root, create_simulated=simulated)
    for month in MONTHS:
        put_prices(home, month)
        publish(home, month, warnings=[MARKUP])
        explain(home, month)
        score(home, month)
    record_failure(home, "parametric_densities", "bcpe", stamp_of(home, SPRING), MARKUP)
    unit = {"unit": [MARKUP], "zone": "ES", "technology": "ccgt", "capacity_mw": 400.0}
    put_history(home, "table", FLEET, pl.DataFrame(unit))
    return home


def refresh(home, folder=None):
    """Portugal's winter month counts as stale."""
    opened = open_store(home, {risk_tables.PORTUGAL_FORECAST: [str(WINTER)]})
    return write_site(opened, folder or home.root / "dashboard")


def source_of(home, path="index.html"):
    return (home.root / "dashboard" / path).read_text("utf-8")


def words(html):
    """The text that a reader sees without scripts, with single spaces."""
    bare = re.sub(r"<script.*?</script>|<[^>]*>", " ", html, flags=re.DOTALL)
    return " ".join(unescape(bare).split())


def text_of(home, path="index.html"):
    return words(source_of(home, path))


def figures_of(home, path, title):
    """The traces, layout and shared values of each view of a chart."""
    section = source_of(home, path).split(f"<h2>{title}</h2>")[1]
    return json.loads(re.search(r'application/json">(.*?)</script>', section)[1])["views"]
