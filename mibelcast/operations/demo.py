"""Runs the main job and the outlook offline on a simulated market."""

from datetime import date, timedelta
from pathlib import Path

from dagster_project.errors import CommandError
from dagster_project.making.home import refresh_history
from dagster_project.making.outlook import ensure_outlook
from dagster_project.making.scores import score_months
from dagster_project.running.early_workers import early_workers
from dagster_project.settings import load_settings
from mibelcast.operations.answer import Answer
from mibelcast.operations.forecast import forecast
from mibelcast.operations.report import report
from models.calendar import Month
from models.outlook.periods import Span
from models.simulated_market import simulate_market, simulate_power_futures
from warehouse.history_tables import HISTORY_TABLES
from warehouse.home import Home, default_root
from warehouse.observations import Batch, store

MONTH = Month(2025, 6)
OUTLOOK_DAY = date(2025, 5, 15)

_SEED = 7
_HISTORY_MONTHS = 40
_SETTINGS = """\
# The demo's settings: less work than the defaults, so that it is quick.
[monte_carlo]
draws = 50

[market]
calibration_months = 4

[interpolation]
points = 10000

[recalibration]
training_months = 3

[short_term]
past_days = 7

[outlook]
draws = 24
training_months = 0
"""


def demo(root: Path | None = None) -> Answer[tuple[Path, bool], Path]:
    """The details are the dashboard's first page."""
    home = demo_home(root)
    with early_workers(home):
        return _demonstrate(home)


def _demonstrate(home: Home) -> Answer[tuple[Path, bool], Path]:
    settings, tables = load_settings(home), simulate_market(MONTH - _HISTORY_MONTHS, MONTH, _SEED)
    eve = OUTLOOK_DAY - timedelta(days=1)
    quoted = [eve - timedelta(days=1), eve]
    tables["power_futures"] = simulate_power_futures(tables["hourly"], quoted, _SEED)
    store(
        home,
        [Batch(HISTORY_TABLES[name], "simulated", name, rows) for name, rows in tables.items()],
    )
    refresh_history(home)
    record = forecast(month=str(MONTH), root=home.root).record
    score_months(home, settings, [MONTH])
    # The day before's is short, and only shows how a forecast moves.
    for span in (Span(eve, 1), Span(OUTLOOK_DAY)):
        ensure_outlook(home, settings, span)
    return Answer(home, (home.root, home.simulated), report(root=home.root).result, record)


def demo_home(root: Path | None = None) -> Home:
    home = Home.open((root or default_root()) / "demo", create_simulated=True)
    if not home.simulated:
        raise CommandError(f"{home.root} holds real data, so the demo will not use it. Move it.")
    if not home.settings_file.exists():
        home.settings_file.write_text(_SETTINGS)
    return home
