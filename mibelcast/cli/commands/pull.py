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
) -> None:
    """Download what is missing or may have been revised. No account is needed.

    Set ESIOS_TOKEN to get REE's own series too.

    If a source fails, the others go on and the exit status is 1.
    """
    from dagster_project.errors import CommandError
    from dagster_project.making.history import update_history
    from dagster_project.making.pulls import Pull
    from dagster_project.settings import load_settings
    from dagster_project.terminal import open_home
    from mibelcast.cli.printing.pull import print_consequences, print_outcomes

    if reparse and (refresh or first or last):
        raise CommandError("--reparse reads every kept reply. Drop --refresh, --from and --to.")
    home = open_home()
    settings = load_settings(home)
    run = Pull(home, settings, source or ())
    outcomes = run.reparse() if reparse else run.download(first, last, refresh=refresh)
    print_outcomes(outcomes)
    print_consequences(update_history(home, settings))
    if any(outcome.errors for outcome in outcomes):
        raise typer.Exit(1)
