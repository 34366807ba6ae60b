"""`mibelcast ui`."""

from importlib.util import find_spec

from mibelcast.cli.commands.service import CODE_LOCATION, LOOPBACK, become, require_free_port
from mibelcast.cli.options import Port


def ui(port: Port = 3000) -> None:
    """Serve the Dagster UI and run its daemon, for this machine only."""
    from dagster_project.terminal import open_home, output
    from mibelcast.cli.printing.common import print_label

    if not find_spec("dagster_webserver"):
        raise ModuleNotFoundError(name="dagster-webserver")
    home = open_home()
    require_free_port(LOOPBACK, port)
    print_label(home)
    output.print(f"Starting the UI at http://{LOOPBACK}:{port}. Ctrl-C stops it.")
    # Its successor, `dg dev`, needs a project folder, which an installed package does not have.
    dev = ["-W", "ignore:Function `dev_command`", "-m", "dagster", "dev", *CODE_LOCATION]
    become(home, [*dev, "--host", LOOPBACK, "--port", str(port), "--log-level", "warning"])
