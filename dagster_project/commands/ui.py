"""`mibelcast ui`."""

from dagster_project.commands.options import Port
from dagster_project.commands.service import CODE_LOCATION, LOOPBACK, become, require_free_port


def ui(port: Port = 3000) -> None:
    """Serve the Dagster UI and run its daemon, for this machine only."""
    from dagster_project.commands.presenting import print_label
    from dagster_project.session import open_home, output

    home = open_home()
    require_free_port(LOOPBACK, port)
    print_label(home)
    output.print(f"Starting the UI at http://{LOOPBACK}:{port}. Ctrl-C stops it.")
    # Its successor, `dg dev`, needs a project folder, which an installed package does not have.
    dev = ["-W", "ignore:Function `dev_command`", "-m", "dagster", "dev", *CODE_LOCATION]
    become(home, [*dev, "--host", LOOPBACK, "--port", str(port), "--log-level", "warning"])
