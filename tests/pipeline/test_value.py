"""`mibelcast value`, on a small outlook."""

import json
import shutil
from datetime import timedelta
from pathlib import Path

import polars as pl
import pytest
from python_calamine import CalamineWorkbook

from dagster_project.errors import CommandError
from models.errors import ModelError
from tests.dashboard.homes import figures_of, text_of
from tests.pipeline.small_home import MONTH, OUTLOOK_DAY, market
from tests.pipeline.test_outlook import base_of, in_month, run
from warehouse.errors import BadDataError
from warehouse.home import Home

EXAMPLES = Path(__file__).parents[2] / "examples" / "positions"
AHEAD = f"--as-of {OUTLOOK_DAY} --from {MONTH} --to {MONTH + 1}"
FUTURE = f'[[future]]\nside = "buy"\nperiod = "{MONTH}"\nmw = 1\nprice_eur_mwh = 0\n'


@pytest.fixture(scope="module")
def root(first_outlooks, tmp_path_factory):
    return shutil.copytree(first_outlooks / "home", tmp_path_factory.mktemp("value") / "home")


def valued(root, text, options):
    (file := root.parent / "own.toml").write_text(text)
    return json.loads(run(root, f"value {file} {options} --json").stdout)


@pytest.mark.parametrize("zone", ["ES", "PT"])
def test_a_future_is_worth_the_outlooks_base_price(root, zone):
    found, base = valued(root, FUTURE, f"{AHEAD} --zone {zone}"), base_of(root, "month", zone)
    assert base["delivery_start"] == MONTH.first_day
    figures = [found[f"{name}_eur"] / MONTH.hour_count for name in ("expected", "p05", "p95")]
    assert figures == pytest.approx([base["mean"], base["p05"], base["p95"]], abs=0.02)
    assert found["best_hedge"][0]["sell_mw"] == pytest.approx(1, abs=1e-3)


def test_it_settles_on_the_prices_that_came(root):
    found = valued(root, FUTURE, f"--from {MONTH - 2} --to {MONTH} --actual")
    came = in_month(market()["hourly"])["price_es_eur_mwh"].sum()
    assert (found["expected_eur"], "p05_eur" in found) == (pytest.approx(came, abs=0.01), False)


@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_the_examples_print_and_make_a_workbook(root, example):
    printed = run(root, f"value {example} {AHEAD} --paths 200 --out {root}/out.xlsx").stdout
    assert all(words in printed for words in ("CVaR 95%", "break-even", "only the day-ahead"))
    book = CalamineWorkbook.from_path(root / "out.xlsx")
    header, *months, total = book.get_sheet_by_name("Margin").to_python()
    assert (header[1], total[1]) == ("expected_eur", pytest.approx(sum(m[1] for m in months)))
    assert book.get_sheet_by_name("Paths").height == 201


def test_a_plant_captures_less_than_the_base_and_a_battery_less_on_a_forecast(root):
    text = (EXAMPLES / "solar-with-battery.toml").read_text()
    for options in (f"{AHEAD} --quarter-hours --paths 100", f"--from {MONTH - 1} --actual"):
        plant, battery, _ = pl.DataFrame(valued(root, text, options)["legs"]).tail(3).to_dicts()
        assert 0 < plant["capture_rate"] < 1
        assert 0 < battery["expected_eur"] < battery["perfect_foresight_eur"]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (FUTURE, "--actual", "--actual needs --from"),
        (FUTURE, f"--actual --from {MONTH + 30}", "cannot be settled"),
        (FUTURE, f"--as-of {OUTLOOK_DAY} --from {MONTH - 3} --to {MONTH}", "covers"),
        ('[[load]]\nprofile = "none.csv"', AHEAD, "profile of load: .*none.csv"),
        (
            '[[load]]\nprofile = "x"\nreading = { units = "kW" }',
            AHEAD,
            "reading.units.*Write unit",
        ),
    ],
)
def test_a_slip_is_explained(root, text, options, message):
    with pytest.raises((CommandError, ModelError, BadDataError), match=message):
        valued(root, text, options)


def test_kept_positions_are_valued_after_an_outlook_and_a_mistake_stops_no_other(root, tmp_path):
    home = Home.open(shutil.copytree(root, tmp_path / "home"))
    (folder := home.root / "positions").mkdir()
    (folder / "<b>own.toml").write_text(FUTURE)
    (folder / "wrong.toml").write_text("[[batery]]")
    day = OUTLOOK_DAY + timedelta(days=2)
    assert "Write battery" in run(home.root, f"outlook --as-of {day} --months 2").output
    asked = valued(home.root, FUTURE, f"--as-of {day} --from {MONTH}")
    query = "FROM position_values WHERE delivery = 'all'"
    stored = pl.read_csv(run(home.root, ["sql", query]).stdout.encode()).row(0, named=True)
    assert (stored["position"], stored["as_of"]) == ("<b>own", str(day))
    assert stored["cvar_eur"] == pytest.approx(asked["cvar_eur"], abs=0.01)
    pages = {
        text_of(home, p): p
        for p in (f"positions/{p.name}" for p in (home.root / "dashboard/positions").glob("*.html"))
    }
    (sound,) = (page for text, page in pages.items() if "Write battery" not in text)
    assert (len(pages), len(figures_of(home, sound, "Each month"))) == (2, 1)
    assert "<b>own" not in (home.root / "dashboard" / sound).read_text()
