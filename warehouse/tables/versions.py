"""The tables that keep published forecasts on record, and the views of them as issued."""

from warehouse.history_tables import MARKET_TIME_ZONE
from warehouse.schema import INSTANT, Column, Table, View, meanings_of
from warehouse.tables.month_ahead import COMBINED_DENSITY, MONTH_PRICES
from warehouse.tables.on_demand import AS_OF_FORECASTS, AS_OF_MONTH_PRICES
from warehouse.tables.outlook import OUTLOOK_HOURS, OUTLOOK_PRODUCTS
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
    OUTLOOK_PRODUCTS: ("as_of",),
    OUTLOOK_HOURS: ("as_of",),
}
# Too large to store twice. The issued version is the stored one, until that is replaced.
KEPT_ONCE_REPLACED = (OUTLOOK_HOURS,)


def _record_of(table: Table) -> Table:
    if not _RECORDED[table]:
        which = "was ever published, the current one included"
    elif table in KEPT_ONCE_REPLACED:
        which = "was made before its delivery began, and has been replaced since"
    else:
        which = "was made before its delivery began"
    description = f"Each version of {table.name} that {which}."
    return Table(f"{table.name}_versions", description, (PUBLISHED_AT, *table.key), table.values)


VERSIONS = {table: _record_of(table) for table in _RECORDED}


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
