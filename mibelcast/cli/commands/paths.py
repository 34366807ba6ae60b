"""`mibelcast paths`."""

from mibelcast.cli.options import DeliveryMonth, Out, PathCount, QuarterHours, Seed, Zone


def paths(
    *,
    month: DeliveryMonth = None,
    out: Out,
    zone: Zone = "ES",
    count: PathCount = None,
    seed: Seed = None,
    quarter_hours: QuarterHours = False,
) -> None:
    """Write equally likely paths of a month's hourly prices: a row an hour, a column a path."""
    from mibelcast.cli.printing.common import print_ending
    from mibelcast.operations import paths as operation

    answer = operation.paths(
        month=month, zone=zone, count=count, seed=seed, quarter_hours=quarter_hours, out=out
    )
    print_ending(answer)
