"""The result of an evaluation, as its tables and charts take it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl


@dataclass(frozen=True)
class Scorecard:
    """The summaries of some months' scores.

    Attributes:
        months: Those that were scored, in order.
        headline: The model with which the others are compared, beside the reference.
        featured: The few models that a chart of lines has room for.
        label: What every output must say first, as for a simulated market, or nothing.
        by_model: Sorted by pinball ratio, the best first.
        rivals: The models that are no stage of the headline and cover every month, likewise.
        descriptions: What each model is, in a line, where that is known.
        as_issued: Whether it scores the record of issued forecasts, and not what is stored now.
        backtested: The months whose published forecast was made after its delivery had begun.
    """

    months: Sequence[str]
    headline: str
    reference: str
    featured: Sequence[str]
    label: str
    by_model: pl.DataFrame
    by_year: pl.DataFrame
    by_hour: pl.DataFrame
    pairs: pl.DataFrame
    futures: pl.DataFrame
    relative_performance: pl.DataFrame
    pit: pl.DataFrame
    rivals: Sequence[str] = ()
    descriptions: Mapping[str, str] = field(default_factory=dict)
    as_issued: bool = False
    backtested: Sequence[str] = ()

    @property
    def models(self) -> list[str]:
        return self.by_model["model"].to_list()

    @property
    def period(self) -> str:
        first, last = self.months[0], self.months[-1]
        return first if first == last else f"{first} to {last}, {len(self.months)} months"

    @property
    def record(self) -> str:
        """What every output says, so that no backtest passes for an issued record."""
        count, months = len(self.backtested), len(self.months)
        if self.as_issued:
            return "As issued: each forecast is the last that was made before its month began."
        if not count:
            return (
                "Each published forecast was issued before its month began. "
                "Those of the other models may be backtests."
            )
        share = "" if count == months else f" in {count} of the {months} months"
        return f"A backtest{share}: the forecasts were made after their delivery had begun."

    @property
    def partial(self) -> dict[str, int]:
        """The models that lack some of the months, and how many each has."""
        fewer = self.by_model.filter(pl.col("months") < len(self.months))
        return dict(fewer.select("model", "months").iter_rows())

    def name(self, model: str) -> str:
        return f"{model}*" if model in self.partial else model
