"""`mibelcast pull` as a user runs it, with every service on loopback."""

import signal
import sys
import threading
import time
from dataclasses import dataclass
from datetime import UTC, datetime

import dagster as dg
import duckdb
import polars as pl
import pytest

from assets.short_term.days import tomorrow
from assets.sources.pulls import days_of, pull_key
from assets.wiring.keys import history_key
from dagster_project.definitions import build_definitions
from dagster_project.instance.storage import open_instance
from dagster_project.making.history import unheard
from dagster_project.settings import Settings
from mibelcast import open_home
from mibelcast.cli.main import main
from models.calendar import Month
from models.short_term.task import DAY
from models.simulated_market import simulate_market
from tests.pulls.esios_stand_in import TOKEN
from tests.pulls.server import FIREWALL, Response, Server, as_json, closed_address
from tests.pulls.stand_in import Services, market_day
from warehouse.history import read_history
from warehouse.history_tables import HOURLY
from warehouse.home import Home
from warehouse.provenance.disagreement import find_disagreements
from warehouse.sources.clients.pacing import Clock
from warehouse.sources.clients.registry import CLIENTS

SMALL_FORECAST = f"""
run.workers = 1
monte_carlo.draws = 12
interpolation = {{ points = 500, neighbours = 8 }}
market.calibration_months = 2
market.rules_reviewed = {tomorrow()}  # Or a warning would come with time.
recalibration.training_months = 3
"""


@dataclass
class Ran:
    status: int
    output: str
    messages: str

    def row(self, source):
        return next(line for line in self.output.splitlines() if line.startswith(f"{source} "))


@pytest.fixture
def mibelcast(tmp_path, monkeypatch, capfd):
    """Runs in this process, where the guard against other hosts applies."""
    monkeypatch.setenv("MIBELCAST_HOME", str(tmp_path / "home"))

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["mibelcast", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Ran(stop.value.code, *capfd.readouterr())

    return run


def point_at(home, server, more="", history_months=50, **addresses):
    sources = [
        f'{name} = {{ address = "{addresses.get(name, server.address)}/{name}", '
        "seconds_between_requests = 0, history_days = 3 }"
        for name in CLIENTS
    ]
    pull = ["[pull]", "first_retry_seconds = 0", f"history_months = {history_months}"]
    lines = [more, *pull, "[pull.sources]", *sources]
    home.settings_file.write_text("\n".join(lines))


def warnings_in(ran):
    """But for the one that depends on how old this release is."""
    lines = (line for line in ran.messages.splitlines() if line.startswith("Warning"))
    return [line for line in lines if "last reviewed" not in line]


def rows_of(home, query):
    with duckdb.connect(home.database_file, read_only=True) as connection:
        return connection.sql(query).fetchall()


def test_from_an_empty_home_with_no_token_to_next_months_forecast(mibelcast, home, tmp_path):
    now = Month.containing(datetime.now(UTC))
    services = Services(simulate_market(now - 18, now + 1, seed=5), Clock().today)
    with Server(services) as server:
        point_at(home, server, SMALL_FORECAST, history_months=16)
        server.answer("/omie", Response(status=503), times=2)
        server.answer("/public_power", Response(status=429, headers={"Retry-After": 0}), times=2)
        server.answer("/mibgas", Response(b"PK", headers={"Content-Length": 999}), times=1)
        server.answer("/sendeco2", FIREWALL)
        pulled = mibelcast("pull")

        assert pulled.status == 1
        assert pulled.messages.count("Error") == 1, pulled.messages
        assert "sendeco2: Blocked by the service" in pulled.messages
        assert "omie: Not published yet" in pulled.output
        assert "esios: No token" in pulled.output
        assert pulled.messages.count(f"There is enough to forecast {now + 1}.") == 1
        assert not server.asked("/esios")

        made = mibelcast("forecast")
        assert (made.status, warnings_in(made)) == (0, []), made.messages
        export = ("export", "--from", now + 1, "--to", now + 1, "--out", tmp_path / "next.csv")
        assert "Stale" not in mibelcast(*export).messages
        forecast = pl.read_csv(tmp_path / "next.csv")
        assert len(forecast) == (now + 1).hour_count
        assert (forecast["p05"] <= forecast["p95"]).all()
        outcome = services.market["hourly"].tail(len(forecast))["price_es_eur_mwh"]
        assert 0.5 < forecast["mean"].mean() / outcome.mean() < 2

        services.revise("hourly", "price_es_eur_mwh", market_day() == (now - 2).first_day, by=5)
        revised = mibelcast(
            "pull", "--source", "omie", "--refresh", "--from", now - 2, "--to", now - 2
        )
        assert f"These forecasts are now stale: {now + 1}." in revised.messages
        assert "enough to forecast" not in revised.messages
        assert "Stale" in mibelcast(*export).messages
        assert pl.read_csv(tmp_path / "next.csv").equals(forecast)


def test_with_a_token_and_esios_as_it_is_to_both_published_forecasts(mibelcast, home, monkeypatch):
    now = Month.containing(datetime.now(UTC))
    services = Services(simulate_market(now - 18, now + 1, seed=5), Clock().today)
    monkeypatch.setenv("ESIOS_TOKEN", TOKEN)
    with Server(services) as server, Server(services.esios.from_storage) as storage:
        services.esios.minutes, services.esios.storage = 60, storage.address
        point_at(home, server, SMALL_FORECAST + "short_term.past_days = 7", history_months=16)
        server.answer("/esios/indicators/549", FIREWALL, times=1)
        # ESIOS has the prices too, in a thirtieth of the requests.
        pulled = mibelcast("pull", *(f"--source={name}" for name in CLIENTS if name != "omie"))
    assert (pulled.status, warnings_in(pulled)) == (0, []), pulled.messages
    assert len(storage.requests) > 20
    assert TOKEN not in repr(storage.requests)

    for command in ("forecast", "short-term"):
        made = mibelcast(command)
        assert (made.status, warnings_in(made)) == (0, []), made.messages
    query = (
        "SELECT made_by, count(*) FROM short_term_forecasts WHERE model = 'published' GROUP BY 1"
    )
    assert rows_of(home, query) == [("ensemble", len(DAY.periods(tomorrow())))]
    query = "SELECT model, count(*) FROM combined_density GROUP BY 1"
    assert rows_of(home, query) == [("published", (now + 1).hour_count)]

    # Neither self-consumption nor a missing feed has left a mark.
    hours = read_history(home, HOURLY).join(services.market["hourly"], on="time", suffix="_true")
    for name in ("demand_es_mw", "solar_es_mw"):
        assert (hours[name] - hours[f"{name}_true"]).abs().max() < 0.01
    query = "SELECT DISTINCT series FROM provenance WHERE source = 'esios'"
    assert {("reservoir_es_gwh",), ("solar_capacity_es_mw",)} < set(rows_of(home, query))


def test_with_a_token_rees_series_win_disagreement_is_reported_and_the_token_stays_secret(
    mibelcast, home, server, services, monkeypatch
):
    point_at(home, server, redata=closed_address())
    monkeypatch.setenv("ESIOS_TOKEN", TOKEN)
    june = ("pull", "--from", "2025-06", "--to", "2025-06")
    server.answer("/474", as_json({"message": f"Unknown key {TOKEN}"}, 401))
    first = mibelcast(*june, "--source", "redata", "--source", "esios")
    assert first.status == 1
    assert "partly failed" in first.row("esios")
    assert "redata: No network" in first.messages
    assert (
        "esios: nuclear_available, 2025-06-01 to 2025-06-30: 127.0.0.1 accepted the"
        in first.messages
    )

    services.revise("hourly", "wind_es_mw", market_day().dt.day() == 9, by=9_000)
    second = mibelcast(*june, "--source", "energy_charts")
    assert second.status == 0
    assert "wind_es_mw: esios and energy_charts differ in 24 of 720 values" in second.messages
    lines = list(map(str, find_disagreements(home, HOURLY)))
    grown, new = lines[0].replace("24 of 720", "25 of 744"), lines[0].replace("wind", "solar")
    assert unheard(home, [grown, new]) == [new]

    query = (
        "SELECT series, source, count(*) FROM provenance WHERE time IS NOT NULL"
        " AND series IN ('solar_es_mw', 'solar_pt_mw') GROUP BY ALL ORDER BY ALL"
    )
    expected = [("solar_es_mw", "esios", 720), ("solar_pt_mw", "energy_charts", 720)]
    assert rows_of(home, query) == expected
    query = "SELECT count(photovoltaic_es_mw) FROM hourly_components"
    assert rows_of(home, query) == [(720,)]

    with open_instance(home) as instance:
        assert instance.get_materialized_partitions(pull_key("energy_charts")) == {"2025-06"}
        assert instance.get_materialized_partitions(pull_key("esios")) == set()
    assert TOKEN not in first.output + first.messages
    files = (path for path in home.root.rglob("*") if path.is_file())
    assert not any(TOKEN.encode() in path.read_bytes() for path in files)


def test_ctrl_c_stops_every_source_and_keeps_what_has_arrived(mibelcast, home, server, services):
    def interrupt_midway(request):
        if "20250620" in request.target:
            signal.raise_signal(signal.SIGINT)
        if "/omie" in request.target and server.asked("20250620"):
            time.sleep(0.4)  # The caller's thread notices it at its next glance.
        return services(request)

    point_at(home, server)
    server.respond = interrupt_midway
    assert mibelcast("pull", "--from", "2025-06", "--to", "2025-06").status == 130
    assert not server.asked("20250601")
    assert (home.sources / "omie" / "hourly.parquet").exists()
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("pull-")]


def test_reparsing_restores_a_source_with_no_request(mibelcast, home, server, puller):
    point_at(home, server)
    added = puller.pull("ecb", days_of(Month(2025, 6), Month(2025, 6))).added
    (home.sources / "ecb" / "daily.parquet").unlink()
    server.recover()
    assert mibelcast("pull", "--reparse").row("ecb").split() == [
        "ecb",
        "updated",
        "0",
        f"{added:,}",
        "0",
    ]
    assert server.requests == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--source", "omei"], "There is no source 'omei'. Choose from omie"),
        (["--source", "esios"], "set ESIOS_TOKEN"),
        (["--from", "June"], "Write it as YYYY-MM"),
        (["--from", "2025-06", "--to", "2025-01"], "Swap them"),
        (["--from", "2999-01"], "There is data only from 1998-01"),
        (["--reparse", "--refresh"], "Drop --refresh"),
        (["--check", "--from", "2025-06"], "no option but --source"),
    ],
)
def test_a_mistake_is_named_before_any_request(mibelcast, home, server, arguments, message):
    point_at(home, server)
    ran = mibelcast("pull", *arguments)
    assert (ran.status, server.requests) == (1, [])
    assert message in ran.messages


def test_the_check_says_what_works_and_what_a_forecast_would_lack(mibelcast, home):
    now = Month.containing(datetime.now(UTC))
    with Server(Services(simulate_market(now - 24, now + 1, seed=5), Clock().today)) as server:
        point_at(home, server, redata=closed_address())
        ran = mibelcast("pull", "--check")
        feeds = open_home(home.root).pull(source="ecb", check=True)
    assert ran.status == 1
    assert ran.row("energy_charts").split()[1:] == ["8", "0", "0", "0"]
    assert "esios: No token" in ran.output
    assert "Error: redata, reservoirs, inflow: failed. No network" in ran.messages
    assert "Without Spanish reservoirs, typical values stand in." in ran.messages
    assert feeds.rows() == [("ecb", "rates", "works", "")]
    assert {path.name for path in home.root.iterdir()} == {"home.json", "mibelcast.toml"}


def test_a_simulated_home_refuses(mibelcast, server, tmp_path):
    point_at(Home.open(tmp_path / "home", create_simulated=True), server)
    ran = mibelcast("pull")
    assert (ran.status, server.requests) == (1, [])
    assert "simulated market" in ran.messages


def test_every_source_is_a_monthly_single_run_asset_upstream_of_the_history(home):
    graph = build_definitions(home, Settings()).resolve_asset_graph()
    for source, client in CLIENTS.items():
        node = graph.get(pull_key(source))
        assert node.backfill_policy == dg.BackfillPolicy.single_run()
        assert isinstance(node.partitions_def, dg.MonthlyPartitionsDefinition)
        assert node.child_keys == {history_key(table) for table in client.tables}
