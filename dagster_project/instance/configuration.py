"""The `dagster.yaml` in the home. It is the operator's file, and only gains what it lacks."""

from copy import deepcopy
from pathlib import Path
from typing import Any

import yaml

from dagster_project.errors import CommandError
from dagster_project.instance.cluster import POSTGRES_VARIABLE, on_cluster
from warehouse.files import replacing

_HEADER = "# Written by mibelcast. Your changes are kept.\n"
_FIRST_RELEASE_RUN_LIMITS = (4, 16)
_LAUNCHER = {"module": "dagster_project.instance.launcher", "class": "ProcessLauncher"}


def configuration_in(folder: Path) -> dict[str, Any]:
    """Writes or completes the file if need be. The earlier one stays beside it."""
    path = folder / "dagster.yaml"
    text = path.read_text("utf-8") if path.exists() else None
    try:
        found = _defaults() if text is None else yaml.safe_load(text) or {}
        wanted = _completed(deepcopy(found))
    except (yaml.YAMLError, AttributeError, TypeError) as error:
        raise CommandError(f"Cannot read {path}: {error}. Mend it, or delete it.") from error
    if text is None or wanted != found:
        if text is not None:
            with replacing(folder / "dagster.earlier.yaml") as temporary:
                temporary.write_text(text, "utf-8")
        with replacing(path) as temporary:
            temporary.write_text(_HEADER + yaml.safe_dump(wanted, sort_keys=False), "utf-8")
    return wanted


def _defaults() -> dict[str, Any]:
    storage = {"storage": {"postgres": {"postgres_url": {"env": POSTGRES_VARIABLE}}}}
    return {
        "telemetry": {"enabled": False},
        "nux": {"enabled": False},
        "run_monitoring": {"enabled": True, "max_runtime_seconds": 43_200},
        **(storage if on_cluster() else {}),
    }


def _completed(chosen: dict[str, Any]) -> dict[str, Any]:
    chosen.setdefault("run_launcher", _LAUNCHER)
    # Dagster refuses pools beside its older ways of limiting runs.
    if {"run_queue", "run_coordinator"} & chosen.keys():
        return chosen
    concurrency = chosen.setdefault("concurrency", {})
    if not {"pools", "default_op_concurrency_limit"} & concurrency.keys():
        concurrency["pools"] = {"granularity": "run", "default_limit": 1}
        # The pools limit the work. A limit on all runs would hold up the morning's forecast too.
        runs = concurrency.setdefault("runs", {})
        if runs.get("max_concurrent_runs") in (None, *_FIRST_RELEASE_RUN_LIMITS):
            runs["max_concurrent_runs"] = -1
    return chosen
