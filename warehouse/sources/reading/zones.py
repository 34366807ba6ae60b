"""The time zone that a header or a title names."""

import re
from collections.abc import Iterable

from warehouse.history_tables import MARKET_TIME_ZONE
from warehouse.sources.options import fixed_zone, is_zone
from warehouse.sources.reading.body import unit_below
from warehouse.sources.reading.origin import quoted
from warehouse.sources.reading.sheets import Header, Row
from warehouse.sources.reading.text import plain

LISBON = "Europe/Lisbon"

_ABBREVIATIONS = {MARKET_TIME_ZONE: r"\b(ces?t|central europe(an)?)\b", LISBON: r"\bwet\b"}
# These say where a site is, unless they stand beside a word for time.
_PLACES = {
    MARKET_TIME_ZONE: r"\b(madrid|peninsular|spain|spanish|espan(a|ola)|espanha|paris)\b",
    LISBON: r"\b(lisbo[na]|portug\w+|west|western european|london|canar(y|ias?))\b",
}
_REGION = re.compile(r"\b(?:Europe|Atlantic|Africa|America|Asia|Australia|Pacific|Etc)/[\w+-]+")
_UNIVERSAL = re.compile(
    r"(?<![a-z])(?:utc|gmt|ut(?= ?[+-]\d)|universal time|tiempo universal|tempo universal)(?![a-z])"
    r"(?: ?(?P<hours>[+-] ?\d\d?)(?:[:.]?(?P<minutes>\d\d?))?)?"
)
_OFFSET = re.compile(r"[ :=(]*(?P<hours>[+-]?\d\d?)(?:[:.]?(?P<minutes>\d\d?))?[ h)]*")
_CUE = re.compile(r"time[ _]?zone|\btz\b|zona horaria|\b[hf]uso( hor[aá]rio)?|utc[ _]offset")
_TIME_IN = re.compile(
    r"\b(times?|timestamps|hours|horas?|horarios?)( (are|in|en|em|de|da|local|legal|oficial))* \w+"
    r"|\w+ (local |standard |winter )?time\b"
)
_NO_SUMMER_TIME = re.compile(
    r"\b((no|without) (dst|daylight|summer)|standard time|winter time|invierno|inverno"
    r"|(sin|sem) (cambio|mudanca|horario de vera))"
)
_WINTER_OFFSETS = {MARKET_TIME_ZONE: 1, LISBON: 0}
# The zone in which a download is dated need not be that of its rows.
_DOWNLOAD = re.compile(
    r"\b(export|generated|generad|gerad|access|acedid|creat|cread|criad|download|descarg|emis|print"
    r"|issued|updated|actualiz|atualiz|retriev).*\d:\d\d"
)
_IN_BRACKETS = re.compile(r"[(\[](z|[+-]\d\d?(:?\d\d)?)[)\]]")
_SIGNS = {"plus": "+", "mas": "+", "mais": "+", "minus": "-", "menos": "-"}
_SPELT_SIGN = re.compile(rf"(?<=utc|gmt)[ _]?({'|'.join(_SIGNS)})[ _]?")
_NO_SIGN = re.compile(r"(utc|gmt)[ _]?0?[1-9](?![\d:/.-])")
_CLAUSES = re.compile(r"[,;{}]")


def winter_time(zone: str) -> str:
    return fixed_zone(_WINTER_OFFSETS[zone]) if zone in _WINTER_OFFSETS else zone


def shown_zone(zone: str) -> str:
    """Etc/GMT-1 is an hour ahead of UTC, which few would guess."""
    match = re.fullmatch(r"Etc/GMT([+-]\d+)", zone)
    return f"UTC{-int(match[1]):+d}" if match else zone


def zones_in(label: str, *, places: bool = True) -> set[str]:
    """Each zone that a label can mean. One that we do not know stands as it is written."""
    text, words = label.lower().replace("−", "-"), plain(label)
    text = _SPELT_SIGN.sub(lambda sign: _SIGNS[sign[1]], text)
    if places:
        text = _IN_BRACKETS.sub(lambda offset: f" utc{offset[1].strip('z')} ", text)
    if unsigned := _NO_SIGN.search(text):
        return {unsigned[0]}
    patterns = [*_ABBREVIATIONS.items(), *(_PLACES.items() if places else ())]
    regional = set(_REGION.findall(label)) or {z for z, own in patterns if re.search(own, words)}
    matches = [] if "etc/" in text else list(_UNIVERSAL.finditer(text))
    if winter := _NO_SUMMER_TIME.search(words):
        regional = set(map(winter_time, regional)) or (
            {winter[0]} if places and not matches else set()
        )
    # Windows writes "(UTC+01:00) Madrid" all year round.
    return regional | {_fixed(match) for match in matches if not (regional and match["hours"])}


def stated_zone(header: Header, columns: Iterable[str], footer: Iterable[Row] = ()) -> str | None:
    """From the names and units of the columns of times, or else from the text around the table."""
    columns = list(columns)
    for name in columns:
        if found := zones_in(f"{header.as_written(name)} {unit_below(header, name)}") or zones_in(
            name
        ):
            return _only(header, found, header.row)
    for cell in header.row.filled:
        # A value's name may have it too, as in "Output (kW, UTC)".
        if re.search(r"[kmg]wh?\b", cell.lower()) and (found := zones_in(cell, places=False)):
            return _only(header, found, header.row)
    lines = [(row, " , ".join(row.filled)) for row in (*header.titles, *footer)]
    for name in columns:
        for row, line in lines:
            if found := _of_column(name, line):
                return _only(header, found, row)
    said = [(row, found) for row, line in lines if (found := _of_title(line))]
    return _only(header, set().union(*(found for _, found in said)), said[0][0]) if said else None


def _of_column(name: str, line: str) -> set[str]:
    """As in "time in UTC, local_time in Europe/Madrid"."""
    for clause in _CLAUSES.split(line):
        if re.match(rf"(units )?{name} (in |en |em )?(utc|gmt|ces?t|wet|europe)\b", plain(clause)):
            return zones_in(clause) if len(zones_in(line)) > 1 else zones_in(line)
    return set()


def _of_title(line: str) -> set[str]:
    if cue := _CUE.search(line.lower()):
        rest = line[cue.end() :].lstrip(" ,")
        if offset := _OFFSET.fullmatch(rest.lstrip(" :,")):
            return {_fixed(offset)}
        unsaid = not plain(rest) or "local" in plain(rest)
        return zones_in(rest) or zones_in(line, places=False) or (set() if unsaid else {rest})
    if _DOWNLOAD.search(line.lower()):
        return set()
    timed = " ".join(match[0] for match in _TIME_IN.finditer(plain(line)))
    return zones_in(line, places=False) or (zones_in(line) if zones_in(timed) else set())


def _fixed(offset: re.Match[str]) -> str:
    if int(offset["minutes"] or 0):
        return offset[0]
    return fixed_zone(int((offset["hours"] or "0").replace(" ", "")))


def _only(header: Header, zones: set[str], row: Row) -> str:
    zone, *others = sorted(zones)
    if others or not is_zone(zone):
        shown = " and ".join(quoted(shown_zone(zone).strip(" :,")) for zone in sorted(zones))
        raise header.sheet.origin.error(
            f"the file speaks of {shown}, which does not settle the zone of its times. Add "
            "--timezone with its name or offset",
            row.number or None,
        )
    return zone
