"""The habits of the programs and grid operators whose files people bring."""

import re
from dataclasses import dataclass, field, replace

from warehouse.history_tables import MARKET_TIME_ZONE
from warehouse.sources.profiles.options import ProfileOptions, Side, Unit
from warehouse.sources.reading.body import rows_below
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.sheets import Header, Row, Sheet
from warehouse.sources.reading.text import plain
from warehouse.sources.reading.zones import LISBON, winter_time
from warehouse.sources.timing.periods import Clock

_PVGIS_TIME = re.compile(r"\d{8}:\d{4}")
_PVGIS_COLUMNS = {"g i", "gb i", "h sun", "t2m", "ws10m"}
_PVSYST_COLUMNS = {"e grid", "earray", "eout inv", "glob inc"}
_PORTUGUESE_SUPPLY = re.compile(r"\b(pt ?0002 ?\d{4}|cpe\b|e redes\b|dados globais)")
_E_REDES_COLUMN = re.compile(r"(consumo|injecao) (registad[oa]|medido na ic)")
_SPANISH_SUPPLY = re.compile(r"\b(es ?\d{16}|cups\b)")


@dataclass(frozen=True)
class Habits:
    """What holds of a file unless it or the user says otherwise.

    Attributes:
        clock: How it tells time.
        column: That of the energy delivered.
        unit: The unit of that column.
        side: Whether it is consumed or produced.
        simulated: It is a plant's output in any year, and not a record of one.
    """

    clock: Clock = field(default_factory=Clock)
    column: str | None = None
    unit: Unit | None = None
    side: Side | None = None
    simulated: bool = False


def habits_of(header: Header, options: ProfileOptions) -> Habits:
    first_rows = rows_below(header)[:3]
    rows = (*header.titles, header.row, *first_rows)
    text, names = " ".join(plain(cell) for row in rows for cell in row.filled), set(header.names)
    local = LISBON if options.zone == "PT" else MARKET_TIME_ZONE
    clock = Clock(options.stamps, usual_zone=local)

    packed_times = any(_PVGIS_TIME.fullmatch(row.cells[0]) for row in first_rows)
    if len(names & _PVGIS_COLUMNS) > 1 or ("p" in names and (packed_times or "pvgis" in text)):
        clock = replace(clock, zone="UTC", publisher="PVGIS", usual_stamps="start")
        return Habits(clock, "p", "W", "generation", simulated=True)
    if "pvsyst" in text or names & _PVSYST_COLUMNS:
        # It keeps the site's winter time all year.
        site = {"portugal": LISBON, "spain": MARKET_TIME_ZONE, "espana": MARKET_TIME_ZONE}
        zone = next((zone for country, zone in site.items() if country in text.split()), local)
        clock = replace(clock, zone=winter_time(zone), publisher="PVsyst", usual_stamps="start")
        return Habits(clock, "e grid", None, "generation", simulated=True)
    if "renewables ninja" in text:
        clock = replace(clock, zone="UTC", publisher="Renewables.ninja", usual_stamps="start")
        return Habits(clock, "electricity", None, "generation", simulated=True)
    if _PORTUGUESE_SUPPLY.search(text):
        clock = replace(clock, usual_stamps="end", usual_zone=LISBON, counting_zone=LISBON)
        return Habits(clock)
    if _E_REDES_COLUMN.search(text):
        return Habits(replace(clock, usual_stamps="end"))
    if "inv ver" in names:  # The column by which i-DE tells winter time from summer time.
        return Habits(replace(clock, usual_stamps="end", usual_zone=MARKET_TIME_ZONE))
    if _SPANISH_SUPPLY.search(text):
        return Habits(replace(clock, metered=True, usual_zone=MARKET_TIME_ZONE))
    return Habits(clock)


def pvgis_json_sheets(document: Document) -> list[Sheet]:
    """The hourly series of PVGIS's JSON as the table of its CSV. A row is a position in it."""
    outputs = document.json.get("outputs") if isinstance(document.json, dict) else None
    hours = outputs.get("hourly") if isinstance(outputs, dict) else None
    if not (isinstance(hours, list) and hours and all(isinstance(hour, dict) for hour in hours)):
        return []
    rows = [
        Row(number, [_as_text(hour.get(name)) for name in hours[0]])
        for number, hour in enumerate(hours, 1)
    ]
    return [Sheet(document.origin, "", lambda: [Row(0, list(hours[0])), *rows], ",")]


def _as_text(value: object) -> str:
    return "" if value is None else str(value)
