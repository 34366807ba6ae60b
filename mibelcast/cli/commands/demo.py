"""`mibelcast demo`."""

from dagster_project.errors import CommandError

_SEED = 7
_MONTH = "2025-06"
_HISTORY_MONTHS = 40
_SETTINGS = """\
# The demo's settings: less work than the defaults, so that it is quick.
[monte_carlo]
draws = 100

[recalibration]
training_months = 6
"""


def demo() -> None:
    """Run the main job offline on a simulated market, in a home of its own."""
    from dagster_project.making.home import refresh_history
    from dagster_project.making.scores import score_months
    from dagster_project.settings import Settings, load_settings
    from dagster_project.terminal import output
    from mibelcast.cli.commands.forecast import forecast_and_summarise
    from mibelcast.cli.commands.report import refresh_dashboard
    from mibelcast.cli.printing.common import print_label
    from models.calendar import Month
    from models.simulated_market import simulate_market
    from warehouse.history_tables import HISTORY_TABLES
    from warehouse.home import HOME_VARIABLE, Home, default_root
    from warehouse.observations import Batch, store

    home = Home.open(default_root() / "demo", create_simulated=True)
    if not home.simulated:
        raise CommandError(f"{home.root} holds real data, so the demo will not use it. Move it.")
    if not home.settings_file.exists():
        home.settings_file.write_text(_SETTINGS)
    settings, usual = load_settings(home), Settings()
    print_label(home)
    output.print(
        f"The demo solves {settings.monte_carlo.draws} draws and learns from "
        f"{settings.recalibration.training_months} months, where a real forecast takes "
        f"{usual.monte_carlo.draws} and {usual.recalibration.training_months}."
    )
    month = Month.parse(_MONTH)
    tables = simulate_market(month - _HISTORY_MONTHS, month, _SEED)
    store(
        home,
        [Batch(HISTORY_TABLES[name], "simulated", name, rows) for name, rows in tables.items()],
    )
    refresh_history(home)
    forecast_and_summarise(home, month)
    score_months(home, settings, [month])
    address = refresh_dashboard(home)
    output.print(f"To explore it with `ui`, `sql` or `export`, set {HOME_VARIABLE}={home.root}")
    output.print(f"\nDashboard: {address}", style="bold")
