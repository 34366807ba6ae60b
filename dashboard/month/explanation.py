"""What generates in the month, and what moves its price."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from dashboard.blocks import Block, Chart
from dashboard.figures import BLUE, GREY, NAVY, ORANGE, SKY, Figure, axis, label, values
from dashboard.labels import PRICE_UNIT, number, percent
from dashboard.month.subject import Subject
from warehouse.tables.explanation import GENERATION_MIX, PRICE_DRIVERS

TABLES = (GENERATION_MIX, PRICE_DRIVERS)

_MOST_DRIVERS = 10
_HEIGHT = 380
_BARS = {"type": "bar", "orientation": "h"}
_REDISPATCH = (
    "The auction sets the price. Afterwards the system operator starts combined cycles for the "
    "grid's security and withholds wind and solar, so the bars are what the meters should show."
)


def explanation(subject: Subject) -> Iterator[Block]:
    yield _mix(subject)
    yield _drivers(subject)


def _mix(subject: Subject) -> Block:
    title = "Generation mix"
    rows = subject.rows(GENERATION_MIX).filter(zone=subject.zone.code)
    if rows.is_empty():
        return subject.absent(title)
    # A mix that was stored without the redispatch is the auction's alone.
    has_both = not rows["auction_gwh"].has_nulls()
    runs = pl.max_horizontal(pl.col("mean_gwh", "p05_gwh", "p95_gwh", "auction_gwh").abs()) >= 0.5
    rows = rows.filter(runs).sort("mean_gwh", descending=True)
    names = [label(name) for name in rows["label"]]
    details = [
        f"<b>{name}</b><br>{number(row['mean_gwh'], 0)} GWh, "
        f"{percent(row['demand_share_pu'])} of demand<br>"
        f"90% band: {number(row['p05_gwh'], 0)} to {number(row['p95_gwh'], 0)} GWh"
        + (f"<br>In the auction: {number(row['auction_gwh'], 0)} GWh" if has_both else "")
        for name, row in zip(names, rows.iter_rows(named=True), strict=True)
    ]
    bars = _BARS | {
        "name": "After redispatch",
        "y": list(range(rows.height)),
        "x": values(rows["mean_gwh"], 0),
        "marker": {"color": [SKY if energy >= 0 else "#b4bec9" for energy in rows["mean_gwh"]]},
        "error_x": {
            "array": values(rows["p95_gwh"] - rows["mean_gwh"], 0),
            "arrayminus": values(rows["mean_gwh"] - rows["p05_gwh"], 0),
            "color": NAVY,
            "thickness": 1.2,
            "width": 3,
        },
        "hovertext": details,
        "hoverinfo": "text",
    }
    auction = {
        "type": "scatter",
        "mode": "markers",
        "name": "In the auction",
        "y": bars["y"],
        "x": values(rows["auction_gwh"], 0),
        "marker": {"color": ORANGE, "symbol": "diamond", "size": 9},
        "hovertext": details,
        "hoverinfo": "text",
    }
    shares = [percent(share, 0) for share in rows["demand_share_pu"]]
    return Chart(
        title,
        f"{subject.zone.name}, GWh in the month with its 90% band, and share of demand",
        {title: _ranking([bars, auction] if has_both else [bars], names, shares, "GWh")},
        "What is consumed or exported is negative. "
        + (_REDISPATCH if has_both else "This is the auction's dispatch, before any redispatch."),
        height=_HEIGHT,
    )


def _drivers(subject: Subject) -> Block:
    title = "What drives the price"
    rows = subject.rows(PRICE_DRIVERS).sort("variance_share_pu", descending=True)
    if rows.is_empty():
        return subject.absent(title)
    shown = rows.head(_MOST_DRIVERS)
    sides = [
        _BARS
        | {
            "name": name,
            "y": list(range(shown.height)),
            "x": values(shown[f"{side}_effect_eur_mwh"]),
            "marker": {"color": colour, "opacity": 0.85},
            "hovertext": [_effect(row, side) for row in shown.iter_rows(named=True)],
            "hoverinfo": "text",
        }
        for side, name, colour in (("low", "When low", BLUE), ("high", "When high", ORANGE))
    ]
    shares = [percent(share, 0) for share in shown["variance_share_pu"]]
    names = [label(name) for name in shown["label"]]
    left_out = (
        f" The {shown.height} largest of {rows.height}." if rows.height > shown.height else ""
    )
    return Chart(
        title,
        f"Change in Spain's base price, {PRICE_UNIT}, and share of its variance",
        {title: _ranking(sides, names, shares, PRICE_UNIT)},
        "In the equilibrium, as a factor moves from its median to its 10th or 90th percentile."
        + left_out,
        height=_HEIGHT,
    )


def _effect(row: dict[str, Any], side: str) -> str:
    value, effect = row[f"{side}_value"], row[f"{side}_effect_eur_mwh"]
    level = side
    if value is not None:
        digits = 0 if abs(value) >= 1000 else 1 if abs(value) >= 10 else 2
        level = f"{side}, {number(value, digits)} {row['value_unit'] or ''}".strip()
    sign = "+" if effect > 0 else ""
    return f"<b>{label(row['label'])}</b> {label(level)}<br>{sign}{number(effect)} {PRICE_UNIT}"


def _ranking(bars: list[Any], names: list[str], shares: list[str], unit: str) -> Figure:
    """Horizontal bars, named on the left and with a share on the right."""
    rows = {"tickvals": list(range(len(names))), "range": [len(names) - 0.5, -0.5]}
    rows |= {"showgrid": False, "zeroline": False, "ticklabelstandoff": 6}
    # An axis is drawn only if a trace uses it.
    anchor = {"type": "scatter", "x": [], "y": [], "yaxis": "y2", "showlegend": False}
    layout = {
        "barmode": "overlay",
        "bargap": 0.3,
        "hovermode": "closest",
        "showlegend": len(bars) > 1,
        "xaxis": axis(unit, zerolinecolor=GREY, tickformat=",~r"),
        "yaxis": rows | {"ticktext": names},
        "yaxis2": rows | {"ticktext": shares, "overlaying": "y", "side": "right"},
    }
    return Figure([*bars, anchor], layout)
