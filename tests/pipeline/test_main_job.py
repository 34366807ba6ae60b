import duckdb
import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from models.calendar import Month
from models.forecast import LEVELS
from models.simulated_market import simulate_market
from tests.pipeline.small_home import MONTH, exported, imported_home, market, mibelcast, sql

PERCENTILES = [f"p{level:02d}" for level in range(1, 100)]


def modified(home, pattern):
    return {path: path.stat().st_mtime_ns for path in (home / "results").glob(pattern)}


def test_the_forecast_ends_with_a_summary_and_a_chart(first_forecast):
    printed = (first_forecast / "printed.txt").read_text("utf-8")
    for expected in ("October 2023, as seen on 1 September 2023", "Base", "Peak", "90% band", "█"):
        assert expected in printed
    page = (first_forecast / "home" / "charts" / f"forecast-{MONTH}.html").read_text("utf-8")
    assert "Madrid time" in page
    assert 'src="http' not in page


def test_the_csv_has_every_hour_of_a_month_with_a_clock_change(home, tmp_path):
    mibelcast(home, "export", "--from", MONTH, "--to", MONTH, "--out", tmp_path / "out.csv")
    rows = pl.read_csv(tmp_path / "out.csv", try_parse_dates=True)
    assert rows.columns == ["time", "mean", *PERCENTILES]
    assert rows.height == 745
    assert rows["time"].to_list() == MONTH.hours().to_list()


@pytest.mark.parametrize("model", ["published", "fundamental", "corrected", "hm2"])
def test_every_stage_follows_the_market_and_covers_it(home, model):
    rows = exported(home, model=model)
    assert (np.diff(rows.select(PERCENTILES).to_numpy(), axis=1) >= 0).all()
    rows = rows.join(market()["hourly"].select("time", price="price_es_eur_mwh"), on="time")
    assert rows.select(pl.col("price").is_between("p01", "p99").mean()).item() > 0.8
    average_day = rows.group_by(pl.col("time").dt.hour()).mean()
    assert average_day.select(pl.corr("mean", "price")).item() > 0.8


def test_the_published_probability_is_the_mean_of_the_densities_and_the_recalibrated(home):
    p70 = exported(home)["p70"].to_numpy()
    weights = {"hm2": 0.5} | dict.fromkeys(("sep2", "sep3", "st3", "bcpe"), 0.125)
    chance = 0
    for model, weight in weights.items():
        hours = zip(p70, exported(home, model=model).select(r"^p\d+$").to_numpy(), strict=True)
        chance += weight * np.array([np.interp(price, own, LEVELS) for price, own in hours])
    np.testing.assert_allclose(chance, 0.7, atol=0.003)


def test_every_forecast_carries_its_origin_model_and_fingerprint(home):
    stamps = sql(
        home, f"SELECT DISTINCT model, origin, fingerprint FROM forecasts WHERE month = '{MONTH}'"
    )
    assert set(stamps["model"]) == {
        "published",
        "fundamental",
        "corrected",
        "hm2",
        "sep2",
        "sep3",
        "st3",
        "bcpe",
    }
    assert set(stamps["origin"]) == {"2023-08-31 22:00:00+00"}
    assert stamps["fingerprint"].n_unique() == 4


def test_a_second_run_does_nothing_and_an_analyst_blocks_nobody(home):
    before = modified(home, "**/*.parquet")
    with duckdb.connect(home / "warehouse.duckdb"):
        done = mibelcast(home, "backfill", "--from", MONTH, "--to", MONTH)
    assert "0 made, 1 already up to date" in done.stdout
    assert modified(home, "**/*.parquet") == before
    with duckdb.connect(home / "warehouse.duckdb", read_only=True) as analyst:
        assert analyst.sql("SELECT count(*) FROM combined_density").fetchall() == [(745,)]


def test_a_late_setting_makes_only_late_stages_stale(home):
    draws, before = modified(home, "equilibrium_runs/**/*.parquet"), exported(home)
    with (home / "mibelcast.toml").open("a") as settings:
        settings.write('[combination]\nfamilies = ["st3"]\n')
    stale = mibelcast(home, "export", "--from", MONTH, "--to", MONTH, "--out", home / "old.csv")
    assert f"Stale, and exported as stored: {MONTH}" in stale.stderr

    mibelcast(home, "forecast", "--month", MONTH)
    assert modified(home, "equilibrium_runs/**/*.parquet") == draws
    assert_frame_equal(*(exported(home, model=m).drop("mean") for m in ("published", "st3")))
    assert not exported(home).equals(before)


def test_what_the_market_model_cannot_have_known_or_used_reruns_no_draw(home, tmp_path):
    draws = modified(home, "equilibrium_runs/**/*.parquet")
    fitted = modified(home, f"recalibrated_quantiles/{MONTH}.parquet")
    with (home / "mibelcast.toml").open("a") as settings:
        settings.write('[[market.rules]]\nsubject = "generation_tax_pu"\nvalue = 0.5\n')
        settings.write("announced = 2023-09-01\nstart = 2023-09-01\n")
    quote = (
        "trade_date,delivery_start,delivery_end,price_eur_mwh\n2023-08-31,2023-10-01,2023-10-31,300"
    )
    (tmp_path / "power_futures.csv").write_text(quote)
    assert f"now stale: {MONTH}" in mibelcast(home, "import", tmp_path / "power_futures.csv").stderr

    assert "power_futures" not in mibelcast(home, "forecast", "--month", MONTH).stderr
    assert modified(home, "equilibrium_runs/**/*.parquet") == draws
    assert modified(home, f"recalibrated_quantiles/{MONTH}.parquet") != fitted
    quoted = "SELECT max(upper) FROM recalibration_coefficients WHERE regressor LIKE 'future%'"
    assert sql(home, quoted).item() > 0.5


def test_damaged_files_are_made_again(home):
    before = exported(home)
    for name in (f"backcast/{MONTH - 2}", f"wind_scenarios/{MONTH}", f"combined_density/{MONTH}"):
        (home / "results" / f"{name}.parquet").write_bytes(b"PAR1 and no more")
    mibelcast(home, "forecast", "--month", MONTH)
    assert exported(home).equals(before)


def test_a_month_without_enough_data_does_not_stop_the_others(home):
    error = mibelcast(home, "backfill", "--from", MONTH - 5, "--to", MONTH - 3, status=1).stderr
    assert f"{MONTH - 5}: A forecast made on 2023-04-01 learns from" in error
    assert f"{MONTH - 3} were made" in error


def test_the_fewest_series_give_a_forecast_with_warnings(tmp_path):
    march = Month(2023, 3)
    tables = simulate_market(march - 18, march, seed=3)
    required = ["time", "price_es_eur_mwh", "demand_es_mw", "wind_es_mw", "solar_es_mw"]
    bare = {
        "hourly": tables["hourly"].select(required),
        "monthly": tables["monthly"].select("month", "gas_europe_eur_mwh"),
    }
    home = imported_home(tmp_path, bare)
    warnings = mibelcast(home, "forecast", "--month", march).stderr
    for series in ("hydro_es_mw", "nuclear_es_mw", "price_fr_eur_mwh", "co2_eur_t"):
        assert series in warnings
    assert exported(home, march).height == 743
