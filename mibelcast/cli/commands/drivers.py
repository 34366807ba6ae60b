"""`mibelcast drivers`."""

from dagster_project.months import one_month
from mibelcast.cli.commands.forecast import require_forecast
from mibelcast.cli.options import DeliveryMonth


def drivers(month: DeliveryMonth = None) -> None:
    """Show which risk factors drive a month's price, and the generation mix."""
    from dagster_project.terminal import open_home
    from mibelcast.cli.printing.driver import print_drivers

    target, home = one_month(month), open_home()
    require_forecast(home, target)
    print_drivers(home, target)
