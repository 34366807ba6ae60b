"""Simulated weather that explains a simulated market's wind, sun and demand."""

from datetime import UTC, datetime, time, timedelta

import numpy as np
import polars as pl

from models.scenarios.sun import sun_at
from warehouse.history_tables import REANALYSIS, WEATHER

ISSUED = timedelta(hours=8, minutes=50)


def weather_of(hourly):
    """Under Open-Meteo's names, with radiation as the mean of the hour that starts at `time`."""
    height = sun_at(hourly["time"], "es").height.clip(0)
    solar = pl.col("solar_es_mw")
    best = solar.rolling_max(21, min_samples=1, center=True).over(pl.col("time").dt.hour())
    clear = (solar / best.clip(1)).clip(0, 1)
    return hourly.select(
        "time",
        wind_speed_100m=8 + 30 * (pl.col("wind_es_mw") / 20_000).sqrt(),
        shortwave_radiation=clear * pl.Series(1_000 * height**1.15),
        cloud_cover=100 * (1 - clear),
        temperature_2m=20 - (pl.col("demand_es_mw").rolling_mean(168, min_samples=1) - 25e3) / 500,
    )


def _as_stored(hourly):
    names = ["wind_speed_100m_kmh", "shortwave_radiation_w_m2", "cloud_cover_pct"]
    rows = weather_of(hourly)
    rows.columns = ["time", *names, "temperature_2m_c"]
    return rows.with_columns(location=pl.lit("middle"))


def reanalysis(hourly):
    return REANALYSIS.conform(_as_stored(hourly))


def runs(hourly, last, count, *, shift_days=0):
    """A run on each of `count` mornings. Shifted ones foresee other days, and so are useless."""
    rows = _as_stored(hourly).with_columns(pl.col("time") + timedelta(days=shift_days))
    starts = (datetime.combine(last, time(), UTC) - timedelta(days=n) for n in range(count))
    return WEATHER.conform(
        pl.concat(
            rows.filter(pl.col("time").is_between(start, start + timedelta(days=15))).with_columns(
                issued_at=start + ISSUED
            )
            for start in starts
        )
    ).sort(WEATHER.key_names)


def error(expected, actual):
    return np.abs(expected - actual).mean()
