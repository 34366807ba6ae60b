"""What the market rules come to in one month or on one day."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from functools import lru_cache

from models.calendar import Month, Zone
from models.market.builtin_rules import FIRST_RULES, later_rules
from models.market.rules import Rule, Subject
from solvers.arrays import Floats


@dataclass(frozen=True)
class DatedLine:
    """The mean capacity that rules give a line, and the share of the days on which they do."""

    capacity_mw: float = 0.0
    share: float = 0.0

    def over(self, measured_mw: Floats) -> Floats:
        """The other days keep the capacity that past flows show."""
        return self.share * self.capacity_mw + (1 - self.share) * measured_mw


@dataclass(frozen=True)
class Terms:
    """The rules of a month or a day. Rates are means over its days, and price limits the widest.

    They are Spain's, and Portugal's too unless `portugal` has others.
    """

    price_floor_eur_mwh: float
    price_cap_eur_mwh: float
    generation_tax_pu: float
    gas_levy_eur_mwh: float
    coal_levy_eur_mwh: float
    gas_cap_eur_mwh: float
    capped_share: float
    lines: tuple[tuple[str, DatedLine], ...] = ()
    portugal: "Terms | None" = None

    @property
    def price_limits(self) -> tuple[float, float]:
        return self.price_floor_eur_mwh, self.price_cap_eur_mwh

    def in_zone(self, zone: Zone) -> "Terms":
        return self.portugal if zone == "pt" and self.portugal else self

    def line(self, column: str) -> DatedLine:
        return dict(self.lines).get(column, DatedLine())

    def without_line(self, column: str) -> "Terms":
        return replace(self, lines=tuple(entry for entry in self.lines if entry[0] != column))


def terms_of(month: Month, origin: datetime, own: Sequence[Rule] = ()) -> Terms:
    """The month's rules as they were known at `origin`. `own` are those of the settings."""
    days = [month.first_day + timedelta(days=offset) for offset in range(month.last_day.day)]
    return _terms_over(days, origin, own)


# The year's model asks for every day since 2010, at each of many origins.
@lru_cache(maxsize=16_384)
def terms_on(day: date, origin: datetime, own: tuple[Rule, ...] = ()) -> Terms:
    """The same for one day."""
    return _terms_over([day], origin, own)


def _terms_over(days: Sequence[date], origin: datetime, own: Sequence[Rule]) -> Terms:
    known = [*(r for r in FIRST_RULES if r.is_known_at(origin)), *later_rules(origin, own)]
    newest_first = sorted(known, key=lambda rule: rule.announced)[::-1]
    spain = _in_force(days, [rule for rule in newest_first if rule.holds_in("es")])
    if not any(rule.zone for rule in known):
        return spain
    portugal = _in_force(days, [rule for rule in newest_first if rule.holds_in("pt")])
    return spain if portugal == spain else replace(spain, portugal=portugal)


def _in_force(days: Sequence[date], newest_first: Sequence[Rule]) -> Terms:
    def daily(subject: Subject) -> list[float]:
        """The value on each day that has one."""
        rules = [rule for rule in newest_first if rule.subject == subject]
        values = (next((r.value for r in rules if r.start <= day <= r.end), None) for day in days)
        return [value for value in values if value is not None]

    gas_caps, length = daily("gas_cap_eur_mwh"), len(days)
    lines = {"line_fr_mw": daily("line_fr_mw"), "line_pt_mw": daily("line_pt_mw")}
    return Terms(
        price_floor_eur_mwh=min(daily("price_floor_eur_mwh")),
        price_cap_eur_mwh=max(daily("price_cap_eur_mwh")),
        generation_tax_pu=sum(daily("generation_tax_pu")) / length,
        gas_levy_eur_mwh=sum(daily("gas_levy_eur_mwh")) / length,
        coal_levy_eur_mwh=sum(daily("coal_levy_eur_mwh")) / length,
        gas_cap_eur_mwh=sum(gas_caps) / max(len(gas_caps), 1),
        capped_share=len(gas_caps) / length,
        lines=tuple(
            (column, DatedLine(sum(mw) / len(mw), len(mw) / length))
            for column, mw in lines.items()
            if mw
        ),
    )
