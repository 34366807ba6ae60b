"""`mibelcast export`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from dagster_project.errors import CommandError
from dagster_project.months import months_among, next_month, spans
from mibelcast.cli.commands.as_of import require_spain
from mibelcast.cli.options import (
    AsOf,
    DeliveryMonth,
    Model,
    OptionalFrom,
    OptionalTo,
    Out,
    Zone,
)

if TYPE_CHECKING:
    from datetime import date

    import polars as pl

    from models.calendar import Month
    from warehouse.home import Home
    from warehouse.results.partitions import Stamp

_Partitions = list[tuple["Stamp", "pl.DataFrame"]]


def export(
    *,
    month: DeliveryMonth = None,
    first: OptionalFrom = None,
    last: OptionalTo = None,
    out: Out,
    model: Model = "published",
    zone: Zone = "ES",
    as_of: AsOf = None,
) -> None:
    """Write each hour's stored mean and 99 percentiles, in EUR/MWh, with times in UTC."""
    import polars as pl

    from dagster_project.terminal import open_home
    from mibelcast.cli.printing.common import print_label, provenance, write_result
    from models.calendar import parse_day
    from warehouse.tables.month_ahead import PERCENTILE_COLUMNS

    months, home = months_among(month, first, last), open_home()
    about = {"model": model, "unit": "EUR/MWh", "zone": zone, "time": "UTC, start of the hour"}
    if as_of is None:
        partitions = _scheduled(home, months or [next_month()], model, zone)
        subject = f"the {model} forecast{'' if zone == 'ES' else f' in {zone}'}"
    else:
        require_spain(zone)
        about["as of"] = str(day := parse_day(as_of))
        partitions = _from_day(home, day, months, model)
        subject = f"the forecast as of {day}"

    for stamp, _ in partitions:
        about[stamp.month] = provenance(stamp)
    rows = pl.concat(rows for _, rows in partitions)
    rows = rows.select("time", pl.col("mean", *PERCENTILE_COLUMNS).round(3) + 0.0)
    write_result(home, rows, out, about, f"{rows.height:,} hours of {subject}")
    print_label(home)


def _scheduled(home: "Home", months: "Sequence[Month]", model: str, zone: str) -> _Partitions:
    from assets.evaluation.comparison import COMPARISON, stage_of_model
    from assets.month_ahead.portugal import PUBLISHED
    from assets.stage import Workspace
    from dagster_project.settings import load_settings
    from models.errors import chosen
    from warehouse.results.partitions import read_partition, read_stamp

    stages = stage_of_model()
    chosen(model, stages)
    if zone != "ES" and model != "published":
        raise CommandError(f"{model} forecasts Spain alone. For {zone}, leave out --model.")
    stage = PUBLISHED[zone] if model == "published" else stages[model]
    command = "evaluate --compare" if stage is COMPARISON else "backfill"
    remedy = f"{command} --from {months[0]} --to {months[-1]}"
    table, partitions = stage.tables[0], []
    for month in months:
        if (stamp := read_stamp(home, table, str(month))) is None:
            raise CommandError(
                f"There is no forecast for {month}{'' if zone == 'ES' else f' in {zone}'}. "
                f"Make it with `mibelcast {remedy}`."
            )
        rows = read_partition(home, table, str(month)).filter(model=model)
        if rows.is_empty():
            raise CommandError(
                f"There is no {model} forecast for {month}. If its fit failed, the view `failures` "
                "says why. Otherwise the settings leave it out, or it lacks its data."
            )
        partitions.append((stamp, rows))
    workspace = Workspace(home, load_settings(home))
    _warn_of_stale([month for month in months if not workspace.is_current(stage, month)], remedy)
    return partitions


def _from_day(home: "Home", day: "date", wanted: "list[Month] | None", model: str) -> _Partitions:
    """The wanted months, or all that were forecast from that day."""
    from assets.on_demand.as_of import outdated_months
    from assets.stage import Workspace
    from dagster_project.settings import load_settings
    from models.calendar import Month
    from warehouse.results.partitions import read_partition, read_stamp, stored_months
    from warehouse.tables.on_demand import AS_OF_FORECASTS

    if model != "published":
        raise CommandError("Forecasts from any day keep their last stage alone. Leave out --model.")
    stamps = {
        Month.parse(month): stamp
        for month in stored_months(home, AS_OF_FORECASTS)
        if (stamp := read_stamp(home, AS_OF_FORECASTS, month, str(day)))
    }
    months = wanted or list(stamps)
    if (missing := set(months) - stamps.keys()) or not months:
        raise CommandError(
            f"There is no forecast{f' of {spans(missing)}' if missing else ''} as of {day}. "
            f"Make it with `mibelcast forecast --as-of {day} --months N`."
        )
    stale = outdated_months(Workspace(home, load_settings(home)), day, months)
    _warn_of_stale(stale, f"forecast --as-of {day} --months N")
    return [(stamps[m], read_partition(home, AS_OF_FORECASTS, str(m), str(day))) for m in months]


def _warn_of_stale(months: "Sequence[Month]", remedy: str) -> None:
    from dagster_project.terminal import warn

    if months:
        warn(
            f"Stale, and exported as stored: {spans(months)}. Data, settings or code have "
            f"changed since. `mibelcast {remedy}` makes them again."
        )
