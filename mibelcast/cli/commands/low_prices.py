"""`mibelcast low-prices`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dagster_project.errors import CommandError
from dagster_project.months import months_among, next_month
from mibelcast.cli.commands.forecast import require_forecast
from mibelcast.cli.options import (
    DeliveryMonth,
    Model,
    OptionalFrom,
    OptionalOut,
    OptionalTo,
)

if TYPE_CHECKING:
    from dagster_project.settings import Settings
    from models.calendar import Month
    from warehouse.home import Home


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
    from dagster_project.settings import load_settings
    from dagster_project.terminal import open_home
    from mibelcast.cli.printing.common import print_label

    months = months_among(month, first, last) or [next_month()]
    if first is not None and model != "published":
        raise CommandError("--from and --to score every model. Leave out --model.")
    home = open_home()
    usual = load_settings(home)
    settings = usual if threshold is None else _with_threshold(usual, threshold)
    if first is None:
        _outlook(home, usual, settings, months[0], _known_model(model), out)
    else:
        _score(home, usual, settings, months, out)
    print_label(home)


def _with_threshold(settings: "Settings", text: str) -> "Settings":
    from pydantic import ValidationError

    from models.settings import LowPriceSettings

    try:
        section = LowPriceSettings.model_validate(
            settings.low_prices.model_dump() | {"threshold_eur_mwh": text}
        )
    except ValidationError:
        raise CommandError(
            f"{text!r} is not a threshold. Give a price in EUR/MWh, such as 0 or 2.5, or `density`."
        ) from None
    return settings.model_copy(update={"low_prices": section})


def _known_model(name: str) -> str:
    from assets.month_ahead.hybrid import PUBLISHED_MODEL
    from models.errors import chosen

    if name == PUBLISHED_MODEL:  # The registry loads scikit-learn, which this one does without.
        return name
    from models.low_prices.registry import MODELS

    return chosen(name, [PUBLISHED_MODEL, *MODELS])


def _update_rivals(home: "Home", settings: "Settings", months: "Sequence[Month]") -> None:
    from assets.month_ahead.low_prices import LOW_PRICE_RIVALS
    from dagster_project.making.forecasts import bring_up_to_date

    bring_up_to_date(home, settings, months, also=[LOW_PRICE_RIVALS]).require_success()


def _outlook(
    home: "Home",
    usual: "Settings",
    settings: "Settings",
    month: "Month",
    model: str,
    out: Path | None,
) -> None:
    from assets.month_ahead.hybrid import PUBLISHED_MODEL
    from assets.month_ahead.low_prices import (
        LOW_PRICE_RIVALS,
        LOW_PRICES,
        make_low_prices,
        make_rivals,
    )
    from assets.stage import Workspace
    from dagster_project.terminal import warn
    from mibelcast.cli.printing.common import print_warnings, write_result
    from mibelcast.cli.printing.low_price import print_outlook

    require_forecast(home, month)
    stage, make = LOW_PRICES, make_low_prices
    if model != PUBLISHED_MODEL:
        stage, make = LOW_PRICE_RIVALS, make_rivals
        _update_rivals(home, usual, [month])
    workspace, reason = Workspace(home, usual), "The view `failures` says why."
    if settings == usual:
        frames = [workspace.load(stage, month, table) for table in stage.tables]
    else:
        # A passing question must not replace what the warehouse and the dashboard show.
        product = make(Workspace(home, settings), month)
        frames, reason = list(product.rows), product.failures.get(model, "")
    hours, count, *fits = (rows.filter(model=model) for rows in frames)
    if hours.is_empty():
        raise CommandError(f"{model} failed for {month}. {reason}")
    print_warnings(workspace.stamp(LOW_PRICES, month))
    if any("share" in rows["fitted_on"] for rows in fits):
        warn(f"Too few examples to learn from, so {model} gives just the share of low hours.")
    print_outlook(month, hours, count)
    if out is not None:
        about = {"model": model, "zone": "ES", "time": "UTC", "origin": month.origin.isoformat()}
        write_result(
            home, hours.select("time", "threshold_eur_mwh", "probability", "alarm"), out, about
        )


def _score(
    home: "Home",
    usual: "Settings",
    settings: "Settings",
    months: "Sequence[Month]",
    out: Path | None,
) -> None:
    from dagster_project.terminal import warn
    from mibelcast.cli.printing import low_price as summary
    from mibelcast.cli.printing.common import write_result

    _update_rivals(home, settings, [month for month in months if month <= next_month()])
    if settings != usual:
        warn(
            "These months are now stored with this threshold. "
            "Run the command without --threshold to go back to the setting."
        )
    scores = summary.load_scores(home, months)
    summary.warn_of_flaws(home, months)
    summary.print_scores(scores, months)
    if out is not None:
        write_result(home, scores, out, {"from": str(months[0]), "to": str(months[-1])})
