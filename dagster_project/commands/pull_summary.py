"""What `mibelcast pull` prints when it is done. `import` ends with the consequences too."""

from collections.abc import Sequence

from rich.table import Table

from dagster_project.commands.months import spans
from dagster_project.history_update import Consequences
from dagster_project.pulling import Outcome
from dagster_project.session import messages, output, warn

_MOST_LINES = 5


def print_outcomes(outcomes: Sequence[Outcome]) -> None:
    table = Table("Source", "State", box=None, pad_edge=False)
    for heading in ("Requests", "New values", "Revised"):
        table.add_column(heading, justify="right")
    for outcome in outcomes:
        counts = (outcome.requests, outcome.added, outcome.revised)
        table.add_row(outcome.source, _state(outcome), *(f"{count:,}" for count in counts))
    output.print(table)
    for outcome in outcomes:
        for note in _abridged(outcome.notes):
            output.print(f"{outcome.source}: {note}")
    for outcome in outcomes:
        for error in _abridged(outcome.errors):
            messages.print(f"Error: {outcome.source}: {error}", style="red")


def print_consequences(consequences: Consequences) -> None:
    for line in _abridged(consequences.disagreements):
        warn(f"Sources disagree. {line}")
    if stale := consequences.stale:
        warn(
            f"These forecasts are now stale: {spans(stale)}. Data known at their "
            f"origins has changed. `mibelcast backfill --from {stale[0]} --to {stale[-1]}` "
            "makes them again."
        )


def _state(outcome: Outcome) -> str:
    if outcome.errors:
        return "partly failed" if outcome.added or outcome.revised else "failed"
    if outcome.skipped:
        return "skipped"
    return "updated" if outcome.added or outcome.revised else "nothing new"


def _abridged(lines: Sequence[str]) -> list[str]:
    """The last line stays, since it says why a source stopped."""
    if len(lines) <= _MOST_LINES:
        return list(lines)
    left_out = f"... and {len(lines) - _MOST_LINES + 1} more, which `mibelcast ui` shows."
    return [*lines[: _MOST_LINES - 2], left_out, lines[-1]]
