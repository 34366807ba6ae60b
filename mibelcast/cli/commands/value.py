"""`mibelcast value`."""

from pathlib import Path
from typing import Annotated

import typer

from mibelcast import options
from mibelcast.cli.options import (
    AsJson,
    OptionalFrom,
    OptionalOut,
    OptionalTo,
    OutlookDay,
    PathCount,
    QuarterHours,
    Seed,
)

_ZONE = typer.Option(case_sensitive=False, metavar="ES|PT", help="In place of the file's.")


def value(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The position, in TOML.")],
    *,
    first: OptionalFrom = None,
    last: OptionalTo = None,
    as_of: OutlookDay = None,
    actual: Annotated[bool, typer.Option("--actual", help="On the prices that came.")] = False,
    zone: Annotated[options.Zone | None, _ZONE] = None,
    level: Annotated[float, typer.Option(help="Of VaR and CVaR, as 95 or 0.95.")] = 95,
    count: PathCount = None,
    seed: Seed = None,
    quarter_hours: QuarterHours = False,
    as_json: AsJson = False,
    out: OptionalOut = None,
) -> None:
    """Value plants, loads, batteries and contracts, by default for the next twelve months."""
    from mibelcast.cli.printing.common import print_ending
    from mibelcast.cli.printing.value import print_json, print_value
    from mibelcast.operations import value as operation

    answer = operation.value(
        file=file,
        first=first,
        last=last,
        as_of=as_of,
        actual=actual,
        zone=zone,
        level=level,
        count=count,
        seed=seed,
        quarter_hours=quarter_hours,
        out=out,
    )
    if as_json:
        print_json(answer.result, simulated=answer.home.simulated)
    else:
        print_value(answer.result, file.name)
        print_ending(answer)
