"""The options that the commands and the methods share.

A line in `ImportReading` or `ProfileReading` is both a keyword and a command's option. Its texts
are the help and, if the choices are too many to list, what stands for them.
"""

from typing import Annotated, Literal, TypedDict

Zone = Literal["ES", "PT"]
Horizon = Literal["day", "week", "month", "year"]

FEWEST_PATHS, MOST_PATHS = 100, 10_000


class Reading(TypedDict, total=False):
    """Settles what any file leaves unclear."""

    timezone: Annotated[str, "Zone of times with no offset, such as UTC+1 or Europe/Lisbon."]
    date_order: Annotated[Literal["dmy", "mdy"], "How to read 01/02/2024."]
    decimal: Annotated[Literal["point", "comma"], "The decimal mark, for numbers such as 1.234."]
    duplicates: Annotated[Literal["first", "last", "skip"], "Which to keep of conflicting rows."]
    encoding: Annotated[str, "Encoding, if not Unicode or Windows-1252."]


class ImportReading(Reading, total=False):
    """Settles what a file of market data leaves unclear."""

    series: Annotated[
        Literal["co2", "ttf", "mibgas", "coal", "brent", "eurusd"],
        "What an investing.com file holds.",
    ]
    indicator: Annotated[int, "ESIOS indicator of a table with no id column."]
    table: Annotated[
        Literal["gas_futures", "power_futures", "peak_futures"], "Which futures a table holds."
    ]
    unit: Annotated[Literal["eur_mwh", "cent_kwh"], "Unit of old OMIE prices that do not show it."]


class ProfileReading(Reading, total=False):
    """Settles what a load or generation profile leaves unclear."""

    side: Annotated[
        Literal["load", "generation"], "Whether positive values are a cost or a revenue."
    ]
    unit: Annotated[
        Literal["W", "kW", "MW", "GW", "Wh", "kWh", "MWh", "GWh"], "Of the values.", "kW|kWh|MW|MWh"
    ]
    column: Annotated[str, "The column of the values."]
    sheet: Annotated[str, "The sheet of a workbook."]
    stamps: Annotated[Literal["start", "end"], "Which end of its period a time marks."]
    gaps: Annotated[Literal["refuse", "zero"], "What to do about missing values; else refuse."]
    values: Annotated[
        Literal["interval", "cumulative"], "Each period's own, or a meter's running total."
    ]
    typical_year: Annotated[bool, "Lay the file on the years that it does not cover."]
