"""`mibelcast low-prices`."""

from typing import Annotated

import typer

from mibelcast.cli.options import (
    DeliveryMonth,
    Model,
    OptionalFrom,
    OptionalOut,
    OptionalTo,
)
from mibelcast.results import LowPrices


def low_prices(
    month: DeliveryMonth = None,
    threshold: Annotated[
        str | None,
        typer.Option(
            metavar="EUR/MWh",
            help="A price at or below it is low. `density` takes it from past prices.",
            show_default="the setting, or 5",
        ),
    ] = None,
    model: Model = "published",
    first: OptionalFrom = None,
    last: OptionalTo = None,
    out: OptionalOut = None,
) -> None:
    """Show a month's chances of extremely low prices. With --from and --to, score every model."""
    from mibelcast.cli.printing.common import print_ending
    from mibelcast.cli.printing.low_price import print_outlook, print_scores
    from mibelcast.operations import low_prices as operation

    answer = operation.low_prices(
        month=month, threshold=threshold, model=model, first=first, last=last, out=out
    )
    if isinstance(answer.result, LowPrices):
        print_outlook(answer.details[0], answer.result.hours, answer.result.count)
    else:
        print_scores(answer.result, answer.details)
    print_ending(answer)
