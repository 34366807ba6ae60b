"""The pools in which the daemon queues runs, and when it follows one asset up with another."""

from typing import Any

import dagster as dg

# As many runs at once as there are workers.
MODELS_POOL = "models"
# One run at a time each.
SOURCES_POOL, REPORTS_POOL = "sources", "reports"

# A run with this tag leaves alone what another run has made since it was planned.
OUTDATED_ONLY_TAG = "mibelcast/outdated_only"


def after_its_inputs() -> dg.AutomationCondition[Any]:
    """Once an input has changed, and no run is still at work on the inputs or on the asset."""
    condition = dg.AutomationCondition
    # Another run's result does not settle it: that run may have read the inputs too early.
    changed = condition.any_deps_updated().since(
        condition.newly_requested() | condition.initial_evaluation()
    )
    follow = changed & ~condition.any_deps_in_progress() & ~condition.in_progress()
    return follow.with_label("after its inputs")
