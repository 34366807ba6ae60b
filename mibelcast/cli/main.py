"""The `mibelcast` command.

Each command loads its own modules, so `--help` is quick, and none of our other packages is imported
before `main` has put them ahead of the user's.
"""

import sys
from collections.abc import Callable
from importlib.metadata import version
from typing import Annotated

import typer

from mibelcast.cli.commands.curve import curve
from mibelcast.cli.commands.demo import demo
from mibelcast.cli.commands.drivers import drivers
from mibelcast.cli.commands.evaluate import evaluate
from mibelcast.cli.commands.export import export
from mibelcast.cli.commands.forecast import backfill, forecast
from mibelcast.cli.commands.import_files import import_files
from mibelcast.cli.commands.low_prices import low_prices
from mibelcast.cli.commands.outlook import outlook
from mibelcast.cli.commands.paths import paths
from mibelcast.cli.commands.prune import prune
from mibelcast.cli.commands.pull import pull
from mibelcast.cli.commands.report import report
from mibelcast.cli.commands.risk import risk
from mibelcast.cli.commands.service import service
from mibelcast.cli.commands.short_term import short_term
from mibelcast.cli.commands.sql import sql
from mibelcast.cli.commands.status import retry, status
from mibelcast.cli.commands.ui import ui
from mibelcast.cli.commands.value import value
from mibelcast.cli.commands.what_if import what_if
from mibelcast.startup import prepare_process

_COMMANDS: dict[str, dict[str, Callable[..., object]]] = {
    "Every morning": {"pull": pull, "outlook": outlook, "value": value, "report": report},
    "For newcomers": {"demo": demo, "import": import_files},
    "For analysts: other forecasts": {
        "forecast": forecast,
        "short-term": short_term,
        "curve": curve,
        "export": export,
        "evaluate": evaluate,
        "sql": sql,
    },
    "For risk managers: questions about a month": {
        "risk": risk,
        "paths": paths,
        "low-prices": low_prices,
        "drivers": drivers,
        "what-if": what_if,
    },
    "For operators": {
        "ui": ui,
        "status": status,
        "backfill": backfill,
        "retry": retry,
        "prune": prune,
        "service": service,
    },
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
    prepare_process()
    from mibelcast.operations.faults import FAULTS

    try:
        app()
    except FAULTS as fault:
        typer.secho(f"Error: {fault}", err=True, fg="red")
        sys.exit(1)
    except ModuleNotFoundError as missing:  # `make demo` installs only what the demo needs.
        remedy = "Install the rest with `make setup`, or with `pip install .`."
        typer.secho(f"Error: this needs {missing.name}. {remedy}", err=True, fg="red")
        sys.exit(1)
