"""The tables that keep published forecasts on record, and the views of them as issued."""

from warehouse.history_tables import MARKET_TIME_ZONE
from warehouse.schema import INSTANT, Column, Table, View, meanings_of
from warehouse.tables.month_ahead import COMBINED_DENSITY, MONTH_PRICES
from warehouse.tables.on_demand import AS_OF_FORECASTS, AS_OF_MONTH_PRICES
from warehouse.tables.risk import PORTUGAL_FORECAST
from warehouse.tables.short_term import FORECASTS
from warehouse.tables.stamp import STAMP_COLUMNS

PUBLISHED_AT = Column("published_at", "When this version was made", INSTANT)

# Each recorded table, and the columns that tell its forecasts of one month apart.
_RECORDED = {
    COMBINED_DENSITY: (),
    MONTH_PRICES: (),
    PORTUGAL_FORECAST: (),
    AS_OF_FORECASTS: ("as_of",),
    AS_OF_MONTH_PRICES: ("as_of",),
    FORECASTS: ("horizon", "model", "first_day"),
}

VERSIONS = {
    table: Table(
        f"{table.name}_versions",
        f"Each version of {table.name} that was made before its delivery began."
        if apart
        else f"Each version of {table.name} that was ever published, the current one included.",
        (PUBLISHED_AT, *table.key),
        table.values,
    )
    for table, apart in _RECORDED.items()
}


def issued_view(table: Table) -> View:
    apart, record = _RECORDED[table], VERSIONS[table]
    start = f"timezone('{MARKET_TIME_ZONE}', (month || '-01')::TIMESTAMP)"
    return View(
        f"{table.name}_issued",
        f"{table.name} as issued: the last version that was made before delivery began.",
        f"FROM {record.name} {'' if apart else f'WHERE published_at < {start}'} QUALIFY"
        f" published_at = max(published_at) OVER (PARTITION BY {', '.join(('month', *apart))})",
        meanings_of(*record.columns, *STAMP_COLUMNS),
    )
