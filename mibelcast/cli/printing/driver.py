"""What `mibelcast drivers` prints."""

from collections.abc import Iterator

import polars as pl

from dagster_project.terminal import output
from mibelcast.cli.printing.common import (
    band,
    print_table,
    print_title,
    signed,
)
from mibelcast.results import Drivers
from models.calendar import Month
from warehouse.results.partitions import Stamp


def print_drivers(drivers: Drivers, stamp: Stamp) -> None:
    month = Month.parse(stamp.month)
    print_title(f"What drives the Spanish base price of {month.first_day:%B %Y}", stamp.origin)
    output.print("In the equilibrium, as each factor goes from its 10th to its 90th percentile")
    print_table(
        ["Risk factor", "low", "high", "", "price, EUR/MWh", "of variance"],
        _factor_rows(drivers.factors),
    )
    print_table(
        ["GWh", "ES auction", "after", "90% band", "PT auction", "after", "90% band"],
        _mix_rows(drivers.generation_mix),
    )
    output.print("After the auction, redispatch and intraday trade change what is metered.")


def _factor_rows(drivers: pl.DataFrame) -> Iterator[list[str]]:
    for row in drivers.iter_rows(named=True):
        decimals = {"MW": 0, "pu": 2}.get(row["value_unit"], 1)
        yield [
            row["label"],
            *(f"{row[end]:,.{decimals}f}" for end in ("low_value", "high_value")),
            row["value_unit"],
            signed(row["effect_eur_mwh"]),
            f"{row['variance_share_pu']:.0%}",
        ]
    yield ["Interactions, chance", *[""] * 4, f"{1 - sum(drivers['variance_share_pu']):.0%}"]


def _mix_rows(mix: pl.DataFrame) -> Iterator[list[str]]:
    for rows in mix.sort("zone", maintain_order=True).partition_by("technology"):
        auction = pl.col("auction_gwh").fill_null(pl.col("mean_gwh"))
        energies = rows.select(auction, "mean_gwh", "p05_gwh", "p95_gwh").select(pl.all().round())
        if any(map(any, energies.rows())):
            cells = (
                (f"{cleared:z,.0f}", f"{mean:z,.0f}", band(low, high, 0))
                for cleared, mean, low, high in energies.rows()
            )
            yield [rows["label"][0], *(cell for zone in cells for cell in zone)]
