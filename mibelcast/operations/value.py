"""Values a position on an outlook's paths, or settles it on the prices that came."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, Unpack

import polars as pl

from assets.month_ahead.quarters import quarter_shape
from assets.outlook.kept_paths import load_outlook_paths
from assets.stage.fan_out import available_cores
from assets.stage.one_thread import one_thread
from assets.valuation.markets import backtest_before, market_to_come, markets_that_came
from dagster_project.errors import CommandError
from dagster_project.making.outlook import COUNTER
from dagster_project.months import month_range
from dagster_project.settings import load_settings
from dagster_project.terminal import open_home
from dashboard.labels import SIMULATED_LABEL
from mibelcast.arguments import checked
from mibelcast.errors import Error
from mibelcast.operations.answer import Answer
from mibelcast.operations.files import labelled, read_profile, require_table_file, write
from mibelcast.operations.outlook import outlook_day, workspace_with_outlook
from mibelcast.operations.paths import check_sampling
from mibelcast.operations.risk import as_share
from mibelcast.operations.short_term import short_term
from mibelcast.operations.upkeep import stamp_of, warn_of
from mibelcast.options import ProfileReading
from mibelcast.results import Value
from models.calendar import Month
from models.outlook.periods import Span
from models.valuation.legs.battery import Battery
from models.valuation.legs.plants import FromProfile, Load
from models.valuation.market import Market
from models.valuation.position import Position
from models.valuation.valuation import ALL, Valuation, Valued
from solvers.arrays import Floats
from warehouse.errors import BadDataError
from warehouse.export import write_workbook
from warehouse.home import Home
from warehouse.results.outlooks import place_of
from warehouse.sources.reading.toml_text import read_toml_text
from warehouse.tables.outlook import OUTLOOK_HOURS

_SCOPE = "only the day-ahead market is valued: no intraday, balancing, taxes, tolls or discounting"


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
    position = Position.parse(read_toml_text(file, "a position"), str(file))
    position, share = replace(position, zone=zone or position.zone), as_share(level)
    day, notes = None if actual else outlook_day(as_of), [_SCOPE]
    months, home = _months(first, last, day), open_home(root)
    # The profiles come first, so that a slip in one costs no forecast.
    if day is None:
        markets = _as_it_came(home, position, months, _Profiles(file, position, notes))
    else:
        span = Span.reaching(day, months[-1])
        Span.reaching(day, months[0])
        profiles = _Profiles(file, position, notes)
        volumes = {m: profiles.of(span.hours(m), quarter_hours=quarter_hours) for m in months}
        markets = _to_come(home, position, span, volumes, (count, seed, quarter_hours), notes)
    with one_thread():
        valuation = Valuation(position, {m: Valued.of(position, at) for m, at in markets}, share)
    result = _result(home, valuation, day, notes)
    return Answer(home, result, None, written=_write(home, result, file, out))


@checked
def _reading(**reading: Unpack[ProfileReading]) -> ProfileReading:
    return reading


class _Profiles:
    """The files that a position names, beside its own. What is assumed joins the `notes`."""

    def __init__(self, file: Path, position: Position, notes: list[str]) -> None:
        self._file, self._notes, self._read = file, notes, {}
        for leg in (leg for leg in position.legs if isinstance(leg, FromProfile)):
            side: dict[str, Any] = {"side": "load" if isinstance(leg, Load) else "generation"}
            try:
                reading = _reading(**leg.reading | side)
                profile = read_profile(file.parent / leg.profile, reading, position.zone)
            except Error as error:
                raise CommandError(f"{file}: reading of {leg.name}: {error}") from None
            except BadDataError as error:
                raise self._explained(leg.name, error) from None
            self._read[leg.name] = profile, reading.get("gaps") == "zero"

    def of(self, hours: pl.Series, *, quarter_hours: bool) -> dict[str, Floats]:
        found = {}
        for name, (profile, gaps_as_zero) in self._read.items():
            by_period = profile.by_quarter_hour if quarter_hours else profile.by_hour
            try:
                volumes = by_period(hours, gaps_as_zero=gaps_as_zero)
            except BadDataError as error:
                raise self._explained(name, error) from None
            found[name] = volumes.energy_mwh.to_numpy()
            self._notes += (f"{name}: {n}" for n in volumes.notes if "period valued" not in n)
        return found

    def _explained(self, name: str, error: BadDataError) -> BadDataError:
        hint = '\nIn a position, --gaps zero is written reading = { gaps = "zero" }, and so on.'
        return BadDataError(
            f"{self._file}, profile of {name}: {error}{hint * ('--' in str(error))}"
        )


def _months(first: str | None, last: str | None, day: date | None) -> list[Month]:
    """By default the outlook's twelve whole months."""
    if first is not None or day is None:
        return month_range(first or "", last or first or "")
    start = Month(day.year, day.month) + 1
    return month_range(str(start), last or str(start + 11))


def _to_come(
    home: Home,
    position: Position,
    span: Span,
    volumes: Mapping[Month, Mapping[str, Floats]],
    sampling: tuple[int | None, int | None, bool],
    notes: list[str],
) -> Iterator[tuple[Month, Market]]:
    (count, seed, quarter_hours), zone = sampling, position.zone
    workspace, settings = workspace_with_outlook(home, span), load_settings(home)
    cores = settings.run.workers or available_cores()
    paths = load_outlook_paths(workspace, span, count, seed, cores, COUNTER)
    warn_of(stamp_of(home, OUTLOOK_HOURS, *place_of(span.day)))
    hourly = workspace.morning(span.day).history.hourly
    quarters = quarter_shape(home, span.origin, zone) if quarter_hours else None
    backtest = None
    if batteries := [leg for leg in position.legs if isinstance(leg, Battery)]:
        days = settings.short_term.past_days
        backtest = backtest_before(home, hourly, span.first_day, days, zone)
    for battery in batteries:
        notes += [
            f"{battery.name}: scheduled on our day-ahead forecast, it kept "
            f"{battery.share_kept(past):.0%} of the margin of perfect foresight in the "
            f"{len(past.hours) / 24:.0f} days before the origin"
            for past in filter(None, [backtest])
        ]
    if min(volumes).start < span.start:
        notes.append(f"only the days from {span.first_day} on count, as the others have cleared")
    for month, profiles in volumes.items():
        market = market_to_come(paths, hourly, month, zone, quarters)
        yield month, replace(market, profiles=profiles, backtest=backtest)


def _as_it_came(
    home: Home, position: Position, months: Sequence[Month], profiles: _Profiles
) -> Iterator[tuple[Month, Market]]:
    markets = {
        month: replace(at, profiles=profiles.of(at.hours, quarter_hours=at.periods_an_hour > 1))
        for month, at in markets_that_came(home, months, position.zone).items()
    }
    if not any(isinstance(leg, Battery) and leg.foresight == "forecast" for leg in position.legs):
        yield from markets.items()
        return
    made = short_term(
        first=str(months[0].first_day),
        last=str(months[-1].last_day),
        horizon="day",
        model="published",
        quarter_hours=False,
        issued=False,
        out=None,
        root=home.root,
    )
    made.require_success()
    for month, market in markets.items():
        rows = made.result.filter(pl.col("time").is_between(month.start, month.end, "left"))
        yield month, replace(market, foreseen=rows["mean"].to_numpy()[None])


def _result(home: Home, valuation: Valuation, day: date | None, notes: list[str]) -> Value:
    def shown(rows: pl.DataFrame) -> pl.DataFrame:
        amounts, others = pl.col(r"^.*_eur$"), pl.col(pl.Float64).exclude(r"^.*_eur$")
        return labelled(home, rows.with_columns(amounts.round(2) + 0.0, others.round(4) + 0.0))

    hedge, hedged = valuation.best_hedge(Month(day.year, day.month)) if day else (None, None)
    if day:
        notes.append("the best hedge trades at the outlook's expected prices")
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
