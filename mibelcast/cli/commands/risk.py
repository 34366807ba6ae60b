"""`mibelcast risk`."""

from pathlib import Path
from typing import Annotated

import typer

from mibelcast.cli.file_options import with_reading_options
from mibelcast.cli.options import (
    AsJson,
    DeliveryMonth,
    FromOutlook,
    OutlookDay,
    PathCount,
    QuarterHours,
    Seed,
    Zone,
)
from mibelcast.options import ProfileReading


@with_reading_options
def risk(
    profile: Annotated[
        Path,
        typer.Argument(
            metavar="PROFILE",
            help="Load or generation by hour or quarter-hour: CSV, xlsx, Parquet.",
        ),
    ],
    *,
    month: DeliveryMonth = None,
    zone: Zone = "ES",
    level: Annotated[float, typer.Option(help="Of VaR and CVaR, as 95 or 0.95.")] = 95,
    hedge_mw: Annotated[
        float | None, typer.Option(help="Base load bought for a load, or sold for generation.")
    ] = None,
    hedge_price: Annotated[
        float | None,
        typer.Option(help="Of base load, in EUR/MWh.", show_default="the expected base price"),
    ] = None,
    as_json: AsJson = False,
    count: PathCount = None,
    seed: Seed = None,
    quarter_hours: QuarterHours = False,
    outlook: FromOutlook = False,
    as_of: OutlookDay = None,
    reading: ProfileReading,
) -> None:
    """Value a load or generation profile: expected amount, VaR, CVaR and the best hedge."""
    from mibelcast.cli.printing.common import print_ending
    from mibelcast.cli.printing.risk import print_json, print_report
    from mibelcast.operations import risk as operation

    answer = operation.risk(
        profile=profile,
        month=month,
        zone=zone,
        level=level,
        hedge_mw=hedge_mw,
        hedge_price=hedge_price,
        count=count,
        seed=seed,
        quarter_hours=quarter_hours,
        outlook=outlook,
        as_of=as_of,
        reading=reading,
    )
    if as_json:
        print_json(answer.details)
    else:
        print_report(answer.details)
        print_ending(answer)
