"""Checks an assumed time zone against the sun, if the profile is a solar plant's."""

import polars as pl

# Solar noon falls between these UTC hours all over Iberia, with room for clouds and shade.
_NOON_UTC = (11.4, 13.3)
_DAYLIGHT_UTC = (2, 22)
_MOST_AT_NIGHT = 0.001
_FEWEST_DAYS = 7


def misplaced_noon(periods: pl.DataFrame) -> str | None:
    """The UTC time at which the output of summer days centres, if the sun cannot explain it."""
    time, output = pl.col("time"), pl.col("energy_mwh").clip(lower_bound=0)
    hour = time.dt.hour() + (time.dt.minute() + pl.col("minutes") / 2) / 60
    total, at_night, centre, days = (
        periods.filter(time.dt.month().is_between(4, 10))
        .select(
            total=output.sum(),
            at_night=output.filter(~hour.is_between(*_DAYLIGHT_UTC)).sum(),
            centre=(hour * output).sum() / output.sum(),
            days=time.dt.date().n_unique(),
        )
        .row(0)
    )
    if days < _FEWEST_DAYS or not total or at_night > _MOST_AT_NIGHT * total:
        return None
    if _NOON_UTC[0] <= centre <= _NOON_UTC[1]:
        return None
    return "{:02d}:{:02d}".format(*divmod(round(60 * centre), 60))
