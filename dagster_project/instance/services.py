"""Makes the instance ready for the UI and the daemon."""

from assets.wiring.queue import MODELS_POOL
from dagster_project.instance.cluster import runs_at_once
from dagster_project.instance.origins import add_missing_origins
from dagster_project.instance.storage import open_instance
from dagster_project.settings import Settings
from warehouse.home import Home


def prepare_instance(home: Home, settings: Settings) -> None:
    with open_instance(home) as instance, home.lock("dagster"):
        add_missing_origins(instance)
        instance.event_log_storage.set_concurrency_slots(MODELS_POOL, runs_at_once(settings))
