import json
import shutil

import numpy as np
import polars as pl
import pytest
from typer.testing import CliRunner

from dagster_project.errors import CommandError
from mibelcast.cli.main import app
from tests.pipeline.small_home import MONTH, mibelcast
from warehouse.errors import BadDataError
from warehouse.tables.month_ahead import PERCENTILE_COLUMNS

RANGE = "--from", MONTH, "--to", MONTH
SHAPE = 1.0 + np.arange(MONTH.hour_count) % 24


@pytest.fixture
def run(home, tmp_path, monkeypatch):
    """Runs a command in this process, which saves the start of one."""
    monkeypatch.setenv("MIBELCAST_HOME", str(home))
    monkeypatch.chdir(tmp_path)
    pl.DataFrame({"time": MONTH.hours(), "load_mw": SHAPE}).write_csv("[b]site.csv")

    def invoke(*arguments):
        done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        assert done.exit_code == 0, done.stderr
        return done

    return invoke


def stored(home, table):
    rows = pl.read_parquet(home / "results" / table / f"{MONTH}.parquet")
    return rows.cast({pl.Decimal: pl.Float64})


def test_base_and_peak_prices_have_one_answer(home, first_forecast):
    statistics, products = stored(home, "month_statistics"), stored(home, "month_prices")
    assert statistics.height == 10
    spanish = statistics.filter(pl.col("statistic").is_in(["base", "peak"]), zone="ES")
    columns = ["mean", *PERCENTILE_COLUMNS]
    np.testing.assert_allclose(spanish.select(columns), products.select(columns))
    for zone, table in {"ES": "combined_density", "PT": "portugal_forecast"}.items():
        base = statistics.filter(zone=zone, statistic="base")["mean"].item()
        assert base == pytest.approx(stored(home, table)["mean"].mean())
    assert "Solar capture" in (first_forecast / "printed.txt").read_text("utf-8")


@pytest.mark.parametrize(("zone", "side"), [("ES", "load"), ("pt", "generation")])
def test_the_risk_can_be_worked_out_from_the_file_of_paths(run, home, zone, side):
    common = "--month", MONTH, "--zone", zone
    run("paths", *common, "--out", "paths.parquet")
    paths = pl.read_parquet("paths.parquet")
    assert paths["time"].equals(MONTH.hours())
    prices = paths.drop("time").to_numpy().T
    base = stored(home, "month_statistics").filter(zone=zone.upper(), statistic="base")
    assert np.quantile(prices.mean(axis=1), 0.95) == pytest.approx(base["p95"].item(), abs=0.01)

    options = "--side", side, "--level", 90, "--hedge-mw", 5, "--hedge-price", 80, "--json"
    answer = json.loads(run("risk", "[b]site.csv", *common, *options).stdout)
    amounts = np.sort(prices @ (SHAPE - 5) + 5 * 80 * len(SHAPE))
    worst_first = amounts[::-1] if side == "load" else amounts
    found = [answer["hedged"][name] for name in ("expected_eur", "var_eur", "cvar_eur")]
    expected = [amounts.mean(), worst_first[200], worst_first[:200].mean()]
    assert found == pytest.approx(expected, abs=5)
    assert (answer["zone"], answer["energy_mwh"]) == (zone.upper(), SHAPE.sum())
    sign = 1 if side == "load" else -1
    best, *others = (sign * answer[c]["cvar_eur"] for c in ("best_hedge", "hedged", "unhedged"))
    assert best <= min(others)


def test_a_missing_forecast_is_made_and_the_json_stays_clean(run, home, tmp_path):
    shutil.rmtree(home / "results" / "portugal_forecast")
    with pytest.raises(CommandError, match=r"no forecast for 2023-10 in PT\. Make it with"):
        run("export", *RANGE, "--zone", "PT", "--out", "pt.csv")
    options = "--month", MONTH, "--zone", "PT", "--json"
    done = mibelcast(home, "risk", tmp_path / "[b]site.csv", *options)
    assert "has been made" in done.stderr
    expected = stored(home, "portugal_forecast")["mean"].to_numpy() @ SHAPE
    assert json.loads(done.stdout)["unhedged"]["expected_eur"] == pytest.approx(expected)


def test_the_report_spells_out_its_signs_and_assumptions(run):
    options = "--month", MONTH, "--side", "generation", "--level", 0.99, "--paths", 200
    done = run("risk", "[b]site.csv", *options)
    assert "Revenue of [b]site.csv at the Spanish" in done.stdout
    assert "VaR: the revenue is below this in 1% of the paths" in done.stdout
    assert "'load_mw' is mean power, in MW" in done.stdout
    assert "Only 2 paths lie beyond the VaR" in done.stderr


def test_portugal_is_shown_only_when_asked_for(run, home):
    for zone, table in {(): "combined_density", ("--zone", "Pt"): "portugal_forecast"}.items():
        run("export", *RANGE, *zone, "--out", "out.csv")
        np.testing.assert_allclose(
            pl.read_csv("out.csv")["p50"], stored(home, table)["p50"], atol=6e-4
        )
    assert "Portuguese day-ahead price" in run("forecast", "--month", MONTH, "--zone", "pt").stdout
    assert "Portuguese" in (home / "charts" / f"forecast-{MONTH}-pt.html").read_text("utf-8")
    with pytest.raises(CommandError, match="hm2 forecasts Spain alone"):
        run("export", *RANGE, "--zone", "PT", "--model", "hm2", "--out", "out.csv")


def test_mistakes_are_named_before_any_forecast_is_made(run):
    mistakes = {
        ("--level", 5): "For the worst 5% of cases, write 95",
        ("--level", "nan"): "is not between 50% and 99.9%",
        ("--hedge-mw", "inf"): "--hedge-mw inf is not a number within",
        ("--timezone", "Mars"): "no time zone 'Mars'",
        (): "site.csv: it has no values from 2023-11-01 00:00",
    }
    for options, message in mistakes.items():
        with pytest.raises((CommandError, BadDataError), match=message):
            run("risk", "[b]site.csv", "--month", MONTH + 1, *options)


def test_the_percentiles_the_paths_and_the_low_prices_have_one_answer(run, home):
    paths = {}
    for zone, table in {"ES": "combined_density", "PT": "portugal_forecast"}.items():
        run("paths", "--month", MONTH, "--zone", zone, "--out", "paths.parquet")
        paths[zone], published = pl.read_parquet("paths.parquet").drop("time"), stored(home, table)
        found = np.quantile(paths[zone].to_numpy(), [0.05, 0.5, 0.95], axis=1, method="hazen")
        assert np.abs(found.T - published["p05", "p50", "p95"].to_numpy()).mean() < 0.05
        np.testing.assert_allclose(paths[zone].mean_horizontal(), published["mean"], atol=0.005)
        assert (paths[zone].max_horizontal() > published["p99"]).mean() > 0.99
    low = (paths["ES"].to_numpy() <= 5).mean(axis=1)
    np.testing.assert_allclose(
        stored(home, "low_price_probabilities")["probability"], low, atol=0.01
    )
    assert 0 < (paths["ES"].to_numpy() != paths["PT"].to_numpy()).mean() < 0.5


def test_quarter_hours_average_to_their_hour_and_value_a_profile_that_swings_within_it(run):
    frames = {}
    for command, *options in (("export",), ("paths", "--paths", 100)):
        run(command, "--month", MONTH, *options, "--out", "hours.parquet")
        run(command, "--month", MONTH, *options, "--quarter-hours", "--out", "quarters.parquet")
        hours, frames[command] = map(pl.read_parquet, ("hours.parquet", "quarters.parquet"))
        means = frames[command].group_by_dynamic("time", every="1h").agg(pl.all().mean())
        assert frames[command].height == 4 * MONTH.hour_count
        np.testing.assert_allclose(means[:, 1], hours[:, 1], atol=0.011)
    assert (np.diff(frames["export"].select(PERCENTILE_COLUMNS).to_numpy()) >= 0).all()

    times, prices = frames["paths"]["time"], frames["paths"].drop("time").to_numpy().T
    load = np.tile([8.0, 0, 0, 4], MONTH.hour_count)
    pl.DataFrame({"time": times, "load_mw": load}).write_csv("quarters.csv")
    options = "--month", MONTH, "--paths", 100, "--hedge-mw", 3, "--hedge-price", 80, "--json"
    for file, mw in {"quarters.csv": load, "[b]site.csv": SHAPE.repeat(4)}.items():
        answer = json.loads(run("risk", file, *options, "--quarter-hours").stdout)
        expected = (prices @ (mw - 3) / 4).mean() + 3 * 80 * MONTH.hour_count
        assert answer["hedged"]["expected_eur"] == pytest.approx(expected, abs=10)
        assert answer["energy_mwh"] == mw.sum() / 4
    assert any("spread evenly over their quarter-hours" in line for line in answer["assumptions"])
