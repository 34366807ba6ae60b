"""What follows an import or a pull."""

from collections.abc import Sequence

from dagster_project.months import spans
from dagster_project.settings import load_settings
from dagster_project.terminal import warn
from warehouse.home import Home

_MOST_LINES = 5


def merge_new_data(home: Home) -> None:
    """Updates the history, and warns of what that has changed."""
    from dagster_project.making.history import update_history

    consequences = update_history(home, load_settings(home))
    for line in abridged(consequences.disagreements):
        warn(f"Sources disagree. {line}")
    if stale := consequences.stale:
        warn(
            f"These forecasts are now stale: {spans(stale)}. Data known at their "
            f"origins has changed. `mibelcast backfill --from {stale[0]} --to {stale[-1]}` "
            "makes them again."
        )


def abridged(lines: Sequence[str]) -> list[str]:
    """The last line stays, since it says why a source stopped."""
    if len(lines) <= _MOST_LINES:
        return list(lines)
    left_out = f"... and {len(lines) - _MOST_LINES + 1} more, which `mibelcast ui` shows."
    return [*lines[: _MOST_LINES - 2], left_out, lines[-1]]
