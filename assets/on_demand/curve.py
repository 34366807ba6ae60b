"""The forward curve of any day."""

from dataclasses import replace
from datetime import date

import polars as pl
from pydantic import BaseModel, Field

from assets.stage import Partition, Product, Stage, Workspace
from assets.stage.on_demand import OnDemand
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
from warehouse.results.partitions import Stamp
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


class CurveRequest(BaseModel):
    """Which curve to build."""

    as_of: str = Field(description="The day whose closing quotes it matches, YYYY-MM-DD.")
    model: str = Field(default=DEFAULT_SHAPE, description="The shape model.")


def curve_day(text: str) -> date:
    if (day := parse_day(text)).year > _LAST_YEAR:
        raise InputError(
            f"{day} is too far ahead. A curve's day must be in {_LAST_YEAR} or before."
        )
    return day


def load_evidence(home: Home, day: date) -> Evidence:
    close = end_of(day)
    stored = [(table, read_history(home, table)) for table in CURVE.history]
    means = [
        (one.origin, one.month, mean)
        for one in latest_forecasts(home, str(Month.containing(close)), close)
        for mean in one.base(home)["mean"]
    ]
    schema = pl.Schema({"origin": INSTANT, "month": pl.String(), "mean": pl.Float64()})
    forecasts = pl.DataFrame(means, schema, orient="row")
    return Evidence.at_close(day, forecasts=forecasts, **PointInTime(stored).known_at(close))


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


def _partition(workspace: Workspace, request: CurveRequest) -> Partition:
    """It lies in the month in which the curve starts."""
    day, model, home = curve_day(request.as_of), shape_model(request.model).name, workspace.home
    evidence = vars(load_evidence(home, day)).values()
    known = [each.write_csv() if isinstance(each, pl.DataFrame) else str(each) for each in evidence]
    close = end_of(day)
    fingerprint = CURVE.fingerprint([], [model, *known])
    wanted = Stamp(str(Month.containing(close)), close, fingerprint, home.simulated)
    return Partition(home, CURVE, wanted, f"{day}-{model}")


def _make(workspace: Workspace, request: CurveRequest, _workers: int) -> Product:
    day, model = curve_day(request.as_of), shape_model(request.model)
    curve = build_curve(load_evidence(workspace.home, day), model)
    rows = curve.hours, _contract_rows(curve)
    return Product(
        [own.with_columns(as_of=day, model=pl.lit(model.name)) for own in rows],
        {"model": model.name, "contracts": len(curve.means)},
        curve.warnings,
    )


def _asked(_home: Home, _month: Month, part: str) -> CurveRequest:
    *day, model = part.split("-", 3)
    return CurveRequest(as_of="-".join(day), model=model)


FORWARD_CURVE = OnDemand(CURVE, CurveRequest, _partition, _make, _asked)
