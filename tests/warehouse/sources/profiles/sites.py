"""Profiles with invented values, and short ways to read them."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from models.calendar import MADRID, hours_between
from warehouse.errors import BadDataError
from warehouse.sources.options import ImportOptions
from warehouse.sources.profiles.options import ProfileOptions
from warehouse.sources.profiles.reader import parse_profile
from warehouse.sources.reading.document import Document

LISBON = ZoneInfo("Europe/Lisbon")
HOUR, QUARTER = timedelta(hours=1), timedelta(minutes=15)


def days(year, month, first, count=3, zone=MADRID):
    start = datetime(year, month, first, tzinfo=zone)
    return hours_between(start, start + timedelta(days=count))


SUMMER, SPRING, AUTUMN = days(2025, 6, 14), days(2025, 3, 29), days(2025, 10, 25)
SEASONS = pytest.mark.parametrize(
    "hours", [SUMMER, SPRING, AUTUMN], ids=["summer", "spring", "autumn"]
)


def read(content, **options):
    content = content.encode() if isinstance(content, str) else content
    own = {name: options.pop(name) for name in ProfileOptions.__annotations__ if name in options}
    reading = ImportOptions(**options)
    return parse_profile(Document("site.csv", content, reading), ProfileOptions(**own))


def energy(content, hours=SUMMER, **options):
    return read(content, **options).by_hour(hours).energy_mwh.to_list()


def refusal(content, hours=SUMMER, **options):
    with pytest.raises(BadDataError) as caught:
        energy(content, hours, **options)
    assert str(caught.value).startswith("site.csv")
    return str(caught.value)


def ramp(hours):
    """Each hour has its own number of MWh, so that any shift shows."""
    return pytest.approx(list(range(1, len(hours) + 1)))


def table(header, line, hours=SUMMER, step=HOUR, zone=MADRID):
    """`line` is formatted with a period's local `start` and `end`, its `number` and its power."""
    lines, number, day = [header], 0, None
    for index, hour in enumerate(hours, 1):
        for part in range(HOUR // step):
            start, end = ((hour + k * step).astimezone(zone) for k in (part, part + 1))
            number, day = number + 1 if start.date() == day else 1, start.date()
            since_midnight = timedelta(hours=start.hour, minutes=start.minute) + step
            fields = {
                "start": start,
                "end": end,
                "utc": hour + part * step,
                "unix": int(start.timestamp()),
                "number": number,
                "hour": (number + 3) // 4,
                "quarter": part + 1,
                "clock_number": since_midnight // step,
                "summed": "{:02d}:{:02d}".format(*divmod(since_midnight // (HOUR / 60), 60)),
                "mw": index,
                "kw": 1000 * index,
                "kwh": round(1000 * index * (step / HOUR)),
            }
            lines.append(line.format(**fields))
    return "\n".join(lines) + "\n"
