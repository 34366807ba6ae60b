"""`mibelcast curve`."""

from pathlib import Path
from typing import Annotated

import typer

from dagster_project.errors import CommandError
from mibelcast.cli.file_options import ProfileReader, with_profile_options
from mibelcast.cli.options import Model, OptionalOut, QuarterHours


@with_profile_options
def curve(
    *,
    as_of: Annotated[
        str, typer.Option(metavar="YYYY-MM-DD", help="At this day's close: its own quotes count.")
    ],
    out: OptionalOut = None,
    model: Model = "spanish",
    years: Annotated[int, typer.Option(metavar="N", help="How far it runs, 1 to 5.")] = 5,
    quarter_hours: QuarterHours = False,
    profile: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Load or generation to value on the curve.")
    ] = None,
    reader: ProfileReader,
) -> None:
    """Build the Spanish hourly forward curve that matches a day's futures, from the day after."""
    import polars as pl

    from assets.on_demand.curve import curve_day
    from dagster_project.making.curve import stored_curve, volumes_on_curve
    from dagster_project.terminal import open_home, output
    from mibelcast.cli.printing.common import print_label
    from mibelcast.cli.printing.curve import print_curve, print_value, write_curve
    from models.curve.build import LONGEST_YEARS, last_day_of
    from models.curve.evidence import end_of
    from models.curve.shapes.registry import shape_model

    day, model = curve_day(as_of), shape_model(model).name
    if not 1 <= years <= LONGEST_YEARS:
        raise CommandError(f"--years must be from 1 to {LONGEST_YEARS}, not {years}.")
    last_day, volumes = last_day_of(day, years), None
    if profile is not None:
        if out is not None and out.resolve() == profile.resolve():
            raise CommandError(f"--out would overwrite the profile {profile}. Name another file.")
        read = reader.read(profile)
        volumes = volumes_on_curve(read, day, last_day, gaps_as_zero=reader.gaps == "zero")

    home = open_home()
    hours, contracts, stamp = stored_curve(home, day, model)
    hours = hours.filter(pl.col("time") < end_of(last_day))
    print_curve(hours, contracts.filter(pl.col("delivery_start") <= last_day), stamp)
    if volumes is not None:
        print_value(read, *volumes, hours)
    if out is not None:
        write_curve(home, hours, stamp, out, by_quarter_hour=quarter_hours)
    output.print("`mibelcast report` puts it on the dashboard, beside our forecast.")
    print_label(home)
