"""A meter's running total, and the energy of each period that follows from it."""

import polars as pl

from warehouse.observations import ROW_NUMBER
from warehouse.sources.profiles import names
from warehouse.sources.profiles.options import Values
from warehouse.sources.reading.origin import Origin, quoted
from warehouse.sources.reading.text import count_of
from warehouse.sources.timing.periods import FAULT

_FEWEST_RISES = 6
_HOURS_THAT_PROVE = 20
_SHARE_RISING = 0.2
# A total that has run for some days is this many times a period's energy.
_DEEP = 100
_DEEP_IF_UNEVEN = 20
_LONGEST_SPREAD_HOURS = 24
_RESET_HOURS = (22, 23, 0, 1)  # Iberian midnights in UTC, and the period after them.

_FALLS = (
    "the running total falls here. Correct the reading or, if the values are no running total, "
    "add --values interval"
)

_TIME, _VALUE = pl.col("time"), pl.col("value")
_CHANGE = _VALUE.diff()
_SINCE = _TIME.diff().dt.total_minutes()
# Inverters count from zero each day, and may be silent at night.
_STARTS_AFRESH = (
    (_CHANGE < 0)
    & (2 * _CHANGE.max() >= _VALUE)
    & (_TIME.dt.hour().is_in(_RESET_HOURS) | (_SINCE > 4 * 60))
)


def is_running_total(
    origin: Origin, rows: pl.DataFrame, label: str, said: Values | None, *, energy: bool
) -> bool:
    """No load or plant goes on rising, by uneven steps, for a day or more."""
    if said == "cumulative" and not energy:
        raise origin.error(f"{quoted(label)} is a power, but a running total is in Wh, kWh or MWh")
    if said:
        return said == "cumulative"
    given = rows.filter(pl.col(FAULT).is_null()).drop_nulls("value").sort("time")
    if len(given) <= 2:
        return False
    rises = _CHANGE.filter(_CHANGE > 0)
    count, falls, afresh, sizes, depth, hours = given.select(
        count=rises.len(),
        falls=((_CHANGE < 0) & ~_STARTS_AFRESH).sum(),
        afresh=_STARTS_AFRESH.sum(),
        sizes=_CHANGE.filter((_CHANGE > 0) & (pl.col("minutes") == _SINCE))
        .round_sig_figs(6)
        .n_unique(),
        depth=_VALUE.filter(_VALUE > 0).min() / rises.mean(),
        hours=(_TIME.max() - _TIME.min()).dt.total_hours() + 1,
    ).row(0)
    named = energy and names.is_register(names.words_of(label))
    # A new meter or a bad reading makes a total fall now and then.
    rises_for_a_fall = 15 if named or sizes > _FEWEST_RISES else 50
    if not count or falls * rises_for_a_fall > count or (count < _FEWEST_RISES and not named):
        return False
    proven = sizes > 2 and hours >= _HOURS_THAT_PROVE and count >= _SHARE_RISING * len(given)
    if energy and (named or proven):
        return True
    if afresh or not (
        proven or (energy and (depth or 0) >= (_DEEP_IF_UNEVEN if sizes > 2 else _DEEP))
    ):
        return False
    raise origin.error(
        f"{quoted(label)} only rises, as a meter's running total does. If it is one, "
        f"{'add --values cumulative' if energy else 'name its unit of energy in the header'}. If "
        "each value is its period's own, add --values interval"
    )


def differenced(rows: pl.DataFrame, notes: list[str]) -> pl.DataFrame:
    """From the total at the end of each period. Energy over missing readings is spread evenly."""
    usable = pl.col(FAULT).is_null() & _VALUE.is_not_null()
    end = _TIME + pl.duration(minutes="minutes")
    readings = (
        rows.filter(usable)
        .sort("time")
        .with_columns(since=end.diff().dt.total_minutes(), afresh=_STARTS_AFRESH, change=_CHANGE)
    )
    since, change, afresh = pl.col("since"), pl.col("change"), pl.col("afresh")
    fell = (change < 0) & ~afresh
    readings = readings.with_columns(
        # A total that is zeroed as the period ends hides that period's energy.
        value=pl.when(~afresh).then(change).when((_VALUE > 0) | (change.shift() == 0)).then(_VALUE),
        fault=pl.when(fell | (fell.shift() & (change >= -change.shift())))
        .then(pl.lit(_FALLS))
        .when((since > 60 * _LONGEST_SPREAD_HOURS) & (change > 0))
        .then(pl.lit("the reading before this one is over a day old, so its hours are unknown")),
        parts=(since // pl.col("minutes")).clip(1, 60 * _LONGEST_SPREAD_HOURS // pl.col("minutes")),
    ).slice(1)
    notes.append(
        "the values are a meter's running total, so each period takes the rise since the reading "
        "before, and the first reading only opens it; --values interval changes that"
    )
    if resets := int(readings["afresh"].sum()):
        notes.append(f"the total starts again from zero {count_of(resets, 'time')}")
    if missed := int((readings["parts"] - 1).sum()):
        notes.append(f"the rise over {count_of(missed, 'missing reading')} is spread evenly")

    spread = (
        readings.with_columns(back=pl.int_ranges(pl.col("parts")), value=_VALUE / pl.col("parts"))
        .explode("back")
        .with_columns(_TIME - pl.duration(minutes=pl.col("back") * pl.col("minutes")))
        .select(rows.columns)
    )
    return pl.concat([spread, rows.drop_nulls(FAULT)]).sort("time", ROW_NUMBER)
