"""Drivers, forecasts from any day and what-ifs. The commands run in this process, for speed."""

import shutil
from datetime import UTC, date, datetime

import numpy as np
import polars as pl
import pytest
from typer.testing import CliRunner

from assets.forecast_graph import MAKERS
from assets.month_ahead import calibration
from assets.month_ahead.calibration import CALIBRATION
from assets.month_ahead.hybrid import COMBINED, RECALIBRATED
from assets.on_demand.as_of_workspace import AsOfWorkspace, as_of
from assets.on_demand.what_if import WHAT_IF, safe_name
from assets.stage import Workspace
from dagster_project.errors import CommandError
from dagster_project.instance.storage import open_instance
from dagster_project.settings import load_settings
from mibelcast.cli.main import app
from models.errors import ModelError
from models.market import builtin_rules
from models.market.dispatch import FailedSolve, MarketModel
from models.market.rules import Rule
from tests.pipeline.small_home import MONTH, SETTINGS
from warehouse.files import write_parquet
from warehouse.home import Home


@pytest.fixture
def run(home, monkeypatch):
    monkeypatch.setenv("MIBELCAST_HOME", str(home))
    monkeypatch.chdir(home.parent)
    return lambda line: CliRunner().invoke(app, line.split(), catch_exceptions=False).stdout


def query(sql):
    return pl.read_csv(CliRunner().invoke(app, ["sql", sql], catch_exceptions=False).stdout_bytes)


def scheduled_files(home):
    files = (home / "results").rglob("[0-9]*.parquet")
    own = ("as_of", "what_if")
    return {
        path: path.stat().st_mtime_ns
        for path in files
        if not path.relative_to(home / "results").parts[0].startswith(own)
    }


def test_every_forecast_explains_itself(run):
    printed = run(f"drivers --month {MONTH}")
    assert all(text in printed for text in ("Gas price", "Nuclear", "PT auction"))
    gas = query("FROM price_drivers WHERE factor = 'gas'").row(0, named=True)
    assert gas["high_value"] > gas["low_value"]
    assert gas["effect_eur_mwh"] > 0

    mix = query(
        "SELECT zone, sum(mean_gwh) gwh, sum(auction_gwh) auction FROM generation_mix"
        " GROUP BY 1 ORDER BY 1"
    )
    demand = query(
        "SELECT sum(demand_es_mw * len(hours)) / 16e3, sum(demand_pt_mw * len(hours)) / 16e3"
        f" FROM equilibrium_runs WHERE month = '{MONTH}'",
    )
    assert mix["gwh"].to_list() == pytest.approx(demand.row(0), rel=1e-4)
    assert mix["auction"].to_list() == pytest.approx(demand.row(0), rel=1e-4)


def test_as_of_the_first_is_the_scheduled_forecast_and_touches_none(run, home, monkeypatch):
    run(f"export --from {MONTH} --to {MONTH} --out scheduled.parquet")
    for path in (home / "results").glob(f"*/{MONTH}*"):
        shutil.rmtree(path) if path.is_dir() else path.unlink()
    before, calibrations, calibrate = scheduled_files(home), [], calibration.calibrate
    monkeypatch.setattr(
        calibration, "calibrate", lambda *a: calibrations.append(1) or calibrate(*a)
    )

    assert "1 made, 0 already" in run("forecast --as-of 2023-09-01")
    run("export --as-of 2023-09-01 --out asked.parquet")
    assert pl.read_parquet("asked.parquet").equals(pl.read_parquet("scheduled.parquet"))

    printed = run("forecast --as-of 2023-09-01 --months 2")
    assert "1 made, 1 already" in printed
    assert "`mibelcast outlook --as-of" in printed
    assert calibrations == [1]
    assert scheduled_files(home) == before
    stored = query("SELECT DISTINCT month, lead_months, origin FROM as_of_forecasts ORDER BY 1")
    assert stored.rows() == [(str(MONTH + n), n + 1, "2023-08-31 22:00:00+00") for n in (0, 1)]
    runs = open_instance(Home.open(home)).get_runs(limit=2)
    assert [r.run_config["ops"]["as_of_forecasts"]["config"]["lead_months"] for r in runs] == [2, 1]

    (home / "mibelcast.toml").write_text(f"{SETTINGS}[densities]\nshrinkage = 2")
    stale = CliRunner().invoke(app, ["export", "--as-of", "2023-09-01", "--out", "stale.csv"])
    assert "Stale, and exported as stored: 2023-10 to 2023-11" in stale.stderr


def is_later(table, column):
    """The rows in which the column was not yet known on 14 September 2023 at 00:00."""
    match table:
        case "hourly":
            day_ahead = column.startswith(("price", "net_export")) or "forecast" in column
            return pl.col("time") >= datetime(2023, 9, 14 if day_ahead else 13, 22, tzinfo=UTC)
        case "daily":
            return pl.col("date") > date(2023, 9, 13)
        case "weekly":
            return pl.col("week") > date(2023, 9, 4)
        case "monthly":
            return pl.col("month") > date(2023, 8, 1)
        case "capacity":
            return pl.col("date") > date(2023, 9, 14)
        case "gas_futures" | "power_futures":
            return pl.col("trade_date") > date(2023, 9, 13)


def rewrite_the_future(home, replacement):
    for name in (
        "hourly",
        "daily",
        "weekly",
        "monthly",
        "capacity",
        "gas_futures",
        "power_futures",
    ):
        rows = pl.read_parquet(path := home / "history" / f"{name}.parquet")
        values = [column for column, dtype in rows.schema.items() if dtype.is_float()]
        rows = rows.with_columns(
            pl.when(is_later(name, c)).then(replacement(pl.col(c))).otherwise(c).alias(c)
            for c in values
        )
        write_parquet(rows.filter(pl.any_horizontal(pl.col(values).is_not_null())), path)


def november_as_of_mid_september(home):
    shutil.rmtree(home / "cache")
    opened = Home.open(home)
    with as_of(Workspace(opened, load_settings(opened)), date(2023, 9, 14)) as workspace:
        workspace.make(COMBINED, MONTH + 1)
        return workspace.load(COMBINED, MONTH + 1), workspace.stamp(COMBINED, MONTH + 1)


def test_what_came_after_a_day_in_mid_month_does_not_matter(home):
    # November's scheduled forecast, made on 1 October, would see the second quote and this rule.
    quotes = {
        "trade_date": [date(2023, 9, 13), date(2023, 9, 29)],
        "delivery_start": date(2023, 11, 1),
        "delivery_end": date(2023, 11, 30),
        "price_eur_mwh": [80.0, 120.0],
    }
    write_parquet(pl.DataFrame(quotes), home / "history" / "power_futures.parquet")
    rule = 'subject = "price_cap_eur_mwh"\nvalue = 50\nannounced = 2023-09-14\nstart = 2023-11-01'
    forecast, stamp = november_as_of_mid_september(home)
    assert not any("power_futures" in warning for warning in stamp.warnings)

    (home / "mibelcast.toml").write_text(f"{SETTINGS}[[market.rules]]\n{rule}")
    for replacement in (lambda value: 0.6 * value + 1, lambda _: None):
        rewrite_the_future(home, replacement)
        again, new_stamp = november_as_of_mid_september(home)
        assert again.equals(forecast)
        assert new_stamp == stamp


def test_lapsed_futures_and_long_unreviewed_rules_are_warned_of(home, monkeypatch):
    workspace = Workspace(opened := Home.open(home), load_settings(opened))
    assert not workspace.stamp(COMBINED, MONTH).warnings
    last = MONTH - 2
    quote = {"trade_date": (last - 2).last_day, "price_eur_mwh": 80.0}
    quote |= {"delivery_start": last.first_day, "delivery_end": last.last_day}
    write_parquet(pl.DataFrame(quote), home / "history" / "power_futures.parquet")
    monkeypatch.setattr(builtin_rules, "REVIEWED", date(2023, 1, 1))
    workspace = Workspace(opened, workspace.settings)
    (lapsed,) = workspace.compute(RECALIBRATED, MONTH, MAKERS[RECALIBRATED]).warnings
    assert lapsed.startswith("power_futures has no recent quote")
    (unreviewed,) = workspace.compute(CALIBRATION, MONTH, MAKERS[CALIBRATION]).warnings
    assert "last reviewed on 2023-01-01" in unreviewed


def test_a_rule_of_a_later_release_makes_stale_what_its_origin_knew(home, monkeypatch, tmp_path):
    opened, day = Home.open(home), date(2023, 9, 14)

    def fingerprints(announced):
        added = [Rule("generation_tax_pu", 0.2, announced, MONTH.first_day)] if announced else []
        monkeypatch.setattr(builtin_rules, "ADDED_RULES", added)
        scheduled = Workspace(opened, load_settings(opened))
        spaces = scheduled, AsOfWorkspace(scheduled, day, tmp_path)
        return np.array([s.fingerprint(x, MONTH) for s in spaces for x in (COMBINED, WHAT_IF)])

    usual = fingerprints(None)
    assert (fingerprints(day) == usual).all()
    assert (fingerprints(date(2023, 9, 1)) != usual).tolist() == [False, False, True, True]
    assert (fingerprints(date(2023, 8, 31)) != usual).all()


def test_an_empty_what_if_changes_exactly_nothing(run, home):
    (home.parent / "nothing.toml").touch()
    run(f"what-if nothing.toml --month {MONTH} --out nothing.csv")
    rows = pl.read_csv("nothing.csv")
    assert rows["base_mean"].equals(rows["what_if_mean"])
    assert query("SELECT max(abs(change_p05) + abs(change_p95)) FROM what_if_results").item() == 0


def test_a_what_if_is_stored_apart_and_redone_only_when_it_changes(run, home):
    before, instance = scheduled_files(home), open_instance(Home.open(home))
    file, ask = home.parent / "Gas_&_[Co].toml", f"what-if Gas_&_[Co].toml --month {MONTH}"
    change = (
        "SELECT change_p05, change_p95 FROM what_if_results WHERE zone = 'ES' AND item = 'base'"
    )

    file.write_text('description = "[bold]Dear\' gas"\n[gas]\nchange_pct = 30')
    assert "[bold]Dear' gas" in run(ask)
    assert min(query(change).row(0)) > 0
    runs = instance.get_runs_count()
    run(ask)
    assert instance.get_runs_count() == runs

    file.write_text(
        "[solar]\nchange_pct = 50\n[batteries]\nadded_mw = 2000\n[wind]\nadded_mw = 9000"
    )
    run(ask)
    assert max(query(change).row(0)) < 0
    assert query("SELECT what_if, draws FROM what_ifs").rows() == [("gas-co", 16)]
    assert scheduled_files(home) == before


def test_a_what_if_counts_low_hours_at_the_threshold_of_the_settings(run, home):
    (home.parent / "nothing.toml").touch()
    ask = f"what-if nothing.toml --month {MONTH}"
    assert "hours at or below 5 EUR/MWh" in run(ask)
    (home / "mibelcast.toml").write_text(f"{SETTINGS}[low_prices]\nthreshold_eur_mwh = 4000")
    assert "hours at or below 4000 EUR/MWh" in run(ask)
    low = query("SELECT base_mean FROM what_if_results WHERE measure = 'low_price_hours'")
    assert low["base_mean"].to_list() == [MONTH.hour_count] * 2


def test_a_what_if_can_look_further_ahead(run, home):
    (home.parent / "dry.toml").write_text("[hydro]\ninflow_change_pct = -45")
    assert "March 2024, as seen on 1 September" in run(
        "what-if dry.toml --month 2024-03 --as-of 2023-09-01"
    )
    changes = query("SELECT item, change_mean FROM what_if_results WHERE zone = 'ES'")
    assert dict(changes.rows())["hydro"] < 0 < dict(changes.rows())["base"]


def test_a_failed_draw_is_recorded_and_leaves_no_answer(run, home, monkeypatch):
    monkeypatch.setattr(MarketModel, "solve", lambda *_: FailedSolve("planted"))
    (home.parent / "gas.toml").write_text("[gas]\nchange_pct = 30")
    for command in (f"what-if gas.toml --month {MONTH}", "forecast --as-of 2023-09-01"):
        with pytest.raises(CommandError, match=r"draw 0.*planted"):
            run(command)
    assert query("SELECT asset, part FROM failures ORDER BY 1").rows() == [
        ("as_of_forecasts", "2023-09-01"),
        ("what_if_results", "gas"),
    ]
    assert not [*home.glob("results/what_if*/2*"), *home.glob("results/as_of*/2*")]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("forecast --as-of 2999-01-01", "has not begun yet"),
        ("forecast --as-of 2023-02-30", "Write it as YYYY-MM-DD"),
        ("forecast --as-of 2023-09-01 --months 13", "from 1 to 12"),
        ("forecast --as-of 2023-09-01 --month 2023-10", "not both"),
        ("forecast --months 3", "Give that day with --as-of"),
        ("forecast --as-of 2023-09-05", "demand_es_mw has no values"),
        ("export --as-of 2023-09-05 --out x.csv", "no forecast as of 2023-09-05"),
        ("export --as-of 2023-09-05 --from 2023-10 --out x.csv", "both --from and --to"),
        ("export --as-of 2023-09-05 --model hm2 --out x.csv", "Leave out --model"),
        ("drivers --month 2023-01", "price_es_eur_mwh has no values"),
        ("what-if a.toml --month 2999-01", "further with --as-of"),
        ("what-if a.toml --month 2023-09 --as-of 2023-09-05", "2023-10 to 2024-09 can be forecast"),
        ("what-if a.toml --name ../..", "no Latin letter or digit"),
    ],
)
def test_a_mistake_is_named(tmp_path, monkeypatch, command, message):
    monkeypatch.setenv("MIBELCAST_HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.toml").touch()
    with pytest.raises((CommandError, ModelError), match=message):
        CliRunner().invoke(app, command.split(), catch_exceptions=False)


def test_a_name_is_safe_as_a_file_and_as_a_cell():
    assert safe_name("=../Año 'seco'*") == "ano-seco"
    assert len(safe_name("x" * 300)) == 60
