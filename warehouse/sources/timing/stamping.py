"""Whether a table's times mark the starts or the ends of their periods."""

import re
from collections.abc import Sequence
from datetime import datetime, time, timedelta

from warehouse.sources.options import Stamps
from warehouse.sources.reading.records import Records
from warehouse.sources.reading.text import plain
from warehouse.sources.timing.periods import Clock

_PERIOD = r"(hour|hora|period|periodo|interval|intervalo)"
_OF = r" (of |the |each |del? |do |da |la |cada )*"
_SAID: dict[Stamps, re.Pattern[str]] = {
    "end": re.compile(rf"\b((end|fin|final|fim){_OF}{_PERIOD}|{_PERIOD} end(ing)?)\b"),
    "start": re.compile(
        rf"\b((start|beginning|inicio|comienzo){_OF}{_PERIOD}|{_PERIOD} (start|beginning))\b"
    ),
}
_LAST_MINUTE = {time(23, 59), time(23, 59, 59)}
_FIRST_MINUTES = time(0, 2)


def marks_ends(
    records: Records, written: Sequence[datetime], rounded: Sequence[datetime], clock: Clock
) -> bool | None:
    """None for hours that begin at 01:00 and show nothing else."""
    if said := clock.stamps or _in_titles(records):
        return said == "end"
    shown = {stamp.time() for stamp in written}
    if shown & _LAST_MINUTE and min(shown) > _FIRST_MINUTES and time(23, 58) not in shown:
        return True
    clocks = sorted({stamp.replace(tzinfo=None) for stamp in rounded})
    if len(clocks) < 2:
        return clock.usual_stamps == "end"

    # Downloads begin with a day, though they may stop at any time.
    step, first, last = clocks[1] - clocks[0], clocks[0], clocks[-1]
    begins_late = _is_midnight(first - step) and step <= timedelta(hours=1)
    if begins_late and _is_midnight(last):
        return True
    if _is_midnight(first) and _is_midnight(last + (last - clocks[-2])):
        return False
    if clock.usual_stamps:
        return clock.usual_stamps == "end"
    if not begins_late:
        return clock.metered and _is_midnight(last) and not _is_midnight(first)
    if clock.metered or step < timedelta(hours=1):
        return True
    return False if rounded[0].tzinfo else None


def _in_titles(records: Records) -> Stamps | None:
    """A title with a date, such as "End of period: 30/06/2025", tells the range of the file."""
    lines = (" ".join(row.filled) for row in (*records.header.titles, *records.footer))
    text = " . ".join(plain(line) for line in lines if not re.search(r"\d[-/.]\d", line))
    said = [stamps for stamps, words in _SAID.items() if words.search(text)]
    return said[0] if len(said) == 1 else None


def _is_midnight(stamp: datetime) -> bool:
    return stamp.time() == time()
