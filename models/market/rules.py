"""Market rules as dated data. A forecast sees only those announced before its origin."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Literal

from models.calendar import Month, day_of

Subject = Literal[
    "price_floor_eur_mwh",
    "price_cap_eur_mwh",
    "generation_tax_pu",
    "gas_levy_eur_mwh",
    "coal_levy_eur_mwh",
    "gas_cap_eur_mwh",
]


@dataclass(frozen=True)
class Rule:
    """A value in force from `start` to `end`, both included. A later announcement overrides it."""

    subject: Subject
    value: float
    announced: date
    start: date
    end: date = date.max

    def __post_init__(self) -> None:
        if self.end < self.start:
            raise ValueError("the rule ends before it starts")
        if self.subject == "generation_tax_pu" and self.value >= 1:
            raise ValueError("write the tax as a share, such as 0.07 for 7%")

    def is_known_at(self, origin: datetime) -> bool:
        return self.announced < day_of(origin)


def _rule(subject: Subject, value: float, *dates: str) -> Rule:
    return Rule(subject, value, *map(date.fromisoformat, dates))


def _monthly_gas_caps(announced: str, first: Month, caps: Sequence[float]) -> list[Rule]:
    return [
        Rule(
            "gas_cap_eur_mwh",
            cap,
            date.fromisoformat(announced),
            (first + step).first_day,
            (first + step).last_day,
        )
        for step, cap in enumerate(caps)
    ]


# Each row: announced, start, and end if there is one. Levies are per MWh of heat.
RULES = (
    _rule("price_floor_eur_mwh", 0, "1997-12-31", "1998-01-01"),
    _rule("price_cap_eur_mwh", 180.3, "1997-12-31", "1998-01-01"),
    _rule("price_floor_eur_mwh", -500, "2021-05-20", "2021-07-07"),
    _rule("price_cap_eur_mwh", 3000, "2021-05-20", "2021-07-07"),
    _rule("price_cap_eur_mwh", 4000, "2022-04-11", "2022-05-11"),
    _rule("generation_tax_pu", 0.07, "2012-12-28", "2013-01-01"),
    _rule("generation_tax_pu", 0, "2018-10-06", "2018-10-01", "2019-03-31"),
    _rule("generation_tax_pu", 0, "2021-06-25", "2021-07-01", "2021-09-30"),
    _rule("generation_tax_pu", 0, "2021-09-15", "2021-10-01", "2021-12-31"),
    _rule("generation_tax_pu", 0, "2021-12-22", "2022-01-01", "2022-03-31"),
    _rule("generation_tax_pu", 0, "2022-03-30", "2022-04-01", "2022-06-30"),
    _rule("generation_tax_pu", 0, "2022-06-26", "2022-07-01", "2022-12-31"),
    _rule("generation_tax_pu", 0, "2022-12-28", "2023-01-01", "2023-12-31"),
    _rule("generation_tax_pu", 0.035, "2023-12-28", "2024-01-01", "2024-03-31"),
    _rule("generation_tax_pu", 0.0525, "2023-12-28", "2024-04-01", "2024-06-30"),
    _rule("gas_levy_eur_mwh", 2.34, "2012-12-28", "2013-01-01"),
    _rule("gas_levy_eur_mwh", 0, "2018-10-06", "2018-10-07"),
    _rule("coal_levy_eur_mwh", 2.34, "2012-12-28", "2013-01-01"),
    _rule("gas_cap_eur_mwh", 40, "2022-05-13", "2022-06-15", "2022-12-31"),
    *_monthly_gas_caps("2022-05-13", Month(2023, 1), [45, 50, 55, 60, 65]),
    *_monthly_gas_caps("2023-03-29", Month(2023, 4), [55 + 10 * n / 9 for n in range(1, 10)]),
)


@dataclass(frozen=True)
class Terms:
    """The rules of a month or a day. Rates are means over its days, and price limits the widest."""

    price_floor_eur_mwh: float
    price_cap_eur_mwh: float
    generation_tax_pu: float
    gas_levy_eur_mwh: float
    coal_levy_eur_mwh: float
    gas_cap_eur_mwh: float
    capped_share: float

    @property
    def price_limits(self) -> tuple[float, float]:
        return self.price_floor_eur_mwh, self.price_cap_eur_mwh


def terms_of(month: Month, origin: datetime, extra: Sequence[Rule] = ()) -> Terms:
    """The month's rules as they were known at `origin`."""
    days = [month.first_day + timedelta(days=offset) for offset in range(month.last_day.day)]
    return _terms_over(days, origin, extra)


@lru_cache(maxsize=4096)
def terms_on(day: date, origin: datetime) -> Terms:
    """The built-in rules of one day, as they were known at `origin`."""
    return _terms_over([day], origin, ())


def _terms_over(days: Sequence[date], origin: datetime, extra: Sequence[Rule]) -> Terms:
    known = [rule for rule in (*RULES, *extra) if rule.is_known_at(origin)]
    newest_first, length = sorted(known, key=lambda rule: rule.announced)[::-1], len(days)

    def daily(subject: Subject) -> list[float]:
        """The value on each day that has one."""
        rules = [rule for rule in newest_first if rule.subject == subject]
        values = (next((r.value for r in rules if r.start <= day <= r.end), None) for day in days)
        return [value for value in values if value is not None]

    gas_caps = daily("gas_cap_eur_mwh")
    return Terms(
        price_floor_eur_mwh=min(daily("price_floor_eur_mwh")),
        price_cap_eur_mwh=max(daily("price_cap_eur_mwh")),
        generation_tax_pu=sum(daily("generation_tax_pu")) / length,
        gas_levy_eur_mwh=sum(daily("gas_levy_eur_mwh")) / length,
        coal_levy_eur_mwh=sum(daily("coal_levy_eur_mwh")) / length,
        gas_cap_eur_mwh=sum(gas_caps) / max(len(gas_caps), 1),
        capped_share=len(gas_caps) / length,
    )
