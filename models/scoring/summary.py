"""Summaries of `hourly_scores` over many months, whose rows also name their `month`."""

from collections.abc import Sequence

import polars as pl
import polars.selectors as cs

from models.forecast import BAND_PERCENTILES

PIT_BINS = 10

_ERROR = pl.col("error_eur_mwh")


def summarise(scores: pl.DataFrame, by: Sequence[str] = ()) -> pl.DataFrame:
    """One row a model and value of `by`.

    A ratio to the reference is the geometric mean of the yearly ratios, so that a year of high
    prices counts no more than another.
    """
    keys = ["model", *by]
    means = scores.group_by(keys).agg(
        pl.col("month").n_unique().alias("months"),
        pl.len().alias("hours"),
        cs.starts_with("pinball", "crps", "winkler", "coverage", "exceedance").mean(),
        mae_eur_mwh=_ERROR.abs().mean(),
        median_absolute_error_eur_mwh=_ERROR.abs().median(),
        median_error_eur_mwh=_ERROR.median(),
    )
    yearly = scores.group_by(*dict.fromkeys([*keys, "year"])).agg(
        pinball_ratio=pl.sum("pinball_eur_mwh") / pl.sum("reference_pinball_eur_mwh"),
        mae_ratio=_ERROR.abs().sum() / pl.col("reference_error_eur_mwh").abs().sum(),
    )
    ratios = yearly.group_by(keys).agg(_geometric_mean(pl.col("pinball_ratio", "mae_ratio")))
    return ratios.join(means, on=keys).sort(keys)


def relative_performance(scores: pl.DataFrame, benchmark: str) -> pl.DataFrame:
    """Bello's index (2016, equation 3.11) of each model and percentile. Below 1 is better.

    It is the geometric mean over the shared months of how far the model's exceedance rate was
    from nominal, over how far the benchmark's was.
    """
    # One month exactly on target would make the mean zero or infinite. A rate moves in steps of
    # one hour, so half a step is the least distance that can be told.
    distances = scores.group_by("model", "month").agg(
        pl.max_horizontal(
            (pl.mean(f"exceedance_p{p:02d}") - (1 - p / 100)).abs(), 0.5 / pl.len()
        ).alias(f"p{p:02d}")
        for p in BAND_PERCENTILES
    )
    paired = distances.join(distances.filter(model=benchmark), on="month", suffix="_benchmark")
    names = [f"p{p:02d}" for p in BAND_PERCENTILES]
    indices = (_geometric_mean(pl.col(name) / pl.col(f"{name}_benchmark")) for name in names)
    return paired.group_by("model").agg(pl.len().alias("months"), *indices).sort("model")


def pit_histogram(scores: pl.DataFrame) -> pl.DataFrame:
    """The share of each model's hours in each bin, empty bins included."""
    index = (pl.col("pit") * PIT_BINS).floor().clip(upper_bound=PIT_BINS - 1)
    shares = scores.group_by("model").agg(
        (index == i).mean().alias(str(i)) for i in range(PIT_BINS)
    )
    position = pl.col("variable").cast(pl.Int64)
    return (
        shares.unpivot(index="model", value_name="share")
        .select("model", lower=position / PIT_BINS, upper=(position + 1) / PIT_BINS, share="share")
        .sort("model", "lower")
    )


def _geometric_mean(values: pl.Expr) -> pl.Expr:
    return values.log().mean().exp()
