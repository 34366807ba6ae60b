"""`mibelcast paths`."""

from mibelcast.cli.options import DeliveryMonth, Out, PathCount, Seed, Zone


def paths(
    *,
    month: DeliveryMonth = None,
    out: Out,
    zone: Zone = "ES",
    count: PathCount = None,
    seed: Seed = None,
) -> None:
    """Write equally likely paths of a month's hourly prices: a row an hour, a column a path."""
    from mibelcast.cli.printing.common import print_ending
    from mibelcast.operations import paths as operation

    print_ending(operation.paths(month=month, zone=zone, count=count, seed=seed, out=out))
