import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtri

from models.contenders.thesis.collinearity import collinearity, without_collinear
from models.contenders.thesis.elimination import schwarz_criterion, select_regressors
from models.contenders.thesis.hours import MEANS, PERCENTILES, past_hours
from models.contenders.thesis.levels import TARGET_LEVELS
from models.contenders.thesis.planes import fit_planes
from models.forecast import LEVELS, at_every_level
from tests.models.contenders.thesis import made_up


@pytest.fixture(scope="module")
def windy_hours():
    return past_hours(made_up.evidence_of(made_up.windy))


@settings(max_examples=30, derandomize=True, deadline=None)
@given(most=st.integers(170, 3000))
def test_thinning_treats_the_hours_of_the_day_alike(windy_hours, most):
    thinned = windy_hours.thinned(most)
    assert len(thinned) <= most
    assert np.ptp(np.bincount(thinned.clock, minlength=24)) <= 1


def test_interpolation_is_exact_for_a_normal_distribution():
    filled = at_every_level(3 + 2 * ndtri(TARGET_LEVELS), TARGET_LEVELS)
    np.testing.assert_allclose(filled, 3 + 2 * ndtri(LEVELS))


def test_collinearity_agrees_with_the_condition_number_and_names_the_culprits():
    a, b, other, noise = np.random.default_rng(0).normal(size=(4, 500))
    design = np.column_stack([a, 1000 * b, a + b + 0.01 * noise, other])
    indices, proportions = collinearity(design)
    assert indices.max() == pytest.approx(np.linalg.cond(design / np.linalg.norm(design, axis=0)))
    assert list(proportions[:, indices.argmax()] > 0.5) == [True, True, True, False]


def test_one_of_each_set_of_parallel_percentiles_survives(windy_hours):
    kept = without_collinear(windy_hours, PERCENTILES)
    assert kept[0] == "price_p50"
    subjects = [name.rsplit("_", 1)[0] for name in kept]
    assert subjects == ["price", "demand", "net_demand", "wind", "imports", "exports"]


def test_the_criterion_is_equation_3_2():
    residuals = np.tile([[2.0], [-2.0]], (50, 7))  # a mean loss of 1 at every level
    assert schwarz_criterion(residuals, 3) == pytest.approx(3 * np.log(100) / 200)


def test_elimination_keeps_just_the_true_regressors(windy_hours):
    assert select_regressors(windy_hours, MEANS) == ("price_mean", "wind_mean")


def test_the_fundamental_price_stays_even_if_it_explains_nothing():
    hours = past_hours(made_up.evidence_of(lambda outlook: 1))
    assert select_regressors(hours, MEANS) == ("price_mean",)


def test_planes_recover_the_slopes(windy_hours):
    planes = fit_planes(windy_hours, ["price_mean", "wind_mean"])
    np.testing.assert_allclose(planes.coefficients[3], [0.2, 1.3, -0.3], atol=0.03)


def test_planes_do_not_cross_in_a_small_sample(windy_hours):
    hours = windy_hours.thinned(40)
    fitted = hours.design(MEANS) @ fit_planes(hours, MEANS).coefficients.T
    assert np.diff(fitted).min() > -1e-6
