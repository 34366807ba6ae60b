from datetime import date, datetime
from unittest import mock

import polars as pl
import pytest

from dagster_project.automation import daily_jobs
from dagster_project.automation import webhook as sending
from dagster_project.errors import CommandError
from dagster_project.instance.storage import open_instance
from dagster_project.running.runner import failure_reasons
from dagster_project.status.freshness import check_freshness
from models.calendar import MADRID, Month, hours_between
from tests.operations.homes import run_job
from tests.operations.hook import SECRET, webhook
from warehouse.history import write_history
from warehouse.history_tables import DAILY, HISTORY_TABLES, HOURLY, MONTHLY
from warehouse.home import Home
from warehouse.results.partitions import Stamp, write_partition
from warehouse.tables.month_ahead import COMBINED_DENSITY


def madrid(text):
    return datetime.fromisoformat(text).replace(tzinfo=MADRID)


@pytest.fixture
def autumn(tmp_path):
    """Prices to the end of a 25-hour day, 26 October 2025, and November's forecast."""
    home = Home.open(tmp_path)
    hours = hours_between(madrid("2025-10-20"), madrid("2025-10-27")).to_frame()
    wind = pl.when(pl.col("time").dt.epoch("s") < madrid("2025-10-24 23:00").timestamp()).then(1.0)
    rows = hours.with_columns(price_es_eur_mwh=0, demand_es_mw=1, solar_es_mw=0, wind_es_mw=wind)
    write_history(home, HOURLY, HOURLY.conform(rows))
    gas = pl.DataFrame({"date": [date(2025, 10, 24)], "gas_eur_mwh": [30]})
    write_history(home, DAILY, DAILY.conform(gas))
    stamp = Stamp("2025-11", Month(2025, 11).origin, "any", simulated=True)
    write_partition(home, COMBINED_DENSITY, COMBINED_DENSITY.empty(), stamp)
    return home


@pytest.mark.parametrize(
    ("check", "last_fresh", "first_overdue", "text"),
    [
        ("prices_are_fresh", "10-26 16:59", "10-26 17:00", "reach 2025-10-26"),
        ("readings_are_fresh", "10-27 16:59", "10-27 17:00", "wind_es_mw reach 2025-10-23"),
        ("gas_is_fresh", "11-01 16:59", "11-01 17:00", "reach 2025-10-24"),
        ("forecast_is_published", "11-01 16:59", "11-01 17:00", "2025-12 is not published"),
    ],
)
def test_each_check_fails_from_its_deadline(autumn, check, last_fresh, first_overdue, text):
    assert check_freshness(autumn, madrid(f"2025-{last_fresh}"))[check].fresh
    overdue = check_freshness(autumn, madrid(f"2025-{first_overdue}"))[check]
    assert not overdue.fresh
    assert text in overdue.text


def test_a_monthly_gas_price_will_do(autumn):
    gas = pl.DataFrame({"month": [date(2025, 10, 1)], "gas_europe_eur_mwh": [30]})
    write_history(autumn, MONTHLY, MONTHLY.conform(gas))
    assert check_freshness(autumn, madrid("2025-12-31"))["gas_is_fresh"].fresh
    assert not check_freshness(autumn, madrid("2026-01-01"))["gas_is_fresh"].fresh


def test_nothing_is_fresh_in_an_empty_home(tmp_path):
    verdicts = check_freshness(Home.open(tmp_path), madrid("2025-10-26"))
    assert [verdict.fresh for verdict in verdicts.values()] == [False] * 4


@pytest.fixture
def point_at(monkeypatch):
    monkeypatch.setattr(sending, "_SECONDS_BEFORE_EACH_ATTEMPT", (0, 0, 0))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    return lambda address: monkeypatch.setenv(sending.WEBHOOK_VARIABLE, address)


def test_the_webhook_is_optional():
    assert not sending.send_alert({"text": "unheard"})


def test_an_alert_is_repeated_until_it_is_taken(point_at):
    with webhook(503, 429) as hook:
        point_at(hook.address)
        assert sending.send_alert({"text": "ñ"})
    assert hook.posts == [{"text": "ñ"}] * 3


def test_a_fault_of_the_webhook_never_gives_its_address_away(point_at):
    with webhook(404) as hook:
        point_at(hook.address)
        with pytest.raises(CommandError, match="HTTP 404") as refused:
            sending.send_alert({})
    assert len(hook.posts) == 1
    with pytest.raises(CommandError, match="ConnectionError") as closed:
        sending.send_alert({})
    point_at(SECRET)
    with pytest.raises(CommandError, match="MissingSchema") as malformed:
        sending.send_alert({})
    for caught in (refused, closed, malformed):
        assert SECRET not in str(caught.value)
        assert caught.value.__context__ is None


def test_a_bug_in_one_asset_of_a_daily_job_is_reported_and_costs_no_other(tmp_path, monkeypatch):
    monkeypatch.setattr(daily_jobs.Pull, "due", mock.Mock(side_effect=KeyError("odd reply")))
    result = run_job(tmp_path, "daily_pull")
    assert failure_reasons(result) == ["downloads failed: KeyError('odd reply')"]
    assert len(open_instance(Home.open(tmp_path)).get_asset_keys()) == len(HISTORY_TABLES)
