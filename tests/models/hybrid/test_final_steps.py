import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.special import ndtri

from models.calendar import hour_of_day
from models.forecast import LEVELS, Forecast
from models.hybrid.clues import clues_for
from models.hybrid.combination import combined, mean_price, with_the_points
from models.hybrid.zero_prices import near_zero_prices, settle
from models.risk.paths import path_ranks, prices_at
from models.settings import CombinationSettings
from tests.models.hybrid.months import LIMITS, TARGET, examples_of


def test_the_probability_below_zero_becomes_a_mass_shaped_like_past_low_prices():
    latent = np.arange(-39.0, 60)[None, :]
    quantiles = settle(latent, np.array([-5.0] * 25 + [0.0] * 75), LIMITS).quantiles[0]
    assert quantiles[:9].tolist() == [-5] * 9
    assert quantiles[11:40].tolist() == [0] * 29
    assert quantiles[40:].tolist() == latent[0, 40:].tolist()


def test_a_market_that_never_went_negative_is_not_forecast_to():
    near_zero = near_zero_prices(examples_of(3))
    assert settle(np.arange(-39.0, 60)[None, :], near_zero, LIMITS).quantiles.min() == 0


@settings(derandomize=True, deadline=None, max_examples=50)
@given(
    arrays(float, (3, 99), elements=st.floats(-900, 900)),
    arrays(float, 30, elements=st.floats(-600, 0.5)),
)
def test_settled_percentiles_never_cross_or_leave_the_limits(latent, near_zero):
    quantiles = settle(np.sort(latent), np.sort(near_zero), (-500, 180.3)).quantiles
    assert (np.diff(quantiles) >= 0).all()
    assert -500 <= quantiles.min() <= quantiles.max() <= 180.3


def test_the_points_keep_a_share_of_the_corrected_distribution():
    mixed = with_the_points(np.zeros((1, 99)), np.full((1, 99), 80.0))
    assert 0 < (mixed == 80).sum() < (mixed == 0).sum()


def test_the_densities_have_half_of_the_published_probability_however_many_they_are():
    for count in (1, 4):
        mixed = combined(
            [np.full((1, 99), 10.0 + n) for n in range(count)], np.full((1, 99), 80.0), 0.5
        )
        assert (mixed == 80).sum() == 49
        assert (mixed == 10).sum() == pytest.approx(50 / count, abs=1)


def test_a_choice_of_families_is_published_alone_unless_a_share_is_given():
    choices = [{}, {"families": ["st3"]}, {"families": ["st3"], "recalibrated_share": 0.2}]
    assert [CombinationSettings(**each).share_beside_families for each in choices] == [0.5, 0, 0.2]


def test_the_mean_price_spreads_as_the_hours_move_together():
    uniform = Forecast.of_quantiles(np.tile(100 * LEVELS, (400, 1)))
    apart = np.random.default_rng(0).standard_normal((500, 400))
    widths = []
    for draws in (apart, np.broadcast_to(apart[:, :1], apart.shape)):
        paths = prices_at(uniform, path_ranks(draws[..., None] + ndtri(LEVELS), seed=0), (0, 100))
        mean = mean_price(paths, [np.ones(400, dtype=bool)])
        assert mean.mean[0] == pytest.approx(50)
        widths.append((mean.percentile(95) - mean.percentile(5))[0])
    # Independent hours would give 5 and identical ones 90. The model's own error lies between.
    assert 30 < widths[0] < 60 < 80 < widths[1] < 90


def test_clues_split_the_back_cast_error_into_level_and_shape():
    times = (TARGET - 2).hours()
    backcast = pl.DataFrame(
        {
            "time": times,
            "actual_eur_mwh": 55.0 + 24 * (hour_of_day(times) == 20),
            "model_eur_mwh": 50.0,
            "reference_cost_eur_mwh": 100.0,
        }
    )
    clues = clues_for(TARGET, backcast, None)
    assert (clues.level_error, clues.recent_price) == pytest.approx((0.06, 56))
    evening = hour_of_day(TARGET.hours()) == 20
    np.testing.assert_allclose(clues.shape_error, np.where(evening, 0.23, -0.01))
