"""Dagster's own records, kept inside the home and shared by the UI and the command line."""

from typing import Any

import dagster as dg
import yaml

from dagster_project.event_log import PooledEventLog
from warehouse.files import replacing
from warehouse.home import Home

_DEFAULTS = """\
# Written once by mibelcast. Your changes are kept.
telemetry:
  enabled: false
nux:
  enabled: false
concurrency:
  runs:
    max_concurrent_runs: 2
"""

# Assets print nothing, and capturing output starts processes that answer Ctrl-C with a traceback.
_NO_CAPTURE = {
    "module": "dagster._core.storage.noop_compute_log_manager",
    "class": "NoOpComputeLogManager",
}


def open_instance(home: Home) -> dg.DagsterInstance:
    # Two processes that both create Dagster's databases would trip over each other.
    with home.lock("dagster"):
        if not (configuration := home.dagster / "dagster.yaml").exists():
            with replacing(configuration) as temporary:
                temporary.write_text(_DEFAULTS)
        chosen = yaml.safe_load(configuration.read_text("utf-8")) or {}
        pooled = {
            "module": PooledEventLog.__module__,
            "class": PooledEventLog.__name__,
            "config": {"base_dir": str(home.dagster / "history" / "runs")},
        }
        overrides: dict[str, Any] = {"compute_logs": _NO_CAPTURE}
        if not {"storage", "event_log_storage"} & chosen.keys():
            overrides["event_log_storage"] = pooled
        # Despite its name, this opens the lasting instance in that folder.
        instance = dg.DagsterInstance.local_temp(str(home.dagster), overrides)
        instance.get_asset_keys(limit=1)
        return instance
