"""Issued forecasts and backtests, as the commands and the methods show them."""

import json
import shutil
from datetime import timedelta

import polars as pl
import pytest
from typer.testing import CliRunner

import mibelcast
from mibelcast.cli.main import app
from tests.pipeline.small_home import MONTH, SETTINGS
from warehouse.results import record

pytestmark = pytest.mark.filterwarnings("ignore::mibelcast.ResultWarning")

RANGE = "--from", MONTH, "--to", MONTH
DAY = "2023-10-10"


def choose_family(home, family):
    rivals = '[comparison]\nmodels = ["futures"]\ntraining_months = 3\n'
    (home / "mibelcast.toml").write_text(
        f'{SETTINGS}{rivals}[combination]\nfamilies = ["{family}"]'
    )


def published(home):
    return (home / "results" / "combined_density" / f"{MONTH}.parquet").read_bytes()


@pytest.fixture(scope="module")
def issued_once(first_forecast, tmp_path_factory):
    home = shutil.copytree(first_forecast / "home", tmp_path_factory.mktemp("issued") / "home")
    choose_family(home, "st3")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(record, "_now", lambda: MONTH.origin + timedelta(hours=6))
        arguments, environment = ["forecast", "--month", str(MONTH)], {"MIBELCAST_HOME": str(home)}
        done = CliRunner().invoke(app, arguments, env=environment)
    assert f"{MONTH}: issued on 2023-09-01 06:00 Madrid time." in done.stdout, done.output
    return home


@pytest.fixture
def stale(issued_once, tmp_path):
    """The month was issued, and then a setting changed."""
    home = shutil.copytree(issued_once, tmp_path / "home")
    choose_family(home, "sep2")
    return home


def test_nothing_replaces_a_past_forecast_unasked(stale, run, tmp_path):
    before, load = published(stale), tmp_path / "load.csv"
    MONTH.hours().to_frame().with_columns(load_mw=1).write_csv(load)
    for question in (
        ["drivers"],
        ["low-prices", "--threshold", 50],
        ["paths", "--out", load.with_stem("p")],
    ):
        assert "Stale, and used as stored" in run(stale, *question, "--month", MONTH).messages
    valued = json.loads(run(stale, "risk", load, "--month", MONTH, "--json").output)
    assert "Stale, and used as stored" in valued["warnings"][0]
    with pytest.warns(mibelcast.ResultWarning, match="Stale, and used as stored"):
        hours = mibelcast.open_home(stale).forecast(str(MONTH))
    assert valued["unhedged"]["expected_eur"] == pytest.approx(hours["mean"].sum(), rel=0.01)

    compared = run(stale, "evaluate", *RANGE, "--compare")
    assert f"Stale, and kept as issued: {MONTH}" in compared.messages
    assert "Each published forecast was issued" in compared.output
    assert published(stale) == before


def test_a_remade_forecast_is_a_backtest_and_the_issued_one_stays(stale, run, tmp_path):
    home, out = mibelcast.open_home(stale), tmp_path / "out.parquet"
    first = {zone: home.export(str(MONTH), zone=zone) for zone in ("ES", "PT")}
    assert not home.forecast(str(MONTH), remake=True).equals(first["ES"])

    printed = run(stale, "export", "--month", MONTH, "--out", out).output
    assert "the issued forecast differs, and `--issued` gives it" in printed
    assert "a backtest, made on" in pl.read_parquet_metadata(out)["record"]
    for zone, rows in first.items():
        printed = run(stale, "export", "--month", MONTH, "--zone", zone, "--issued", "--out", out)
        assert pl.read_parquet(out).equals(rows)
        assert "issued on 2023-09-01" in printed.output
        assert "issued on 2023-09-01" in pl.read_parquet_metadata(out)["record"]

    printed = run(stale, "evaluate", *RANGE).output
    assert "A backtest" in printed
    assert "`--issued` scores it" in printed
    scores = home.evaluate(str(MONTH - 1), str(MONTH), issued=True)
    assert scores.record.startswith("As issued")
    assert (scores.months, scores.by_model.height) == ((str(MONTH),), 2)


def test_a_forecast_from_any_day_is_kept_and_on_record(stale, run, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(record, "_now", lambda: MONTH.origin + timedelta(hours=7))
        assert "issued on 2023-09-01" in run(stale, "forecast", "--as-of", "2023-09-01").output
    choose_family(stale, "st3")
    home = mibelcast.open_home(stale)
    with pytest.warns(mibelcast.ResultWarning, match="Stale, and used as stored"):
        kept = home.forecast(as_of=MONTH.origin)
    assert kept.equals(home.export(as_of="2023-09-01", issued=True))


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (f"export --month {MONTH} --out x.csv", f"No forecast of {MONTH} was issued"),
        ("export --as-of 2023-09-15 --out x.csv", "No forecast as of 2023-09-15 was issued"),
        ("export --model hm2 --out x.csv", "Only the published forecast has a record"),
        (f"evaluate --from {MONTH} --to {MONTH}", f"No forecast of {MONTH} was issued"),
        (f"evaluate --from {MONTH} --to {MONTH} --compare", "Leave out --compare"),
        (f"short-term --from {DAY}", "no published forecast of the day was issued"),
    ],
)
def test_what_was_never_issued_is_refused(tmp_path, run, command, message):
    assert message in run(tmp_path, *command.split(), "--issued", status=1).messages
