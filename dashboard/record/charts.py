"""The interactive charts of the track record."""

from collections.abc import Iterator
from itertools import cycle

import polars as pl

from dashboard.blocks import Chart
from dashboard.clock import HOURS
from dashboard.figures import (
    BLUE,
    GREEN,
    HOVER,
    NAVY,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    Figure,
    Trace,
    axis,
    hour_axis,
    label,
    line,
    rule,
    values,
)
from dashboard.labels import PRICE_UNIT
from dashboard.scorecard import Scorecard
from warehouse.tables.scores import BANDS

# Each model has a dash and a marker of its own, beside its colour.
_STYLES = (
    (NAVY, "solid", "circle"),
    (ORANGE, "dash", "square"),
    (GREEN, "dot", "triangle-up"),
    (PURPLE, "dashdot", "diamond"),
    (SKY, "longdash", "x"),
)
_RATIO = "Pinball loss over the reference's. Lower is better."
_FEWEST_MONTHS, _RECENT_MONTHS = 3, 24


def base_price(means: pl.DataFrame, outcome: str) -> Iterator[Chart]:
    """Bars and not ribbons, so that a month without a score is a gap."""
    if means.height < _FEWEST_MONTHS:
        return

    def band(percent: int, low: str, high: str, colour: str) -> Trace:
        return {
            "type": "bar",
            "name": f"{percent}% band",
            "base": values(means[low]),
            "y": values(means[high] - means[low]),
            "marker": {"color": colour, "line": {"width": 0}},
            "customdata": values(means[high]),
            "hovertemplate": "%{base:.1f} to %{customdata:.1f}",
        }

    def dots(name: str, column: str, **marker: object) -> Trace:
        style = {"mode": "markers", "marker": marker, **HOVER}
        return line(name, values(means[column]), NAVY) | style

    traces = [
        band(90, "p05", "p95", "#c6dfee"),
        band(50, "p25", "p75", "#6faed2"),
        dots("Median", "p50", symbol="line-ew", size=6, line={"color": NAVY, "width": 2}),
        dots(outcome, "actual", symbol="diamond", size=7, color=VERMILION),
    ]
    if quoted := means["futures"].count():
        traces.insert(3, dots("Futures", "futures", symbol="circle-open", size=5, color=NAVY))
    starts = (means["month"] + "-01").str.to_date()
    layout = {
        "barmode": "overlay",
        "xaxis": {"type": "date", "hoverformat": "%B %Y", "showgrid": False},
        "yaxis": axis(PRICE_UNIT, rangemode="tozero"),
    }
    begins, ends = (starts.dt.offset_by(half).cast(pl.String) for half in ("-16d", "16d"))
    zooms = {"All": {"xaxis": [begins[0], ends[-1]]}}
    if means.height > _RECENT_MONTHS:
        recent = means.tail(_RECENT_MONTHS).select("p05", "p95", "actual").to_numpy()
        zooms[f"Last {_RECENT_MONTHS}"] = {
            "xaxis": [begins[-_RECENT_MONTHS], ends[-1]],
            "yaxis": [min(0, round(recent.min())), round(1.1 * recent.max())],
        }
    held = means.select(pl.col("actual").is_between("p05", "p95").sum()).item()
    yield Chart(
        "Each month's base price, as forecast and as it came",
        f"{PRICE_UNIT}. The 90% band held in {held} of {means.height} months.",
        {"": Figure(traces, layout, {"x": starts.cast(pl.String).to_list()})},
        "The futures' price is the last base-load quote before the origin." if quoted else "",
        height=380,
        zooms=zooms,
        wide=True,
    )


def skill_by_year(card: Scorecard) -> Chart:
    figure = _ratios(
        card, card.by_year, "year", {"type": "category", "categoryorder": "category ascending"}
    )
    return Chart("Skill by year", _RATIO, {"": figure})


def skill_by_hour(card: Scorecard) -> Chart:
    hours = card.by_hour.with_columns(pl.col("hour").replace_strict(dict(enumerate(HOURS))))
    figure = _ratios(card, hours, "hour", hour_axis())
    return Chart("Skill by hour of the day", _RATIO, {"": figure})


def reliability(card: Scorecard) -> Chart:
    pit = card.pit.with_columns(
        level=(100 * pl.col("upper")).round(),
        below=100 * pl.col("share").cum_sum().over("model", order_by="upper"),
        share=100 * pl.col("share"),
    )
    ours = pit.filter(model=_subject(card))
    bars = {
        "type": "bar",
        "name": label(_subject(card)),
        "x": values(50 * (ours["lower"] + ours["upper"])),
        "y": values(ours["share"]),
        "marker": {"color": SKY},
        "hovertemplate": "%{y:.1f}% of hours<extra></extra>",
    }
    histogram = {
        "showlegend": True,
        "xaxis": axis("Percentiles of the forecast", dtick=10, range=[0, 100], showgrid=False),
        "hovermode": "closest",
        "yaxis": axis("Prices between them", ticksuffix="%"),
        "shapes": [rule(y=100 / ours.height)],
    }
    curves = {
        "xaxis": axis("Percentile of the forecast", range=[0, 102]),
        "yaxis": axis("Prices below it", ticksuffix="%", range=[0, 102]),
        "shapes": [rule(y=0) | {"xref": "x", "x1": 100, "y1": 100}],
    }
    views = {
        "Histogram": Figure([bars], histogram),
        "Cumulative": Figure(list(_lines(card, pit, "level", "below", 1)), curves),
    }
    return Chart("Reliability", "A calibrated forecast follows the dashed line.", views)


def band_coverage(card: Scorecard) -> Chart:
    years = card.by_year.filter(model=_subject(card)).sort("year")
    styles = ((SKY, "circle"), (BLUE, "square"), (NAVY, "diamond"))
    traces = [
        line(f"{band}% band", values(100 * years[f"coverage_{band}"]), colour)
        | {"mode": "lines+markers", "marker": {"symbol": symbol, "size": 7}}
        for band, (colour, symbol) in zip(BANDS, styles, strict=True)
    ]
    layout = {
        "xaxis": {"type": "category"},
        "yaxis": axis("Hours inside, %", tickvals=[0, 25, 50, 70, 90, 98]),
        "shapes": [rule(y=band) for band in BANDS],
    }
    shared = {"x": years["year"].to_list(), "hovertemplate": "%{y:.1f}%"}
    subtitle = f"The {_subject(card)} forecast. Each band aims at its dashed line."
    return Chart("Band coverage by year", subtitle, {"": Figure(traces, layout, shared)})


def _subject(card: Scorecard) -> str:
    """A month can be scored that was forecast only as far as the equilibrium."""
    return card.headline if card.headline in card.models else card.featured[0]


def _ratios(card: Scorecard, rows: pl.DataFrame, by: str, across: dict[str, object]) -> Figure:
    layout = {"xaxis": across, "yaxis": axis("Ratio (reference = 1)"), "shapes": [rule(y=1)]}
    return Figure(list(_lines(card, rows, by, "pinball_ratio", 3)), layout | {"showlegend": True})


def _lines(card: Scorecard, rows: pl.DataFrame, x: str, y: str, digits: int) -> Iterator[Trace]:
    models = [model for model in card.featured if model != card.reference]
    for model, (colour, dash, symbol) in zip(models, cycle(_STYLES), strict=False):
        own, ours = rows.filter(model=model).sort(x), model == card.headline
        yield line(model, values(own[y], digits), colour, dash=dash, width=2.5 if ours else 1.4) | {
            "x": own[x].to_list(),
            "mode": "lines+markers",
            "marker": {"symbol": symbol, "size": 6 if ours else 5},
            "zorder": int(ours),
            "hovertemplate": f"%{{y:.{digits}f}}",
        }
