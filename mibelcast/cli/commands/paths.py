"""`mibelcast paths`."""

from mibelcast.cli.options import (
    DeliveryMonth,
    FromOutlook,
    Out,
    OutlookDay,
    PathCount,
    QuarterHours,
    Seed,
    Zone,
)


def paths(
    *,
    month: DeliveryMonth = None,
    out: Out,
    zone: Zone = "ES",
    count: PathCount = None,
    seed: Seed = None,
    quarter_hours: QuarterHours = False,
    outlook: FromOutlook = False,
    as_of: OutlookDay = None,
) -> None:
    """Write equally likely paths of a month's hourly prices: a row an hour, a column a path.

    With --outlook and no --month, each path runs through all of its 12 months.
    """
    from mibelcast.cli.printing.common import print_ending
    from mibelcast.operations import paths as operation

    answer = operation.paths(
        month=month,
        zone=zone,
        count=count,
        seed=seed,
        quarter_hours=quarter_hours,
        outlook=outlook,
        as_of=as_of,
        out=out,
    )
    print_ending(answer)
