"""Dagster's own records, kept inside the home and shared by the UI and the command line."""

import dagster as dg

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


def open_instance(home: Home) -> dg.DagsterInstance:
    # Two processes that both create Dagster's databases would trip over each other.
    with home.lock("dagster"):
        if not (configuration := home.dagster / "dagster.yaml").exists():
            with replacing(configuration) as temporary:
                temporary.write_text(_DEFAULTS)
        instance = dg.DagsterInstance.from_config(str(home.dagster))
        instance.get_asset_keys(limit=1)
        return instance
