"""Scores the forward curve's shape models with Svantesson and Rastegar's metrics.

    python -m benchmarks.curve_shape [--fit-to 2023] [--test-to 2025]

It needs a home with the real history. Each model is fitted once, on what was known when the year
`--fit-to` closed, and is given the true mean of every later month.
"""

import argparse
from collections.abc import Iterator
from datetime import date

import numpy as np
import polars as pl

from assets.on_demand.curve import load_evidence
from models.curve.evidence import PRICE, end_of
from models.curve.fundamentals import Inputs, known_fundamentals
from models.curve.metrics import shape_metrics
from models.curve.sample import Sample, training_sample
from models.curve.shapes.last_year import LAST_YEAR
from models.curve.shapes.model import Ratios, Shape
from models.curve.shapes.registry import SHAPE_MODELS
from models.curve.shapes.regression import BENCHMARK
from warehouse.home import Home


def with_actual_fundamentals(home: Home, sample: Sample, projected: Inputs, last: int) -> Inputs:
    """Anomalies keep the normal that the models were fitted on."""
    later = known_fundamentals(load_evidence(home, date(last, 12, 31)))
    actual = {name: series(projected.clock) for name, series in later.items()}
    for name in {"hydro_balance", "temperature"} & set(sample.fundamentals):
        change = sample.fundamentals[name] - later[name](sample.clock)
        seasons = [np.insert(i.clock.yearly(2), 0, 1, axis=1) for i in (sample, projected)]
        actual[name] += seasons[1] @ np.linalg.lstsq(seasons[0], change)[0]
    return Inputs(projected.clock, actual)


def renewed_each_year(home: Home, times: pl.Series, years: range) -> Shape:
    """Last year's shape, had it been renewed every 1 January."""
    ratios = []
    for year in years:
        sample = training_sample(load_evidence(home, date(year - 1, 12, 31)).prices, {})
        start, end = (end_of(date(y, 12, 31)) for y in (year - 1, year))
        inputs = Inputs.of(times.filter(times.is_between(start, end, "left")), {})
        level = np.full(len(inputs.clock.time), 100.0)
        ratios.append(
            LAST_YEAR.fit(sample, inputs).prices(level, inputs.clock.monthly_mean) / level
        )
    return Ratios(np.concatenate(ratios))


def scores(home: Home, fit_to: int, test_to: int) -> Iterator[dict[str, object]]:
    close = date(fit_to, 12, 31)
    evidence = load_evidence(home, close)
    fundamentals = known_fundamentals(evidence)
    sample = training_sample(evidence.prices, fundamentals)
    test = load_evidence(home, date(test_to, 12, 31)).prices.filter(pl.col("time") >= end_of(close))
    projected, prices = Inputs.of(test["time"], fundamentals), test[PRICE].to_numpy()
    actual = with_actual_fundamentals(home, sample, projected, test_to)
    clock, years = projected.clock, range(fit_to + 1, test_to + 1)

    def row(name: str, given: str, shape: Shape) -> dict[str, object]:
        errors = np.abs(shape.prices(clock.monthly_mean(prices), clock.monthly_mean) - prices)
        by_year = {str(year): errors[clock.month // 12 == year].mean() for year in years}
        metrics = shape_metrics(shape, clock, prices)
        return {"model": name, "fundamentals": given, **metrics, **by_year}

    for name, model in SHAPE_MODELS.items():
        if model in (BENCHMARK, LAST_YEAR):
            yield row(name, "none", model.fit(sample, projected))
        else:
            yield row(name, "projected", model.fit(sample, projected))
            yield row(name, "actual", model.fit(sample, actual))
    yield row("benchmark, on one year", "none", BENCHMARK.fit(sample.last(12), projected))
    yield row("last_year, renewed", "none", renewed_each_year(home, test["time"], years))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fit-to", type=int, default=2023)
    parser.add_argument("--test-to", type=int, default=2025)
    arguments = parser.parse_args()
    table = pl.DataFrame(scores(Home.open(), arguments.fit_to, arguments.test_to))
    error = pl.col("absolute_error")
    table = table.with_columns(
        against_benchmark=error / error.filter(pl.col("model") == BENCHMARK.name).first() - 1
    )
    with pl.Config(
        tbl_formatting="MARKDOWN",
        tbl_rows=-1,
        tbl_cols=-1,
        tbl_width_chars=200,
        tbl_hide_column_data_types=True,
        tbl_hide_dataframe_shape=True,
        float_precision=3,
    ):
        print(table)


if __name__ == "__main__":
    main()
