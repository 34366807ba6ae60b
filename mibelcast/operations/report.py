"""Brings the dashboard up to date."""

from pathlib import Path

from assets.dashboard import DASHBOARD, dashboard_folder
from dagster_project.making.outlook import value_positions
from dagster_project.running.runner import runner_for
from dagster_project.settings import load_settings
from dagster_project.terminal import messages, open_home, warn
from dashboard.site import INDEX
from mibelcast.operations.answer import Answer
from mibelcast.operations.files import require_folder


def report(*, out: Path | None = None, root: Path | None = None) -> Answer[Path, None]:
    require_folder(out)
    home = open_home(root)
    folder = (out or dashboard_folder(home)).resolve()
    value_positions(home, settings := load_settings(home))
    runner = runner_for(home, settings)
    with messages.status("Writing the dashboard"):
        result = runner.materialize([DASHBOARD], config={"folder": str(folder)})
    for check in result.get_asset_check_evaluations():
        if not check.passed:
            warn(f"Some pages could not be made. {check.description}")
    return Answer(home, folder / INDEX, None)
