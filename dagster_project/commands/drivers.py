"""`mibelcast drivers`."""

from dagster_project.commands.forecast import require_forecast
from dagster_project.commands.options import DeliveryMonth
from dagster_project.months import one_month


def drivers(month: DeliveryMonth = None) -> None:
    """Show which risk factors drive a month's price, and the generation mix."""
    from dagster_project.commands.driver_summary import print_drivers
    from dagster_project.session import open_home

    target, home = one_month(month), open_home()
    require_forecast(home, target)
    print_drivers(home, target)
