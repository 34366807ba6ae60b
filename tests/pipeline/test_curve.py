import shutil
from datetime import date, timedelta

import polars as pl
import pytest
from typer.testing import CliRunner

from assets.on_demand.curve import load_evidence
from assets.stage.forecast_rows import distribution_rows
from dagster_project.errors import CommandError
from mibelcast.cli.main import app
from models.calendar import Month, hours_between, start_of
from models.curve.evidence import end_of
from models.errors import ModelError
from models.forecast import LEVELS, Forecast
from tests.models.curve.made_up import CAPACITY, DAY, hourly, mean_over, quotes
from warehouse.errors import WarehouseError
from warehouse.history import read_history, write_history
from warehouse.history_tables import HISTORY_TABLES, PEAK_FUTURES, POWER_FUTURES
from warehouse.home import Home
from warehouse.results.partitions import Stamp, write_partition
from warehouse.tables.month_ahead import MONTH_PRICES
from warehouse.tables.on_demand import AS_OF_MONTH_PRICES

JULY = "2023-07-01", "2023-07-31"
TOMORROW = DAY + timedelta(days=1)


def run(home, *arguments):
    """In this process, which saves the start of one."""
    arguments, env = list(map(str, arguments)), {"MIBELCAST_HOME": str(home)}
    done = CliRunner().invoke(app, arguments, env=env, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done


def curve(home, *options, day=DAY):
    out = home.parent / "curve.csv"
    done = run(home, "curve", "--as-of", day, "--out", out, *options)
    return pl.read_csv(out, try_parse_dates=True), done


def store_forecast(home, table, month, origin, mean, part=None):
    forecast = Forecast.of_quantiles(mean + 20 * (LEVELS[None] - 0.5))
    rows = table.conform(distribution_rows(forecast, product="base"))
    write_partition(Home.open(home), table, rows, Stamp(str(month), origin, "f00d", False), part)


@pytest.fixture(scope="module")
def imported(tmp_path_factory):
    """A fresh home whose history runs on for a month after the day."""
    folder = tmp_path_factory.mktemp("curve")
    (files := folder / "files").mkdir()
    rows = hourly(last=DAY + timedelta(days=30))
    rows.write_parquet(files / "hourly.parquet")
    readings = rows.select("time", temperature_es_c=pl.col("demand_es_mw") / 1500).gather_every(24)
    readings.write_csv(files / "weather.csv")
    CAPACITY.write_csv(files / "capacity.csv")
    days = DAY - timedelta(days=1), DAY, TOMORROW
    base = quotes(*((*JULY, price, day) for price, day in zip((70, 80, 90), days, strict=True)))
    base.write_csv(files / "power_futures.csv")
    quotes((*JULY, 72), (*JULY, 99, TOMORROW)).write_csv(files / "power_futures_peak.csv")
    run(folder / "home", "import", files)
    return folder / "home"


@pytest.fixture
def fresh(imported, tmp_path):
    return shutil.copytree(imported, tmp_path / "home")


def test_the_days_own_quotes_count_and_nothing_later_does(fresh):
    rows, _ = curve(fresh)
    assert rows.columns == ["time", "price_eur_mwh"]
    assert rows["time"].equals(hours_between(end_of(DAY), end_of(date(2028, 6, 14))))
    assert mean_over(rows, *JULY) == pytest.approx(80, abs=0.001)
    assert mean_over(rows, *JULY, peak=True) == pytest.approx(72, abs=0.001)
    query = "SELECT DISTINCT level_source, fingerprint FROM forward_curves ORDER BY 1"
    stored = run(fresh, "sql", query).stdout
    assert pl.read_csv(stored.encode())["level_source"].to_list() == ["extrapolated", "futures"]

    home = Home.open(fresh)
    store_forecast(fresh, MONTH_PRICES, Month(2023, 8), Month(2023, 8).origin, 300)
    for table in HISTORY_TABLES.values():
        key, whole = table.key[0], read_history(home, table)
        if key.dtype.is_temporal():
            limit = TOMORROW if key.dtype == pl.Date else end_of(DAY)
            write_history(home, table, whole.filter(pl.col(key.name) < limit))
    assert curve(fresh)[0].equals(rows)
    assert run(fresh, "sql", query).stdout == stored


def test_peak_quotes_and_temperatures_have_tables_of_their_own(imported):
    home = Home.open(imported)
    assert read_history(home, POWER_FUTURES)["price_eur_mwh"].to_list() == [70, 80, 90]
    assert read_history(home, PEAK_FUTURES)["price_eur_mwh"].to_list() == [72, 99]
    assert load_evidence(home, DAY).temperature.height == 530


def test_without_quotes_it_takes_the_latest_known_forecast_and_says_so(fresh):
    day, june = date(2023, 5, 10), Month(2023, 6)
    store_forecast(fresh, MONTH_PRICES, june, june.origin, 50)
    for made, mean in ((day, 55), (day + timedelta(days=1), 300)):
        store_forecast(fresh, AS_OF_MONTH_PRICES, june, start_of(made), mean, str(made))
    rows, done = curve(fresh, "--model", "last_year", "--years", 1, "--quarter-hours", day=day)
    assert rows.height == 366 * 96
    assert mean_over(rows, "2023-06-01", "2023-06-30") == pytest.approx(55, abs=0.001)
    assert "the level comes from our own forecasts" in done.stderr
    assert "2023-06-01 to 2023-06-30: Our stored forecast" in done.stdout


def test_a_flat_profile_costs_the_base_quote(fresh, tmp_path):
    profile = tmp_path / "[b]site.csv"
    pl.DataFrame({"time": Month(2023, 7).hours(), "load_mw": 2.0}).write_csv(profile)
    printed = run(fresh, "curve", "--as-of", DAY, "--profile", profile).stdout
    assert "[b]site.csv on the curve" in printed
    assert f"{2 * 744 * 80:,.2f}" in printed
    with pytest.raises(WarehouseError, match="no values from 2023-09-02"):
        run(fresh, "curve", "--as-of", "2023-09-01", "--profile", profile)
    with pytest.raises(CommandError, match="would overwrite"):
        run(fresh, "curve", "--as-of", DAY, "--profile", profile, "--out", profile)


def test_a_curve_that_cannot_be_built_says_why_and_is_recorded(fresh):
    with pytest.raises(CommandError, match="needs 12 whole months"):
        curve(fresh, day=date(2022, 3, 1))
    assert "2022-03-01-spanish" in run(fresh, "sql", "SELECT part FROM failures").stdout


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--as-of", "14/06/2023"], "YYYY-MM-DD"),
        (["--as-of", "9999-12-31"], "too far ahead"),
        (["--model", "best"], "Choose from spanish"),
        (["--years", "6"], "from 1 to 5"),
        (["--out", "curve.txt"], "Cannot tell the format"),
    ],
)
def test_mistakes_are_named(imported, options, cause):
    with pytest.raises((CommandError, ModelError, WarehouseError), match=cause):
        run(imported, "curve", "--as-of", DAY, *options)
