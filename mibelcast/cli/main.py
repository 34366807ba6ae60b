"""The `mibelcast` command. Each command loads its own heavy modules, so `--help` is quick."""

import atexit
import gc
import sys
from collections.abc import Callable
from importlib.metadata import version
from typing import Annotated

import typer

from dagster_project.errors import CommandError
from mibelcast.cli.commands.curve import curve
from mibelcast.cli.commands.demo import demo
from mibelcast.cli.commands.drivers import drivers
from mibelcast.cli.commands.evaluate import evaluate
from mibelcast.cli.commands.export import export
from mibelcast.cli.commands.forecast import backfill, forecast
from mibelcast.cli.commands.import_files import import_files
from mibelcast.cli.commands.low_prices import low_prices
from mibelcast.cli.commands.paths import paths
from mibelcast.cli.commands.pull import pull
from mibelcast.cli.commands.report import report
from mibelcast.cli.commands.risk import risk
from mibelcast.cli.commands.service import service
from mibelcast.cli.commands.short_term import short_term
from mibelcast.cli.commands.sql import sql
from mibelcast.cli.commands.status import retry, status
from mibelcast.cli.commands.ui import ui
from mibelcast.cli.commands.what_if import what_if
from models.errors import ModelError
from solvers.errors import SolverError
from warehouse.errors import WarehouseError

_OBJECTS_BETWEEN_COLLECTIONS = 50_000

_COMMANDS: dict[str, dict[str, Callable[..., None]]] = {
    "Start": {"demo": demo, "pull": pull, "import": import_files},
    "Forecast": {
        "forecast": forecast,
        "backfill": backfill,
        "short-term": short_term,
        "curve": curve,
    },
    "Ask about a month": {
        "risk": risk,
        "paths": paths,
        "low-prices": low_prices,
        "drivers": drivers,
        "what-if": what_if,
    },
    "Read what is stored": {"export": export, "evaluate": evaluate, "report": report, "sql": sql},
    "Operate": {"ui": ui, "status": status, "retry": retry, "service": service},
}

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for panel, commands in _COMMANDS.items():
    for name, command in commands.items():
        app.command(name, rich_help_panel=panel)(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"mibelcast {version('mibelcast')}")
        raise typer.Exit


@app.callback()
def _options(
    _version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Forecast the distribution of every hour's Iberian electricity price.

    All state lives under $MIBELCAST_HOME (default: your data directory).
    """


def main() -> None:
    # The libraries bring a million lasting objects, which the collector would keep going through.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    try:
        app()
    except (CommandError, ModelError, OSError, SolverError, WarehouseError) as fault:
        typer.secho(f"Error: {fault}", err=True, fg="red")
        sys.exit(1)
