"""Solves a month again with changes."""

from dataclasses import dataclass
from pathlib import Path

import polars as pl
import polars.selectors as cs

from assets.on_demand.what_if import WhatIfRequest, safe_name
from dagster_project.errors import CommandError
from dagster_project.making.on_demand import run_what_if
from dagster_project.months import require_origin_passed
from dagster_project.settings import load_settings
from dagster_project.terminal import open_home
from mibelcast.operations.answer import Answer
from mibelcast.operations.files import labelled, require_table_file, write
from mibelcast.operations.outlook import workspace_with_outlook
from mibelcast.operations.paths import Delivery
from mibelcast.operations.upkeep import stamp_of, warn_of
from models.what_if.definition import WhatIf
from warehouse.errors import BadDataError
from warehouse.results.partitions import Stamp, read_partition
from warehouse.sources.reading.toml_text import read_toml_text
from warehouse.tables.on_demand import WHAT_IF_RESULTS, WHAT_IFS


@dataclass(frozen=True)
class Comparison:
    """A what-if as it is stored."""

    name: str
    description: str | None
    draws: int
    stamp: Stamp
    rows: pl.DataFrame
    on_the_outlook: bool = False


def what_if(
    *,
    file: Path,
    month: str | None,
    as_of: str | None,
    name: str | None,
    outlook: bool = False,
    out: Path | None,
    root: Path | None = None,
) -> Answer[pl.DataFrame, Comparison]:
    require_table_file(out)
    text = read_definition(file)
    WhatIf.parse(text, str(file))
    name, home = safe_name(file.stem if name is None else name), open_home(root)
    delivery = Delivery.asked(month, outlook=outlook, as_of=as_of if outlook else None)
    target = delivery.months[0]
    if delivery.span:
        as_of = str(delivery.span.day)
        workspace_with_outlook(home, delivery.span)
    elif as_of is None:
        require_origin_passed(target)
    request = WhatIfRequest(
        name=name,
        month=str(target),
        definition=text,
        as_of=as_of,
        outlook=outlook,
        source=str(file),
    )
    run_what_if(home, load_settings(home), request)

    warn_of(stamp := stamp_of(home, WHAT_IF_RESULTS, target, name))
    asked = read_partition(home, WHAT_IFS, str(target), name).row(0, named=True)
    stored = read_partition(home, WHAT_IF_RESULTS, str(target), name)
    rows = stored.with_columns(
        cs.float().round(3) + 0.0, month=pl.lit(str(target)), origin=stamp.origin
    )
    about = {key: str(value) for key, value in asked.items() if value is not None}
    about |= {"origin": stamp.origin.isoformat(), "fingerprint": stamp.fingerprint}
    comparison = Comparison(name, asked["description"], asked["draws"], stamp, stored, outlook)
    return Answer(home, labelled(home, rows), comparison, written=write(home, rows, out, about))


def read_definition(file: Path) -> str:
    try:
        return read_toml_text(file, "a what-if")
    except BadDataError as error:
        raise CommandError(str(error)) from error
