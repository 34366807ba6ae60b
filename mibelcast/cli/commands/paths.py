"""`mibelcast paths`."""

from typing import TYPE_CHECKING

from dagster_project.months import one_month
from mibelcast.cli.commands.forecast import require_forecast
from mibelcast.cli.options import DeliveryMonth, Out, PathCount, Seed, Zone

if TYPE_CHECKING:
    from assets.month_ahead.risk import Paths
    from models.calendar import Month
    from warehouse.home import Home
    from warehouse.results.partitions import Stamp


def paths(
    *,
    month: DeliveryMonth = None,
    out: Out,
    zone: Zone = "ES",
    count: PathCount = None,
    seed: Seed = None,
) -> None:
    """Write equally likely paths of a month's hourly prices: a row an hour, a column a path."""
    import polars as pl

    from dagster_project.terminal import open_home
    from mibelcast.cli.printing.common import print_label, provenance, write_result

    target, home = one_month(month), open_home()
    drawn, stamp = current_paths(home, target, zone, count, seed)
    prices = drawn.prices(zone).round(2) + 0.0
    names = [f"path_{number:04d}" for number in range(1, len(prices) + 1)]
    rows = pl.DataFrame(prices, names, orient="col").insert_column(0, target.hours())
    about = {
        "unit": "EUR/MWh",
        "zone": zone,
        "time": "UTC, start of the hour",
        "seed": str(drawn.seed),
        str(target): provenance(stamp),
    }
    write_result(home, rows, out, about, f"{len(prices):,} paths of {rows.height} hours")
    print_label(home)


def current_paths(
    home: "Home", month: "Month", zone: str, count: int | None, seed: int | None
) -> "tuple[Paths, Stamp]":
    """The paths and their forecast's stamp. A missing or stale forecast is made first."""
    from threadpoolctl import threadpool_limits

    from assets.month_ahead.portugal import PUBLISHED
    from assets.month_ahead.risk import load_paths
    from assets.stage import Workspace
    from dagster_project.settings import load_settings
    from mibelcast.cli.printing.common import print_warnings

    require_forecast(home, month)
    workspace = Workspace(home, load_settings(home))
    stamp = workspace.stamp(PUBLISHED[zone], month)
    print_warnings(stamp)
    with threadpool_limits(1):  # As in the assets, for the same digits.
        return load_paths(workspace, month, count, seed), stamp
