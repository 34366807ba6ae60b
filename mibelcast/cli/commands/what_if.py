"""`mibelcast what-if`."""

from pathlib import Path
from typing import Annotated

import typer

from mibelcast.cli.options import AsOf, DeliveryMonth, FromOutlook, OptionalOut


def what_if(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A TOML file with a section for each change.")
    ],
    month: DeliveryMonth = None,
    as_of: AsOf = None,
    name: Annotated[
        str | None, typer.Option(help="Its name in the warehouse.", show_default="the file's")
    ] = None,
    out: OptionalOut = None,
    *,
    outlook: FromOutlook = False,
) -> None:
    """Solve a month again with dearer gas, less water or other changes, on the same draws.

    With --outlook, --as-of names the outlook's day, which is seen at 11:00.
    """
    from mibelcast.cli.printing.common import print_ending
    from mibelcast.cli.printing.what_if import print_what_if
    from mibelcast.operations import what_if as operation

    answer = operation.what_if(
        file=file, month=month, as_of=as_of, name=name, outlook=outlook, out=out
    )
    print_what_if(answer.details)
    print_ending(answer)
