"""What a column's name says, in English, Spanish or Portuguese. Names come in `plain` form."""

import re
from typing import get_args

from warehouse.sources.profiles.options import Side, Unit
from warehouse.sources.reading.text import plain
from warehouse.sources.timing import names as time_names

UNIT_COLUMN = r"units?|unidad(es)?|unidades?|uom"
SUPPLY_COLUMN = (
    r"((id|code|codigo|cod|name|nombre|nome|n|no|numero)( d[aeo]l?)? )?"
    r"(cups|cpe|meter|metering point|contador|supply( point)?|suministro|(punto|ponto)( de \w+)?"
    r"|site|plant|planta|central|parque|instalacion|instalacao|inverter|inversor|asset|facility)"
    r"( (id|code|name|no|number|serial))?"
)

_UNITS: dict[str, Unit] = {unit.lower(): unit for unit in get_args(Unit)}
# A unit may be glued to a word, as in consumptionKWh, or split, as in k_wh.
_UNIT = re.compile(r"([kmg]w|\b[kmg] w|\bw)(h h| h|h|)\b(?! m ?2?\b)")
# kWh/h is a power. `kw h` was either kW·h or the common slip kW/h, which can mean anything.
_ENDINGS = {"": [""], "h": ["h"], "h h": [""], " h": ["", "h"]}
_SIDES: dict[Side, re.Pattern[str]] = {
    "load": re.compile(
        r"\b(load|demand|consum|carga|compra|purchase|usage|consomm|verbrauch|import(?!e\b)|ae\b)"
        r"|consumption"
    ),
    "generation": re.compile(
        r"\b(genera[tcd]|gen\b|gera[cd]|produ|output|solar|pv\b|fv\b|fotovolt|wind|eolic|yield"
        r"|inje|inyec|vertid|excedent|export|venta|venda|as kwh|e grid|to grid|feed in)"
        r"|production|generation"
    ),
}
_ENERGY = re.compile(r"\b(energ|power|potencia|electric|a[c]?tiv[ae]|value|valor)")
_OTHER_QUANTITY = re.compile(
    # Money and emissions
    r"\b(eur|euros?|usd|price|precio|preco|cost[eo]?|custo|importe|revenue|ingresos?|receita|co2)\b"
    # Weather
    r"|\b(w|wh|kw|kwh) m ?2?\b|\b(m ?s|mps|ws\d*m?)\b|\bkm h\b"
    r"|irradi|radia[tc]|insola|speed|velocid|viento|vento"
    r"|\b(ghi|dni|dhi|poa|gti|gust|temp|temperatur[ae]|humid\w+|humedad|pressure|presion|pressao)\b"
    r"|\b(direc[ct]?(ion|ao)|angle|angulo|azimuth|elevation|zenith|altura)\b"
    # Limits and ratings
    r"|contra[c]?t|\b(install?(ed|ada)|nominal|rated|capaci\w+|limite?|peak|pico|maxim\w+|max|min)\b"
    r"|\b(setpoint|consigna|availab\w+|disponib\w+|tomada|requisitada)\b"
    # Other electrical quantities, shares and flags
    r"|rea[c]?tiv|indu[c]?tiv|\b[km]?va(rh?)?\b|apparent|aparente|\b(volt\w*|tension|tensao)\b"
    r"|\b(corriente|corrente|intensidad|amps?|hz|frequen\w+|frecuencia|fa[c]?tor|ratio|pct|soc)\b"
    r"|\b(percent\w*|porcent\w+|status|estado|flag|quality|calidad|qualidade|metodo)\b"
    r"|\b(inv ver|tarif\w*)\b"
)
_REGISTER = re.compile(r"cumul|\b(register|reading|lectura|leitura|counter|totali[sz]\w+|lifetime)")
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")


def words_of(label: str) -> str:
    """In `plain` form, with WindSpeed as two words."""
    return plain(_CAMEL_CASE.sub(" ", label).replace("%", " pct "))


def units_in(name: str) -> list[Unit]:
    units = (
        _UNITS[power.replace(" ", "") + ending]
        for power, written in _UNIT.findall(name)
        for ending in _ENDINGS[written]
    )
    return list(dict.fromkeys(units))


def side_of(name: str) -> Side | None:
    sides = [side for side, words in _SIDES.items() if words.search(name)]
    return sides[0] if len(sides) == 1 else None


def is_energy(name: str) -> bool:
    return bool(units_in(name) or _ENERGY.search(name) or _has_side(name))


def is_other_quantity(name: str) -> bool:
    """A number that is not the energy, though it may have its unit, as contracted power has."""
    return bool(_OTHER_QUANTITY.search(re.sub(r"\b\d+ ?min\b", "", name)))


def is_register(name: str) -> bool:
    return bool(_REGISTER.search(name))


def is_time(name: str) -> bool:
    return time_names.is_time(name) and not _has_side(name)


def _has_side(name: str) -> bool:
    return any(words.search(name) for words in _SIDES.values())
