"""From what the day-ahead auction clears to what the meters show.

After the auction the system operators withhold wind and solar that the grid cannot carry and
start combined cycles to keep it secure, and the intraday markets move the rest. None of that sets
the day-ahead price, so it is fitted apart from the bids, on each month's mean power.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from models.calendar import Zone
from models.generation_mix import LABELS, RENEWABLES
from models.scenarios.regression import NO_WEIGHT
from solvers.arrays import Floats

# By technology: the change as a share of what was cleared for renewables, and otherwise in MW.
Redispatch = Mapping[str, float]

_SHIFTED = ("nuclear", "hydro", "pumping", "coal", "net_import")
MEANINGS = {
    **{name: f"{LABELS[name]}: change after the auction, per MW cleared" for name in RENEWABLES},
    **{name: f"{LABELS[name]}: change after the auction, MW" for name in (*_SHIFTED, "must_run")},
}

# Where gas is metered as one, cogeneration is about this share of its lowest hours' output.
_COGENERATION_SHARE = 0.7
_LOWEST_HOURS = 0.05


def metered_mw(hours: pl.DataFrame, zone: Zone) -> dict[str, float]:
    """Mean power over rows of the hourly table, signed as in the mix. NaN where it is unknown."""

    def output(name: str) -> pl.Expr:
        column = f"{name}_{zone}_mw"
        return pl.col(column) if column in hours.columns else pl.lit(None, pl.Float64)

    gas, from_portugal = output("gas"), pl.col("net_import_pt_es_mw")
    cogeneration = output("cogen").fill_null(_COGENERATION_SHARE * gas.quantile(_LOWEST_HOURS))
    into_spain = from_portugal + pl.col("net_import_fr_es_mw")
    into_spain += pl.col("net_import_ma_es_mw").fill_null(0)
    series = {name: output(name) for name in (*RENEWABLES, *_SHIFTED)} | {
        "pumping": -output("pumping"),
        "ccgt": output("ccgt").fill_null(gas - cogeneration),
        "net_import": -from_portugal
        if zone == "pt"
        else into_spain.fill_null(-pl.col("net_export_es_mw")),
    }
    return {
        column.name: float(column.drop_nulls().to_numpy().mean())
        if 2 * column.count() > len(column)
        else np.nan
        for column in hours.select(**series)
    }


def fit_redispatch(
    cleared: Sequence[Mapping[str, float]], metered: Sequence[Mapping[str, float]], weights: Floats
) -> dict[str, float]:
    """From past months' mean power. A technology that was never metered stays as cleared."""

    def means(name: str) -> tuple[float, float]:
        """What was cleared, and its change, over the months in which it was metered."""
        before, after = (np.array([month[name] for month in each]) for each in (cleared, metered))
        known = weights * np.isfinite(after)
        known /= max(known.sum(), NO_WEIGHT)
        return float(known @ before), float(known @ np.nan_to_num(after - before))

    changes = {name: means(name)[1] for name in (*RENEWABLES, *_SHIFTED)}
    shares = {name: changes[name] / max(means(name)[0], 1) for name in RENEWABLES}
    # Small plant is not metered, so it is whatever leaves the combined cycles as they were.
    gas_is_known = any(np.isfinite(month["ccgt"]) for month in metered)
    must_run = -sum(changes.values()) - means("ccgt")[1] if gas_is_known else 0.0
    return changes | shares | {"must_run": must_run}


def redispatched(cleared: Mapping[str, Floats], redispatch: Redispatch) -> dict[str, Floats]:
    """Each technology's mean power afterwards. Combined cycles keep the zone in balance."""
    after = dict(cleared)
    for name, change in redispatch.items():
        moved = cleared[name] * (1 + change) if name in RENEWABLES else cleared[name] + change
        lowest = -np.inf if name in ("pumping", "net_import") else 0
        after[name] = moved.clip(lowest, 0 if name == "pumping" else np.inf)
    gas = cleared["ccgt"] + sum(cleared[name] - after[name] for name in redispatch)
    return after | {"ccgt": gas.clip(min=0), "must_run": after["must_run"] + gas.clip(max=0)}
