"""A cluster's worker. It takes one step at a time, so start one for each core."""

import gc
import os
import socket

from dagster_celery.tasks import create_task

import dagster_project.definitions  # noqa: F401  Loaded once, and not by each step's process.
from dagster_project.instance.cluster import celery_app
from dagster_project.settings import load_settings
from warehouse.home import Home

_SECONDS_BETWEEN_SEARCHES_FOR_LOST_STEPS = 5


def main() -> None:
    app = celery_app(
        worker_concurrency=1,
        worker_prefetch_multiplier=1,
        # A new process for each step reads the settings anew, and gives its memory back.
        worker_max_tasks_per_child=1,
        # A step stays in Redis until it is finished, so another worker can take it over.
        task_acks_late=True,
        task_reject_on_worker_lost=True,
        broker_transport_options={
            "visibility_timeout": load_settings(Home.open()).cluster.lost_after_seconds,
            "unacked_restore_interval": _SECONDS_BETWEEN_SEARCHES_FOR_LOST_STEPS,
            "unacked_restore_throttle": 1,
        },
        broker_connection_retry_on_startup=True,
    )
    create_task(app)
    gc.freeze()
    name = f"{os.getpid()}@{socket.gethostname()}"
    app.worker_main(
        ["worker", "--hostname", name, "--without-gossip", "--without-mingle", "--loglevel", "info"]
    )


if __name__ == "__main__":
    main()
