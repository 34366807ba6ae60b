"""The options that several commands share, so that each reads and behaves the same in all."""

from pathlib import Path
from typing import Annotated

import typer

from mibelcast import options

_FROM = typer.Option("--from", metavar="YYYY-MM", help="The first delivery month.")
_TO = typer.Option("--to", metavar="YYYY-MM", help="The last one, included.")
_OUT = typer.Option(metavar="FILE", help="Write a .csv, .parquet or .xlsx file.")

DeliveryMonth = Annotated[
    str | None,
    typer.Option(metavar="YYYY-MM", help="The delivery month.", show_default="next month"),
]
From = Annotated[str, _FROM]
To = Annotated[str, _TO]
OptionalFrom = Annotated[str | None, _FROM]
OptionalTo = Annotated[str | None, _TO]
AsOf = Annotated[
    str | None,
    typer.Option(metavar="YYYY-MM-DD", help="As seen at 00:00 Madrid time on this day."),
]
OutlookDay = Annotated[
    str | None,
    typer.Option(
        "--as-of",
        metavar="YYYY-MM-DD",
        help="The outlook as seen at 11:00 Madrid time on this day.",
        show_default="the latest",
    ),
]
FromOutlook = Annotated[
    bool, typer.Option("--outlook", help="On the daily outlook, in place of the monthly forecast.")
]
Zone = Annotated[
    options.Zone,
    typer.Option(case_sensitive=False, metavar="ES|PT", help="Spain or Portugal."),
]
Model = Annotated[
    str,
    typer.Option(metavar="NAME", help="An unknown name lists the models."),
]
Out = Annotated[Path, _OUT]
OptionalOut = Annotated[Path | None, _OUT]
OutFolder = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR",
        help="The folder to write to. Other files in it are left alone.",
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, for programs.")]
Issued = Annotated[
    bool, typer.Option("--issued", help="As issued before delivery began, whatever is stored now.")
]
QuarterHours = Annotated[
    bool, typer.Option("--quarter-hours", help="Quarter-hours in place of hours.")
]
PathCount = Annotated[
    int | None,
    typer.Option(
        "--paths",
        min=options.FEWEST_PATHS,
        max=options.MOST_PATHS,
        help="How many price paths.",
        show_default="2000, or 1000 of the outlook",
    ),
]
Seed = Annotated[
    int | None, typer.Option(min=0, help="For another set of paths.", show_default="the month's")
]
Port = Annotated[int, typer.Option(min=1, max=65535, help="The web server's port.")]
