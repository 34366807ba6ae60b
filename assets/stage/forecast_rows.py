"""Between forecasts in memory and the rows of their tables."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from models.calendar import Month, is_peak
from models.forecast import Forecast
from warehouse.tables.month_ahead import PERCENTILE_COLUMNS


def distribution_rows(forecast: Forecast, **key: Any) -> pl.DataFrame:
    percentiles = pl.DataFrame(forecast.quantiles, PERCENTILE_COLUMNS, orient="row")
    constants = {name: pl.lit(value) for name, value in key.items()}
    return percentiles.with_columns(mean=forecast.mean, **constants)


def forecast_rows(
    forecast: Forecast, model: str, month: Month, limits: Sequence[float]
) -> pl.DataFrame:
    return distribution_rows(
        forecast,
        model=model,
        time=month.hours(),
        price_floor_eur_mwh=limits[0],
        price_cap_eur_mwh=limits[1],
    )


def forecast_of(rows: pl.DataFrame) -> Forecast:
    return Forecast(rows["mean"].to_numpy(), rows.select(PERCENTILE_COLUMNS).to_numpy())


def limits_of(rows: pl.DataFrame) -> tuple[float, float]:
    return rows["price_floor_eur_mwh"][0], rows["price_cap_eur_mwh"][0]


def forecast_metadata(forecast: Forecast, month: Month) -> dict[str, Any]:
    band = forecast.percentile(95) - forecast.percentile(5)
    return {
        "base price, EUR/MWh": round(float(forecast.mean.mean()), 2),
        "peak price, EUR/MWh": round(float(forecast.mean[is_peak(month.hours())].mean()), 2),
        "mean width of the hourly 90% band, EUR/MWh": round(float(band.mean()), 2),
    }
