"""`mibelcast status` and `mibelcast retry`."""

import json
from typing import Annotated

import typer

from mibelcast.cli.options import AsJson

_From = Annotated[
    str | None,
    typer.Option(
        "--from",
        metavar="YYYY-MM",
        help="The first delivery month that should have a forecast.",
        show_default="the months asked for so far",
    ),
]
_To = Annotated[
    str | None,
    typer.Option("--to", metavar="YYYY-MM", help="The last, included.", show_default="next month"),
]
_Verify = Annotated[
    bool, typer.Option("--verify", help="Read every file whole, to find damage inside it.")
]


def status(
    first: _From = None,
    last: _To = None,
    as_json: AsJson = False,
    check: Annotated[
        bool, typer.Option("--check", help="Exit with status 1 unless every partition is current.")
    ] = False,
    verify: _Verify = False,
) -> None:
    """List the missing, failed, damaged and stale partitions, and how fresh the data is."""
    from mibelcast.cli.printing.status import print_status
    from mibelcast.operations import status as operation

    answer = operation.status(first=first, last=last, verify=verify)
    if as_json:
        typer.echo(json.dumps(answer.details.as_json(), indent=2))
    else:
        print_status(answer.home, answer.details)
    if check and not answer.result.up_to_date:
        raise typer.Exit(1)


def retry(first: _From = None, last: _To = None, verify: _Verify = False) -> None:
    """Make just the partitions that `status` lists, and refresh what depends on them."""
    from mibelcast.cli.printing.status import print_mended
    from mibelcast.operations import retry as operation

    answer = operation.retry(first=first, last=last, verify=verify)
    print_mended(answer.home, answer.details.monthly, answer.details.daily)
