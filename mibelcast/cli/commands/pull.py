"""`mibelcast pull`."""

from typing import Annotated

import typer


def pull(
    first: Annotated[
        str | None,
        typer.Option(
            "--from", metavar="YYYY-MM", help="The first month.", show_default="four years ago"
        ),
    ] = None,
    last: Annotated[
        str | None,
        typer.Option(
            "--to", metavar="YYYY-MM", help="The last, included.", show_default="the latest"
        ),
    ] = None,
    source: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Only this source, such as omie. It can be repeated."),
    ] = None,
    refresh: Annotated[
        bool, typer.Option("--refresh", help="Also download the days that count as final.")
    ] = False,
    reparse: Annotated[
        bool, typer.Option("--reparse", help="Read the kept replies again, with no download.")
    ] = False,
    check: Annotated[
        bool, typer.Option("--check", help="Try every feed with one request, and store nothing.")
    ] = False,
) -> None:
    """Download what is missing or may have been revised. No account is needed.

    Set ESIOS_TOKEN to get REE's own series too. Open-Meteo's weather is free only for
    non-commercial use: for any other, set OPEN_METEO_API_KEY.

    If a source fails, the others go on and the exit status is 1.
    """
    from mibelcast.cli.printing.pull import print_check, print_outcomes
    from mibelcast.operations import pull as operation

    answer = operation.pull(
        first=first, last=last, sources=source or (), refresh=refresh, reparse=reparse, check=check
    )
    (print_check if check else print_outcomes)(answer.result, answer.faults)
    if answer.faults:
        raise typer.Exit(1)
