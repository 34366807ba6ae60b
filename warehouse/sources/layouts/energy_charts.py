"""Which of Energy-Charts' series fill which columns."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date

import polars as pl

from warehouse.history_tables import CAPACITY, HOURLY
from warehouse.observations import ROW_NUMBER, Batch
from warehouse.sources.layout import Layout, Parsed
from warehouse.sources.layouts.energy_charts_reply import Reply, is_reply, read_reply
from warehouse.sources.reading.dates import YEARS
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.origin import quoted
from warehouse.sources.reading.skipping import skipped
from warehouse.sources.reading.text import plain
from warehouse.sources.resampling import price_batches, to_hours

SOURCE = "energy_charts"

_MW_PER_GW = 1_000
_PUMPING = "hydro pumped storage consumption"
_IN_BOTH = {
    "demand": ("load",),
    "wind": ("wind onshore", "wind offshore"),
    "solar": ("solar",),
    "hydro": ("hydro run of river", "hydro water reservoir", "hydro pumped storage"),
    "pumping": (_PUMPING,),
    "coal": ("fossil hard coal", "fossil brown coal lignite"),
    "biomass": ("biomass",),
    "gas": ("fossil gas",),  # It includes cogeneration, so it is never a `ccgt` column.
}
_POWER = {
    "es": _IN_BOTH
    | {
        "nuclear": ("nuclear",),
        "run_of_river": ("hydro run of river",),
        "other": ("others", "other renewables", "waste"),
    },
    "pt": _IN_BOTH | {"other_thermal": ("others",)},
}
_CAPACITY = {"wind": ("wind onshore", "wind offshore"), "solar": ("solar ac",)}
# These were not always reported apart, or did not always exist.
_COUNTED_WHILE_REPORTED = {"wind offshore", "hydro pumped storage", "fossil brown coal lignite"}
_NEIGHBOURS = {"france": "fr", "portugal": "pt", "morocco": "ma"}
_PEAK_DEMAND_MW = {"es": (13_000, 48_000), "pt": (3_000, 12_000)}


def _parse(document: Document) -> Parsed:
    reply = read_reply(document)
    if reply.endpoint not in _ENDPOINTS:
        raise document.error(f"Energy-Charts' endpoint {quoted(reply.endpoint)} is not used")
    if (load := reply.series.get("load")) is None or not (zeros := (load == 0).sum()):
        return _ENDPOINTS[reply.endpoint](reply)
    # They stand for missing readings, and would drag their hour's mean down.
    series = reply.series | {"load": load.replace(0, None)}
    parsed = _ENDPOINTS[reply.endpoint](replace(reply, series=series))
    return Parsed(parsed.batches, [*parsed.notes, f"left out {zeros:,} readings with a load of 0"])


def _power(reply: Reply) -> Parsed:
    zone = reply.zone("es", "pt")
    _check_demand(reply, zone)
    columns = {f"{name}_{zone}_mw": _total(reply, parts) for name, parts in _POWER[zone].items()}
    if _PUMPING in reply.series:
        columns[f"pumping_{zone}_mw"] = reply.series[_PUMPING].abs()
    return _hourly(reply, columns)


def _forecast(reply: Reply) -> Parsed:
    zone = reply.zone("es", "pt")
    if "load" not in reply.series:
        raise reply.document.error(
            "Energy-Charts' forecasts of wind and solar are made after the auction, so they would "
            "flatter a backtest. Only its forecast of load is used"
        )
    _check_demand(reply, zone)
    return _hourly(reply, {f"demand_forecast_{zone}_mw": reply.series["load"]})


def _flows(reply: Reply) -> Parsed:
    if not {"france", "portugal"} <= reply.series.keys():
        others = ", ".join(name.title() for name in reply.series if name != "sum")
        raise reply.document.error(f"these are another country's borders ({others}), not Spain's")
    if "cbet" in plain(reply.document.name).split():
        raise reply.document.error("these are traded exchanges. Physical flows (cbpf) are used")
    columns = {
        f"net_import_{zone}_es_mw": reply.series[name] * _MW_PER_GW
        for name, zone in _NEIGHBOURS.items()
        if name in reply.series
    }
    return _hourly(reply, columns)


def _price(reply: Reply) -> Parsed:
    zone, document = reply.zone("fr", "es", "pt"), reply.document
    unit = str(document.json.get("unit"))
    if plain(unit) != "eur mwh" or len(reply.series) != 1:
        raise document.error(f"this is not one series of prices in EUR/MWh (unit: {quoted(unit)})")
    readings = reply.times().with_columns(*reply.series.values())
    notes: list[str] = []
    batches = price_batches(readings, f"price_{zone}_eur_mwh", SOURCE, document.label, notes)
    private = "Energy-Charts allows only private, internal use of Iberian prices"
    return Parsed(batches, notes if zone == "fr" else [*notes, private])


def _capacity(reply: Reply) -> Parsed:
    zone = reply.zone("es", "pt")
    for row, year in enumerate(reply.stamps, 1):
        if not (str(year).isdecimal() and int(year) in YEARS):
            raise reply.document.error(f"{quoted(str(year))} is not a year", row)
    # A year's figure may be that of its end, so it holds from the next year.
    starts = pl.Series("date", [date(int(year) + 1, 1, 1) for year in reply.stamps], pl.Date)
    rows = starts.to_frame().with_columns(
        (total * _MW_PER_GW).round(1).alias(f"{name}_capacity_{zone}_mw")
        for name, parts in _CAPACITY.items()
        if (total := _total(reply, parts)) is not None
    )
    return Parsed([Batch(CAPACITY, SOURCE, reply.document.label, rows)] if rows.width > 1 else [])


def _total(reply: Reply, parts: tuple[str, ...]) -> pl.Series | None:
    """Null wherever a part has a gap, and None if a part is absent: missing is never zero."""
    terms = []
    for name in parts:
        values = reply.series.get(name)
        if values is None and name not in _COUNTED_WHILE_REPORTED:
            return None
        if values is not None and name in _COUNTED_WHILE_REPORTED:
            outside = values.forward_fill().is_null() | values.backward_fill().is_null()
            terms.append(values.set(outside, 0.0))
        elif values is not None:
            terms.append(values)
    return sum(terms[1:], terms[0])


def _hourly(reply: Reply, columns: Mapping[str, pl.Series | None]) -> Parsed:
    times, label = reply.times(), reply.document.label
    hours = [
        to_hours(times.with_columns(value=values), label).rename({"value": name})
        for name, values in columns.items()
        if values is not None
    ]
    if not hours:
        return Parsed([])
    rows = pl.concat(hours, how="diagonal").group_by("time", maintain_order=True)
    batch = Batch(HOURLY, SOURCE, label, rows.agg(pl.all().first(ignore_nulls=True)))
    cells = ((name, values) for name, values in columns.items() if values is not None)
    unused = [
        times.filter(values.is_not_null())
        .with_columns(pl.col("time").dt.truncate("1h"))
        .join(batch.rows.drop_nulls(name), on="time", how="anti")[ROW_NUMBER]
        for name, values in cells
    ]
    return Parsed(
        [batch], skipped(pl.concat(unused), "in hours that lack another reading", "value")
    )


def _check_demand(reply: Reply, zone: str) -> None:
    """The service answers for Germany when it is not told a country, and does not say so."""
    load = reply.series.get("load", pl.Series(dtype=pl.Float64)).drop_nulls().to_list()
    lowest, highest = _PEAK_DEMAND_MW[zone]
    if load and not lowest <= max(load) <= highest:
        raise reply.document.error(
            f"its load peaks at {max(load):,.0f} MW, so it is not for the zone {zone.upper()}"
        )


_ENDPOINTS: dict[str, Callable[[Reply], Parsed]] = {
    "public_power": _power,
    "public_power_forecast": _forecast,
    "cbpf": _flows,
    "price": _price,
    "installed_power": _capacity,
}

LAYOUT = Layout("Energy-Charts reply", is_reply, _parse)
