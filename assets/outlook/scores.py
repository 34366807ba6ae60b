"""Scores each outlook, as stored and as issued, on the delivery periods that are over."""

from collections.abc import Callable, Iterator
from datetime import date, timedelta
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from assets.stage import Partition, Product, Stage
from assets.stage.failures import RejectedError
from assets.stage.forecast_rows import forecast_of
from models.calendar import Month, day_of, start_of
from models.outlook.periods import Period, Span
from models.scoring.rules import covers, pinball
from warehouse.history import read_history
from warehouse.history_tables import HOURLY
from warehouse.home import Home
from warehouse.point_in_time.daily_digests import row_hashes
from warehouse.results.outlooks import place_of, stored_days
from warehouse.results.partitions import Stamp, read_stamp
from warehouse.results.record import Version, issued_version, stored_version
from warehouse.tables import outlook as tables
from warehouse.tables.short_term import SCORED_BANDS

OUTLOOK_SCORES = Stage(
    (tables.OUTLOOK_SCORES, tables.ISSUED_OUTLOOK_SCORES),
    "outlook",
    "Every outlook, as it is stored and as it was issued, on each period whose prices are in.",
    history=(HOURLY,),
)

_PRICES = {"ES": "price_es_eur_mwh", "PT": "price_pt_eur_mwh"}
_LEAST_SHARE_KNOWN = 0.9
_DAY = timedelta(days=1)


class Outcomes:
    """The prices that came, and which outlooks have scores that they have changed."""

    def __init__(self, home: Home) -> None:
        self._home = home
        prices = read_history(home, HOURLY).select("time", *_PRICES.values())
        self._prices = prices.filter(pl.col(_PRICES["ES"]).is_not_null()).sort("time")
        hashes = row_hashes(self._prices, ["time"], list(_PRICES.values()))
        self._totals = np.append(np.uint64(0), hashes.cumsum())
        times = self._prices["time"]
        self._last_day = day_of(times[-1] + timedelta(hours=1)) - _DAY if len(times) else date.min

    def partitions(self) -> Iterator[tuple[Span, Partition]]:
        """A period is scored once it is over, so an outlook's scores change on few days."""
        for day in stored_days(self._home):
            month, part = place_of(day)
            if (stamp := read_stamp(self._home, tables.OUTLOOK_PRODUCTS, month, part)) is None:
                continue
            span = Span(day, stamp.notes[tables.MONTHS])
            end = max((period.last_day for period in self._over(span)), default=day)
            rows = self._prices["time"].search_sorted(pl.Series([span.start, start_of(end + _DAY)]))
            came = [str(end), *map(str, np.diff(self._totals[rows]))]
            made = [stamp.fingerprint, str(stamp.made_at)]
            fingerprint = OUTLOOK_SCORES.fingerprint([part], made, came)
            wanted = Stamp(month, span.origin, fingerprint, self._home.simulated)
            yield span, Partition(self._home, OUTLOOK_SCORES, wanted, part)

    def refresh(self) -> tuple[int, list[str]]:
        """How many outlooks were scored anew, and any rules that scores broke."""
        scored, problems = 0, list[str]()
        for span, partition in self.partitions():
            if not partition.current():
                try:
                    partition.make(partial(self._scores, span))
                    scored += 1
                except RejectedError as rejected:
                    problems += rejected.problems
        return scored, problems

    def _over(self, span: Span) -> list[Period]:
        return [period for period in span.periods() if period.last_day <= self._last_day]

    def _scores(self, span: Span) -> Product:
        stored = self._scores_of(span, stored_version)
        issued = issued_version(self._home, tables.OUTLOOK_PRODUCTS, *place_of(span.day))
        current = stored_version(self._home, tables.OUTLOOK_PRODUCTS, *place_of(span.day))
        is_same = issued and current and issued.made_at == current.made_at
        return Product([stored, stored if is_same else self._scores_of(span, issued_version)])

    def _scores_of(self, span: Span, version_of: Callable[..., Version | None]) -> pl.DataFrame:
        products = version_of(self._home, tables.OUTLOOK_PRODUCTS, *place_of(span.day))
        if not (products and self._over(span)):
            return tables.OUTLOOK_SCORES.empty()
        hours = version_of(self._home, tables.OUTLOOK_HOURS, *place_of(span.day))
        rows = list(self._score(span, hours.rows(), products.rows())) if hours else []
        return pl.DataFrame(rows, tables.OUTLOOK_SCORES.dtypes)

    def _score(
        self, span: Span, hours: pl.DataFrame, products: pl.DataFrame
    ) -> Iterator[dict[str, Any]]:
        over = products.filter(pl.col("delivery_end") <= self._last_day, statistic="base")
        hours = hours.join(self._prices, "time", "left", maintain_order="left")
        for base in over.iter_rows(named=True):
            first, last, zone = base["delivery_start"], base["delivery_end"], base["zone"]
            inside = pl.col("time").is_between(start_of(first), start_of(last + _DAY), "left")
            rows = hours.filter(inside, zone=zone)
            known = rows.drop_nulls(_PRICES[zone])
            if known.height < _LEAST_SHARE_KNOWN * rows.height:
                continue
            forecast, actual = forecast_of(known), known[_PRICES[zone]].to_numpy()
            losses = {
                "mae_eur_mwh": np.abs(forecast.percentile(50) - actual),
                "pinball_eur_mwh": pinball(forecast, actual),
                **{f"covered_{band}": covers(forecast, actual, band) for band in SCORED_BANDS},
                "base_error_eur_mwh": abs(base["mean"] - actual.mean()),
                "base_covered_90": base["p05"] <= actual.mean() <= base["p95"],
            }
            lead = Month(first.year, first.month).ordinal - Month.containing(span.origin).ordinal
            yield base | {"lead_months": lead} | {n: float(np.mean(v)) for n, v in losses.items()}
