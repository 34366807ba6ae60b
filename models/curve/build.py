"""The whole curve of one day, and an account of what it rests on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import polars as pl

from models.calendar import day_of, hours_between
from models.curve.calibration import calibrate
from models.curve.contracts import OLDEST_QUOTE, Contract, current_contracts
from models.curve.evidence import Evidence, end_of
from models.curve.fundamentals import Inputs, known_fundamentals
from models.curve.level import Level
from models.curve.sample import Sample, training_sample
from models.curve.shapes.model import ShapeModel

LONGEST_YEARS = 5
TOLERANCE_EUR_MWH = 0.01

_OLDEST_PRICE = timedelta(days=7)


@dataclass(frozen=True)
class Curve:
    """Five years from the day after the evidence's.

    Attributes:
        hours: `time`, `price_eur_mwh` and `level_source`.
        means: The curve's mean over each contract that it was made to match.
    """

    hours: pl.DataFrame
    contracts: Sequence[Contract]
    means: dict[Contract, float]
    warnings: Sequence[str]


def last_day_of(day: date, years: int) -> date:
    """Of a curve that starts on the day after."""
    first = pl.Series([day + timedelta(days=1)])
    anniversary: date = first.dt.offset_by(f"{years}y")[0]
    return anniversary - timedelta(days=1)


def build_curve(evidence: Evidence, model: ShapeModel) -> Curve:
    fundamentals = known_fundamentals(evidence)
    sample = training_sample(evidence.prices, fundamentals)
    last_day = last_day_of(evidence.day, LONGEST_YEARS)
    contracts = current_contracts(evidence, last_day)
    used = [contract for contract in contracts if not contract.left_out]

    # A contract that overhangs the curve's end is matched whole.
    reach = max([last_day, *(contract.last_day for contract in used)])
    times = hours_between(end_of(evidence.day), end_of(reach))
    inputs = Inputs.of(times, fundamentals)
    level = Level.expected(evidence.prices, sample, inputs.clock.epoch_hours)
    calibrated = calibrate(times, model.fit(sample, inputs), level, used)

    hours = times.to_frame().with_columns(
        price_eur_mwh=calibrated.prices, level_source=_level_sources(times, used)
    )
    means = dict(zip(used, calibrated.means.tolist(), strict=True))
    warnings = [*_about_quotes(evidence, means), *_about_history(evidence, sample)]
    return Curve(hours.filter(pl.col("time") < end_of(last_day)), contracts, means, warnings)


def _level_sources(times: pl.Series, used: Sequence[Contract]) -> pl.Series:
    base = [contract for contract in used if contract.load == "base"]
    quoted = any(contract.source == "futures" for contract in base)
    names = ["extrapolated" if quoted else "quick_forecast", "stored_forecast", "futures"]
    chosen = np.zeros(len(times), dtype=np.int64)
    for contract in base:
        chosen[contract.hours_among(times)] = names.index(contract.source)
    return pl.Series(names).gather(chosen)


def _about_quotes(evidence: Evidence, means: dict[Contract, float]) -> Iterator[str]:
    if not any(c.source == "futures" and c.load == "base" for c in means):
        last = evidence.power_futures["trade_date"].max()
        yield (
            f"No base-load quote of the {OLDEST_QUOTE.days} days up to {evidence.day} can be used"
            f"{f' (the last is of {last!s})' if last else ''}, so the level comes from our own "
            "forecasts and not from the market."
        )
    moved = [
        f"{contract} from {contract.price_eur_mwh:.2f} to {mean:.2f}"
        for contract, mean in means.items()
        if abs(mean - contract.price_eur_mwh) > TOLERANCE_EUR_MWH
    ]
    if moved:
        yield f"Overlapping quotes contradict each other. Least squares moved {'; '.join(moved)}."


def _about_history(evidence: Evidence, sample: Sample) -> Iterator[str]:
    last = day_of(evidence.prices["time"][-1])
    if evidence.day - last > _OLDEST_PRICE:
        yield f"Spot prices end on {last}, so the shape and our own level know nothing later."
    if "solar_capacity" not in sample.fundamentals:
        yield "solar_capacity_es_mw shows no growth or is missing, so the shape assumes none."
