import subprocess
import sys

import pytest

PROBE = """
import dagster_project.running.workers, dagster_project.settings, polars
from dagster_project.running.early_workers import polars_has_run
print(polars_has_run())
polars.LazyFrame({"a": [1, 2]}).sum().collect()
print(polars_has_run())
"""


@pytest.mark.skipif(sys.platform != "linux", reason="Workers are forked on Linux alone.")
def test_no_import_runs_polars_and_a_query_is_noticed():
    probe = subprocess.run(
        [sys.executable, "-c", PROBE], capture_output=True, text=True, check=True
    )
    assert probe.stdout.split() == ["False", "True"]
