import runpy

import numpy as np
import polars as pl
import pytest
from scipy import stats

from models.calendar import Month
from models.forecast import LEVELS, Forecast
from models.scoring.head_to_head import against_futures, pairwise
from models.scoring.month import hourly_scores, mean_prices
from models.scoring.summary import pit_histogram, relative_performance, summarise
from tests.support import SHARED, needs_shared, real_tables

JUNE = Month(2021, 6)


def point(month, price):
    return Forecast.of_quantiles(np.full((month.hour_count, 99), float(price)))


def scored(month, forecasts, reference, actual):
    rows = hourly_scores(month, forecasts | {"reference": reference}, reference, actual)
    return rows.with_columns(month=pl.lit(str(month)))


def missing_by(month, reference, **errors):
    """Scores of point forecasts of a price of zero, whose pinball loss is half their error."""
    forecasts = {model: point(month, error) for model, error in errors.items()}
    return scored(month, forecasts, point(month, reference), np.zeros(month.hour_count))


def test_a_year_of_high_prices_counts_no_more_than_another():
    scores = pl.concat([missing_by(JUNE, 4, ours=-1), missing_by(JUNE + 12, 100, ours=100)])
    ours = summarise(scores).filter(model="ours").row(0, named=True)
    assert (ours["months"], ours["hours"]) == (2, 1440)
    assert (ours["pinball_ratio"], ours["mae_ratio"]) == pytest.approx((0.5, 0.5))
    assert (ours["pinball_eur_mwh"], ours["mae_eur_mwh"]) == pytest.approx((25.25, 50.5))
    yearly = summarise(scores, ["year"]).filter(model="ours")
    assert yearly["pinball_ratio"].to_list() == pytest.approx([0.25, 1])
    assert yearly["median_error_eur_mwh"].to_list() == [-1, 100]
    assert yearly["median_absolute_error_eur_mwh"].to_list() == [1, 100]
    assert yearly["exceedance_p50"].to_list() == [1, 0]


def test_hours_and_years_are_madrid_s_and_unknown_prices_are_left_out():
    january = Month(2022, 1)
    actual = np.r_[7.0, np.full(january.hour_count - 1, np.nan)]
    scores = scored(january, {}, point(january, 5), actual)
    assert scores.select("year", "hour", "error_eur_mwh").rows() == [(2022, 0, -2)]
    assert mean_prices({"ours": point(january, 5)}, actual, 6.0).is_empty()


def test_a_model_with_fewer_months_is_compared_on_those():
    scores = pl.concat([missing_by(JUNE, 8, ours=4, rare=2), missing_by(JUNE + 3, 80, ours=1)])
    assert summarise(scores).filter(model="rare")["pinball_ratio"].item() == pytest.approx(0.25)
    pair = pairwise(scores).filter(model="ours", rival="rare").row(0, named=True)
    assert (pair["months"], pair["pinball_ratio"]) == (1, pytest.approx(2))
    assert pair["dm_p_value"] is None


def test_the_test_does_not_depend_on_a_year_s_price_level():
    months = Month(2021, 8).through(Month(2022, 5))
    errors = np.random.default_rng(0).uniform(1, 9, len(months))

    def verdicts(level_in_2022):
        units = [level_in_2022 if month.year == 2022 else 1 for month in months]
        cases = zip(months, errors, units, strict=True)
        return pairwise(pl.concat(missing_by(m, 10 * u, ours=e * u) for m, e, u in cases))

    ours, reference = verdicts(1)["dm_statistic"]
    assert ours == -reference < -2
    assert verdicts(50)["dm_statistic"][0] == pytest.approx(ours)


def test_the_relative_performance_index_by_hand():
    def exceeded(month, **shares):
        actual = (np.arange(month.hour_count) + 0.5) / month.hour_count
        forecasts = {model: point(month, 1 - share) for model, share in shares.items()}
        return scored(month, forecasts, point(month, 2), actual)

    scores = pl.concat(
        [exceeded(JUNE, ours=0.6, base=0.9, exact=0.5), exceeded(JUNE + 3, ours=0.3, base=0.7)]
    )
    index = dict(relative_performance(scores, "base").select("model", "p50").rows())
    assert index["ours"] == pytest.approx(np.sqrt(0.1 / 0.4 * 0.2 / 0.2))
    assert index["base"] == 1
    assert index["exact"] == pytest.approx(0.5 / 720 / 0.4)


def test_the_pit_histogram_keeps_its_empty_bins():
    histogram = pit_histogram(missing_by(JUNE, 1, low=-1)).filter(model="low")
    assert histogram["share"].to_list() == [0] * 9 + [1]
    assert histogram.select("lower", "upper").row(-1) == (0.9, 1)


def test_only_months_with_a_quote_count_against_the_futures():
    means = pl.concat(
        mean_prices(
            {"ours": point(month, ours)}, np.full(month.hour_count, 50.0), quote
        ).with_columns(month=pl.lit(str(month)))
        for month, ours, quote in [(JUNE, 53, 40.0), (JUNE + 1, 500, None), (JUNE + 2, 49, 56.0)]
    )
    assert against_futures(means).rows() == [("ours", 2, 2, 8, 1, -2, None, None)]


@needs_shared
def test_ratios_and_coverage_agree_with_the_outside_scorer():
    import pandas as pd

    outside = runpy.run_path(str(SHARED / "tools" / "score.py"))
    price = outside["read"](outside["HISTORY"]).price_es_eur_mwh
    prices = real_tables()["hourly"].select(pl.col("time").dt.cast_time_unit("us"), price.name)
    random, frames, scores = np.random.default_rng(2), [], []
    for month in (Month(2021, 10), Month(2021, 12), Month(2022, 3), Month(2024, 4)):
        base = outside["reference"](price, pd.Period(str(month)))
        centre = base.p50.to_numpy() + random.normal(0, 10, len(base))
        ours = (centre[:, None] + 40 * stats.norm.ppf(LEVELS)).clip(0)
        frames.append(pd.DataFrame(ours, base.index, base.columns))
        actual = month.hours().to_frame().join(prices, on="time", maintain_order="left")
        forecasts = {"ours": Forecast.of_quantiles(ours)}
        reference = Forecast.of_quantiles(base.to_numpy())
        scores.append(scored(month, forecasts, reference, actual[price.name].to_numpy()))

    yearly, overall = outside["score"](pd.concat(frames), price)
    ours = pl.concat(scores).filter(model="ours")
    names = {"pinball": "pinball_eur_mwh", "mae": "mae_eur_mwh"}
    names |= {f"cover{band}": f"coverage_{band}" for band in (50, 90, 98)}
    for theirs in yearly.columns:
        name = names.get(theirs, theirs)
        assert summarise(ours, ["year"])[name].to_list() == pytest.approx(list(yearly[theirs]))
        assert summarise(ours)[name].item() == pytest.approx(overall[theirs], abs=0.0005)
