"""`mibelcast ui`."""

import os
import socket
import subprocess
import sys
from typing import Annotated

import typer

from dagster_project.errors import CommandError

_LOOPBACK = "127.0.0.1"


def ui(port: Annotated[int, typer.Option(min=1, max=65535, help="The port.")] = 3000) -> None:
    """Serve the Dagster UI and run its daemon, for this machine only."""
    from assets.forecast_graph import RESULT_TABLES
    from dagster_project.instance import open_instance
    from dagster_project.session import SIMULATED_LABEL, open_home, output
    from warehouse.catalog import publish_catalog
    from warehouse.home import HOME_VARIABLE

    home = open_home()
    try:
        socket.create_server((_LOOPBACK, port)).close()
    except OSError as error:
        raise CommandError(f"Port {port} is not free. Choose another with --port.") from error
    open_instance(home).dispose()
    publish_catalog(home, RESULT_TABLES)
    if home.simulated:
        output.print(SIMULATED_LABEL)
    output.print(f"Starting the UI at http://{_LOOPBACK}:{port}. Ctrl-C stops it.")
    sys.stdout.flush()
    # Dagster imports from its working directory, where a user's own `models` could hide ours.
    os.chdir(home.dagster)
    # Its successor, `dg dev`, needs a project folder, which an installed package does not have.
    command = [sys.executable, "-W", "ignore:Function `dev_command`", "-m", "dagster", "dev"]
    command += ["--host", _LOOPBACK, "--port", str(port)]
    command += ["--module-name", "dagster_project.definitions", "--log-level", "warning"]
    environment = {"DAGSTER_HOME": str(home.dagster), HOME_VARIABLE: str(home.root)}
    if os.name == "nt":  # Windows cannot replace a process.
        raise typer.Exit(subprocess.call(command, env=os.environ | environment))
    os.execve(sys.executable, command, os.environ | environment)
