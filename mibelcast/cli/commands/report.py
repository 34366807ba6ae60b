"""`mibelcast report`."""

from pathlib import Path
from typing import TYPE_CHECKING

from mibelcast.cli.options import OutFolder

if TYPE_CHECKING:
    from warehouse.home import Home


def report(out: OutFolder = None) -> None:
    """Write the dashboard, by default into the home: static pages that work offline."""
    from dagster_project.terminal import open_home, output
    from mibelcast.cli.printing.common import print_label

    home = open_home()
    address = refresh_dashboard(home, out)
    print_label(home)
    output.print(f"Dashboard: {address}")


def refresh_dashboard(home: "Home", folder: Path | None = None) -> str:
    """Brings the dashboard up to date, and returns its address."""
    from assets.dashboard import DASHBOARD, dashboard_folder
    from dagster_project.running.runner import Runner
    from dagster_project.settings import load_settings
    from dagster_project.terminal import messages, warn
    from dashboard.site import INDEX

    folder = (folder or dashboard_folder(home)).resolve()
    runner = Runner(home, load_settings(home))
    with messages.status("Writing the dashboard"):
        result = runner.materialize([DASHBOARD], config={"folder": str(folder)})
    for check in result.get_asset_check_evaluations():
        if not check.passed:
            warn(f"Some pages could not be made. {check.description}")
    return (folder / INDEX).as_uri()
