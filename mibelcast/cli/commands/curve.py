"""`mibelcast curve`."""

from pathlib import Path
from typing import Annotated

import typer

from mibelcast.cli.file_options import with_reading_options
from mibelcast.cli.options import Model, OptionalOut, QuarterHours
from mibelcast.options import ProfileReading


@with_reading_options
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
    reading: ProfileReading,
) -> None:
    """Build the Spanish hourly forward curve that matches a day's futures, from the day after."""
    from mibelcast.cli.printing.curve import print_curve
    from mibelcast.operations import curve as operation

    answer = operation.curve(
        as_of=as_of,
        model=model,
        years=years,
        quarter_hours=quarter_hours,
        profile=profile,
        out=out,
        reading=reading,
    )
    print_curve(answer)
