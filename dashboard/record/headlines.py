"""The track record in a few figures."""

from dashboard.blocks import Block, Headline, Headlines
from dashboard.labels import PRICE_UNIT, number, percent
from dashboard.score_tables import p_value
from dashboard.scorecard import Scorecard

_ORIGIN = "Each month is forecast from what was known on the first day of the month before."
_ISSUED_METHOD = (
    f"{_ORIGIN} These forecasts were on record before their months began, so there is no "
    "hindsight in them. The reference is worked out at scoring, from the prices before that day."
)
_BACKTEST_METHOD = (
    f"{_ORIGIN} A backtest sees that data as it was later revised. The models "
    "were designed on real months up to 2024, so those scores have hindsight in them. 2025 is the "
    "test, though not quite unseen: too few low hours there prompted the treatment of low prices."
)


def headlines(card: Scorecard) -> Block:
    ours = card.by_model.filter(model=card.headline).row(0, named=True)
    items = [_gain("Against the reference", card, card.reference)]
    if rivals := [model for model in card.rivals if model != card.reference]:
        items.append(_gain("Against the best rival", card, rivals[0]))
    items += [
        Headline(
            "Inside the 90% band",
            percent(ours["coverage_90"]),
            "of hours",
            f"{percent(ours['coverage_50'])} inside the 50% band.",
        ),
        Headline(
            "Hourly error",
            number(ours["mae_eur_mwh"]),
            PRICE_UNIT,
            "Mean absolute error of the median.",
        ),
    ]
    items += [
        Headline(
            "Error of the month's mean",
            number(row["mae_eur_mwh"]),
            PRICE_UNIT,
            f"The futures were off by {number(row['futures_mae_eur_mwh'])}, "
            f"over {row['months']} quoted months.",
        )
        for row in card.futures.filter(model=card.headline).iter_rows(named=True)
    ]
    return Headlines(items, _ISSUED_METHOD if card.as_issued else _BACKTEST_METHOD, wide=True)


def _gain(title: str, card: Scorecard, rival: str) -> Headline:
    pair = card.pairs.filter(model=card.headline, rival=rival).row(0, named=True)
    change, chance = pair["pinball_ratio"] - 1, pair["dm_p_value"]
    test = "too few months to test" if chance is None else f"p-value {p_value(chance)}"
    direction = "more" if change > 0 else "less"
    detail = f"Pinball loss, against {rival} ({test})."
    return Headline(title, percent(abs(change)), f"{direction} loss", detail)
