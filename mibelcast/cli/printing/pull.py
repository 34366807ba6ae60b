"""What `mibelcast pull` prints when it is done. `import` ends with the consequences too."""

from collections.abc import Sequence

from dagster_project.making.history import Consequences
from dagster_project.making.pulls import Outcome
from dagster_project.months import spans
from dagster_project.terminal import messages, output, warn
from mibelcast.cli.printing.common import print_table

_MOST_LINES = 5


def print_outcomes(outcomes: Sequence[Outcome]) -> None:
    print_table(
        ["Source", "state", "requests", "new values", "revised"],
        (
            [o.source, _state(o), *(f"{count:,}" for count in (o.requests, o.added, o.revised))]
            for o in outcomes
        ),
    )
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
