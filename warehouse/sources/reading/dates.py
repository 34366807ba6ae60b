"""Dates and clock times in the spellings of publishers and spreadsheets."""

import re
from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from warehouse.history_tables import MARKET_TIME_ZONE
from warehouse.sources.options import DateOrder
from warehouse.sources.reading.origin import Origin, quoted
from warehouse.sources.reading.text import plain

YEARS = range(1950, 2101)

# English, Spanish and Portuguese.
_MONTH_NAMES = (
    "january enero janeiro",
    "february febrero fevereiro",
    "march marzo marco",
    "april abril",
    "may mayo maio",
    "june junio junho",
    "july julio julho",
    "august agosto",
    "september sept septiembre setembro",
    "october octubre outubro",
    "november noviembre novembro",
    "december diciembre dezembro",
)
MONTHS = {
    spelling: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for spelling in (name, name[:3])
}
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2}
_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d(:?\d\d)?)?)?")
_CLOCK = re.compile(
    r"(?:[t_]|,?\s+(?:- )?)(?P<hour>\d\d?)(?P<mark>[:h.])(?P<minute>\d\d)"
    r"(?:(?P=mark)(?P<second>\d\d)(?:[.,]\d+)?)?(?: ?h)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?)?"
    rf"\s*\(?(?P<zone>{'|'.join(_ZONE_HOURS)})?(?P<offset>[+-]\d\d?(?::?\d\d)?)?\)?$"
)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?!\d)")
_MONTH = re.compile(
    r"(?P<year>\d{4})[ m](?P<month>\d\d?|[a-z]+)"
    r"|(?P<first>[a-z]+|\d\d?(?= \d{4})) (?:de )?(?P<last>\d{4}|\d\d)"
)
# A clock with no marks, as in 20250613:0010, or with only its hour.
_BARE_CLOCK = re.compile(
    r"(?P<day>(?:19|20)\d{6}[ t:_-]?|\d+[-/.]\d+[-/.]\d+[ t:_])"
    r"(?P<hour>\d\d|(?<= )\d)(?P<minute>\d\d)?(?P<second>\d\d)?h?(?P<zone>z?)"
)
_UNIX = re.compile(r"(1[0-8]\d{8})(000)?")
_WEEKDAY = re.compile(
    r"(mon|tue|wed|thu|fri|sat|sun|lun|mar(?=tes)|mi[eé]|jue|vie|s[aá]b|dom|seg|ter|qua|qui|sex)"
    r"[a-zç-]*\.?,? "
)
_START_OF_DATE = re.compile(r"\d+[-/]\d|\d+\.\d+\.\d|\d{4}(?! +[^\d ])")
_SERIAL = re.compile(r"[3-6]\d{4}([.,]\d+(e0)?)?")
_SERIAL_EPOCH = datetime.fromisoformat("1899-12-30")


def parse_stamps(
    origin: Origin,
    cells: Sequence[str],
    rows: Sequence[int],
    order: DateOrder | None,
    *,
    monthly: bool = False,
) -> list[datetime]:
    """Parses dates or times, with their offset where they have one."""
    stamps = []
    for cell, row in zip(cells, rows, strict=True):
        stamp = (monthly and parse_month(cell)) or parse_stamp(cell, order or "dmy")
        if stamp is None:
            raise origin.error(_why_no_date(cell, order or "dmy"), row)
        if order is None and _year_last(cell) and stamp != parse_stamp(cell, "mdy"):
            raise origin.error(
                f"{quoted(cell)} can have the day or the month first. Add --date-order dmy or "
                "--date-order mdy",
                row,
            )
        stamps.append(stamp)
    return stamps


def date_order(
    origin: Origin, cells: Iterable[str], usual: DateOrder | None = None, *, monthly: bool = False
) -> DateOrder | None:
    """The user's option, else the order that fits more of the cells, else the `usual` one."""
    if origin.options.date_order:
        return origin.options.date_order
    lead, proven, highest_day = 0, False, 1 if monthly else 31
    for match in filter(None, map(_year_last, cells)):
        first, second = int(match[1]), int(match[3])
        day_first, month_first = (
            day <= highest_day and month <= 12 for day, month in ((first, second), (second, first))
        )
        lead += day_first - month_first
        proven = proven or day_first != month_first
        if match[2] == ".":
            usual = "dmy"  # No country writes the month first between dots.
    if not proven:
        return usual
    return "dmy" if lead >= 0 else "mdy"


def parse_stamp(cell: str, order: DateOrder = "dmy") -> datetime | None:
    try:
        stamp = datetime.fromisoformat(cell) if _ISO.fullmatch(cell) else _spelled(cell, order)
    except ValueError:
        return None
    return stamp if stamp.year in YEARS else None


def looks_like_date(cell: str) -> bool:
    """Also true of a spoilt date, so that it is reported and not taken for a note."""
    if _START_OF_DATE.match(cell):
        return True
    return any(map(str.isdigit, cell)) and bool(parse_stamp(cell) or parse_month(cell))


def day_of(stamp: datetime) -> date:
    """The day as written, unless it is a market day's midnight that was converted to UTC."""
    if stamp.tzinfo is None or stamp.time() == time():
        return stamp.date()
    return stamp.astimezone(ZoneInfo(MARKET_TIME_ZONE)).date()


def parse_month(cell: str) -> datetime | None:
    """The start of a month written without a day, as 2024-03, 03/2024, 2024M03 or mar-24."""
    match = _MONTH.fullmatch(plain(cell))
    if match is None:
        return None
    year, month = match["year"] or match["last"], match["month"] or match["first"]
    return parse_stamp(f"{_year(year)}-{MONTHS.get(month, month)}-1")


def _year_last(cell: str) -> re.Match[str] | None:
    weekday = None if cell[:1].isdigit() else _WEEKDAY.match(cell.lower())
    return _YEAR_LAST.match(cell, weekday.end() if weekday else 0)


def _why_no_date(cell: str, order: DateOrder) -> str:
    if not cell:
        return "the date is empty"
    if parse_stamp(cell, "mdy" if order == "dmy" else "dmy"):
        first = "day" if order == "dmy" else "month"
        return f"{quoted(cell)} is not a date with the {first} first, as the others are read"
    return f"{quoted(cell)} is not a date"


def _spelled(cell: str, order: DateOrder) -> datetime:
    text = " ".join(cell.lower().split())
    if _SERIAL.fullmatch(text):
        return _SERIAL_EPOCH + timedelta(seconds=round(float(text.replace(",", ".")) * 86_400))
    if unix := _UNIX.fullmatch(text):
        return datetime.fromtimestamp(int(unix[1]), UTC)
    if weekday := _WEEKDAY.match(text):
        text = text[weekday.end() :]
    if bare := _BARE_CLOCK.fullmatch(text):
        parts = (bare[part] or "00" for part in ("hour", "minute", "second"))
        text = f"{bare['day'].rstrip(' t:_-')} {':'.join(parts)}{bare['zone']}"
    clock = _CLOCK.search(text)
    if clock is None:
        return datetime(*_day(text, order))  # noqa: DTZ001
    hour = int(clock["hour"])
    if clock["half"] and hour <= 12:
        hour = hour % 12 + 12 * (clock["half"] == "p")
    moment = hour, int(clock["minute"]), int(clock["second"] or 0)
    return datetime(*_day(text[: clock.start()], order), *moment, tzinfo=_zone(clock))


def _day(text: str, order: DateOrder) -> tuple[int, int, int]:
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = match.groups()[:3] if match[1] else match.groups()[3:]
        return int(year), int(month), int(day)
    if match := _YEAR_LAST.fullmatch(text):
        day, month = (match[1], match[3]) if order == "dmy" else (match[3], match[1])
        return _year(match[4]), int(month), int(day)
    words = [word for word in plain(text).split() if word != "de"]
    months = [MONTHS[word] for word in words if word in MONTHS]
    numbers = [word for word in words if word.isdigit() and len(word) <= 4]
    if len(months) != 1 or len(numbers) != 2 or len(words) != 3:
        raise ValueError(text)
    if len(numbers[0]) == 4:
        numbers.reverse()
    return _year(numbers[1]), months[0], int(numbers[0])


def _year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) != 2 else year + (1900 if year >= 70 else 2000)


def _zone(clock: re.Match[str]) -> tzinfo | None:
    if offset := clock["offset"]:
        digits = offset[1:].replace(":", "")
        hours, minutes = (digits, "0") if len(digits) <= 2 else (digits[:-2], digits[-2:])
        size = timedelta(hours=int(hours), minutes=int(minutes))
        return timezone(-size if offset[0] == "-" else size)
    if clock["zone"]:
        return timezone(timedelta(hours=_ZONE_HOURS[clock["zone"]]))
    return None
