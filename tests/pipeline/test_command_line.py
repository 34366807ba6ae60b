import shutil
import socket
import subprocess
import sys
from pathlib import Path

import polars as pl
import pytest

from dagster_project.months import next_month
from tests.pipeline.small_home import MONTH, imported_home, market, mibelcast


def test_help_loads_nothing_heavy():
    script = "import sys, mibelcast.cli.main; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "typer" in loaded
    assert not {"dagster", "duckdb", "numpy", "polars", "pydantic", "pyomo"} & set(loaded)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("forecast --month June", "Write it as YYYY-MM"),
        ("forecast --month 2999-01", "cannot be forecast before 2998-12-01"),
        ("forecast --month 2023-06", "demand_es_mw has no values"),
        ("backfill --from 2023-06 --to 2023-01", "is after --to"),
        ("export --from 2023-06 --to 2023-06 --out x.csv", "There is no forecast for 2023-06"),
        ("export --from 2023-06 --to 2023-06 --out x.txt", "End it in .csv, .parquet, .xlsx"),
        ("export --from 2023-06 --to 2023-06 --out x.csv --model best", "Choose from published"),
        ("export --month 2023-06 --from 2023-06 --out x.csv", "either --month, or both"),
        ("export --out x.csv", f"There is no forecast for {next_month()}"),
        ("sql CHECKPOINT", "one query that only reads"),
    ],
)
def test_a_mistake_is_named(tmp_path, command, message):
    assert message in mibelcast(tmp_path, *command.split(), status=1).stderr


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("[monte_carlo]\ndraw = 5", "monte_carlo.draw: there is no such setting"),
        ("[monte_carlo]\ndraws = 0", "monte_carlo.draws: Input should be greater"),
        ('[combination]\nfamilies = ["normal"]', "Choose from sep2, sep3, st3, bcpe"),
        ("draws: 5", "line 1"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, settings, message):
    (tmp_path / "mibelcast.toml").write_text(settings)
    error = mibelcast(tmp_path, "forecast", status=1).stderr
    assert "mibelcast.toml" in error
    assert message in error
    assert len(error.splitlines()) == 1


def test_only_the_missing_required_series_is_named(tmp_path):
    home = imported_home(tmp_path, market() | {"hourly": market()["hourly"].drop("wind_es_mw")})
    error = mibelcast(home, "forecast", "--month", MONTH, status=1).stderr
    assert "wind_es_mw has no values" in error
    assert "solar" not in error


def test_the_ui_names_a_port_that_is_taken(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert (
            f"Port {port} is not free" in mibelcast(tmp_path, "ui", "--port", port, status=1).stderr
        )


def test_the_demo_is_labelled_in_every_output(demo_made, tmp_path):
    printed, root = (demo_made / "printed.txt").read_text("utf-8"), demo_made / "home"
    assert "SIMULATED MARKET" in printed
    assert "where a real forecast takes 250" in printed
    assert [path.name for path in root.iterdir()] == ["demo"]

    demo, out = root / "demo", tmp_path / "june.csv"
    assert "SIMULATED MARKET" in (demo / "charts" / "forecast-2025-06.html").read_text("utf-8")
    assert printed.endswith(f"Dashboard: {(demo / 'dashboard' / 'index.html').as_uri()}\n")
    record = (demo / "dashboard" / "track-record.html").read_text("utf-8")
    assert "SIMULATED MARKET" in record
    assert "1 month scored" in record
    demo = shutil.copytree(demo, tmp_path / "demo")
    assert "SIMULATED" in mibelcast(demo, "sql", "FROM prices LIMIT 1").stderr
    mibelcast(demo, "export", "--month", "2025-06", "--out", out)
    assert pl.read_csv(out)["simulated"].to_list() == [True] * 720
    plant = Path(__file__).parents[2] / "examples" / "solar-plant.csv"
    valued = mibelcast(demo, "risk", plant, "--month", "2025-06").stdout
    assert "Expected revenue" in valued
    assert "SIMULATED MARKET" in valued
