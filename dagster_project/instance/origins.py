"""Where a run's code lives. The UI can re-execute only a run that names its code location."""

import sys

import dagster as dg
from dagster._core.code_pointer import ModuleCodePointer
from dagster._core.origin import JobPythonOrigin, RepositoryPythonOrigin
from dagster._core.remote_origin import (
    RegisteredCodeLocationOrigin,
    RemoteJobOrigin,
    RemoteRepositoryOrigin,
)

CODE_MODULE = "dagster_project.definitions"
COMMAND_TAG = "mibelcast/command"

_FIRST_RELEASE_COMMAND_TAG = "mibelcast/owner"
_ASSET_JOB = "__ASSET_JOB"
_ORIGINS_ADDED = "mibelcast/origins_added"


def remote_origin(job: str) -> RemoteJobOrigin:
    location = RegisteredCodeLocationOrigin(CODE_MODULE)
    return RemoteJobOrigin(RemoteRepositoryOrigin(location, "__repository__"), job)


def code_origin(job: str) -> JobPythonOrigin:
    pointer = ModuleCodePointer(CODE_MODULE, "definitions", None)
    return JobPythonOrigin(job, RepositoryPythonOrigin(sys.executable, pointer))


def launched_by_daemon(run: dg.DagsterRun) -> bool:
    """From the UI, a schedule or a sensor. A re-execution has its parent's tags."""
    by_command = COMMAND_TAG in run.tags and run.parent_run_id is None
    return run.remote_job_origin is not None and not by_command


def add_missing_origins(instance: dg.DagsterInstance) -> None:
    """To the runs that commands of the first release made. It is done once for each home."""
    cursors = instance.daemon_cursor_storage
    if cursors.get_cursor_values({_ORIGINS_ADDED}):
        return
    for run in instance.get_runs(dg.RunsFilter(job_name=_ASSET_JOB)):
        if run.remote_job_origin is None and _FIRST_RELEASE_COMMAND_TAG in run.tags:
            instance.run_storage.replace_job_origin(run, remote_origin(_ASSET_JOB))
            instance.add_run_tags(run.run_id, {COMMAND_TAG: "true"})
    cursors.set_cursor_values({_ORIGINS_ADDED: "true"})
