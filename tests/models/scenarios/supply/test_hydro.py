from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest
from scipy.stats import spearmanr

from models.calendar import ZONES, Month
from models.scenarios.hydro import driver as hydro
from models.scenarios.hydro.inflows import InflowModel, fit_inflows
from models.scenarios.hydro.water_balance import water_balance
from models.scenarios.timeline import Timeline
from tests.models.scenarios.supply.markets import (
    DELIVERY,
    hourly_table,
    observed_means,
    request_for,
    simulated_history,
    simulated_tables,
)
from tests.support import history_at, needs_shared, real_tables

JUNE = Month(2022, 6)


def filling_reservoir():
    """Output of 1,000 MW by night and 3,000 by day, while the stock gains 12 GWh a day."""
    output = pl.when(pl.col("time").dt.hour() < 12).then(1_000).otherwise(3_000)
    weeks = pl.date_range(date(2022, 1, 3), date(2022, 9, 26), "1w", eager=True)
    stock = 8_000 + 12 * (7 * np.arange(len(weeks)) + 3.5)
    tables = {
        "hourly": hourly_table(Month(2022, 1), JUNE + 3, hydro_es_mw=output, pumping_es_mw=200),
        "weekly": pl.DataFrame({"week": weeks, "reservoir_es_gwh": stock}),
    }
    return history_at(tables, (JUNE + 3).start)


def test_inflow_is_net_output_plus_the_change_of_stock():
    observed = observed_means(hydro.DRIVER, filling_reservoir(), JUNE)
    assert observed["inflow_es_mw"] == pytest.approx(2_000 - 0.7 * 200 + 500, rel=0.005)
    assert observed["reservoir_es_gwh"] == pytest.approx(8_000 + 12 * 149, rel=0.001)
    assert observed["run_of_river_es_mw"] == 1_000
    assert observed["pumping_power_es_mw"] == 200


def test_a_mistyped_stock_is_ignored():
    history = filling_reservoir()
    slip = pl.when(week=date(2022, 5, 30)).then(0.1).otherwise(1) * pl.col("reservoir_es_gwh")
    mistyped = replace(history, weekly=history.weekly.with_columns(reservoir_es_gwh=slip))
    observed = observed_means(hydro.DRIVER, mistyped, JUNE)
    assert observed["inflow_es_mw"] == pytest.approx(2_360, rel=0.01)


def test_monthly_stock_and_reported_inflow_serve_when_nothing_else_is_known():
    monthly = simulated_tables()["monthly"]
    observed = observed_means(hydro.DRIVER, history_at({"monthly": monthly}, DELIVERY.origin), JUNE)
    may, june = monthly.filter(pl.col("month").is_in([(JUNE - 1).first_day, JUNE.first_day])).rows(
        named=True
    )
    assert observed["reservoir_es_gwh"] == pytest.approx(may["reservoir_end_es_gwh"])
    assert observed["inflow_es_mw"] == pytest.approx(1_000 * june["inflow_es_gwh"] / 720)


@pytest.mark.parametrize("zone", ZONES)
def test_draws_are_ordered_and_a_higher_percentile_is_wetter(zone):
    columns = hydro.simulate(simulated_history(), request_for(draws=200)).columns
    river, release, power = (
        columns[f"{name}_{zone}_mw"][:, 0]
        for name in ("run_of_river", "usual_release", "hydro_power")
    )
    assert (river <= release).all()
    assert (release < power).all()
    assert spearmanr(np.arange(200), release).statistic > (0.9 if zone == "es" else 0.6)


def test_the_stock_is_carried_by_the_draws_own_inflow():
    history = simulated_history()
    now = hydro.simulate(history, request_for(DELIVERY - 1, draws=400)).columns
    later = hydro.simulate(history, request_for(DELIVERY, draws=400)).columns["reservoir_es_gwh"]
    stored = (now["inflow_es_mw"] - now["usual_release_es_mw"]) * (DELIVERY - 1).hour_count / 1_000
    assert np.ptp(now["reservoir_es_gwh"]) == 0
    assert later.mean() == pytest.approx((now["reservoir_es_gwh"] + stored).mean(), rel=0.015)
    assert spearmanr(np.arange(400), later[:, 0]).statistic > 0.4


def test_paths_follow_the_autoregression():
    model = InflowModel(1_000, np.zeros(5), np.array([0.2, 0, 0]), 0.5, -0.2, np.empty(0))
    paths = model.paths(JUNE.through(JUNE + 2), np.array([[1.0, -1.0, 0.0]]))
    np.testing.assert_allclose(paths, [1_000 * (np.exp([0.0, -0.2, -0.1]) - 0.6)])


def test_a_drought_carries_over_in_full_and_a_flood_only_up_to_a_limit():
    def expected_anomaly(now, months=2):
        model = InflowModel(1_000, np.array([1.0, 0, 0, 0, 0]), np.ones(3), 0.5, now, np.empty(0))
        return np.log(model.paths([JUNE] * months, np.zeros((1, months)))[0, 0] / 1_000 + 0.6) - 1

    assert expected_anomaly(-0.8) == pytest.approx(-0.8)
    assert expected_anomaly(0.02) == pytest.approx(0.02, rel=0.01)
    assert expected_anomaly(0.8) == pytest.approx(0.25, rel=0.01)
    assert expected_anomaly(0.8, months=1) == pytest.approx(0.8)


def test_rain_in_the_last_days_raises_the_forecast():
    history = simulated_history()
    rain = 3_000 * (pl.col("time") > history.origin - timedelta(days=5))
    wet = replace(history, hourly=history.hourly.with_columns(pl.col("hydro_es_mw") + rain))
    dry_model, wet_model = (
        fit_inflows(timeline, water_balance(timeline, "es"))
        for timeline in map(Timeline.of, (history, wet))
    )
    assert wet_model.next_anomaly > dry_model.next_anomaly + 0.1


@needs_shared
def test_the_balance_agrees_with_the_reported_inflow():
    timeline = Timeline.of(history_at(real_tables(), Month(2023, 12).start))
    derived = water_balance(timeline, "es").inflow[-96:-1]
    reported = (1_000 * timeline.monthly("inflow_es_gwh") / np.diff(timeline.month_hours))[-96:-1]
    assert np.corrcoef(derived, reported)[0, 1] > 0.98
    assert derived.mean() == pytest.approx(reported.mean(), rel=0.1)
