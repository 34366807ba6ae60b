"""The process that carries out one run for the daemon."""

import gc
import os
from collections import deque

from dagster._core.storage.tags import BACKFILL_ID_TAG
from dagster._grpc.impl import core_execute_run
from dagster._utils.hosted_user_process import recon_job_from_origin

from dagster_project.errors import CommandError
from dagster_project.instance.ownership import owning
from dagster_project.instance.storage import open_instance
from warehouse.home import Home

# A backfill gives way on the processor to whatever else is due, such as the morning's forecast.
_BACKFILL_NICENESS = 10


def carry_out(run_id: str) -> None:
    gc.freeze()  # The libraries' objects last, and the collector would keep going through them.
    home = Home.open()
    with open_instance(home) as instance, owning(home, instance, run_id):
        if (run := instance.get_run_by_id(run_id)) is None or run.job_code_origin is None:
            raise CommandError(f"{home.root} has no run {run_id}. Check MIBELCAST_HOME.")
        if BACKFILL_ID_TAG in run.tags and hasattr(os, "nice"):
            os.nice(_BACKFILL_NICENESS)
        job = recon_job_from_origin(run.job_code_origin)
        deque(core_execute_run(job, run, instance, inject_env_vars=False), maxlen=0)
