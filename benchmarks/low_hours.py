"""How each stage foresaw low and negative prices: python -m benchmarks.low_hours FIRST LAST.

It reads the forecasts that are stored in the home. A chance is a share of the 99 percentiles.
"""

import argparse

import polars as pl

import mibelcast
from models.calendar import Month, hour_of_day
from models.forecast import LOW_EUR_MWH
from warehouse.tables.month_ahead import PERCENTILE_COLUMNS

MODELS = ("fundamental", "corrected", "hm2", "st3", "published")


def scores(hours: pl.DataFrame) -> dict[str, float]:
    actual, percentiles = hours["actual"].to_numpy(), hours.select(PERCENTILE_COLUMNS).to_numpy()
    chance, low = (percentiles <= LOW_EUR_MWH).mean(axis=1), actual <= LOW_EUR_MWH
    clock = hour_of_day(hours["time"])
    return {
        "low_expected_over_came": chance.sum() / low.sum(),
        "negative_expected_over_came": (percentiles < 0).mean(axis=1).sum() / (actual < 0).sum(),
        "brier": ((chance - low) ** 2).mean(),
        "midday_below_p05": (actual < percentiles[:, 4])[(clock >= 11) & (clock < 18)].mean(),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=Month.parse)
    parser.add_argument("last", type=Month.parse)
    chosen, home = parser.parse_args(), mibelcast.open_home()
    actual = home.sql("SELECT time, price_es_eur_mwh AS actual FROM hourly").drop_nulls()
    rows = []
    for model in MODELS:
        hours = home.export(first=str(chosen.first), last=str(chosen.last), model=model)
        rows.append({"model": model, **scores(hours.join(actual, "time"))})
    table = pl.DataFrame(rows).write_csv(float_precision=4)
    print("SIMULATED MARKET\n" * ("simulated" in hours.columns) + table)


if __name__ == "__main__":
    main()
