"""`mibelcast drivers`."""

from mibelcast.cli.options import DeliveryMonth


def drivers(month: DeliveryMonth = None) -> None:
    """Show which risk factors drive a month's price, and the generation mix."""
    from mibelcast.cli.printing.common import print_ending
    from mibelcast.cli.printing.driver import print_drivers
    from mibelcast.operations import drivers as operation

    answer = operation.drivers(month=month)
    print_drivers(answer.result, answer.details)
    print_ending(answer)
