"""`mibelcast risk`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from dagster_project.errors import CommandError
from dagster_project.months import one_month
from mibelcast.cli.commands.paths import current_paths
from mibelcast.cli.file_options import ProfileReader, with_profile_options
from mibelcast.cli.options import AsJson, DeliveryMonth, PathCount, Seed, Zone

_LEVELS = 0.5, 0.999
_LARGEST_HEDGE = 100_000


@with_profile_options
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
    reader: ProfileReader,
) -> None:
    """Value a load or generation profile: expected amount, VaR, CVaR and the best hedge."""
    from dagster_project.terminal import open_home
    from mibelcast.cli.printing.common import print_label
    from mibelcast.cli.printing.risk import Report, print_json, print_report
    from models.risk.position import Position, assess

    target, share = one_month(month), _as_share(level)
    _check_size("--hedge-mw", hedge_mw)
    _check_size("--hedge-price", hedge_price)
    # The file comes first, so that a slip in it costs no forecast.
    read = reader.read(profile)
    volumes = read.by_hour(target.hours(), gaps_as_zero=reader.gaps == "zero")

    home = open_home()
    paths, stamp = current_paths(home, target, zone, count, seed)
    position = Position.on(paths.prices(zone), volumes.energy_mwh.to_numpy(), read.side)
    notes = list(volumes.notes)
    if hedge_price is None:
        notes.append("base load trades at its expected price; --hedge-price gives the market's")
    assessment = assess(position, share, hedge_mw, hedge_price)
    report = Report(read.origin.label, zone, stamp, paths.seed, assessment, notes)
    if as_json:
        print_json(report)
    else:
        print_report(report)
        print_label(home)


def _as_share(level: float) -> float:
    share = round(level / 100, 12) if level > 1 else level
    if not _LEVELS[0] <= share <= _LEVELS[1]:
        raise CommandError(
            f"--level {level:g} is not between {_LEVELS[0]:.0%} and {_LEVELS[1]:.1%}. "
            "For the worst 5% of cases, write 95 or 0.95."
        )
    return share


def _check_size(option: str, value: float | None) -> None:
    if value is not None and (math.isnan(value) or abs(value) > _LARGEST_HEDGE):
        raise CommandError(f"{option} {value:g} is not a number within ±{_LARGEST_HEDGE:,}.")
