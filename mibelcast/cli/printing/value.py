"""What `mibelcast value` prints."""

import json
from collections.abc import Mapping

import typer

from dagster_project.terminal import output
from mibelcast.cli.printing.common import band, print_table, print_title
from mibelcast.results import Value
from models.valuation.valuation import ALL

_LEG_COLUMNS = {
    "expected_eur": ("EUR", "z,.0f"),
    "volume_mwh": ("MWh", "z,.0f"),
    "capture_eur_mwh": ("capture, EUR/MWh", "z.1f"),
    "capture_rate": ("rate", ".0%"),
    "break_even_eur_mwh": ("break-even, EUR/MWh", "z.1f"),
    "perfect_foresight_eur": ("with foresight", "z,.0f"),
    "forecast_foresight_eur": ("on our forecast", "z,.0f"),
}


def print_json(value: Value, *, simulated: bool) -> None:
    record = {
        **value.total,
        "zone": value.zone,
        "as_of": value.as_of and str(value.as_of),
        "level": value.level,
        "paths": value.margins.height,
        "simulated": simulated,
        "months": value.months.to_dicts(),
        "legs": value.legs.to_dicts(),
        "best_hedge": None if value.hedge is None else value.hedge.to_dicts(),
        "hedged": value.hedged,
        "assumptions": value.assumptions,
    }
    typer.echo(json.dumps(record, indent=2))


def print_value(value: Value, name: str) -> None:
    prices = f"the outlook of {value.as_of}" if value.as_of else "the prices that came"
    print_title(f"The margin of {name} in {value.zone}, on {prices}")
    tail = f"{100 * value.level:g}%"
    header = ["expected", "90% band", f"VaR {tail}", f"CVaR {tail}"] if value.as_of else ["margin"]
    rows = {row["month"]: row for row in value.months.to_dicts()} | {"In all": value.total}
    rows |= {"Best hedged": value.hedged} if value.hedged else {}
    print_table(["EUR", *header], ([month, *_margin_cells(row)] for month, row in rows.items()))

    legs = value.legs.filter(month=ALL)
    shown = {name: how for name, how in _LEG_COLUMNS.items() if legs[name].count()}
    print_table(
        ["Leg", *(heading for heading, _ in shown.values())],
        (
            [
                leg["leg"],
                *("" if leg[n] is None else f"{leg[n]:{how[1]}}" for n, how in shown.items()),
            ]
            for leg in legs.to_dicts()
        ),
    )
    if value.hedge is not None and value.hedge.height:
        products = value.hedge["product", "sell_mw", "price_eur_mwh"].rows()
        print_table(
            ["Best hedge", "base load", "MW", "EUR/MWh"],
            (
                [name, "buy" if mw < 0 else "sell", f"{abs(mw):,.1f}", f"{price:z.1f}"]
                for name, mw, price in products
            ),
        )
    for assumption in value.assumptions:
        output.print(f"- {assumption}")


def _margin_cells(row: Mapping[str, float]) -> list[str]:
    if "var_eur" not in row:
        return [f"{row['expected_eur']:z,.0f}"]
    expected, var, cvar = (f"{row[f'{name}_eur']:z,.0f}" for name in ("expected", "var", "cvar"))
    return [expected, band(row["p05_eur"], row["p95_eur"], 0), var, cvar]
