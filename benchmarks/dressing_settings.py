"""Chooses the dressings' memories, on every fourth day of 2023.

python -m benchmarks.dressing_settings
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl

from benchmarks.lear_track import lear_days
from models.forecast import Forecast
from models.scoring.rules import crps
from models.short_term.dressing import gaussian
from models.short_term.dressing.adaptive_quantiles import fit_level
from models.short_term.dressing.record import Record
from solvers.arrays import Floats

_LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)
_BIN_SIZES = (100, 200, 400, 800, 1600)
_FORGETTING = (0.9, 0.95, 0.98)


def _losses(record: Record, actual: Floats) -> Iterator[tuple[str, float, float]]:
    """The pinball loss and reliability by level and bin size, and the CRPS by form and factor."""
    for level in _LEVELS:
        for size in _BIN_SIZES:
            miss = actual - record.upcoming.point - fit_level(record, level, size)[0]
            yield f"level {level}", size, np.mean(miss * (level - (miss < 0)))
            yield f"level {level}, share below", size, np.mean(miss < 0)
    for form in gaussian.FORMS:
        for forgetting in _FORGETTING:
            quantiles = gaussian.percentiles(replace(form, forgetting=forgetting), record)
            forecast = Forecast.of_quantiles(quantiles.clip(min=0))
            yield f"form {form.numeral}", forgetting, crps(forecast, actual).mean()


def main() -> None:
    rows = []
    for past, upcoming in lear_days(date(2023, 1, 1), date(2023, 12, 31), step=4):
        rows += _losses(Record.of(past, upcoming), upcoming.actual)
    schema = {"model": pl.String, "setting": pl.Float64, "loss": pl.Float64}
    losses = pl.DataFrame(rows, schema, orient="row")
    means = losses.group_by("model", "setting", maintain_order=True).mean()
    for (model,), tried in means.group_by("model", maintain_order=True):
        print(model, *(f"{setting:g}: {loss:.3f}" for _, setting, loss in tried.rows()), sep=" | ")


if __name__ == "__main__":
    main()
