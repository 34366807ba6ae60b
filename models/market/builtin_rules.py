"""The market rules that ship with the product, and how far they can be trusted."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta

from models.calendar import Month, day_of
from models.market.rules import Rule, Subject, ZoneName

# The last day up to which the gazettes were read.
REVIEWED = date(2026, 10, 1)
# The tax has mostly been changed by decrees about half a year apart.
_TRUSTED_FOR = timedelta(days=183)


def _rule(subject: Subject, value: float, *dates: str, zone: ZoneName | None = None) -> Rule:
    announced, start, *end = map(date.fromisoformat, dates)
    return Rule(subject, value, announced, start, end[0] if end else date.max, zone)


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
# No fingerprint holds these, so never edit them: override one with a row of the next table.
FIRST_RULES = (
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

# A new rule is one more row here. It makes stale the forecasts of the origins that know it.
ADDED_RULES = (
    # Decreto-Lei 139-B/2025 ends the levy that mirrored Spain's tax. Like the next decree it is
    # retroactive, but the bids made until then were not.
    _rule("generation_tax_pu", 0, "2025-12-30", "2025-12-31", zone="PT"),
    # Real Decreto-ley 7/2026, article 41.
    _rule("generation_tax_pu", 0.063, "2026-03-21", "2026-03-22", "2026-03-31", zone="ES"),
    _rule("generation_tax_pu", 0, "2026-03-21", "2026-04-01", "2026-06-30", zone="ES"),
    # The notice's day is unknown, so this is the latest that it can have been.
    _rule("price_floor_eur_mwh", -600, "2026-05-27", "2026-05-29"),
    # Real Decreto-ley 18/2026, articles 14 and 15.
    _rule("generation_tax_pu", 0.049, "2026-06-30", "2026-07-01", "2026-09-30", zone="ES"),
    _rule("generation_tax_pu", 0.042, "2026-06-30", "2026-10-01", "2026-12-31", zone="ES"),
    _rule("generation_tax_pu", 0.035, "2026-06-30", "2027-01-01", "2027-12-31", zone="ES"),
    _rule("generation_tax_pu", 0, "2026-06-30", "2028-01-01", zone="ES"),
)


def later_rules(origin: datetime, own: Sequence[Rule] = ()) -> tuple[Rule, ...]:
    """What the origin knows besides `FIRST_RULES`, which is what its fingerprints hold."""
    return tuple(rule for rule in (*ADDED_RULES, *own) if rule.is_known_at(origin))


def overdue_review(origin: datetime, reviewed: date | None = None) -> list[str]:
    """A warning if rules may well have been announced that nobody has entered."""
    last = max(REVIEWED, reviewed or REVIEWED)
    if day_of(origin) - last <= _TRUSTED_FOR:
        return []
    return [
        f"The market rules were last reviewed on {last}, so a newer tax or price limit may be "
        "missing. Upgrade mibelcast, or add any to market.rules and set market.rules_reviewed."
    ]
