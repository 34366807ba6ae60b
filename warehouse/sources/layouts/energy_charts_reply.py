"""Both versions of Energy-Charts' JSON, brought to one form."""

import re
from dataclasses import dataclass
from typing import Any

import polars as pl

from warehouse.sources.layouts.json_readings import has_keys, instants, list_at, numbers, objects_at
from warehouse.sources.reading.document import Document
from warehouse.sources.reading.text import plain

_ZONES = {"es": "es", "spain": "es", "pt": "pt", "portugal": "pt", "fr": "fr", "france": "fr"}
_ZONE_AFTER_ENDPOINT = re.compile(r"\b(price|power|forecast) ([a-z]{2})\d?\b")
_ENDPOINT_BY_KEYS = {
    ("unix_seconds", "production_types"): "public_power",
    ("unix_seconds", "forecast_values"): "public_power_forecast",
    ("unix_seconds", "price"): "price",
    ("unix_seconds", "countries"): "cbpf",
    ("time", "production_types"): "installed_power",
}
_VERSION_2 = ("endpoint", "series", "data")


@dataclass(frozen=True)
class Reply:
    """An endpoint's series under their `plain` names, each parallel to `stamps`."""

    document: Document
    endpoint: str
    stamps: list[Any]
    series: dict[str, pl.Series]

    def zone(self, *used: str) -> str:
        """The reply's country. The first version does not state it, so the file's name must."""
        content, name = self.document.json, plain(self.document.name)
        stated = content.get("bidding_zone") or content.get("country")
        named = _ZONE_AFTER_ENDPOINT.search(name)
        words = plain(str(stated)).split() if stated else [named[2]] if named else name.split()
        found = {_ZONES[word] for word in words if word in _ZONES}
        if len(found) == 1 and found <= set(used):
            return found.pop()
        wanted = ", ".join(zone.upper() for zone in used)
        if stated or named or len(found) == 1:
            other = "-".join(found or words).upper()
            raise self.document.error(f"it is for another zone, {other}. These are used: {wanted}")
        raise self.document.error(
            f"Energy-Charts does not state the zone, and the file's name shows none of {wanted}. "
            f"If it is one of those, say so in the name, as in {self.endpoint}_{used[0]}.json"
        )

    def times(self) -> pl.DataFrame:
        return instants(self.document, self.stamps)


def is_reply(document: Document) -> bool:
    return any(has_keys(document, *keys) for keys in (*_ENDPOINT_BY_KEYS, _VERSION_2))


def read_reply(document: Document) -> Reply:
    read = _second_version if has_keys(document, *_VERSION_2) else _first_version
    endpoint, stamps, columns = read(document)
    series: dict[str, pl.Series] = {}
    for name, cells in columns:
        if len(cells) != len(stamps):
            raise document.error(f"{name!r} has {len(cells)} values for {len(stamps)} times")
        if plain(name) in series:
            raise document.error(f"the series {name!r} appears twice")
        series[plain(name)] = numbers(document, repr(name), cells)
    return Reply(document, endpoint, stamps, series)


_Content = tuple[str, list[Any], list[tuple[str, list[Any]]]]


def _first_version(document: Document) -> _Content:
    content = document.json
    times, values = next(keys for keys in _ENDPOINT_BY_KEYS if has_keys(document, *keys))
    if values in ("price", "forecast_values"):
        columns = [
            (str(content.get("production_type", values)), list_at(document, content, values))
        ]
    else:
        named = objects_at(document, content, values)
        columns = [(str(each.get("name")), list_at(document, each, "data")) for each in named]
    return _ENDPOINT_BY_KEYS[times, values], list_at(document, content, times), columns


def _second_version(document: Document) -> _Content:
    content = document.json
    rows = objects_at(document, content, "data")
    for number, row in enumerate(rows, 1):
        if not isinstance(row.get("values"), dict):
            raise document.error("there are no values", number)
    names = [str(each.get("id")) for each in objects_at(document, content, "series")]
    columns = [(name, [row["values"].get(name) for row in rows]) for name in names]
    return str(content["endpoint"]), [row.get("timestamp") for row in rows], columns
