"""Runs the command in a process of its own, forked from a server that has loaded the libraries.

Loading them takes longer than most commands, and the tests run a hundred.
"""

import multiprocessing
import os
import sys
from pathlib import Path
from pkgutil import iter_modules
from subprocess import CompletedProcess
from tempfile import TemporaryDirectory

from mibelcast import operations
from mibelcast.cli.main import main
from tests.catalogs import FOLDER_VARIABLE, build_once
from warehouse.sql import catalog

_PRELOADED = [
    __name__,
    "alembic.command",
    "dagster._core.instance.factory",
    "dagster._core.storage.legacy_storage",
    "dagster._core.storage.sqlite_storage",
    "dagster_project.running.execution",
    "holidays.countries",
    *(f"mibelcast.operations.{module.name}" for module in iter_modules(operations.__path__)),
    "pyarrow.parquet",
    "pyomo.environ",
    "scipy.stats",
]


def run_command(arguments, environment):
    can_fork = "forkserver" in multiprocessing.get_all_start_methods()
    context = multiprocessing.get_context("forkserver" if can_fork else "spawn")
    if can_fork:
        context.set_forkserver_preload(_PRELOADED)
    with TemporaryDirectory() as folder:
        streams = [Path(folder, name) for name in ("stdout", "stderr")]
        process = context.Process(target=_run, args=(arguments, environment, streams))
        process.start()
        process.join()
        return CompletedProcess(
            arguments, process.exitcode, *(s.read_text("utf-8") for s in streams)
        )


def _run(arguments, environment, streams):
    for stream, path in zip((sys.stdout, sys.stderr), streams, strict=True):
        with path.open("w") as file:
            os.dup2(file.fileno(), stream.fileno())
        stream.reconfigure(encoding="utf-8")
    os.environ.clear()
    os.environ.update(environment)
    sys.argv = ["mibelcast", *arguments]
    if FOLDER_VARIABLE in environment:
        catalog._build = build_once
    main()
