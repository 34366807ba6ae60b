"""Values a position on an outlook's paths, or settles it on the prices that came."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

import polars as pl

from assets.outlook.kept_paths import load_outlook_paths
from assets.stage.fan_out import available_cores
from assets.valuation.ahead import value_ahead
from assets.valuation.markets import markets_that_came
from assets.valuation.position_file import PositionFile
from dagster_project.errors import CommandError
from dagster_project.making.outlook import COUNTER
from dagster_project.months import month_range
from dagster_project.settings import load_settings
from dagster_project.terminal import open_home
from dashboard.labels import SIMULATED_LABEL
from mibelcast.operations.answer import Answer
from mibelcast.operations.files import labelled, require_table_file, write
from mibelcast.operations.outlook import outlook_day, workspace_with_outlook
from mibelcast.operations.paths import check_sampling
from mibelcast.operations.risk import as_share
from mibelcast.operations.short_term import short_term
from mibelcast.operations.upkeep import stamp_of, warn_of
from mibelcast.results import Value
from models.calendar import Month
from models.outlook.periods import Span
from models.valuation.legs.battery import Battery
from models.valuation.valuation import ALL, Valuation, Valued
from solvers.arrays import Floats
from warehouse.export import write_workbook
from warehouse.home import Home
from warehouse.results.outlooks import place_of
from warehouse.tables.outlook import OUTLOOK_HOURS


def value(
    *,
    file: Path,
    first: str | None,
    last: str | None,
    as_of: str | None,
    actual: bool,
    zone: str | None,
    level: float,
    count: int | None,
    seed: int | None,
    quarter_hours: bool,
    out: Path | None,
    root: Path | None = None,
) -> Answer[Value, None]:
    require_table_file(out)
    check_sampling(count, seed)
    if actual and (as_of or count or seed is not None or not first):
        raise CommandError("--actual needs --from, and takes no --as-of, --paths or --seed.")
    own, share = PositionFile(file, zone), as_share(level)
    day = None if actual else outlook_day(as_of)
    months, home = _months(first, last, day), open_home(root)
    if day is None:
        valuation = _as_it_came(home, own, months, share)
    else:
        _, span = (Span.reaching(day, month) for month in (months[0], months[-1]))
        own.note_volumes(pl.concat(map(span.hours, months)))
        workspace = workspace_with_outlook(home, span)
        cores = load_settings(home).run.workers or available_cores()
        paths = load_outlook_paths(workspace, span, count, seed, cores, COUNTER)
        warn_of(stamp_of(home, OUTLOOK_HOURS, *place_of(day)))
        valuation = value_ahead(workspace, paths, own, months, share, quarter_hours=quarter_hours)
    result = _result(home, valuation, day, own.notes)
    return Answer(home, result, None, written=_write(home, result, file, out))


def _months(first: str | None, last: str | None, day: date | None) -> list[Month]:
    """By default the outlook's twelve whole months."""
    if first is not None or day is None:
        return month_range(first or "", last or first or "")
    start = Month(day.year, day.month) + 1
    return month_range(str(start), last or str(start + 11))


def _as_it_came(home: Home, file: PositionFile, months: Sequence[Month], level: float) -> Valuation:
    position, valued = file.position, {}
    markets = markets_that_came(home, months, position.zone, file.notes)
    file.note_volumes(pl.concat(month.hours() for month in months))
    is_foreseen = any(isinstance(b, Battery) and b.foresight == "forecast" for b in position.legs)
    for month, market in markets.items():
        profiles = file.volumes(market.hours, quarter_hours=market.periods_an_hour > 1)
        foreseen = _day_ahead(home, month) if is_foreseen else None
        valued[month] = Valued.of(position, replace(market, profiles=profiles, foreseen=foreseen))
    return Valuation(position, valued, level)


def _day_ahead(home: Home, month: Month) -> Floats:
    """The published forecast of each day, made if need be."""
    made = short_term(
        first=str(month.first_day),
        last=str(month.last_day),
        horizon="day",
        model="published",
        quarter_hours=False,
        issued=False,
        out=None,
        root=home.root,
    )
    made.require_success()
    return made.result["mean"].to_numpy()[None]


def _result(home: Home, valuation: Valuation, day: date | None, notes: list[str]) -> Value:
    def shown(rows: pl.DataFrame) -> pl.DataFrame:
        amounts, others = pl.col(r"^.*_eur$"), pl.col(pl.Float64).exclude(r"^.*_eur$")
        return labelled(home, rows.with_columns(amounts.round(2) + 0.0, others.round(4) + 0.0))

    hedge, hedged = valuation.best_hedge(Month(day.year, day.month)) if day else (None, None)
    months = shown(valuation.by_month())
    margins = pl.DataFrame({str(month): at.margin_eur for month, at in valuation.months.items()})
    return Value(
        total=months.select(r"^.*_eur$").row(-1, named=True),
        months=months.filter(pl.col("month") != ALL),
        legs=shown(valuation.by_leg()),
        hedge=None if hedge is None else shown(hedge),
        hedged=hedged and {name: round(amount, 2) for name, amount in hedged.items()},
        margins=labelled(home, margins.with_row_index("path", 1)),
        zone=valuation.position.zone,
        level=valuation.level,
        as_of=day,
        assumptions=tuple(dict.fromkeys(notes)),
    )


def _write(home: Home, result: Value, file: Path, out: Path | None) -> str | None:
    """A workbook has every table. The other formats hold one: the months."""
    total = labelled(home, pl.DataFrame({"month": ALL, **result.total}))
    months = pl.concat([result.months, total])
    about = {
        "position": file.name,
        "zone": result.zone,
        "prices": f"the outlook of {result.as_of}" if result.as_of else "those that came",
        "amounts": "margins in EUR, with income positive; p05 is the 5th percentile",
        "var, cvar": f"where the worst {1 - result.level:.1%} of paths begin, and their mean",
        **{f"assumption {number}": text for number, text in enumerate(result.assumptions, 1)},
    }
    if out is None or out.suffix.lower() != ".xlsx":
        return write(home, months, out, about, "the margin of each month")
    sheets = {
        "Margin": months,
        "Legs": result.legs.sort(pl.col("month") != ALL, maintain_order=True),
    }
    if result.hedge is not None and result.hedged:
        cases = [{"case": "unhedged", **result.total}, {"case": "best hedge", **result.hedged}]
        sheets |= {"Best hedge": result.hedge, "Hedged margin": pl.DataFrame(cases)}
        sheets["Paths"] = result.margins
    write_workbook(sheets, out, about | ({"simulated": SIMULATED_LABEL} if home.simulated else {}))
    return f"Wrote the workbook {out}."
