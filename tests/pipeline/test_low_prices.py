"""`mibelcast low-prices`, run in this process to save its start-up."""

import numpy as np
import polars as pl
import pytest
from typer.testing import CliRunner

from assets.stage.forecast_rows import forecast_of
from dagster_project.errors import CommandError
from mibelcast.cli.main import app
from models.errors import FitError, InputError
from models.low_prices.registry import MODELS
from models.low_prices.threshold import density_threshold
from tests.pipeline.small_home import MONTH, SETTINGS, market
from warehouse.errors import WarehouseError
from warehouse.home import Home
from warehouse.results.partitions import read_partition
from warehouse.tables import low_prices as tables
from warehouse.tables.month_ahead import COMBINED_DENSITY


def low_prices(home, *arguments):
    done = CliRunner().invoke(
        app,
        ["low-prices", *map(str, arguments)],
        env={"MIBELCAST_HOME": str(home)},
        catch_exceptions=False,
    )
    assert done.exit_code == 0, done.output
    return done.output


def stored(home, table):
    return read_partition(Home.open(home), table, str(MONTH))


def prices(start, end):
    inside = pl.col("time").is_between(start, end, "left")
    return market()["hourly"].filter(inside)["price_es_eur_mwh"].to_numpy()


def written_at(home, *tables):
    files = (path for table in tables for path in (home / "results" / table).rglob("2*.parquet"))
    draws = (home / "results" / "equilibrium_runs").glob("2*.parquet")
    return {path: path.stat().st_mtime_ns for path in (*files, *draws)}


def test_an_outlook_reads_the_published_density_and_stores_no_passing_threshold(home, tmp_path):
    assert stored(home, tables.LOW_PRICE_HOURS)["threshold_eur_mwh"].to_list() == [5]
    quantiles = forecast_of(stored(home, COMBINED_DENSITY)).quantiles
    threshold = round(np.quantile(quantiles, 0.2))
    before = written_at(home, "low_price_probabilities", "combined_density")

    out = tmp_path / "hours.csv"
    printed = low_prices(home, "--month", MONTH, "--threshold", threshold, "--out", out)
    chance = pl.read_csv(out)["probability"].to_numpy()
    assert chance == pytest.approx((quantiles <= threshold).sum(axis=1) / 100, abs=0.0105)
    assert f"at or below {threshold} EUR/MWh in October 2023" in printed
    assert f"published model expects {chance.sum():.0f} of 745 hours" in printed
    assert "at or below 0 EUR/MWh" in low_prices(home, "--month", MONTH, "--threshold", 0)
    assert written_at(home, "low_price_probabilities", "combined_density") == before


def test_a_changed_setting_makes_only_the_low_prices_again(home):
    before = written_at(home, "combined_density")
    section = '[low_prices]\nthreshold_eur_mwh = "density"\ntraining_months = 6\n'
    (home / "mibelcast.toml").write_text(SETTINGS + section)
    low_prices(home, "--month", MONTH)
    expected = density_threshold(prices((MONTH - 7).start, MONTH.origin))
    assert stored(home, tables.LOW_PRICE_HOURS)["threshold_eur_mwh"].to_list() == [expected]
    assert written_at(home, "combined_density") == before


def test_a_range_is_scored_with_every_model_and_a_failed_one_is_shown(home, tmp_path, monkeypatch):
    def broken(evidence):
        raise FitError("planted")

    monkeypatch.setitem(MODELS, "tree", broken)
    (home / "mibelcast.toml").write_text(SETTINGS + "[low_prices]\ntraining_months = 3\n")
    actual, before = prices(MONTH.start, MONTH.end), written_at(home, "combined_density")
    threshold, out = round(np.quantile(actual, 0.1)), tmp_path / "scores.parquet"
    printed = low_prices(
        home, "--from", MONTH, "--to", MONTH, "--threshold", threshold, "--out", out
    )

    briers = dict(pl.read_parquet(out).select("model", "brier").iter_rows())
    assert set(briers) == {"published", *MODELS} - {"tree"}
    assert "tree failed" in printed
    assert f"{(actual <= threshold).sum()} of 745 hours" in printed
    chance = stored(home, tables.LOW_PRICE_COMPARISON).filter(model="hybrid")["probability"]
    assert briers["hybrid"] == pytest.approx(((chance - (actual <= threshold)) ** 2).mean())
    assert chance.filter(actual <= threshold).mean() > chance.filter(actual > threshold).mean()
    fits = stored(home, tables.LOW_PRICE_FITS).filter(model="hybrid")
    assert fits["fitted_on"].to_list() == ["own days"]

    section = f"[low_prices]\ntraining_months = 3\nthreshold_eur_mwh = {threshold}\n"
    (home / "mibelcast.toml").write_text(SETTINGS + section)
    low_prices(home, "--month", MONTH, "--model", "Hybrid", "--out", out)
    assert pl.read_parquet(out)["probability"].equals(chance)
    with pytest.raises(CommandError, match=r"tree failed for 2023-10\. planted"):
        low_prices(home, "--month", MONTH, "--model", "tree", "--threshold", 0)
    assert written_at(home, "combined_density") == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--threshold", "cheap"], "'cheap' is not a threshold"),
        (["--threshold", "nan"], "'nan' is not a threshold"),
        (["--from", "2023-10"], "both --from and --to"),
        (["--month", "2023-10", "--from", "2023-10", "--to", "2023-10"], "Give either --month"),
        (["--month", "October"], "is not a month"),
        (["--month", "2999-01"], "cannot be forecast before"),
        (["--model", "oracle"], "no model 'oracle'. Choose from published, logit"),
        (["--out", "hours.txt"], "Cannot tell the format"),
    ],
)
def test_a_mistake_is_named(arguments, message, tmp_path):
    with pytest.raises((CommandError, InputError, WarehouseError), match=message):
        low_prices(tmp_path / "home", *arguments)
