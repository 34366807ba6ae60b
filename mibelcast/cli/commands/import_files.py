"""`mibelcast import`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from mibelcast.cli.file_options import (
    DateOrder,
    Decimal,
    Duplicates,
    Encoding,
    Timezone,
    about_the_file,
)


def import_files(
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Files, folders, zips or gzips.")
    ],
    series: Annotated[
        Literal["co2", "ttf", "mibgas", "coal", "brent", "eurusd"] | None,
        about_the_file("What an investing.com file holds."),
    ] = None,
    indicator: Annotated[
        int | None, about_the_file("ESIOS indicator of a table with no id column.")
    ] = None,
    table: Annotated[
        Literal["gas_futures", "power_futures", "peak_futures"] | None,
        about_the_file("Which futures a table holds."),
    ] = None,
    timezone: Timezone = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    unit: Annotated[
        Literal["eur_mwh", "cent_kwh"] | None,
        about_the_file("Unit of old OMIE prices that do not show it."),
    ] = None,
    duplicates: Duplicates = None,
    encoding: Encoding = None,
    verbose: Annotated[
        bool, typer.Option("--verbose", "-v", help="List every file, however many there are.")
    ] = False,
) -> None:
    """Load files or folders, recognising each layout by its content.

    A bad file changes nothing. The good files beside it are stored, and the exit status is 1.
    """
    from dagster_project.progress import showing_progress
    from dagster_project.terminal import open_home
    from mibelcast.cli.printing.import_files import print_summary
    from warehouse.sources.importer import ImportOptions, import_paths

    options = ImportOptions(
        table=table,
        series=series,
        indicator=indicator,
        timezone=timezone,
        date_order=date_order,
        decimal=decimal,
        unit=unit,
        encoding=encoding,
        duplicates=duplicates,
    )
    home = open_home()
    with showing_progress("Reading", "files") as progress:
        report = import_paths(home, paths, options, progress)
    print_summary(report, verbose=verbose)
    if report.stored:
        typer.echo("Updating the merged history...", err=True)
        from dagster_project.making.history import update_history
        from dagster_project.settings import load_settings
        from mibelcast.cli.printing.pull import print_consequences

        print_consequences(update_history(home, load_settings(home)))
    if report.refused:
        raise typer.Exit(1)
