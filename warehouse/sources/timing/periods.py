"""What is known of a table's clock beforehand, and the periods that its rows turn out to be."""

from dataclasses import dataclass

import polars as pl

from warehouse.history_tables import MARKET_TIME_ZONE
from warehouse.observations import ROW_NUMBER
from warehouse.schema import INSTANT
from warehouse.sources.options import Stamps

FAULT = "fault"
DOUBT = "doubt"
# A clock time that spring skips, and one of the repeated autumn hour that is given once.
ABSENT, LONE = "absent", "lone"

SCHEMA = pl.Schema(
    {
        ROW_NUMBER: pl.Int64(),
        "time": INSTANT,
        "minutes": pl.Int64(),
        FAULT: pl.String(),
        DOUBT: pl.String(),
    }
)


@dataclass(frozen=True)
class Clock:
    """What the user has said, and what holds if neither the user nor the file says more.

    Attributes:
        stamps: The end of its period that a time is known to mark.
        usual_stamps: The one that the file's publisher marks.
        metered: The file is a meter's, and meters tend to mark the end.
        zone: The one that the publisher keeps.
        publisher: Its name, for the notes.
        usual_zone: For clock times that nothing else places. Without one they are refused.
        counting_zone: Likewise for periods numbered from 1, which is the market's habit.
    """

    stamps: Stamps | None = None
    usual_stamps: Stamps | None = None
    metered: bool = False
    zone: str | None = None
    publisher: str = ""
    usual_zone: str | None = None
    counting_zone: str | None = MARKET_TIME_ZONE


@dataclass(frozen=True)
class Periods:
    """The period of each row, in the order of the file.

    Attributes:
        rows: Its number, its start `time` in UTC and its `minutes`. A row with a `fault` has the
            cause there, and only a rough time or none. See `SCHEMA`.
        notes: What was assumed.
        assumed_zone: The zone, if nothing showed it.
        could_be_ends: The times were taken as starts, but are as likely to be ends.
    """

    rows: pl.DataFrame
    notes: list[str]
    assumed_zone: str | None = None
    could_be_ends: bool = False
