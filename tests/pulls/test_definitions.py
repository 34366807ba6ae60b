"""Series that ESIOS defines otherwise than the history does."""

from datetime import UTC, date, datetime, timedelta

import polars as pl
import pytest

from tests.pulls import replies
from tests.pulls.stand_in import market_day
from warehouse.history import merge_sources, write_history
from warehouse.history_tables import HOURLY
from warehouse.merging.components import HOURLY_COMPONENTS, hourly_forecasts
from warehouse.observations import read_source, store
from warehouse.provenance.attribution import provenance
from warehouse.provenance.disagreement import find_disagreements, unreplaced_series
from warehouse.sources.clients.feeds import Span
from warehouse.sources.market_days import day_start
from warehouse.sources.registry import parse_bytes

AROUND_THE_CHANGE = Span(date(2025, 12, 10), date(2025, 12, 14))
REDEFINED = ["demand_es_mw", "solar_es_mw", "demand_forecast_es_mw"]


def test_self_consumption_never_enters_the_history(puller, home, server, services, market, time):
    time.now = datetime(2025, 12, 20, tzinfo=UTC)
    assert puller.pull("esios", AROUND_THE_CHANGE).errors == []
    assert [request["end_date"][:10] for request in server.asked("/1293")] == ["2025-12-10"]
    # As an earlier release or an import would have stored them.
    for number in (1293, 1295, 1775):
        (request,) = server.asked(f"/{number}")
        request.query["end_date"] = ["2025-12-14T23:59:59+01:00"]
        store(home, parse_bytes("reply.json", services(request).body).batches)
    assert read_source(home, "esios", HOURLY)["demand_es_mw"].count() == 5 * 24

    write_history(home, HOURLY, merge_sources(home, HOURLY))
    assert [line.split(":")[0] for line in unreplaced_series(home)] == REDEFINED[:2]

    puller.pull("energy_charts", AROUND_THE_CHANGE)
    write_history(home, HOURLY, hours := merge_sources(home, HOURLY))
    truth = market["hourly"].filter(market_day().is_in(list(AROUND_THE_CHANGE)))
    for name in REDEFINED:
        expected = truth[name.replace("_forecast", "")].to_list()
        assert hours[name].to_list() == pytest.approx(expected)
    assert provenance(home, HOURLY).select(REDEFINED).unique(maintain_order=True).rows() == [
        ("esios", "esios", "esios"),
        ("energy_charts", "energy_charts", "esios"),
    ]
    assert unreplaced_series(home) == find_disagreements(home, HOURLY) == []


def test_redatas_copy_of_that_demand_stops_at_the_change_too():
    hours = replies.stamps(day_start(date(2025, 12, 11)) - timedelta(hours=2), 5, 60)
    reply = replies.redata({("1293", "Real"): [(time, 30_000) for time in hours]})
    parsed = parse_bytes("demand.json", reply)
    assert parsed.batches[0].rows["time"].to_list() == hours[:2]
    assert parsed.notes == ["left out 3 hours of demand with an estimate of self-consumption"]


def solar_forecasts(thermal):
    """On each of 60 days, with a photovoltaic forecast of 1,000 MW."""
    times = replies.stamps(datetime(2025, 10, 1, tzinfo=UTC), 60 * 24, 60)
    parts = pl.DataFrame({"time": times}).with_columns(
        solar_thermal_es_mw=thermal, photovoltaic_forecast_es_mw=1_000
    )
    return hourly_forecasts(HOURLY_COMPONENTS.conform(parts)).select("time", "solar_forecast_es_mw")


def test_the_solar_forecast_adds_the_thermal_output_of_the_last_metered_week():
    thermal = 10.0 * pl.col("time").dt.day() + pl.col("time").dt.hour()
    forecasts = dict(solar_forecasts(thermal).rows())
    assert forecasts[datetime(2025, 10, 20, 13, tzinfo=UTC)] == 1_000 + 10 * (12 + 18) / 2 + 13
    assert forecasts[datetime(2025, 10, 2, 23, tzinfo=UTC)] is None


@pytest.mark.parametrize("day", [date(2025, 10, 15), date(2025, 10, 26)])
def test_the_solar_forecast_uses_no_reading_that_came_after_it(day):
    metered = pl.col("time") < day_start(day - timedelta(days=1)) + timedelta(hours=9)
    thermal = pl.col("time").dt.ordinal_day()
    then, later = (solar_forecasts(t) for t in (pl.when(metered).then(thermal), thermal))
    assert then.filter(market_day() <= day).equals(later.filter(market_day() <= day))
    assert then["solar_forecast_es_mw"].has_nulls()
