"""The forward curve of any day."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any

import dagster as dg
import polars as pl
from pydantic import Field

from assets.sources.history import history_key
from assets.stage.declaration import Stage, digest
from assets.stage.failures import recording_failure
from assets.wiring.checks import check_result, faults_as_failures
from assets.wiring.on_demand import question_asset, store_answer
from assets.wiring.resources import HomeResource
from assets.wiring.stage_assets import stamp_metadata
from models.calendar import Month, parse_day
from models.curve.build import Curve, build_curve
from models.curve.evidence import HOURLY_COLUMNS, Evidence, end_of
from models.curve.shapes.registry import DEFAULT_SHAPE, shape_model
from models.errors import InputError
from warehouse import history_tables as tables
from warehouse.history import read_history
from warehouse.home import Home
from warehouse.point_in_time.view import PointInTime
from warehouse.results.known_forecasts import latest_forecasts
from warehouse.results.partitions import Stamp, read_partition
from warehouse.schema import INSTANT
from warehouse.tables.curve import CURVE_CONTRACTS, CURVE_TABLES

_LAST_YEAR = 2090  # The holiday calendar ends with the century.
_HOURLY = replace(
    tables.HOURLY, values=tuple(c for c in tables.HOURLY.values if c.name in HOURLY_COLUMNS)
)

CURVE = Stage(
    tables=CURVE_TABLES,
    group="questions",
    description="The hourly price forward curve at the close of any day: a shape fitted to spot "
    "prices, on a level that matches the futures.",
    code_version="3e68ac1b2a58ac72",
    history=(
        _HOURLY,
        tables.WEEKLY,
        tables.CAPACITY,
        tables.TEMPERATURE,
        tables.POWER_FUTURES,
        tables.PEAK_FUTURES,
    ),
)


class CurveConfig(dg.Config):
    """Which curve to build."""

    as_of: str = Field(description="The day whose closing quotes it matches, YYYY-MM-DD.")
    model: str = Field(default=DEFAULT_SHAPE, description="The shape model.")


def curve_day(text: str) -> date:
    if (day := parse_day(text)).year > _LAST_YEAR:
        raise InputError(
            f"{day} is too far ahead. A curve's day must be in {_LAST_YEAR} or before."
        )
    return day


def curve_partition(day: date, model: str) -> tuple[str, str]:
    """The month in which the curve starts, and its part."""
    return str(Month.containing(end_of(day))), f"{day}-{model}"


def load_evidence(home: Home, day: date) -> Evidence:
    close = end_of(day)
    stored = [(table, read_history(home, table)) for table in CURVE.history]
    means = [
        (one.origin, one.month, mean)
        for one in latest_forecasts(home, str(Month.containing(close)), close)
        for mean in read_partition(home, one.means, one.month, one.part).filter(product="base")[
            "mean"
        ]
    ]
    schema = pl.Schema({"origin": INSTANT, "month": pl.String(), "mean": pl.Float64()})
    forecasts = pl.DataFrame(means, schema, orient="row")
    return Evidence.at_close(day, forecasts=forecasts, **PointInTime(stored).known_at(close))


def _fingerprint(evidence: Evidence, model: str) -> str:
    known = (
        v.write_csv() if isinstance(v, pl.DataFrame) else str(v) for v in vars(evidence).values()
    )
    return digest(CURVE.code_version, model, *known)


def _contract_rows(curve: Curve) -> pl.DataFrame:
    rows = [
        {
            "source": contract.source,
            "product": contract.load,
            "delivery_start": contract.first_day,
            "delivery_end": contract.last_day,
            "trade_date": contract.quoted,
            "quote_eur_mwh": contract.price_eur_mwh,
            "curve_eur_mwh": curve.means.get(contract),
            "left_out": contract.left_out,
        }
        for contract in curve.contracts
    ]
    return pl.DataFrame(rows, CURVE_CONTRACTS.dtypes)


def curve_asset() -> dg.AssetsDefinition:
    def run(config: CurveConfig, home: HomeResource) -> Iterator[Any]:
        with faults_as_failures():
            day, model, opened = curve_day(config.as_of), shape_model(config.model), home.open()
            evidence, (month, part) = load_evidence(opened, day), curve_partition(day, model.name)
            stamp = Stamp(month, end_of(day), _fingerprint(evidence, model.name), opened.simulated)
            with recording_failure(opened, CURVE, part, stamp):
                curve = build_curve(evidence, model)
            rows = [
                own.with_columns(as_of=day, model=pl.lit(model.name))
                for own in (curve.hours, _contract_rows(curve))
            ]
            stamp = replace(stamp, warnings=curve.warnings)
            problems = store_answer(opened, CURVE, part, stamp, rows)
        if not problems:
            figures: dict[str, Any] = {"model": model.name, "contracts": len(curve.means)}
            warnings = {"warnings": "\n".join(curve.warnings)} if curve.warnings else {}
            yield dg.MaterializeResult(metadata=stamp_metadata(stamp) | figures | warnings)
        yield check_result(problems)

    return question_asset(run, CURVE, [history_key(table) for table in CURVE.history])
