"""The optional cluster: Celery workers, with Redis as the broker and PostgreSQL as the storage.

Both addresses hold passwords, so they come from the environment and go into no record or message.
"""

import os
import warnings
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from dagster_project.errors import CommandError

if TYPE_CHECKING:
    import dagster as dg

    from dagster_project.settings import Settings

BROKER_VARIABLE = "MIBELCAST_BROKER_URL"
POSTGRES_VARIABLE = "MIBELCAST_POSTGRES_URL"

_SCHEMES = {
    BROKER_VARIABLE: ("redis://", "rediss://"),
    POSTGRES_VARIABLE: ("postgresql://", "postgresql+psycopg2://"),
}
_SECONDS_FOR_A_WORKER_TO_ANSWER = 20


def on_cluster() -> bool:
    if not any(map(os.environ.get, _SCHEMES)):
        return False
    for variable, schemes in _SCHEMES.items():
        if not os.environ.get(variable, "").startswith(schemes):
            raise CommandError(
                f"A cluster needs {variable}, starting with {schemes[0]}. "
                f"For one machine, unset both {' and '.join(_SCHEMES)}."
            )
    if not all(map(find_spec, ("dagster_celery", "dagster_postgres", "redis"))):
        raise CommandError('A cluster needs its extra. Install it with `pip install ".[cluster]"`.')
    return True


def runs_at_once(settings: "Settings") -> int:
    from assets.stage.fan_out import available_cores

    return (
        settings.cluster.runs_at_once if on_cluster() else settings.run.workers or available_cores()
    )


def name_the_postgres_driver() -> None:
    """SQLAlchemy 2.1 would look for another than Dagster's. Later processes inherit the change."""
    scheme, _, rest = os.environ[POSTGRES_VARIABLE].partition("://")
    if scheme == "postgresql":
        os.environ[POSTGRES_VARIABLE] = f"postgresql+psycopg2://{rest}"


def cluster_executor() -> "dg.ExecutorDefinition":
    from dagster_celery import celery_executor

    # The executor declares its one task anew for each step, which Celery takes for a mistake.
    warnings.filterwarnings("ignore", "Task name 'execute_plan' is already registered")
    redis = {"env": BROKER_VARIABLE}
    executor: dg.ExecutorDefinition = celery_executor.configured(
        {"broker": redis, "backend": redis}, name="celery"
    )
    return executor


def celery_app(**settings: Any) -> Any:
    from dagster_celery.make_app import make_app

    redis = os.environ[BROKER_VARIABLE]
    return make_app({"broker": redis, "backend": redis, "config_source": settings})


def require_a_worker() -> None:
    """With none, a run would wait for ever."""
    from kombu.exceptions import OperationalError

    with celery_app() as app:
        try:
            with app.connection_for_write() as connection:
                connection.ensure_connection(max_retries=1)
            answers = app.control.ping(timeout=_SECONDS_FOR_A_WORKER_TO_ANSWER, limit=1)
        except (OperationalError, ValueError):
            raise CommandError(f"Redis does not answer. Check it and {BROKER_VARIABLE}.") from None
    if not answers:
        raise CommandError("No worker answers. Start one with `mibelcast service worker`.")
