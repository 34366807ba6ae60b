import inspect
import json
import signal
import subprocess
import sys
from datetime import UTC, date, datetime, timedelta
from importlib import import_module
from pathlib import Path
from typing import get_args, get_type_hints

import numpy as np
import polars as pl
import pytest
import typer

import mibelcast
from mibelcast.cli.main import app
from tests.pipeline.small_home import MONTH

pytestmark = pytest.mark.filterwarnings("ignore::mibelcast.ResultWarning")


def test_every_command_and_option_has_its_method_and_keyword():
    commands = typer.main.get_command(app).commands
    renamed = {"import": "import_files", "from": "first", "to": "last"}
    only_printing = {"json", "verbose", "by", "check"}
    for name in commands.keys() - {"demo", "ui", "service"}:
        method = getattr(mibelcast.Home, renamed.get(name, name.replace("-", "_")))
        keywords = dict(inspect.signature(method).parameters)
        if reading := keywords.pop("reading", None):
            keywords |= get_type_hints(get_args(reading.annotation)[0])
        options = {p.opts[0].lstrip("-").replace("-", "_") for p in commands[name].params}
        assert {renamed.get(o, o) for o in options} - only_printing <= keywords.keys(), name


def test_every_method_gives_its_operation_just_what_that_takes(monkeypatch):
    def bind(name, /, **options):
        operation = getattr(import_module(f"mibelcast.operations.{name}"), name)
        return name, options.keys() ^ inspect.signature(operation).parameters.keys()

    monkeypatch.setattr("mibelcast.home.make", bind)
    monkeypatch.setattr("mibelcast.home.read", bind)
    for name, method in inspect.getmembers(mibelcast.Home(Path(), False), inspect.ismethod):
        if not name.startswith("_"):
            parameters = inspect.signature(method).parameters.values()
            required = ["x" for p in parameters if p.default is p.empty and p.name != "reading"]
            assert method(*required) == (name, set())


def test_a_forecast_is_what_the_command_exports(opened, run, tmp_path, capfd, monkeypatch):
    run(opened.root, "export", "--month", MONTH, "--zone", "PT", "--out", tmp_path / "pt.parquet")
    monkeypatch.setenv("FORCE_COLOR", "1")  # As Jupyter does.
    rows = opened.forecast(datetime(2023, 9, 30, 22, tzinfo=UTC), zone="pt")
    assert rows.equals(pl.read_parquet(tmp_path / "pt.parquet"))
    assert rows.equals(opened.export(date(2023, 10, 9), zone="PT"))
    assert str(rows.to_pandas()["time"].dt.tz) == "UTC"
    printed = capfd.readouterr()
    assert printed.out == ""
    assert "\x1b" not in printed.err
    assert printed.err.count(f"{MONTH}: a backtest, made on") == 2


def test_risk_has_the_commands_figures_and_warns_at_the_callers_line(opened, run, tmp_path):
    site = tmp_path / "site.csv"
    pl.DataFrame({"time": MONTH.hours(), "site": np.arange(745) % 24}).write_csv(site)
    options = "--paths", 100, "--hedge-mw", 0.01, "--unit", "kW", "--side", "load", "--json"
    printed = json.loads(run(opened.root, "risk", site, "--month", MONTH, *options).output)
    with pytest.warns(mibelcast.ResultWarning) as warned:
        risk = opened.risk(
            site, str(MONTH), paths=np.int64(100), hedge_mw=0.01, unit="kw", side="load"
        )
    assert [str(each.message) for each in warned] == printed["warnings"] != []
    assert {each.filename for each in warned} == {__file__}
    cases = {row.pop("case"): row for row in risk.cases.to_dicts()}
    assert cases == {name: printed[name] for name in ("unhedged", "hedged", "best_hedge")}
    assert risk.amounts["amount_eur"].mean() == pytest.approx(
        cases["unhedged"]["expected_eur"], abs=0.01
    )


def test_sql_keeps_its_types_and_its_text(opened):
    rows = opened.sql(
        "SELECT max(time) AS last, max(time) - min(time) AS span, sum(1) AS hours, '007' AS code,"
        " [1.5::DOUBLE] AS list FROM Forecasts WHERE model = 'published'"
    )
    assert rows.row(0) == (MONTH.hours()[-1], timedelta(hours=744), 745, "007", [1.5])
    assert rows.schema["hours"] == pl.Int64
    assert opened.sql("FROM prices WHERE false").schema["time"] == pl.Datetime("us", "UTC")
    with pytest.raises(mibelcast.Error, match="month_prices"):
        opened.sql("FROM prices, month_pricez")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda home: home.forecast(202310), "month must be text or a date, not 202310"),
        (lambda home: home.forecast(mnth="2023-10"), "unexpected keyword argument 'mnth'"),
        (lambda home: home.backfill("2023-10"), "missing a required argument: 'last'"),
        (lambda home: home.paths(zone="FR"), "zone must be one of ES, PT"),
        (lambda home: home.paths(paths=True), "paths must be a whole number"),
        (lambda home: home.risk("a.csv", units="kW"), "There is no option 'units'"),
        (lambda home: home.import_files(["a.csv", 3]), "paths must be text or a path, not 3"),
        (lambda home: home.export("June"), "Write it as YYYY-MM"),
        (lambda home: home.export("2023-10"), "There is no forecast for 2023-10"),
        (lambda home: home.export(out="a.txt"), "End it in .csv"),
        (lambda home: home.sql("DROP VIEW prices"), "one query that only reads"),
        (lambda home: home.paths(paths=5), "--paths must be from 100 to 10,000"),
        (lambda home: mibelcast.open_home(home.root / "home.json"), "Cannot write"),
    ],
)
def test_every_mistake_is_our_error(tmp_path, call, message):
    with pytest.raises(mibelcast.Error, match=message):
        call(mibelcast.open_home(tmp_path))


def test_good_files_are_stored_and_reported_beside_a_bad_one(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("good.csv").write_text("date,co2_eur_t\n01/02/2024,60\n")
    Path("bad.csv").write_text("a,b")
    home = mibelcast.open_home("home")
    with pytest.raises(mibelcast.Error, match=r"bad\.csv: no known layout") as raised:
        home.import_files(["good.csv", Path("bad.csv")], date_order="dmy")
    assert raised.value.partial["outcome", "added"].rows() == [("stored", 1), ("refused", 0)]
    assert home.sql("SELECT date, co2_eur_t FROM daily").rows() == [(date(2024, 2, 1), 60)]


INTERRUPTED = """
import mibelcast, os, signal, sys, threading, time

def interrupt_once_it_writes():
    while not list(home.root.glob("results/*/2023-11*")):
        time.sleep(0.05)
    os.kill(os.getpid(), signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
home = mibelcast.open_home(sys.argv[1])
threading.Thread(target=interrupt_once_it_writes, daemon=True).start()
try:
    home.forecast("2023-11")
except KeyboardInterrupt:
    print(*home.status().partitions["state"].unique())
"""


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="It sends a POSIX signal.")
def test_ctrl_c_stops_the_work_and_leaves_the_caller_running(home):
    done = subprocess.run(
        [sys.executable, "-c", INTERRUPTED, home], capture_output=True, text=True, check=True
    )
    assert done.stdout.split() == ["missing"]
    assert "Traceback" not in done.stderr
    assert not (home / "results" / "combined_density" / "2023-11.parquet").exists()
