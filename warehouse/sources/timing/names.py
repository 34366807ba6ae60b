"""What a column's name says about time, in English, Spanish or Portuguese, in `plain` form."""

import re

from warehouse.sources.options import Stamps

# What pandas and R leave above an index.
UNNAMED = ("", "unnamed 0", "index", "index level 0")
YEAR = r"year|yr|yyyy|ano|anio|any|annee|jahr"
MONTH = r"month|mes|mm|mo|mois|monat"
DAY = r"day|dia|dd|dy|jour|tag|day of month|dia del? mes"
MINUTE = r"minutes?|minutos?|min"
ZONE = r"time ?zone|tz|zona horaria|[hf]uso( horario)?|utc offset"

_END = {"end", "ending", "he", "to", "until", "fin", "final", "fim", "hasta", "ate"}
_START = {"start", "starting", "beginning", "from", "inicio", "inicial", "desde"}
_HOUR = {"hour", "hours", "hr", "h", "hh", "hhmm", "he", "hora", "horas", "horario", "time"}
_PERIOD = {"period", "periodo", "interval", "intervalo", "quarter", "qh", "cuarto", "quarto", "mtu"}
_DATE = {"date", "day", "fecha", "dia", "data", "datetime", "timestamp", "fechahora", "datahora"}
_OTHER = {"utc", "gmt", "ds", "ts", "dt", "instante", "tiempo", "tempo", "localtime", "epoch"}
_HOUR |= {"heure", "uhrzeit", "zeit", "stunde"}
_PERIOD |= {"tramo", "franja", "slot"}
_OTHER |= {"datum", "zeitstempel", "horodate", "horodatage", "momento", "temporal", "instant"}
_TIME = _END | _START | _HOUR | _PERIOD | _DATE | _OTHER
# These name a time only on their own: not in "energy to grid" or in "H_sun".
_WEAK = _END | _START | {"h"}
_FILLER = {"of", "de", "do", "del", "at", "local", "valid", "delivery", "cet", "cest", "wet"}
_NOT_A_TIME = re.compile(
    r"[kmg]wh?\b|\bwh?\b|\b(eur|price|preci?o|cost|custo|tarif|energ|power|potencia|valor|value"
    r"|week|semana|type|tipo|updat|creat|issu|publi|modif|download|emisi|a[c]?tualiz)"
)


def is_time(name: str) -> bool:
    if re.fullmatch(f"{YEAR}|{MONTH}|{DAY}|{MINUTE}|{ZONE}", name):
        return True
    words = set(name.split())
    alone = bool(words & _WEAK) and words <= _WEAK | _FILLER
    return (alone or bool(words & (_TIME - _WEAK))) and not _NOT_A_TIME.search(name)


def with_index_as_time(names: list[str]) -> list[str]:
    """Where no column is named for time, an index is: first in text, and last in Parquet."""
    if not any(map(is_time, names)):
        for at in (0, len(names) - 1):
            if names and names[at] in UNNAMED and (names[at] or not at):
                return [*names[:at], "time", *names[at + 1 :]]
    return names


def stamps_of(name: str) -> Stamps | None:
    if _has(name, _START):
        return "start"
    return "end" if is_end(name) else None


def is_hour(name: str) -> bool:
    return _has(name, _HOUR)


def is_period(name: str) -> bool:
    return _has(name, _PERIOD)


def is_part_of_day(name: str) -> bool:
    return _has(name, _HOUR | _PERIOD | _START | _END) and not re.fullmatch(ZONE, name)


def is_end(name: str) -> bool:
    return _has(name, _END)


def _has(name: str, words: set[str]) -> bool:
    return not words.isdisjoint(name.split())
