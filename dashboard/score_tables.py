"""The tables of a scorecard as text, for the terminal and for Markdown."""

import polars as pl

from dashboard.scorecard import Scorecard
from dashboard.text_table import TextTable
from warehouse.tables.scores import BANDS


def model_table(card: Scorecard) -> TextTable:
    pairs = {(pair["model"], pair["rival"]): pair for pair in card.pairs.iter_rows(named=True)}

    def versus(model: str, rival: str) -> str:
        pair = pairs.get((model, rival))
        if pair is None:
            return ""
        test = "" if pair["dm_p_value"] is None else f" ({p_value(pair['dm_p_value'])})"
        return f"{pair['pinball_ratio']:.3f}{test}"

    rows = [
        [
            card.name(row["model"]),
            *(versus(row["model"], rival) for rival in (card.reference, card.headline)),
            *(f"{row[f'{score}_eur_mwh']:.2f}" for score in ("pinball", "mae")),
            *(f"{100 * row[f'coverage_{band}']:.1f}" for band in BANDS),
        ]
        for row in card.by_model.iter_rows(named=True)
    ]
    header = ["Model", f"To {card.reference}", f"To {card.headline}", "Pinball", "MAE"]
    note = (
        "Ratios of pinball loss, below 1 being better, with the Diebold-Mariano p-value where "
        "there are enough months. Pinball and MAE in EUR/MWh, then the % of hours in each band."
    )
    header += [f"{band}%" for band in BANDS]
    return TextTable(f"Scores, {card.period}", header, rows, [note, *_partial_notes(card)])


def year_table(card: Scorecard) -> TextTable:
    return _ratio_table(card, card.by_year, "year", 3, "by year")


def hour_table(card: Scorecard) -> TextTable:
    return _ratio_table(card, card.by_hour, "hour", 2, "by hour in Madrid")


def futures_table(card: Scorecard) -> TextTable:
    figures = ("mae_eur_mwh", "futures_mae_eur_mwh", "bias_eur_mwh")
    rows = [
        [
            row["model"],
            str(row["months"]),
            *(f"{row[name]:.2f}" for name in figures),
            "" if row["dm_p_value"] is None else p_value(row["dm_p_value"]),
        ]
        for row in card.futures.iter_rows(named=True)
    ]
    return TextTable(
        "Error of the month's mean price, against the futures",
        ["Model", "Months", "MAE", "Futures' MAE", "Bias", "p-value"],
        rows,
        ["In EUR/MWh, on the finished months that have both a forecast and a quote."],
    )


def _ratio_table(card: Scorecard, rows: pl.DataFrame, by: str, digits: int, how: str) -> TextTable:
    columns = rows[by].unique().sort().to_list()
    ratios = {
        (model, column): f"{ratio:.{digits}f}"
        for model, column, ratio in rows.select("model", by, "pinball_ratio").iter_rows()
    }
    return TextTable(
        f"Pinball loss over the reference's {how}, {card.period}",
        ["Model", *map(str, columns)],
        [[card.name(m), *(ratios.get((m, column), "") for column in columns)] for m in card.models],
        _partial_notes(card),
    )


def _partial_notes(card: Scorecard) -> list[str]:
    counts = ", ".join(f"{model} has {months}" for model, months in card.partial.items())
    note = (
        f"* Of the {len(card.months)} months, {counts}. Ratios and tests use only the months that "
        "both models share. The other figures are not comparable between rows."
    )
    return [note] if counts else []


def p_value(value: float) -> str:
    return "<0.001" if value < 0.001 else f"{value:.3f}"
