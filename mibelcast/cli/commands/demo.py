"""`mibelcast demo`."""


def demo() -> None:
    """Forecast a simulated market offline, in a home of its own: a month, and an outlook."""
    from dagster_project.settings import Settings, load_settings
    from dagster_project.terminal import output
    from mibelcast.cli.printing.common import print_ending, print_label
    from mibelcast.cli.printing.forecast import print_forecast
    from mibelcast.operations import demo as operation
    from warehouse.home import HOME_VARIABLE

    home = operation.demo_home()
    settings, usual = load_settings(home), Settings()
    print_label(home)
    output.print(
        f"The demo solves {settings.monte_carlo.draws} draws and learns from "
        f"{settings.recalibration.training_months} months, where a real forecast takes "
        f"{usual.monte_carlo.draws} and {usual.recalibration.training_months}."
    )
    answer = operation.demo()
    print_forecast(home, operation.MONTH)
    print_ending(answer)
    output.print(f"Its outlook: mibelcast outlook --as-of {operation.OUTLOOK_DAY}")
    output.print(f"To explore it with `ui`, `sql` or `export`, set {HOME_VARIABLE}={home.root}")
    output.print(f"\nDashboard: {answer.details.as_uri()}", style="bold")
