"""`mibelcast service`: the processes of a deployment, each by itself."""

import os
import socket
import subprocess
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from mibelcast.cli.options import Port

if TYPE_CHECKING:
    from warehouse.home import Home

LOOPBACK = "127.0.0.1"
CODE_LOCATION = ("--module-name", "dagster_project.definitions")


def service(
    name: Annotated[Literal["webserver", "daemon", "worker"], typer.Argument(help="Which one.")],
    host: Annotated[
        str, typer.Option(help="The web server's address. The UI has no log-in.")
    ] = LOOPBACK,
    port: Port = 3000,
) -> None:
    """Run one process of a deployment: the UI, the daemon, or a cluster's worker."""
    from dagster_project.errors import CommandError
    from dagster_project.instance.cluster import BROKER_VARIABLE, POSTGRES_VARIABLE, on_cluster
    from dagster_project.terminal import open_home

    home = open_home()
    if name == "webserver":
        require_free_port(host, port)
        become(home, ["-m", "dagster_webserver", *CODE_LOCATION, "-h", host, "-p", str(port)])
    elif name == "daemon":
        become(home, ["-m", "dagster._daemon", "run", *CODE_LOCATION])
    elif on_cluster():
        become(home, ["-m", "dagster_project.worker"])
    else:
        raise CommandError(f"A worker needs {BROKER_VARIABLE} and {POSTGRES_VARIABLE}. Set both.")


def require_free_port(host: str, port: int) -> None:
    from dagster_project.errors import CommandError

    try:
        socket.create_server((host, port)).close()
    except OSError as error:
        raise CommandError(f"Port {port} is not free. Choose another with --port.") from error


def become(home: "Home", arguments: Sequence[str]) -> None:
    """Prepares the home, and replaces this process by Python with these arguments."""
    from assets.forecast_graph import RESULT_TABLES
    from dagster_project.instance.services import prepare_instance
    from dagster_project.instance.storage import instance_folder
    from dagster_project.settings import load_settings
    from warehouse.home import HOME_VARIABLE
    from warehouse.sql.catalog import publish_catalog

    prepare_instance(home, load_settings(home))
    publish_catalog(home, RESULT_TABLES)
    sys.stdout.flush()
    # Dagster imports from its working directory, where a user's own `models` could hide ours.
    os.chdir(home.dagster)
    command = [sys.executable, *arguments]
    environment = {"DAGSTER_HOME": str(instance_folder(home)), HOME_VARIABLE: str(home.root)}
    if os.name == "nt":  # Windows cannot replace a process.
        raise typer.Exit(subprocess.call(command, env=os.environ | environment))
    os.execve(sys.executable, command, os.environ | environment)
