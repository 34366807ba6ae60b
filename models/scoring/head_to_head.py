"""Models against each other and against the futures, always on the months that both have."""

from itertools import permutations

import numpy as np
import polars as pl

from models.calendar import Month
from models.scoring.significance import diebold_mariano
from solvers.arrays import Floats, Integers

_VERDICT = {"dm_statistic": pl.Float64, "dm_p_value": pl.Float64}
_PAIR = {"model": pl.String, "rival": pl.String, "months": pl.Int64, "pinball_ratio": pl.Float64}
_FUTURES = {
    "model": pl.String,
    "months": pl.Int64,
    "mae_eur_mwh": pl.Float64,
    "futures_mae_eur_mwh": pl.Float64,
    "bias_eur_mwh": pl.Float64,
    "futures_bias_eur_mwh": pl.Float64,
}


def pairwise(scores: pl.DataFrame) -> pl.DataFrame:
    """One row an ordered pair of models that share a month, from their hourly scores."""
    monthly = scores.group_by("model", "month").agg(hours=pl.len(), loss=pl.mean("pinball_eur_mwh"))
    months = monthly.group_by("month").agg(pl.max("hours")).sort("month")
    ordinals, hours = _ordinals(months), months["hours"].to_numpy()
    losses = {
        model: months.join(rows, on="month", how="left", maintain_order="left")["loss"].to_numpy()
        for (model,), rows in monthly.group_by("model")
    }
    pairs = []
    for model, rival in permutations(sorted(losses), 2):
        shared = np.isfinite(losses[model] + losses[rival])
        if shared.any():
            ours, theirs, when = losses[model][shared], losses[rival][shared], ordinals[shared]
            yearly = [_by_year(loss * hours[shared], when) for loss in (ours, theirs)]
            ratio = np.exp(np.log(yearly[0] / yearly[1]).mean())
            pairs.append((model, rival, len(when), ratio, *_test(ours, theirs, when)))
    return pl.DataFrame(pairs, _PAIR | _VERDICT, orient="row")


def against_futures(means: pl.DataFrame) -> pl.DataFrame:
    """One row a model: its error in the month's mean price beside the quote's."""
    quoted = means.drop_nulls("futures_eur_mwh").sort("model", "month")
    models = []
    for (model,), rows in quoted.group_by("model", maintain_order=True):
        ours, theirs = (
            (rows[name] - rows["actual_eur_mwh"]).to_numpy()
            for name in ("forecast_eur_mwh", "futures_eur_mwh")
        )
        errors = abs(ours).mean(), abs(theirs).mean(), ours.mean(), theirs.mean()
        # Rounded, so that a model that repeats the quote does not differ from it by arithmetic.
        verdict = _test(np.abs(ours).round(6), np.abs(theirs).round(6), _ordinals(rows))
        models.append((model, rows.height, *errors, *verdict))
    return pl.DataFrame(models, _FUTURES | _VERDICT, orient="row").sort("mae_eur_mwh", "model")


def _test(ours: Floats, theirs: Floats, ordinals: Integers) -> tuple[float | None, float | None]:
    """In units of the pair's mean loss in each year, so that no year drowns the others."""
    year = _year_index(ordinals)
    unit = (_by_year((ours + theirs) / 2, ordinals) / np.bincount(year))[year]
    differences = np.divide(ours - theirs, unit, out=np.zeros_like(unit), where=unit > 0)
    verdict = diebold_mariano(differences, ordinals)
    return (verdict.statistic, verdict.p_value) if verdict else (None, None)


def _by_year(values: Floats, ordinals: Integers) -> Floats:
    return np.asarray(np.bincount(_year_index(ordinals), values), np.float64)


def _year_index(ordinals: Integers) -> Integers:
    return np.unique(ordinals // 12, return_inverse=True)[1]


def _ordinals(rows: pl.DataFrame) -> Integers:
    return np.array([Month.parse(month).ordinal for month in rows["month"]])
