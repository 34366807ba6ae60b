"""`mibelcast export`."""

from mibelcast.cli.options import (
    AsOf,
    DeliveryMonth,
    Issued,
    Model,
    OptionalFrom,
    OptionalTo,
    Out,
    QuarterHours,
    Zone,
)


def export(
    *,
    month: DeliveryMonth = None,
    first: OptionalFrom = None,
    last: OptionalTo = None,
    out: Out,
    model: Model = "published",
    zone: Zone = "ES",
    as_of: AsOf = None,
    issued: Issued = False,
    quarter_hours: QuarterHours = False,
) -> None:
    """Write each hour's stored mean and 99 percentiles, in EUR/MWh, with times in UTC."""
    from mibelcast.cli.printing.common import print_ending
    from mibelcast.operations import export as operation

    answer = operation.export(
        month=month,
        first=first,
        last=last,
        model=model,
        zone=zone,
        as_of=as_of,
        issued=issued,
        quarter_hours=quarter_hours,
        out=out,
    )
    print_ending(answer)
