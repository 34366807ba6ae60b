"""`mibelcast report`."""

from mibelcast.cli.options import OutFolder


def report(out: OutFolder = None) -> None:
    """Write the dashboard, by default into the home: static pages that work offline."""
    from dagster_project.terminal import output
    from mibelcast.cli.printing.common import print_ending
    from mibelcast.operations import report as operation

    print_ending(answer := operation.report(out=out))
    output.print(f"Dashboard: {answer.result.as_uri()}")
