"""How a product's forecast has moved from day to day, and which drivers moved it."""

from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from dashboard.blocks import Chart
from dashboard.clock import day_name
from dashboard.figures import BLUE, NAVY, VERMILION, Figure, axis, label
from dashboard.labels import PRICE_UNIT, number, signed
from dashboard.outlook.ahead import base_traces, main_periods
from dashboard.outlook.products import DELIVERY
from warehouse.results.outlooks import period_name

_HEIGHT = 400


def history_chart(bases: pl.DataFrame, outcome: str) -> Iterator[Chart]:
    """`bases` has the base prices of several days' outlooks, the oldest first."""
    layout = {
        "xaxis": axis(
            "Day of the outlook", type="date", hoverformat="%A %-d %B", tickformat="%-d %b"
        ),
        "yaxis": axis(PRICE_UNIT),
    }
    figures = {}
    for name, days in _products(bases):
        ticks = {"tickvals": days["as_of"].to_list()} if days.height < 8 else {}
        own = layout | {"xaxis": layout["xaxis"] | ticks}
        figures[name] = Figure(base_traces(days, outcome), own, {"x": days["as_of"].to_list()})
    if figures:
        yield Chart("From day to day", f"The base price, {PRICE_UNIT}", figures, height=_HEIGHT)


def drivers_chart(bases: pl.DataFrame, drivers: pl.DataFrame) -> Iterator[Chart]:
    """Between the last two days, of which `drivers` has the rows."""
    days = sorted(set(drivers["as_of"]))
    figures = {}
    for name, views in _products(bases.filter(pl.col("as_of").is_in(days))):
        own = drivers.join(views.head(1).select(DELIVERY), DELIVERY, maintain_order="left")
        before, after = views.to_dicts()
        figures[name] = _bars(moves(before, after, own))
    if figures:
        yield Chart(
            "What moved it",
            f"The expected Spanish base price since {day_name(days[0])}, {PRICE_UNIT}",
            figures,
            "A driver's part is its change times its effect across the draws. The rest is mostly "
            "the new calibration and the equilibrium's recent error.",
            height=_HEIGHT,
        )


def moves(
    before: Mapping[str, Any], after: Mapping[str, Any], drivers: pl.DataFrame
) -> dict[str, tuple[float, str]]:
    """Each part of the change between two rows of views, with a remark. The last is their sum."""

    def change(view: str) -> float:
        return float(after[f"{view}_eur_mwh"] - before[f"{view}_eur_mwh"])

    parts = {}
    for (name,), rows in drivers.sort("as_of").group_by("driver", maintain_order=True):
        (first, last), unit = rows["expected"], rows["unit"][0]
        digits = 0 if unit == "MW" else 1
        remark = f"{number(first, digits)} to {number(last, digits)} {unit}"
        parts[str(name)] = (last - first) * rows["effect_eur_mwh"].sum() / 2, remark
    rest = change("equilibrium") - sum(part for part, _ in parts.values())
    total = f"{number(before['published_eur_mwh'])} to {number(after['published_eur_mwh'])}"
    return parts | {
        "Rest of the equilibrium": (rest, ""),
        "Statistical models": (change("without_futures") - change("equilibrium"), ""),
        "Power futures": (change("published") - change("without_futures"), ""),
        "In all": (change("published"), total),
    }


def _products(bases: pl.DataFrame) -> Iterator[tuple[str, pl.DataFrame]]:
    """The latest outlook's main periods that an earlier one has too."""
    latest = bases.filter(as_of=pl.col("as_of").max())
    for row in main_periods(latest, "week").iter_rows(named=True):
        if (days := bases.filter(**{name: row[name] for name in DELIVERY})).height > 1:
            yield period_name(row["period"], row["delivery_start"]), days


def _bars(parts: Mapping[str, tuple[float, str]]) -> Figure:
    sizes = [round(size, 2) for size, _ in parts.values()]
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": list(map(label, parts)),
        "x": sizes,
        "text": [signed(size) for size in sizes],
        "textposition": "outside",
        "cliponaxis": False,
        "marker": {"color": [*(VERMILION if size > 0 else BLUE for size in sizes[:-1]), NAVY]},
        "hovertext": [label(remark or name) for name, (_, remark) in parts.items()],
        "hoverinfo": "text",
    }
    reach = 1.25 * max(0.5, *map(abs, sizes))
    layout = {
        "xaxis": axis(PRICE_UNIT, range=[-reach, reach]),
        "yaxis": {"autorange": "reversed"},
        "hovermode": "closest",
        "showlegend": False,
    }
    return Figure([bars], layout)
