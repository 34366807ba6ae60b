"""`mibelcast evaluate`."""

from typing import Annotated, Literal

import typer

from mibelcast.cli.options import From, Issued, OutFolder, To


def evaluate(
    first: From,
    last: To,
    by: Annotated[
        Literal["model", "year", "hour"], typer.Option(help="The table to print.")
    ] = "model",
    compare: Annotated[
        bool,
        typer.Option(
            "--compare", help="First bring the published forecast and all its rivals up to date."
        ),
    ] = False,
    issued: Issued = False,
    out: OutFolder = None,
) -> None:
    """Score every stored forecast against the actual prices and a simple reference."""
    from mibelcast.cli.printing.common import print_ending
    from mibelcast.cli.printing.evaluation import print_scores
    from mibelcast.operations import evaluate as operation

    answer = operation.evaluate(first=first, last=last, compare=compare, issued=issued, out=out)
    print_scores(answer.details, by)
    print_ending(answer)
